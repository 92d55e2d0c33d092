package annot

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file reads the lattice directives, and says which lattice a predicate or a formula has.

// Grades is a lattice of grades.
type Grades struct {
	Number      int // its place in Program.Lattices
	Kind        lattice.GradeKind
	Finite      *lattice.Finite // if the kind is Declared
	Join        *Predicate      // if it is Own
	Bottom, Top *Term           // nil if it is Own

	written *Term
	orders  *gradeOrders
}

// readLattice returns the lattice that a directive names. Two that are written alike are one.
func (l *lowering) readLattice(t *Term) *Grades {
	if i := slices.IndexFunc(l.Lattices, func(g *Grades) bool { return g.written.Equal(t) }); i >= 0 {
		return l.Lattices[i]
	}
	g := &Grades{Number: len(l.Lattices), Bottom: NewInt(0), Top: NewInt(1), written: t}
	l.Lattices = append(l.Lattices, g)
	switch items, isList := t.items(); {
	case t.Is("certainty", 0):
	case t.Is("cost", 0):
		g.Kind, g.Bottom, g.Top = lattice.Cost, NewAtom("inf"), NewInt(0)
	case t.Is("by", 1) && t.Args[0].Is("/", 2) && t.Args[0].Args[0].Kind == Atom && t.Args[0].Args[1].IsInt(3):
		g.Kind, g.Bottom, g.Top = lattice.Own, nil, nil
	case isList && len(items) > 0:
		g.Kind = lattice.Declared
		l.declareOrder(g, t.Pos, items)
	default:
		l.errorf(t.Pos, "%s is not a lattice: expected certainty, cost, a list such as [low < high], or by(join/3)", t.Pos.Text())
	}
	return g
}

func (l *lowering) declareOrder(g *Grades, pos frontend.Pos, items []*Term) {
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
		l.errorf(pos, "%v", err)
		return
	}
	top := finite.Bottom
	for element := range finite.Names {
		top = finite.Join[top][element]
	}
	g.Finite, g.Bottom, g.Top = finite, NewAtom(finite.Names[finite.Bottom]), NewAtom(finite.Names[top])
}

// A grading says that a predicate has grades, before any clause of it is read.
type grading struct {
	of  *Grades
	pos frontend.Pos // of its name in a lattice directive, if it is in one
}

// findGradings notes the predicates that a directive gives a lattice, and those with a grade and a time in a head.
func (l *lowering) findGradings(items []frontend.Item) {
	for _, item := range items {
		head, d := item.Head, item.Body
		if item.Kind == frontend.Directive && d.Is("lattice", 2) {
			own := l.readLattice(l.constant(d.Args[0]))
			l.eachIndicator(l.constant(d.Args[1]), func(key indicator, pos frontend.Pos) {
				if first := l.gradings[key]; first.pos.File != nil && first.of != own {
					l.errorf(pos, "%s has another lattice at %s", key, first.pos)
				}
				l.gradings[key] = grading{own, pos}
			})
		} else if item.Kind == frontend.Directive && IsInput(d) {
			head = d.Args[0]
		} else if item.Kind != frontend.Clause {
			continue
		}
		if head == nil {
			continue
		}
		atom, shape := l.splitHead(head)
		if key := (indicator{atom.Name, len(atom.Args)}); shape == lattice.Temporal && hasGrade(head, atom) && l.gradings[key].of == nil {
			l.gradings[key] = grading{of: l.Lattices[0]}
		}
	}
}

// hasGrade reports whether one of the annotations of a head round its atom is a grade.
func hasGrade(head, atom *frontend.Term) bool {
	for ; head != atom; head = head.Args[0] {
		if head.Is(":", 2) {
			return true
		} else if head.Is(onBranch, 2) {
			return hasGrade(head.Args[1], atom)
		}
	}
	return false
}

// gradesOf returns the lattice that a predicate has, if it is graded.
func (l *lowering) gradesOf(key indicator) *Grades {
	if own := l.gradings[key].of; own != nil {
		return own
	}
	return l.Lattices[0]
}

