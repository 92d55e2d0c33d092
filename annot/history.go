package annot

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// This file gives each history its model, by rewriting. A predicate p keeps the model of main. If it may differ
// elsewhere it gets two more, with the history as a first argument:
//
//	p_changed(B, Keys)   some of the arguments of every atom that may be otherwise in B than in main (changed.go)
//	p_branch(B, Args)    the clauses of p, for those atoms alone
//
// A goal on p in the history B is then
//
//	( p_branch(B, Args) ; p(Args), not p_changed(B, Keys) )
//
// An atom is read whole from one or the other, so periods join, and grades are greatest, as they are in one history.

// A variant is what a predicate that may differ between histories has.
type variant struct {
	keys                  []int // the places of the arguments that changed has
	indirect              bool  // they are found by joining the changed atoms with other goals
	component             []*Predicate
	branch, changed, view *Predicate // each nil until it is needed
}

// separateHistories rewrites the marked goals in some new predicates and queries.
func (l *lowering) separateHistories(known int, queries ...*Query) {
	h := l.histories
	if h == nil || len(l.errors) > 0 {
		return
	}
	for _, p := range l.Predicates {
		if _, isKnown := h.source[p]; !isKnown {
			h.source[p] = p.Clauses
		}
	}
	added := slices.Clone(l.Predicates[known:])
	for _, p := range added {
		if l.variantOf(p) != nil && p.Stored {
			l.setFactsApart(p)
		}
	}
	main := h.all[0].name
	for _, p := range added {
		p.Clauses = l.clausesIn(main, h.source[p])
	}
	for _, q := range queries {
		q.Clause = l.clausesIn(main, []*Clause{q.Clause})[0]
	}
	added = l.Predicates[known:]
	for _, p := range added {
		p.Component = nil
	}
	FindRecursions(added)
	for _, p := range added {
		p.Stepwise = p.Stepwise && len(p.Component) > 0
	}
}

// setFactsApart moves the facts of p, which hold in every history, to a predicate of their own.
func (l *lowering) setFactsApart(p *Predicate) {
	facts := l.add(&Predicate{Name: p.Name + "_given", Arity: p.Arity, Shape: p.Shape, Grades: p.Grades, Origin: Auxiliary, Owner: p.Known(), Pos: p.Pos})
	facts.Facts, facts.Stored, facts.Clock = p.Facts, true, p.Clock
	p.Facts, p.Stored, p.given = Facts{}, false, facts
	for _, f := range l.Inputs {
		if f.Predicate == p {
			f.Predicate = facts
		}
	}
	reader := l.newScope(p).reading(facts, p.Pos)
	reader.Ordered = p.DepthFirst
	l.histories.source[p] = append([]*Clause{reader}, l.histories.source[p]...)
}

func (l *lowering) clausesIn(history *Term, clauses []*Clause) []*Clause {
	rewritten := make([]*Clause, len(clauses))
	for i, c := range clauses {
		rewritten[i] = new(*c)
		rewritten[i].Body = l.goalsIn(history, c.Body, c.Ordered)
	}
	return rewritten
}

// goalsIn returns goals as they are in a history. Those that are the same in all are kept as they are.
func (l *lowering) goalsIn(history *Term, goals []*Goal, ordered bool) (rewritten []*Goal) {
	for _, g := range goals {
		switch {
		case g.isMarked():
			rewritten = append(rewritten, l.goalsIn(g.Args[0], g.Bodies[0], ordered)...)
		case g.readsHere():
			h := *g
			h.Args = append([]*Term{history}, g.Args[1:]...)
			rewritten = append(rewritten, &h)
		case g.Pred != nil && l.variantOf(g.Pred) != nil && !history.Is("main", 0):
			rewritten = append(rewritten, l.read(history, g, ordered))
		default:
			rewritten = append(rewritten, l.bodiesIn(history, g, ordered))
		}
	}
	return rewritten
}

func (g *Goal) isMarked() bool  { return g.Op == Or && g.Name == onBranch }
func (g *Goal) readsHere() bool { return g.Pred != nil && len(g.Args) > 0 && g.Args[0] == here }

