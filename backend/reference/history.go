package reference

import (
	"cmp"
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// A history is the same as its parent before its start, and its own from then on. Each has its own model.
type history struct {
	name   atom
	parent *history // nil for main
	start  lattice.Time
}

// readBranches obeys the branch directives, which may come in any order.
func (e *engine) readBranches() error {
	parents := map[*history]string{}
	for _, item := range e.source.Items {
		if d := item.Body; item.Kind == frontend.Directive && d.Is("branch", 3) {
			r := e.newReader()
			start, err := e.moment(e.start(), r.term(d.Args[2]))
			if err != nil {
				return locate(err, d.Pos)
			}
			h := &history{name: atom(d.Args[0].Name), start: start.offset}
			e.histories, parents[h] = append(e.histories, h), d.Args[1].Name
		}
	}
	for h, parent := range parents {
		h.parent = e.historyNamed(parent)
	}
	return nil
}

func (p *program) historyNamed(name string) *history {
	if i := slices.IndexFunc(p.histories, func(h *history) bool { return h.name == atom(name) }); i >= 0 {
		return p.histories[i]
	}
	return nil
}

// branchFact takes on_branch(B, Fact) apart. Any other head belongs to no one history.
func (p *program) branchFact(head *frontend.Term) (*frontend.Term, *history) {
	if len(p.histories) == 1 || !head.Is("on_branch", 2) {
		return head, nil
	}
	return head.Args[1], cmp.Or(p.historyNamed(head.Args[0].Name), &history{start: lattice.Inf})
}

// inherited returns the points at which the facts of owner hold in h: "in B, and in each branch that leaves B, until it leaves".
func (h *history) inherited(owner *history) (points lattice.Span, some bool) {
	for points = lattice.Always(); h != owner; h = h.parent {
		if h.parent == nil {
			return points, false
		}
		points.Hi = min(points.Hi, h.start-1)
	}
	return points, true
}

// alike returns the points at which two histories are still the same: those that both have from a third.
func (p *program) alike(a, b *history) period {
	points := lattice.Span{Lo: -lattice.Inf, Hi: -lattice.Inf}
	for _, common := range p.histories {
		x, fromA := a.inherited(common)
		if y, fromB := b.inherited(common); fromA && fromB {
			points.Hi = max(points.Hi, min(x.Hi, y.Hi))
		}
	}
	return periodOf(points, p.scale)
}

// in is f, in the history h.
func (e *engine) in(h *history, f formula) formula {
	return func(s state, at setting) ([]state, error) {
		defer func(own *history) { e.history = own }(e.history)
		e.history = h
		return f(s, at)
	}
}

// onBranch solves on_branch(B, G).
func (e *engine) onBranch(g *goal, s state, at setting) ([]state, error) {
	var states []state
	for _, h := range e.histories {
		more, err := e.in(h, e.formula(g.subs[0]))(s.unify(g.args[0], h.name), at)
		if err != nil {
			return nil, err
		}
		states = append(states, more...)
	}
	return states, nil
}

// overBranches holds at t if its formula does "in every, or some, history that is still the same as this one at t".
func (e *engine) overBranches(g *goal) formula {
	shared := g.subs[0].shared
	f := e.forgetting(shared, e.formula(g.subs[0]))
	holds := e.in(e.history, f)
	for _, h := range e.histories {
		same := e.alike(e.history, h)
		isAlike := formula(func(s state, at setting) ([]state, error) { return live(s.contains(same, single(at.now))), nil })
		switch {
		case h == e.history:
		case g.name == "some_branch":
			holds = holds.or(isAlike.and(e.in(h, f)))
		default:
			holds = holds.and(isAlike.and(e.in(h, f).not(shared)).not(shared))
		}
	}
	return holds
}

// inherit keeps what the history h has of a solution of a fact on a branch: the points before it leaves, or a window that ends before.
func (e *engine) inherit(h *history, c *clause, s state) ([]state, error) {
	w, err := e.readPeriod(s, c.result, setting{})
	if c.concludes == headPoint {
		var m moment
		m, err = e.moment(s, c.result)
		w = single(m)
	}
	if err != nil {
		return nil, err
	} else if c.history.name != "main" && !s.before(w.lo, moment{offset: c.history.start}).failed() {
		return nil, mistake("this fact is on a branch that is not declared, or has a point before its branch starts")
	}
	points, some := h.inherited(c.history)
	return live(s.contains(periodOf(points, e.scale), w).onlyIf(some)), nil
}