// checkLattices finds the joins of the program's own lattices, once all predicates are known.
func (l *lowering) checkLattices() {
	for key, g := range l.gradings {
		if p := l.defined[key]; p == nil {
			l.failUndefined(key, g.pos)
		} else if p.Grades == nil && !l.broken[key] {
			l.errorf(g.pos, "%s has no grades, so it takes no lattice: its heads would be %s : V", key, quoted(key.name))
		}
	}
	for _, g := range l.Lattices {
		if g.Kind != lattice.Own {
			continue
		}
		name := g.written.Args[0]
		key := indicator{name.Args[0].Name, 3}
		if g.Join = l.defined[key]; g.Join == nil {
			l.failUndefined(key, name.Pos)
			g.Join = &Predicate{Name: key.name, Arity: key.arity}
		} else if g.Join.Shape != lattice.Timeless {
			l.errorf(name.Pos, "%s is %s, but the join of a lattice must be timeless", key, shapeNames[g.Join.Shape])
		}
	}
}

// checkJoins refuses a join that needs grades, or differs from one history to another.
func (l *lowering) checkJoins() {
	for _, g := range l.Lattices {
		if g.Join == nil {
			continue
		}
		for _, p := range reachedFrom([]*Goal{{Pred: g.Join}}) {
			if p.Grades == g || l.histories != nil && l.variantOf(p) != nil {
				l.errorf(g.written.Pos, "the join %s depends on %s, which has grades of its lattice or differs between branches", g.Join, p.Known())
				break
			}
		}
	}
}

// IsFixed reports whether the facts of q must not change once a run has begun: it is a parameter, or the join of a lattice needs it.
func (p *Program) IsFixed(q *Predicate) bool {
	return slices.ContainsFunc(p.Parameters, func(v *Parameter) bool { return v.Predicate == q }) ||
		slices.ContainsFunc(p.Lattices, func(g *Grades) bool { return g.Join != nil && slices.Contains(reachedFrom([]*Goal{{Pred: g.Join}}), q) })
}

// latticeOf returns the lattice of the graded atoms in a formula, or nil if it has none.
func (s *scope) latticeOf(f *Term) (found *Grades) {
	s.eachGraded(f, func(p *Predicate, _ *Term) {
		if found == nil {
			found = p.Grades
		}
	})
	return found
}

func (s *scope) eachGraded(f *Term, visit func(p *Predicate, atom *Term)) {
	s.rewrite(f, func(t *Term) *Term {
		if p := s.defined[indicatorOf(t)]; t.Kind != Var && p != nil && p.Grades != nil {
			visit(p, t)
		}
		return t
	})
}

// givesValue reports whether a goal on p gives its i-th argument a value, as far as its heads and the goals beside them show.
// A grade of the program's own lattice is taken apart by predicates, and those must not be mistaken for goals that give it one.
func (l *lowering) givesValue(p *Predicate, i int, assumed []*Predicate) bool {
	if p.Shape != lattice.Timeless || slices.Contains(assumed, p) {
		return true
	}
	gives := func(body, v *frontend.Term) bool {
		return body != nil && slices.ContainsFunc(body.Operands(","), func(goal *frontend.Term) bool {
			at := slices.IndexFunc(goal.Args, func(arg *frontend.Term) bool { return arg.Kind == frontend.Var && arg.Name == v.Name })
			if q := l.Callee(goal); q != nil {
				return at >= 0 && l.givesValue(q, at, append(assumed, p))
			}
			return at >= 0 && (goal.Is("=", 2) || goal.Is("member", 2)) && isGround(goal.Args[1-at])
		})
	}
	for _, r := range l.rules {
		if r.predicate != p {
			continue
		}
		for v := range frontend.Variables(r.item.Head.Args[i]) {
			if !gives(r.item.Body, v) {
				return false
			}
		}
	}
	return true
}
