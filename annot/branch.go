package annot

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file reads the branches of a program, their facts, and the goals about them (section 18).
// Those goals are only marked here, and history.go rewrites them once all clauses are known.

const onBranch = "on_branch"

// here stands, as the first argument of a goal, for the history in which the goal is read.
var here = NewAtom("\xffhere")

// A history is the same as its parent before its start, and its own from then on.
type history struct {
	name   *Term
	parent *history // nil for main
	start  lattice.Time
}

// inherited returns the last point up to which h has the facts of owner, or -Inf if it has none.
func (h *history) inherited(owner *history) lattice.Time {
	last := lattice.Inf
	for ; h != owner; h = h.parent {
		if last = min(last, h.start-1); h.parent == nil {
			return -lattice.Inf
		}
	}
	return last
}

// histories is what the rewriting keeps of a program that speaks of branches.
type histories struct {
	all      []*history // main is the first
	tables   map[string]*Predicate
	facts    map[*Predicate]*Predicate // the facts on branches of a predicate, with the branch as their first argument
	source   map[*Predicate][]*Clause  // the clauses as they were marked
	variants map[*Predicate]*variant   // nil for a predicate that is the same in all histories
	finite   map[*Predicate]bool
}

// hasBranches reports whether the program declares any. If not, a head on_branch(A, B) is a predicate like any other.
func (l *lowering) hasBranches() bool { return l.histories != nil && len(l.histories.all) > 1 }

func (l *lowering) needHistories() *histories {
	if l.histories == nil {
		l.histories = &histories{
			all: []*history{{name: NewAtom("main"), start: -lattice.Inf}}, tables: map[string]*Predicate{}, facts: map[*Predicate]*Predicate{},
			source: map[*Predicate][]*Clause{}, variants: map[*Predicate]*variant{}, finite: map[*Predicate]bool{},
		}
	}
	return l.histories
}

func (l *lowering) findHistory(name *Term) *history {
	if i := slices.IndexFunc(l.needHistories().all, func(h *history) bool { return h.name.Equal(name) }); i >= 0 {
		return l.histories.all[i]
	}
	return nil
}

// historyNamed is findHistory, which reports a name that is none.
func (l *lowering) historyNamed(name *Term) *history {
	h := l.findHistory(name)
	if h != nil {
		return h
	}
	names := make([]string, len(l.histories.all))
	for i, h := range l.histories.all {
		names[i] = h.name.Name
	}
	if near, ok := frontend.Nearest(name.Name, names); ok && name.Kind == Atom {
		l.errorf(name.Pos, "%s is not a branch; did you mean %s?", name.Pos.Text(), quoted(near))
	} else {
		l.errorf(name.Pos, "%s is not a branch: expected main, or a name that :- branch(Name, Parent, Start). declares", name.Pos.Text())
	}
	return nil
}

// declareBranches obeys the branch directives, which may come in any order.
func (l *lowering) declareBranches(items []frontend.Item) {
	parents := map[*history]*Term{}
	for _, item := range items {
		if item.Kind != frontend.Directive || !item.Body.Is("branch", 3) {
			continue
		}
		args := l.constant(item.Body).Args
		l.checkTime(args[2], false)
		start, _, err := l.ticks(args[2])
		switch h := (&history{name: args[0], start: start}); {
		case h.name.Kind != Atom:
			l.errorf(h.name.Pos, "expected the name of a branch, which is an atom")
		case l.findHistory(h.name) != nil:
			l.errorf(h.name.Pos, "the branch %s is there already", h.name.Pos.Text())
		case err != nil || !start.Finite():
			l.errorf(args[2].Pos, "expected the point at which the branch starts")
			h.start = 0
			fallthrough
		default:
			l.histories.all, parents[h] = append(l.histories.all, h), args[1]
		}
	}
	for h, name := range parents {
		h.parent = l.historyNamed(name)
	}
	for i := 1; l.histories != nil && i < len(l.histories.all); i++ {
		h, main := l.histories.all[i], l.histories.all[0]
		ancestor := h.parent
		for n := 0; ancestor != nil && ancestor != h && n < len(parents); n++ {
			ancestor = ancestor.parent
		}
		switch {
		case h.parent == nil:
			h.parent = main
		case ancestor == h:
			l.errorf(parents[h].Pos, "the branch %s would leave itself: each must lead back to main", h.name.Pos.Text())
			h.parent = main
		case h.start < h.parent.start:
			l.errorf(parents[h].Pos, "%s cannot leave %s before that starts, at %s", h.name.Pos.Text(), parents[h].Pos.Text(), l.Line.AppendTime(nil, h.parent.start))
		}
	}
}

