package plan

import (
	"fmt"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/incremental"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/backend/ram"
	"github.com/taclp/taclpc/backend/rewrite"
	"github.com/taclp/taclpc/backend/sips"
	"github.com/taclp/taclpc/backend/worlds"
)

// A Pass is one step in the planning of the clauses of a predicate, or of a query.
type Pass struct {
	Name string
	// Required marks a pass without which some programs would fail, or not end. The others only gain time.
	Required bool

	stages stage
	apply  step
	loops  func(*ram.Rule)
}

// A stage is an occasion on which passes run.
type stage uint16

const (
	reading   stage = 1 << iota // a predicate, when it is classified
	asking                      // a query
	preparing                   // both of them
	deriving                    // a table, once it is needed, unless it is live
	answering                   // a query
	iterating                   // any table
	calling                     // a predicate that runs on demand, once it is needed
	varying                     // each rule of a table that is derived whole, before it is ordered
	ordering                    // each clause that is about to be compiled
	nesting                     // each form of such a rule that is to become loops
	solving                     // each that then goes to the goal machine
	looping                     // each that has become loops
)

// Passes returns them all, in their order. The file of each opens with what it does.
func Passes() []Pass {
	return []Pass{
		{"linearize", false, reading, func(p *planner, q *ir.Predicate, cs []*annot.Clause) []*annot.Clause {
			return p.rewriter.Linearize(q, cs)
		}, nil},
		{"unorder", false, preparing, defining((*rewrite.Context).Unorder), nil},
		{"totals", false, asking, each(func(p *planner, _ *ir.Predicate, c *annot.Clause) *annot.Clause { return p.rewriter.Totals(c) }), nil},
		{"pointwise", true, preparing, owned(incremental.Pointwise), nil},
		{"worlds", true, preparing, each(func(p *planner, _ *ir.Predicate, c *annot.Clause) *annot.Clause { return p.worlds.Quantify(c) }), nil},
		{"differences", true, preparing, owned(worlds.Differences), nil},
		{"values", false, preparing, plain(rewrite.OnValues), nil},
		{"demand", true, preparing, plain(rewrite.Demand), nil},
		{"inline", true, preparing, plain(rewrite.Inline), nil},
		{"inlined-differences", true, preparing, owned(worlds.Differences), nil}, // a sum may be named in a callee, and compared outside it
		{"simplify", false, preparing, plain((*ir.Catalog).Simplify), nil},
		{"bounds", false, preparing, plain(rewrite.Bounds), nil},
		{"gaps", false, preparing, defining((*rewrite.Context).Gaps), nil},
		{"widen", false, preparing, defining((*rewrite.Context).Widen), nil},
		{"extremes", false, preparing, defining((*rewrite.Context).Extremes), nil},
		{"decorrelate", false, preparing, defining((*rewrite.Context).Decorrelate), nil},
		{"seed", false, preparing, defining((*rewrite.Context).Seed), nil},
		{"factor", false, preparing, defining((*rewrite.Context).Factor), nil},
		{"magic", false, preparing, defining((*rewrite.Context).Magic), nil},
		{"query", false, answering, each(func(p *planner, _ *ir.Predicate, c *annot.Clause) *annot.Clause { return p.rewriter.Query(c) }), nil},
		{"accelerate", true, deriving, func(p *planner, q *ir.Predicate, cs []*annot.Clause) []*annot.Clause {
			return p.rewriter.Accelerate(q, cs)
		}, nil},
		{"split", false, deriving, func(p *planner, _ *ir.Predicate, cs []*annot.Clause) []*annot.Clause {
			return rewrite.Split(p.Catalog, cs)
		}, nil},
		{"project", false, deriving | answering, defining((*rewrite.Context).Project), nil},
		{"eliminate", false, deriving | answering, defining((*rewrite.Context).Eliminate), nil},
		{"exists", false, deriving, defining((*rewrite.Context).Exists), nil},
		{"need", true, iterating, each(func(_ *planner, q *ir.Predicate, c *annot.Clause) *annot.Clause { return rewrite.Need(q, c) }), nil},
		{"seminaive", false, iterating, func(_ *planner, q *ir.Predicate, cs []*annot.Clause) []*annot.Clause { return rewrite.SemiNaive(q, cs) }, nil},
		{"heads", true, calling, each(func(_ *planner, q *ir.Predicate, c *annot.Clause) *annot.Clause { return rewrite.Heads(q, c) }), nil},
		{"leads", false, varying, func(p *planner, q *ir.Predicate, cs []*annot.Clause) []*annot.Clause {
			return sips.Leads(p.Catalog, q, cs[0])
		}, nil},
		{"limits", true, ordering, plain(sips.Limits), nil},
		{"order", true, ordering, owned(sips.Order), nil},
		{"guide", false, ordering, owned(sips.Guide), nil},
		{"distinct", false, ordering, owned(sips.Distinct), nil},
		{"lengths", true, ordering, plain(sips.Lengths), nil},
		{"rivals", false, nesting, plain(rewrite.Rivals), nil},
		{"memoize", false, nesting, owned(rewrite.Memoize), nil},
		{"standby", true, solving, each(func(p *planner, _ *ir.Predicate, c *annot.Clause) *annot.Clause { return p.rewriter.Standby(c) }), nil},
		{"semijoins", false, looping, nil, (*ram.Rule).Semijoins},
	}
}

