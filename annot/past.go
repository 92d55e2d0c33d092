package annot

import (
	"fmt"
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// allowStepwise marks a recursion through negation whose model can be built
// point after point (section 10). If it cannot, it returns why.
func (l *lowering) allowStepwise(component []*Predicate) (reason string) {
	if l.Line.Scale.IsDense() || !l.Line.Bounds.Lo.Finite() {
		return "time is discrete and has a lower bound, as with :- time(discrete, [0,inf])"
	}
	if i := slices.IndexFunc(component, func(p *Predicate) bool { return p.Shape != lattice.Temporal }); i >= 0 {
		return fmt.Sprintf("each predicate on it has heads with at or th, which %s does not", component[i].Known())
	}
	instant := map[*Predicate][]Dependency{} // the goals that may read the point that is being derived
	for _, p := range component {
		var visit func(v PathCondition, goals []*Goal, through *Goal)
		visit = func(v PathCondition, goals []*Goal, through *Goal) {
			v = v.Among(goals)
			for _, g := range goals {
				inner := through
				if g.Op != Or && len(g.Bodies) > 0 && (through == nil || through.Op == Not) || g.Op == Holds && g.Relation == lattice.Equals {
					inner = g
				}
				for i, body := range g.Bodies {
					if g.Op == If && i > 0 {
						inner = through
					}
					visit(v, body, inner)
				}
				if g.Pred == nil || !p.RecursesWith(g.Pred) {
					continue
				}
				switch lag := v.Lag(g); {
				case inner != nil && inner.Op != Not:
					reason = "it does not also pass through " + describeThrough(inner) + ", as it does at " + inner.Pos.String()
				case lag < 0:
					reason = "nothing on it looks at the future, as the goal at " + g.Pos.String() + " may"
				case lag == 0:
					instant[p] = append(instant[p], Dependency{Goal: g, Through: inner})
				}
			}
		}
		for _, c := range p.Clauses {
			c = l.Pointwise(c)
			visit(l.ConditionOf(p, c), c.Body, nil)
		}
	}
	for _, atOnce := range components(component, instant) {
		for _, p := range atOnce {
			for _, d := range instant[p] {
				if reason == "" && d.Through != nil && slices.Contains(atOnce, d.Goal.Pred) {
					reason = "each way round it goes strictly into the past, which that through " + d.Goal.Pos.String() + " does not"
				}
			}
		}
	}
	for _, p := range component {
		p.Stepwise = reason == ""
	}
	return reason
}

// Components returns the sets of predicates that need each other, each after those that it needs.
func Components(predicates []*Predicate, needs func(*Predicate) []*Predicate) [][]*Predicate {
	dependencies := map[*Predicate][]Dependency{}
	for _, p := range predicates {
		dependencies[p] = nil
	}
	for _, p := range predicates {
		for _, q := range needs(p) {
			if _, isAmong := dependencies[q]; isAmong {
				dependencies[p] = append(dependencies[p], Dependency{Goal: &Goal{Pred: q}})
			}
		}
	}
	return components(predicates, dependencies)
}
