// Package plan is the driver of the planner. It decides how each predicate is evaluated, takes its
// clauses through [Passes], and collects the code that both the in-process back end and the Go generator read.
//
// A predicate whose answers are all ground is a table, derived bottom-up. Each of its clauses becomes a nest of loops.
// Any other runs on demand. If it is small and does not recurse it is inlined into its callers; else it
// becomes blocks for the goal machine, as do queries, and the rules for which loops are not enough.
//
// Planning cannot fail. What cannot be evaluated is an error when it is reached.
package plan

import (
	"cmp"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/incremental"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/backend/ram"
	"github.com/taclp/taclpc/backend/rewrite"
	"github.com/taclp/taclpc/backend/wam"
	"github.com/taclp/taclpc/backend/worlds"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// A Plan is a program that lacks only its functions, and the code that those are made from.
type Plan struct {
	Source *annot.Program
	ir.Image
	Rules  [][]*ram.Rule // of each component
	Blocks []*wam.Block

	Stored map[*annot.Predicate]int // the table to which facts of a predicate are added
	Listed map[*annot.Predicate]int // the table of all the answers of a predicate

	constants []term.Term     // of the source
	checked   int             // how many of its predicates storeFacts has seen
	upkept    int             // how many components AddUpkeep has
	ordered   []orderedClause // all that has been compiled
	planner   *planner        // for what is asked later
}

// A planner is the state of the planning of one program, or of its stream.
type planner struct {
	*ir.Catalog
	Options
	plan     *Plan
	passes   []Pass
	rewriter *rewrite.Context
	worlds   *worlds.Rewriter
	machine  *wam.Compiler
}

// Build plans the queries and the outputs of a program, and a table for each predicate that is listed.
func Build(source *annot.Program, listed []*annot.Predicate, options Options) *Plan {
	plan := &Plan{Source: source, Image: ir.NewImage(source.Line), Stored: map[*annot.Predicate]int{}, Listed: map[*annot.Predicate]int{}}
	p := newPlanner(plan, options, false)
	for _, op := range source.Operators {
		plan.Program.Operators = append(plan.Program.Operators, term.Operator(op))
	}
	plan.storeFacts()
	p.describeGrades()
	listed = slices.Clip(listed)
	for _, f := range source.Outputs {
		listed = append(listed, f.Predicate)
	}
	for _, q := range listed {
		plan.Listed[q] = plan.TableOf(p.listing(q))
	}
	for _, c := range source.Checks {
		plan.Listed[c.Broken] = plan.TableOf(p.listing(c.Broken))
		plan.Program.Checks = append(plan.Program.Checks, runtime.Check{Text: c.Text, Table: plan.Listed[c.Broken]})
	}
	for _, v := range source.Parameters {
		parameter := runtime.Parameter{Name: v.Predicate.Name, Table: plan.Stored[v.Predicate], Kind: v.Kind, IsList: v.IsList}
		plan.Program.Parameters = append(plan.Program.Parameters, parameter)
	}
	for _, q := range source.Queries {
		p.query(q)
	}
	p.finish()
	plan.planner, p.rewriter.Extending = p, true
	return plan
}

func newPlanner(plan *Plan, options Options, streaming bool) *planner {
	p := &planner{Catalog: ir.NewCatalog(plan.Source, streaming), Options: options, plan: plan}
	p.passes = slices.DeleteFunc(Passes(), func(pass Pass) bool { return slices.Contains(options.Without, pass.Name) })
	p.rewriter, p.worlds = rewrite.NewContext(p.Catalog, p), worlds.NewRewriter(p.Catalog, p)
	p.machine = &wam.Compiler{Catalog: p.Catalog, Image: &plan.Image, Ordered: p.procedure, ShowsOrder: showsOrder(plan.Source)}
	return p
}

// showsOrder reports whether any clause or query of a program runs left to right.
func showsOrder(source *annot.Program) bool {
	return slices.ContainsFunc(source.Queries, func(q *annot.Query) bool { return q.Clause.Ordered }) ||
		slices.ContainsFunc(source.Predicates, func(q *annot.Predicate) bool {
			return q.Origin != annot.Library && slices.ContainsFunc(q.Clauses, func(c *annot.Clause) bool { return ir.Contains(c.Body, ir.IsOrdered) })
		})
}

// AddQuery plans one more query, and returns its number. Like List it only appends to the plan,
// so an engine that runs it keeps its facts, and all that it has derived.
func (plan *Plan) AddQuery(q *annot.Query) int {
	p := plan.planner
	plan.storeFacts()
	p.machine.ShowsOrder = p.machine.ShowsOrder || q.Clause.Ordered
	p.query(q)
	p.finish()
	return len(plan.Program.Queries) - 1
}

// List returns the table of all the answers of q, which it plans if need be.
func (plan *Plan) List(q *annot.Predicate) int {
	if _, isListed := plan.Listed[q]; !isListed {
		plan.Listed[q] = plan.TableOf(plan.planner.listing(q))
		plan.planner.finish()
	}
	return plan.Listed[q]
}

// AddStream plans the circuit of a stream that gives the changes of some temporal predicates. If the program cannot
// be run so, it says why, and leaves the plan as it was. Its notes are at the goals for which nothing can be forgotten.
func (plan *Plan) AddStream(shown []*annot.Predicate) (notes, faults frontend.Diagnostics) {
	before, p := *plan, newPlanner(plan, plan.planner.Options, true)
	before.Image = plan.Copy()
	if plan.Program.Circuit, notes, faults = incremental.Stream(p.Catalog, &plan.Image, p, shown, p.listing, plan.Stored); len(faults) > 0 {
		*plan = before
		return nil, faults
	}
	p.finish()
	return notes, nil
}

// Streamed returns the predicates whose changes a stream gives unless it is told which: of those
// that are temporal and definite, the ones in output directives, or else all that have rules and do not just follow the calendar.
func Streamed(source *annot.Program) (streamed []*annot.Predicate) {
	fits := func(q *annot.Predicate) bool {
		return q.Origin == annot.User && q.Shape == lattice.Temporal && q.Windows == nil
	}
	for _, f := range source.Outputs {
		if fits(f.Predicate) && !slices.Contains(streamed, f.Predicate) {
			streamed = append(streamed, f.Predicate)
		}
	}
	if len(streamed) == 0 {
		calendars := source.CalendarOnly()
		streamed = slices.DeleteFunc(slices.Clone(source.Predicates), func(q *annot.Predicate) bool {
			return !fits(q) || len(q.Clauses) == 0 || calendars[q]
		})
		slices.SortFunc(streamed, func(a, b *annot.Predicate) int { return cmp.Or(cmp.Compare(a.Name, b.Name), a.Arity-b.Arity) })
	}
	return streamed
}