func (l *lowering) bodiesIn(history *Term, g *Goal, ordered bool) *Goal {
	h := *g
	h.Bodies = nil
	for _, body := range g.Bodies {
		h.Bodies = append(h.Bodies, l.goalsIn(history, body, ordered))
	}
	if slices.EqualFunc(g.Bodies, h.Bodies, slices.Equal) {
		return g
	}
	if g.AsksWorlds() {
		l.errorf(g.Pos, "%s cannot be asked about a branch; ask it about main", g.Name)
	}
	var inside VarSet
	for _, body := range h.Bodies {
		bodyVars(body, inside.Add)
	}
	if g.Op != Or && g.Op != If && g.Op != Findall && inside.Has(history) && !slices.Contains(g.Shared, history) {
		h.Shared, h.Names = append(slices.Clip(g.Shared), history), append(slices.Clip(g.Names), history.Said())
	}
	return &h
}

// read returns the goal g, on a predicate that may differ, in a history that need not be main.
func (l *lowering) read(history *Term, g *Goal, ordered bool) *Goal {
	p, v := g.Pred, l.variantOf(g.Pred)
	own := *g
	own.Pred, own.Args = l.branchOf(p), append([]*Term{history}, g.Args...)
	if ordered && len(v.keys) > 0 { // the answers must come in their order, and not those that changed first
		if v.view == nil {
			v.view = l.twin(p, "view", p.Arity+1, p.Shape)
			s := l.newScope(p)
			c, branch := s.reading(p, p.Pos), s.newVar("Branch")
			c.Args, c.Body = append([]*Term{branch}, c.Args...), l.goalsIn(branch, s.inHistory(p.Pos, branch, c.Body), false)
			v.view.Clauses = []*Clause{c}
		}
		own.Pred = v.view
		return &own
	}
	changed := l.changedGoal(history, g)
	unchanged := enclose(&Goal{Op: Not, Bodies: [][]*Goal{{changed}}, Pos: g.Pos}, l.serial)
	common := append([]*Goal{g}, unchanged...)
	if len(v.keys) == 0 {
		common = append(unchanged, g)
	}
	return either(g.Pos, []*Goal{&own}, common)[0]
}

// twin returns a new predicate that serves p, with a history as its first argument.
func (l *lowering) twin(p *Predicate, purpose string, arity int, shape lattice.Shape) *Predicate {
	q := l.add(&Predicate{Name: p.Name + "_" + purpose, Arity: arity, Shape: shape, Origin: Auxiliary, Owner: p.Known(), Pos: p.Pos})
	if arity == p.Arity+1 && shape == p.Shape {
		q.Grades, q.Narrow, q.Unclipped = p.Grades, p.Narrow, p.Unclipped
		copy(q.Clock[1:], p.Clock)
	}
	l.histories.source[q], l.histories.variants[q] = nil, nil
	return q
}

// branchOf returns the predicate that has the changed atoms of p in each history.
func (l *lowering) branchOf(p *Predicate) *Predicate {
	v := l.variantOf(p)
	if v.branch != nil {
		return v.branch
	}
	v.branch = l.twin(p, "branch", p.Arity+1, p.Shape)
	v.branch.Tabled, v.branch.DepthFirst, v.branch.Stepwise = p.Tabled, p.DepthFirst, p.Stepwise
	if p.Dynamic {
		l.errorf(p.Pos, "a goal that is only known when the program runs cannot be called on a branch; write it out")
		return v.branch
	} else if p.IsWindows() && len(l.Worlds) > 0 {
		l.errorf(l.Worlds[0].Pos, "%s cannot be asked in a program that reads the windows of %s on a branch", l.Worlds[0].Name, p.Known())
	}
	history := l.newScope(p).newVar("Branch")
	for _, c := range l.clausesIn(history, l.histories.source[p]) {
		guard := l.changedGoal(history, &Goal{Pred: p, Args: c.Args, Pos: c.Pos})
		c.Args, c.Body = append([]*Term{history}, c.Args...), append([]*Goal{guard}, c.Body...)
		v.branch.Clauses = append(v.branch.Clauses, c)
	}
	return v.branch
}