// table returns, as facts, the points at which two histories stand in some relation. The first is left out if it is nil.
func (l *lowering) table(name string, pos frontend.Pos, arity int, points func(a, b *history) lattice.Span) *Predicate {
	all := l.needHistories().all
	if l.histories.tables[name] != nil {
		return l.histories.tables[name]
	}
	p := l.add(&Predicate{Name: "branch_" + name, Arity: arity, Shape: lattice.Temporal, Origin: Library, Stored: true, Unclipped: true, Pos: pos})
	for _, a := range all[:map[int]int{1: 1, 2: len(all)}[arity]] {
		for _, b := range all {
			if span := points(a, b); !span.Empty() && span.Hi > -lattice.Inf && span.Lo < lattice.Inf {
				cells := []Cell{l.atomCell(a.name.Name), l.atomCell(b.name.Name)}
				p.Facts.Cells, p.Facts.Spans = append(p.Facts.Cells, cells[2-arity:]...), append(p.Facts.Spans, span)
				p.Facts.add(pos)
			}
		}
	}
	l.histories.tables[name] = p
	return p
}

// branchNames returns the predicate that lists the histories.
func (l *lowering) branchNames(pos frontend.Pos) *Predicate {
	if l.needHistories().tables[""] == nil {
		p := l.add(&Predicate{Name: "branch", Arity: 1, Origin: Library, Stored: true, Pos: pos})
		for _, h := range l.histories.all {
			p.Facts.Cells = append(p.Facts.Cells, l.atomCell(h.name.Name))
			p.Facts.add(pos)
		}
		l.histories.tables[""] = p
	}
	return l.histories.tables[""]
}

func upTo(last lattice.Time) lattice.Span { return lattice.Span{Lo: -lattice.Inf, Hi: last} }

// inherits(A, B) holds where A has the facts of B.
func (l *lowering) inherits(pos frontend.Pos) *Predicate {
	return l.table("inherits", pos, 2, func(a, b *history) lattice.Span { return upTo(a.inherited(b)) })
}

// alike(A, B) holds while the two are still the same: as long as both have the facts of a third.
func (l *lowering) alike(pos frontend.Pos) *Predicate {
	return l.table("alike", pos, 2, func(a, b *history) lattice.Span {
		last := -lattice.Inf
		for common := a; common != nil; common = common.parent {
			last = max(last, min(a.inherited(common), b.inherited(common)))
		}
		return upTo(last)
	})
}

// differs(A, B) holds where just one of A and main has the facts of B.
func (l *lowering) differs(pos frontend.Pos) *Predicate {
	return l.table("differs", pos, 2, func(a, b *history) lattice.Span {
		if last := a.inherited(b); b.parent == nil && last < lattice.Inf {
			return lattice.Span{Lo: last + 1, Hi: lattice.Inf}
		} else if b.parent != nil {
			return upTo(last)
		}
		return upTo(-lattice.Inf)
	})
}

// contested(B) holds where some history differs so.
func (l *lowering) contested(pos frontend.Pos) *Predicate {
	return l.table("contested", pos, 1, func(_, b *history) lattice.Span {
		if b.parent != nil {
			return lattice.Always()
		}
		first := slices.MinFunc(l.histories.all[1:], func(a, b *history) int { return int(min(max(a.start-b.start, -1), 1)) })
		return lattice.Span{Lo: first.start, Hi: lattice.Inf}
	})
}

// own(B) holds from the start of B on.
func (l *lowering) own(pos frontend.Pos) *Predicate {
	return l.table("own", pos, 1, func(_, b *history) lattice.Span { return lattice.Span{Lo: b.start, Hi: lattice.Inf} })
}

