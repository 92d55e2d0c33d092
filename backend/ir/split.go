package ir

import (
	"slices"

	"github.com/taclp/taclpc/annot"
)

// A clause is split into at most so many, which have about so many goals in all.
const (
	maxBranches   = 64
	MaxSplitGoals = 1000
)

func SplitBody(goals []*annot.Goal) [][]*annot.Goal {
	bodies, most := [][]*annot.Goal{nil}, min(maxBranches, MaxSplitGoals/(Size(goals)+1))
	for _, g := range goals {
		var choices [][]*annot.Goal
		if g.Op == annot.Or && Contains([]*annot.Goal{g}, func(g *annot.Goal) bool { return g.Pred != nil }) {
			for _, branch := range g.Bodies {
				choices = append(choices, SplitBody(branch)...)
			}
		}
		if len(choices) == 0 || len(bodies) > 1 && len(bodies)*len(choices) > most {
			for i := range bodies {
				bodies[i] = append(bodies[i], g)
			}
			continue
		}
		var longer [][]*annot.Goal
		for _, body := range bodies {
			for _, choice := range choices {
				longer = append(longer, slices.Concat(body, choice))
			}
		}
		bodies = longer
	}
	return bodies
}

// SplitBodies lifts the disjunctions in the bodies of g to the top of them.
func SplitBodies(g *annot.Goal) (bodies [][]*annot.Goal) {
	for _, body := range g.Bodies {
		bodies = append(bodies, SplitBody(body)...)
	}
	if g.Op == annot.Not && len(bodies) > 1 {
		return [][]*annot.Goal{Disjunction(g.Pos, bodies...)}
	}
	return bodies
}
