// Package worlds rewrites the goals under certainly and possibly.
//
// Each predicate that depends on the world gets a twin, which runs on demand and is only asked about
// points. All that coalesces or compares its solutions is said by negation, which
// the machine turns into a formula. What depends on no window keeps its table.
//
//	certainly(p at T)
//	certainly (p_places(S,E) at T) if (p_places(S,E) at T, moment(p,S,E) at T)
package worlds

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// A Rewriter does that for a whole program.
type Rewriter struct {
	*ir.Catalog
	ir.Definer
	twins   map[twinKey]*annot.Predicate // nil for one that cannot be made
	created []*annot.Predicate           // those that depend on the world
}

// NewRewriter returns one that has made no twins.
func NewRewriter(cat *ir.Catalog, definer ir.Definer) *Rewriter {
	return &Rewriter{Catalog: cat, Definer: definer, twins: map[twinKey]*annot.Predicate{}}
}

// Quantify returns c with a Worlds goal for each certainly and possibly.
func (w *Rewriter) Quantify(c *annot.Clause) *annot.Clause {
	var visit func(goals []*annot.Goal) []*annot.Goal
	visit = func(goals []*annot.Goal) (quantified []*annot.Goal) {
		for _, g := range goals {
			if g.AsksWorlds() {
				g = w.quantify(g)
			} else if g.Pred != nil {
				w.Classify(g.Pred)
			}
			quantified = append(quantified, ir.WithBodies(g, visit))
		}
		return quantified
	}
	return ir.WithBody(c, visit(c.Body))
}

// quantify returns the goal that solves certainly or possibly.
func (w *Rewriter) quantify(g *annot.Goal) *annot.Goal {
	body := w.goals(g.Bodies[0])
	annot.FindRecursions(w.created)
	search, isSimple := w.relax(g.Bodies[0])
	if !isSimple {
		search = body
	}
	return &annot.Goal{Op: annot.Worlds, Name: g.Name, Shared: g.Args, Names: g.Names, Bodies: [][]*annot.Goal{search, body}, Pos: g.Pos}
}

// twin returns the predicate, made by fill the first time, that serves q for a purpose in a world.
func (w *Rewriter) twin(q *annot.Predicate, purpose string, arity int, shape lattice.Shape, fill func(*annot.Predicate)) *annot.Predicate {
	key := twinKey{q, purpose}
	if w.twins[key] == nil {
		made := ir.Define(q, purpose, arity, shape)
		made.Narrow, made.Uncertain = false, true
		w.twins[key], w.Worldly[made], w.created = made, true, append(w.created, made)
		fill(made)
	}
	return w.twins[key]
}

type twinKey struct {
	of      *annot.Predicate
	purpose string
}

// twinOf returns q as it is in a world.
func (w *Rewriter) twinOf(q *annot.Predicate) *annot.Predicate {
	if q.Windows != nil {
		return w.twin(q, "in_world", q.Arity, q.Shape, func(made *annot.Predicate) { made.Clauses = w.momentClauses(q) })
	}
	return w.byClauses(q, "in_world")
}

// byClauses returns what the facts and the rules of q say in a world.
func (w *Rewriter) byClauses(q *annot.Predicate, purpose string) *annot.Predicate {
	return w.twin(q, purpose, q.Arity, q.Shape, func(made *annot.Predicate) {
		made.Origin, made.DepthFirst, made.Tabled = q.Origin, q.DepthFirst, q.Tabled
		made.Clauses = w.withLeaps(q, made)
	})
}

// rulesOf returns the clauses of q, and one that reads its facts, without the one that reads its windows of one point.
func (w *Rewriter) rulesOf(q *annot.Predicate) []*annot.Clause {
	return slices.DeleteFunc(slices.Clone(w.Clauses(q)), func(c *annot.Clause) bool {
		return slices.ContainsFunc(c.Body, func(g *annot.Goal) bool { return g.Pred != nil && g.Pred.IsWindows() })
	})
}

func (w *Rewriter) clauses(clauses []*annot.Clause) (rewritten []*annot.Clause) {
	for _, c := range clauses {
		rewritten = append(rewritten, ir.WithBody(c, w.goals(c.Body)))
	}
	return rewritten
}

func (w *Rewriter) goals(goals []*annot.Goal) (rewritten []*annot.Goal) {
	for _, g := range goals {
		rewritten = append(rewritten, w.goal(g)...)
	}
	return rewritten
}

func (w *Rewriter) goal(g *annot.Goal) []*annot.Goal {
	if !annot.AreUncertain(g) {
		return []*annot.Goal{g}
	}
	switch g.Op {
	case annot.Call:
		return []*annot.Goal{ir.Edited(g, func(h *annot.Goal) { h.Pred = w.twinOf(g.Pred) })}
	case annot.Holds:
		return w.holds(g)
	case annot.Builtin: // WorldOnly
		return w.goals(g.Bodies[0])
	case annot.Not:
		return []*annot.Goal{ir.Edited(ir.WithBodies(g, w.goals), func(h *annot.Goal) { h.InWorld = true })}
	case annot.Aggregate:
		return w.aggregate(ir.WithBodies(g, w.goals))
	case annot.If:
		if annot.AreUncertain(g.Bodies[0]...) {
			condition := w.goals(g.Bodies[0])
			return ir.Disjunction(g.Pos, slices.Concat(condition, w.goals(g.Bodies[1])),
				append([]*annot.Goal{unless(g.Pos, g.Shared, apart(condition, g.Shared, nil))}, w.goals(g.Bodies[2])...))
		}
	default:
	}
	return []*annot.Goal{ir.WithBodies(g, w.goals)}
}

// unless returns the negation of goals that depend on the world, and share the variables of some terms.
func unless(pos frontend.Pos, shared []*annot.Term, goals ...[]*annot.Goal) *annot.Goal {
	return &annot.Goal{Op: annot.Not, InWorld: true, Shared: annot.VarsOf(shared...).List, Bodies: [][]*annot.Goal{slices.Concat(goals...)}, Pos: pos}
}

// apart returns goals with new variables, other than those of shared, and adds them to bindings.
func apart(goals []*annot.Goal, shared []*annot.Term, bindings map[*annot.Term]*annot.Term) []*annot.Goal {
	if bindings == nil {
		bindings = map[*annot.Term]*annot.Term{}
	}
	for v := range ir.SetOf(shared...) {
		bindings[v] = v
	}
	return ir.Renamed(&annot.Clause{Body: goals}, bindings).Body
}

// aggregate rewrites one whose goals have been. The least value is one that has none below it.
func (w *Rewriter) aggregate(g *annot.Goal) []*annot.Goal {
	if g.Name != "min" && g.Name != "max" {
		return []*annot.Goal{ir.Edited(g, func(h *annot.Goal) { h.InWorld = true })}
	}
	body, value := g.Bodies[0], g.Args[len(g.Args)-1]
	if last := body[len(body)-1]; last.Args[1].Kind == annot.Var { // is/2 would take each value in turn
		body, value = body[:len(body)-1], last.Args[1]
	}
	others := map[*annot.Term]*annot.Term{}
	better := apart(body, g.Shared, others)
	test := &annot.Goal{Op: annot.Compare, Test: lattice.Less, Args: []*annot.Term{others[value], value}, Pos: g.Pos}
	if g.Name == "max" {
		test.Test = lattice.Greater
	}
	none := unless(g.Pos, append(slices.Clip(g.Shared), value), better, []*annot.Goal{test})
	return slices.Concat(body, []*annot.Goal{none, ir.Unification(g.Pos, g.Args[0], value)})
}