// isOnBranch reports whether a head, or that of an input, is on_branch(B, Fact).
func (l *lowering) isOnBranch(head *frontend.Term) bool {
	return l.hasBranches() && head.Is(onBranch, 2)
}

// withBranch returns the fact in on_branch(B, Fact), with B as the first argument of its atom.
func (l *lowering) withBranch(head *frontend.Term) *frontend.Term {
	fact := head.Args[1].Clone()
	atom, _ := l.splitHead(fact)
	atom.Kind, atom.Args = frontend.Compound, append([]*frontend.Term{head.Args[0]}, atom.Args...)
	return fact
}

// factsOnBranches returns the predicate that holds those of p, which may be nil, or nil if it can have none.
func (l *lowering) factsOnBranches(p *Predicate, pos frontend.Pos) *Predicate {
	if p == nil {
		return nil
	} else if !p.Timed() {
		l.errorf(pos, "%s is %s, but a fact on a branch needs a time, since histories part at one", p.Known(), shapeNames[p.Shape])
		return nil
	} else if l.histories.facts[p] != nil {
		return l.histories.facts[p]
	}
	facts := l.add(&Predicate{Name: p.Name + "_on_branch", Arity: p.Arity + 1, Shape: p.Shape, Grades: p.Grades, Origin: Auxiliary, Owner: p.Known(), Pos: pos})
	l.histories.facts[p], p.Clock = facts, facts.Clock[1:]
	if p.Owner != nil && p.Owner.Levels == p {
		p.Owner.Clock = p.Clock
	}
	s := l.newScope(p)
	c := s.reading(facts, pos)
	inherited := &Goal{Op: Holds, Pred: l.inherits(pos), Args: []*Term{here, c.Args[0]}, Period: c.Period, Pos: pos}
	c.Args, c.Body = c.Args[1:], append(c.Body, inherited)
	p.Clauses = append(p.Clauses, c)
	return facts
}

// branchFact reads on_branch(B, Fact), and returns it as a clause of the predicate that holds such facts, or nil.
func (l *lowering) branchFact(item *frontend.Item) *Predicate {
	if item.Body != nil {
		l.errorf(item.Head.Pos, "only a fact can be on a branch, since rules hold in every history; let the rule ask for such a fact")
		return nil
	}
	h := l.historyNamed(l.constant(item.Head.Args[0]))
	p := l.factsOnBranches(l.headPredicate(item.Head.Args[1]), item.Head.Pos)
	if p == nil || h == nil {
		return nil
	}
	item.Head = l.withBranch(item.Head)
	if span, isConstant := l.factSpan(item.Head); isConstant && !span.Empty() && span.Lo < h.start {
		l.errorf(item.Head.Args[1].Pos, "this is before %s starts, at %s: until then it is the same as %s",
			quoted(h.name.Name), l.Line.AppendTime(nil, h.start), quoted(h.parent.name.Name))
	}
	return p
}

// reading returns a clause that says of its own arguments and time what p says.
func (s *scope) reading(p *Predicate, pos frontend.Pos) *Clause {
	c := &Clause{Args: s.generalAtom(&Predicate{Name: p.Name, Arity: p.Columns()}).Args, Pos: pos}
	read := &Goal{Op: Holds, Pred: p, Args: c.Args, Pos: pos}
	switch p.Shape {
	case lattice.Temporal:
		now, domain := s.newPoint("T", pos)
		c.Period, c.Body = Closed(now, now), []*Goal{domain}
	case lattice.Windows:
		c.Period = s.newPeriod(true)
		c.Body = s.proper(pos, c.Period)
	default:
		read.Op = Call
	}
	read.Period, c.Body = c.Period, append(c.Body, read)
	return c
}

// branchRow returns the goals that find a fact on a branch with its very period, and their clause.
func (s *scope) branchRow(facts *Predicate) *Clause {
	c := s.reading(facts, facts.Pos)
	if facts.Shape == lattice.Windows {
		c.Body[len(c.Body)-1].Relation = lattice.Equals
	}
	return c
}