// A step is what a pass does to the clauses of q.
type step = func(p *planner, q *ir.Predicate, clauses []*annot.Clause) []*annot.Clause

func each(f func(*planner, *ir.Predicate, *annot.Clause) *annot.Clause) step {
	return func(p *planner, q *ir.Predicate, clauses []*annot.Clause) (rewritten []*annot.Clause) {
		for _, c := range clauses {
			rewritten = append(rewritten, f(p, q, c))
		}
		return rewritten
	}
}

// These give a pass no more than it asks for.

func plain(f func(*ir.Catalog, *annot.Clause) *annot.Clause) step {
	return each(func(p *planner, _ *ir.Predicate, c *annot.Clause) *annot.Clause { return f(p.Catalog, c) })
}

func owned(f func(*ir.Catalog, *ir.Predicate, *annot.Clause) *annot.Clause) step {
	return each(func(p *planner, q *ir.Predicate, c *annot.Clause) *annot.Clause { return f(p.Catalog, q, c) })
}

func defining(f func(*rewrite.Context, *ir.Predicate, *annot.Clause) *annot.Clause) step {
	return each(func(p *planner, q *ir.Predicate, c *annot.Clause) *annot.Clause { return f(p.rewriter, q, c) })
}

// Options are for those who work on the planner. The zero value gives the real plan.
type Options struct {
	Without []string // the passes to leave out
	Verify  bool     // check each clause after each pass, and panic at a fault
	// Trace, if it is set, is told of each clause or nest of loops that a pass has changed.
	Trace func(pass, before, after string)
}

// run takes the clauses of q, which is nil for a query, through the passes of a stage.
func (p *planner) run(s stage, q *ir.Predicate, clauses ...*annot.Clause) []*annot.Clause {
	for _, pass := range p.passes {
		if pass.stages&s == 0 {
			continue
		}
		before := clauses
		if clauses = pass.apply(p, q, clauses); p.Trace != nil {
			p.trace(pass, p.format(q, before), p.format(q, clauses))
		}
		for _, c := range ir.Choose(p.Verify, clauses, nil) {
			if err := ir.Verify(p.Catalog, q, c); err != nil {
				panic(fmt.Sprintf("after the pass %s: %v\n%s", pass.Name, err, p.format(q, []*annot.Clause{c})))
			}
		}
	}
	return clauses
}

// runOnLoops is run for the passes of the last stage.
func (p *planner) runOnLoops(rule *ram.Rule) {
	for _, pass := range p.passes {
		if pass.stages == looping && p.Trace == nil {
			pass.loops(rule)
		} else if pass.stages == looping {
			before := rule.Format(p.plan.formatValue)
			pass.loops(rule)
			p.trace(pass, before, rule.Format(p.plan.formatValue))
		}
	}
}

func (p *planner) trace(pass Pass, before, after string) {
	if before != after {
		p.Trace(pass.Name, before, after)
	}
}
