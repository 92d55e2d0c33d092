package annot

import (
	"math"
	"slices"
	"strconv"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file has the order of a lattice of grades, as goals.

func (l *lowering) checkGrade(g *Grades, t *Term) {
	value, err := strconv.ParseFloat(t.Name, 64)
	if t.Kind == Int {
		value, err = float64(t.Int), nil
	}
	isNumber := err == nil && (t.Kind != Atom || t.Infinite() != 0)
	switch {
	case t.Kind == Var, g.Kind == lattice.Own, t.Kind == Compound && g.Kind != lattice.Declared:
	case g.Kind == lattice.Declared && g.Finite != nil && (t.Kind != Atom || !slices.Contains(g.Finite.Names, t.Name)):
		l.errorf(t.Pos, "%s is not an element of the lattice", t.Pos.Text())
	case g.Kind == lattice.Cost && (!isNumber || value < 0):
		l.errorf(t.Pos, "the grade %s is out of range: a cost is a number from 0 to inf", t.Pos.Text())
	case g.Kind == lattice.Certainty && (!isNumber || value < 0 || value > 1):
		l.errorf(t.Pos, "the grade %s is out of range: a certainty is a number from 0 to 1; for other grades, declare :- lattice(...).", t.Pos.Text())
	}
}

// gradeOrders holds a declared lattice as facts.
type gradeOrders struct{ meet, join *Predicate }

func (l *lowering) orderFacts(g *Grades, pos frontend.Pos) *gradeOrders {
	if g.orders != nil {
		return g.orders
	}
	table := func(name string, of func(*lattice.Finite) [][]int) *Predicate {
		p := l.add(&Predicate{Name: name, Arity: 3, Origin: Library, Stored: true, Pos: pos})
		if finite := g.Finite; finite != nil {
			for a, row := range of(finite) {
				for b, c := range row {
					for _, element := range [...]int{a, b, c} {
						p.Facts.Cells = append(p.Facts.Cells, l.atomCell(finite.Names[element]))
					}
					p.Facts.add(pos)
				}
			}
		}
		return p
	}
	g.orders = &gradeOrders{
		table("$meet", func(f *lattice.Finite) [][]int { return f.Meet }), table("$join", func(f *lattice.Finite) [][]int { return f.Join }),
	}
	return g.orders
}

// isChain reports whether g is made of numbers, of which any two are in order.
func (g *Grades) isChain() bool { return g.Kind == lattice.Certainty || g.Kind == lattice.Cost }

// function names the one that gives the higher of two grades of a chain, or else the lower.
func (g *Grades) function(higher bool) string {
	if higher == (g.Kind == lattice.Certainty) {
		return "max"
	}
	return "min"
}

// meet returns the goal that result is the greatest grade at or below a and b.
func (s *scope) meet(g *Grades, pos frontend.Pos, result, a, b *Term) *Goal {
	switch g.Kind {
	case lattice.Declared:
		return &Goal{Op: Call, Pred: s.orderFacts(g, pos).meet, Args: []*Term{a, b, result}, Pos: pos}
	case lattice.Own:
		s.failMeet(g, pos)
		return failure(pos)[0]
	default:
		return binary(Is, pos, result, NewCompound(g.function(false), a, b))
	}
}

func (s *scope) failMeet(g *Grades, pos frontend.Pos) {
	s.errorf(pos, "this needs the greatest grade that lies below some others, and the lattice %s has only upper bounds: "+
		"give each goal a variable of its own, at one point, or test a known grade", g.written.Pos.Text())
}

// top returns the grade of a goal that has none.
func (s *scope) top(g *Grades, pos frontend.Pos) *Term {
	if g.Top == nil {
		s.failMeet(g, pos)
		return NewInt(0)
	}
	return g.Top
}

// join returns the goal that result is the least upper bound of a and b, in a lattice that is no chain.
func (s *scope) join(g *Grades, pos frontend.Pos, result, a, b *Term) *Goal {
	p := g.Join
	if p == nil {
		p = s.orderFacts(g, pos).join
	}
	return &Goal{Op: Call, Pred: p, Args: []*Term{a, b, result}, Pos: pos}
}

// below returns the goals that the grade a is at or below b.
func (s *scope) below(g *Grades, pos frontend.Pos, a, b *Term) []*Goal {
	switch g.Kind {
	case lattice.Certainty:
		return []*Goal{comparison(pos, lattice.Less|lattice.Equal, a, b)}
	case lattice.Cost:
		return []*Goal{comparison(pos, lattice.Greater|lattice.Equal, a, b)}
	case lattice.Declared:
		return []*Goal{s.meet(g, pos, a, a, b)}
	default: // the join need not be able to test a result that it is given
		bound := s.newGrade()
		return []*Goal{s.join(g, pos, bound, a, b), standardOrder(pos, lattice.Equal, bound, b)}
	}
}

func (s *scope) strictlyBelow(g *Grades, pos frontend.Pos, a, b *Term) []*Goal {
	return append([]*Goal{standardOrder(pos, lattice.Less|lattice.Greater, a, b)}, s.below(g, pos, a, b)...)
}

// aboveBottom returns the goals that a grade says something.
func (g *Grades) aboveBottom(pos frontend.Pos, grade *Term) []*Goal {
	if g.Bottom == nil || grade.Ground() && !grade.Equal(g.Bottom) {
		return nil
	}
	return []*Goal{standardOrder(pos, lattice.Less|lattice.Greater, grade, g.Bottom)}
}

func standardOrder(pos frontend.Pos, test lattice.Comparison, a, b *Term) *Goal {
	return &Goal{Op: Precedes, Test: test, Pos: pos, Args: []*Term{a, b}}
}

// newGrade returns a variable for a grade that the user did not name.
func (s *scope) newGrade() *Term {
	v := s.newVar("Grade")
	v.hidden = true
	return v
}

// headGrade returns the grade of a head as a variable or a constant, and the goals that compute it.
func (s *scope) headGrade(g *Grades, t *Term, body []*Goal) (*Term, []*Goal) {
	if g.Kind == lattice.Own { // its grades are any terms, and the program answers for its rules
		return t, nil
	}
	definitions := map[*Term]*Term{}
	Walk(body, func(g *Goal) bool {
		if (g.Op == Is || g.Op == Compare && g.Test == lattice.Equal) && g.Args[0].Kind == Var && s.grades[g.Args[0]] == nil {
			definitions[g.Args[0]] = g.Args[1]
		}
		return true
	})
	if s.trend(g, t, definitions)&lattice.Less != 0 && !s.risesAtCorners(g, t, definitions) {
		s.errorf(t.Pos, "the grade %s is not monotone: it must not fall as a grade in the body rises", t.Pos.Text())
	}
	if t.Kind != Compound {
		s.checkGrade(g, t)
		return t, nil
	}
	grade := s.newVar("Grade")
	if g.Kind != lattice.Declared {
		return grade, []*Goal{binary(Is, t.Pos, grade, t)}
	}
	if !t.Is("min", 2) && !t.Is("max", 2) {
		s.errorf(t.Pos, "on a declared lattice, a head's grade is an element, a variable, or min or max of those")
		return grade, nil
	}
	a, first := s.headGrade(g, t.Args[0], nil)
	b, second := s.headGrade(g, t.Args[1], nil)
	bound := s.meet
	if t.Name == "max" {
		bound = s.join
	}
	return grade, slices.Concat(first, second, []*Goal{bound(g, t.Pos, grade, a, b)})
}

// trend returns the ways in which an expression may move as the grades of the body rise.
// A factor that is not written as negative is taken not to be.
func (s *scope) trend(g *Grades, t *Term, definitions map[*Term]*Term) (trend lattice.Comparison) {
	if definition := definitions[t]; definition != nil {
		delete(definitions, t)
		defer func() { definitions[t] = definition }()
		return s.trend(g, definition, definitions)
	}
	if use := s.grades[t]; use != nil && !use.given {
		if g.isChain() && use.of.isChain() && use.of.Kind != g.Kind { // a cost falls as it gets better
			return lattice.Less
		}
		return lattice.Greater
	}
	isNegative := func(t *Term) bool { return t.Kind == Int && t.Int < 0 || t.Kind == Decimal && t.Name[0] == '-' }
	for i, arg := range t.Args {
		own := s.trend(g, arg, definitions)
		switch other := t.Args[len(t.Args)-1-i]; {
		case t.Is("-", 1), t.Is("-", 2) && i == 1, t.Is("/", 2) && i == 1 && !isNegative(other),
			(t.Is("*", 2) || t.Is("/", 2) || t.Is("**", 2) || t.Is("^", 2)) && isNegative(other):
			own = own.Flip()
		case (t.Is("**", 2) || t.Is("^", 2)) && i == 0, LookupFunction(t).Has(Rising):
		case own != 0:
			own = lattice.Less | lattice.Greater
		}
		trend |= own
	}
	return trend
}

// maxCorners is the greatest number of grades in an expression that is tried at each corner.
const maxCorners = 8

// risesAtCorners shows that a polynomial such as V+W-V*W never falls as a certainty
// rises. If it is linear in each grade, its values where those are 0 or 1 settle that.
func (s *scope) risesAtCorners(g *Grades, t *Term, definitions map[*Term]*Term) bool {
	if definition := definitions[t]; definition != nil {
		t = definition
	}
	grades := VarsOf(t).List
	if g.Kind != lattice.Certainty || len(grades) > maxCorners {
		return false
	}
	var value func(t *Term, corner int) float64 // NaN if t is no such polynomial
	value = func(t *Term, corner int) float64 {
		switch {
		case s.grades[t] != nil && s.grades[t].of == g:
			return float64(corner >> slices.Index(grades, t) & 1)
		case t.Kind == Int:
			return float64(t.Int)
		case t.Is("+", 2):
			return value(t.Args[0], corner) + value(t.Args[1], corner)
		case t.Is("-", 2):
			return value(t.Args[0], corner) - value(t.Args[1], corner)
		case t.Is("*", 2) && !slices.ContainsFunc(VarsOf(t.Args[0]).List, t.Args[1].Has):
			return value(t.Args[0], corner) * value(t.Args[1], corner)
		}
		if constant, err := strconv.ParseFloat(t.Name, 64); t.Kind == Decimal && err == nil {
			return constant
		}
		return math.NaN()
	}
	const rounding = 1e-12
	for corner := range 1 << len(grades) {
		for i := range grades {
			if rises := value(t, corner|1<<i) >= value(t, corner)-rounding; !rises {
				return false
			}
		}
	}
	return true
}