// checkBranchFacts adds a check of the facts on branches that come from files, or have to be computed.
func (l *lowering) checkBranchFacts() {
	for _, facts := range slices.Clone(l.Predicates) {
		isInput := slices.ContainsFunc(l.Inputs, func(f *DataFile) bool { return f.Predicate == facts })
		if l.histories == nil || !l.histories.holdsFacts(facts) || !isInput && len(facts.Clauses) == 0 {
			continue
		}
		s, pos := l.newScope(nil), facts.Pos
		c := s.branchRow(facts)
		body := append(c.Body, s.negate(pos, func() []*Goal {
			return []*Goal{{Op: Holds, Pred: l.own(pos), Args: c.Args[:1], Period: c.Period, Pos: pos}}
		})...)
		q := &Query{Text: pos.Text(), Clause: &Clause{Args: slices.Concat(c.Args[:1], []*Term{c.Period.Start}), Body: body, Pos: pos}}
		q.Columns = []Column{{Name: "Branch"}, {Name: "T", Use: lattice.AsTime, Clock: true}}
		check := &Check{
			Text:   "a fact of " + facts.Known().String() + " is on a branch that is not declared, or has a point before its branch starts",
			Goal:   frontend.Item{Kind: frontend.Query, Body: &frontend.Term{Kind: frontend.Atom, Name: "false", Pos: pos}, Pos: pos},
			Broken: l.add(&Predicate{Name: "never", Origin: Auxiliary, Clauses: []*Clause{{Body: body, Pos: pos}}, Pos: pos}),
		}
		l.Queries, l.Checks = append(l.Queries, q), append(l.Checks, check)
	}
}

func (h *histories) holdsFacts(p *Predicate) bool {
	for _, facts := range h.facts {
		if facts == p {
			return true
		}
	}
	return false
}

// IsOnBranches reports whether the facts of an input have their branch as a first column.
func (p *Program) IsOnBranches(f *DataFile) bool {
	return p.lowering.histories != nil && p.lowering.histories.holdsFacts(f.Predicate)
}

// inHistory marks goals as being about the history that a term names, and lets a variable range over them all.
func (s *scope) inHistory(pos frontend.Pos, name *Term, goals []*Goal) []*Goal {
	marked := []*Goal{{Op: Or, Name: onBranch, Args: []*Term{name}, Bodies: [][]*Goal{goals}, Pos: pos}}
	if name.Kind != Var {
		s.historyNamed(name)
		return marked
	}
	return append([]*Goal{{Op: Call, Pred: s.branchNames(pos), Args: []*Term{name}, Pos: pos}}, marked...)
}

// overBranches rewrites some_branch(F) and all_branches(F) at the point now.
func (s *scope) overBranches(t, now *Term) []*Goal {
	f, negated := t.Args[0], s.negated
	inSome := func(build func() []*Goal) []*Goal {
		other := s.newVar("Branch")
		other.hidden = true
		alike := &Goal{Op: Holds, Pred: s.alike(t.Pos), Args: []*Term{here, other}, Period: Closed(now, now), Pos: t.Pos}
		return append([]*Goal{alike}, s.inHistory(t.Pos, other, build())[1:]...)
	}
	if t.Name == "some_branch" {
		return inSome(func() []*Goal { return s.formula(f, now) })
	}
	goals := append(s.formula(f, now), s.negate(t.Pos, func() []*Goal {
		return inSome(func() []*Goal {
			return s.negate(t.Pos, func() []*Goal {
				s.negated = negated // what is known of an indefinite atom may be asked
				return s.formula(f, now)
			})
		})
	})...)
	goals[len(goals)-1].Name = t.Name
	return goals
}

// An Inheritance says that a history has the facts of a branch up to some point.
type Inheritance struct {
	Branch string
	Last   lattice.Time
}

// FactsOnBranches returns the predicate that has those of q, with the branch as a first argument, and which of them a history has.
func (p *Program) FactsOnBranches(q *Predicate, name string) (facts *Predicate, inherited []Inheritance) {
	l := p.lowering
	if l.histories == nil || l.histories.facts[q.Headed()] == nil {
		return nil, nil
	}
	own := l.findHistory(NewAtom(name))
	for h := own; h != nil; h = h.parent {
		inherited = append(inherited, Inheritance{h.name.Name, own.inherited(h)})
	}
	return l.histories.facts[q.Headed()], inherited
}
