package annot

import (
	"math"
	"slices"
	"strconv"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file has the order of the lattice of grades, as goals.

func (l *lowering) declareLattice(t *Term) {
	items, isList := t.items()
	switch {
	case t.Is("certainty", 0):
		return
	case t.Is("cost", 0):
		l.Grades = Grades{Kind: lattice.Cost, Bottom: NewAtom("inf"), Top: NewInt(0)}
		return
	case !isList || len(items) == 0:
		l.errorf(t.Pos, "%s is not a lattice: expected certainty, cost, or a list such as [low < high]", t.Pos.Text())
		return
	}
	l.Grades.Kind = lattice.Declared
	var pairs [][2]string
	for _, item := range items {
		if !item.Is("<", 2) || item.Args[0].Kind != Atom || item.Args[1].Kind != Atom {
			l.errorf(item.Pos, "expected two atoms in order, such as low < high")
			return
		}
		pairs = append(pairs, [2]string{item.Args[0].Name, item.Args[1].Name})
	}
	finite, err := lattice.NewFinite(pairs)
	if err != nil {
		l.errorf(t.Pos, "%v", err)
		return
	}
	top := finite.Bottom
	for element := range finite.Names {
		top = finite.Join[top][element]
	}
	l.Grades = Grades{lattice.Declared, finite, NewAtom(finite.Names[finite.Bottom]), NewAtom(finite.Names[top])}
}

func (l *lowering) checkGrade(t *Term) {
	value, err := strconv.ParseFloat(t.Name, 64)
	if t.Kind == Int {
		value, err = float64(t.Int), nil
	}
	isNumber := err == nil && (t.Kind != Atom || t.Infinite() != 0)
	switch g := l.Grades; {
	case t.Kind == Var, t.Kind == Compound && g.Kind != lattice.Declared:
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

func (l *lowering) orderFacts(pos frontend.Pos) *gradeOrders {
	if l.orders != nil {
		return l.orders
	}
	table := func(name string, of func(*lattice.Finite) [][]int) *Predicate {
		p := l.add(&Predicate{Name: name, Arity: 3, Origin: Library, Stored: true, Pos: pos})
		if finite := l.Grades.Finite; finite != nil {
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
	l.orders = &gradeOrders{
		table("$meet", func(f *lattice.Finite) [][]int { return f.Meet }), table("$join", func(f *lattice.Finite) [][]int { return f.Join }),
	}
	return l.orders
}

// meet returns the goal that result is the greatest grade at or below a and b.
func (s *scope) meet(pos frontend.Pos, result, a, b *Term) *Goal {
	if s.Grades.Kind == lattice.Declared {
		return &Goal{Op: Call, Pred: s.orderFacts(pos).meet, Args: []*Term{a, b, result}, Pos: pos}
	}
	return binary(Is, pos, result, NewCompound([...]string{lattice.Certainty: "min", lattice.Cost: "max"}[s.Grades.Kind], a, b))
}

// below returns the goal that the grade a is at or below b.
func (s *scope) below(pos frontend.Pos, a, b *Term) *Goal {
	switch s.Grades.Kind {
	case lattice.Certainty:
		return comparison(pos, lattice.Less|lattice.Equal, a, b)
	case lattice.Cost:
		return comparison(pos, lattice.Greater|lattice.Equal, a, b)
	default:
		return s.meet(pos, a, a, b)
	}
}

// headGrade returns the grade of a head as a variable or a constant, and the goals that compute it.
func (s *scope) headGrade(t *Term, body []*Goal) (*Term, []*Goal) {
	definitions := map[*Term]*Term{}
	Walk(body, func(g *Goal) bool {
		if (g.Op == Is || g.Op == Compare && g.Test == lattice.Equal) && g.Args[0].Kind == Var && s.grades[g.Args[0]] == nil {
			definitions[g.Args[0]] = g.Args[1]
		}
		return true
	})
	if s.trend(t, definitions)&lattice.Less != 0 && !s.risesAtCorners(t, definitions) {
		s.errorf(t.Pos, "the grade %s is not monotone: it must not fall as a grade in the body rises", t.Pos.Text())
	}
	if t.Kind != Compound {
		s.checkGrade(t)
		return t, nil
	}
	grade := s.newVar("Grade")
	if s.Grades.Kind != lattice.Declared {
		return grade, []*Goal{binary(Is, t.Pos, grade, t)}
	}
	if !t.Is("min", 2) && !t.Is("max", 2) {
		s.errorf(t.Pos, "on a declared lattice, a head's grade is an element, a variable, or min or max of those")
		return grade, nil
	}
	a, first := s.headGrade(t.Args[0], nil)
	b, second := s.headGrade(t.Args[1], nil)
	g := s.meet(t.Pos, grade, a, b)
	if t.Name == "max" {
		g.Pred = s.orders.join
	}
	return grade, slices.Concat(first, second, []*Goal{g})
}

// trend returns the ways in which an expression may move as the grades of the body rise.
// A factor that is not written as negative is taken not to be.
func (s *scope) trend(t *Term, definitions map[*Term]*Term) (trend lattice.Comparison) {
	if definition := definitions[t]; definition != nil {
		delete(definitions, t)
		defer func() { definitions[t] = definition }()
		return s.trend(definition, definitions)
	}
	if use := s.grades[t]; use != nil && !use.given {
		return lattice.Greater
	}
	isNegative := func(t *Term) bool { return t.Kind == Int && t.Int < 0 || t.Kind == Decimal && t.Name[0] == '-' }
	for i, arg := range t.Args {
		own := s.trend(arg, definitions)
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
func (s *scope) risesAtCorners(t *Term, definitions map[*Term]*Term) bool {
	if definition := definitions[t]; definition != nil {
		t = definition
	}
	grades := VarsOf(t).List
	if s.Grades.Kind != lattice.Certainty || len(grades) > maxCorners {
		return false
	}
	var value func(t *Term, corner int) float64 // NaN if t is no such polynomial
	value = func(t *Term, corner int) float64 {
		switch {
		case s.grades[t] != nil:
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
