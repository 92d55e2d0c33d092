package explain

import (
	"iter"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/live"
	"github.com/taclp/taclpc/lattice"
	words "github.com/taclp/taclpc/runtime/term"
)

// This file explains goals about other histories. The level says which one the questions and the facts are about.

// onBranch proves on_branch(B, G), by a proof of G in that history.
func (x *explainer) onBranch(t *term, s sweep) ([]*step, timeline) {
	if t.Args[0].Kind != frontend.Atom {
		return []*step{x.omit(x.goalClaim(t, s))}, nil
	}
	c, outer := x.goalClaim(t, s), x.search
	defer func(l level) { x.level, x.search = l, outer }(x.level)
	x.level.history, x.search = t.Args[0], nil
	return x.because(c, t.Args[1], s)
}

func (x *explainer) whyNotOnBranch(reason *step, t *term, s sweep, l level) {
	if t.Args[0].Kind != frontend.Atom {
		reason.note = "it is false in every history"
		return
	}
	l.history = t.Args[0]
	x.level = l
	reason.premises = x.whyNot(t.Args[1], s, l)
}

// inHistory returns a question as one about the history of the present level.
func (x *explainer) inHistory(goal *term) *term {
	if x.level.history == nil {
		return goal
	}
	return compound("on_branch", x.level.history, goal)
}

// facts yields those of p that hold in the present history and have some arguments, with any grade.
func (x *explainer) facts(p *annot.Predicate, args []words.Term) iter.Seq[live.Fact] {
	history := "main"
	if x.level.history != nil {
		history = x.level.history.Name
	}
	if len(args) < p.Arity {
		args = append(slices.Clip(args), words.Unknown)
	}
	return func(yield func(live.Fact) bool) {
		for f := range x.program.Facts(p.Taker(), args) {
			if !yield(f) {
				return
			}
		}
		facts, inherited := x.program.Source.FactsOnBranches(p, history)
		for _, from := range inherited {
			for f := range x.program.Facts(facts, append([]words.Term{x.program.Value(compound(from.Branch))}, args...)) {
				whole := f.Span
				f.Values, f.Span.Hi = f.Values[1:], min(f.Span.Hi, from.Last)
				if !f.Span.Empty() && (p.Shape != lattice.Windows || f.Span == whole) && !yield(f) {
					return
				}
			}
		}
	}
}
