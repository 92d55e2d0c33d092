// Package plan decides how plain clauses are evaluated, and compiles them to
// the two forms that both the in-process back end and the Go generator read.
//
// A predicate whose answers are all ground is a table, derived bottom-up. Each
// of its clauses becomes a [Rule]: a nest of loops in which the constraints on
// times have been solved, so that only sums, maxima and minima of ends are left.
// Any other predicate runs on demand. If it is small and does not recurse it is
// unfolded into its callers; else it becomes [Block]s for the goal machine, as do
// queries, and the rules for which loops are not enough.
//
// One scheduler orders the goals for both. Before it, rewritings of clauses into
// clauses do the rest: they project away what a join does not need, narrow a
// recursion to the keys that are asked about, and let a state that is carried on
// jump to the end of its period.
//
// Planning cannot fail. What cannot be evaluated is an error when it is reached.
package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// A Plan is a program that lacks only its code, and what that is made from.
type Plan struct {
	Source *annot.Program
	// Program has no functions. A back end makes them from the fields below.
	Program runtime.Program
	Symbols *term.Symbols
	Facts   []func() []term.Term // gives those of each table in a new slice; may be nil
	Rules   [][]*Rule            // of each group
	Blocks  []*Block

	Stored map[*annot.Predicate]int // the table to which facts of a predicate are added
	Listed map[*annot.Predicate]int // the table of all the answers of a predicate

	planner *planner // for what is asked later
}

// A planner is the state of the planning of one program.
type planner struct {
	*Plan
	scale      lattice.Scale
	predicates map[*annot.Predicate]*predicate
	made       map[string]*annot.Predicate // projections and the like, so that each is made once
	worlds     *twinning
	outcomes   map[mode]outcome
	sizes      map[*annot.Predicate]float64
	sites      map[siteKey]int
	constants  []term.Term // of the source
	checked    int         // how many of its predicates storeFacts has seen
	copied     int         // goals, by the splitting of the clause that is being scheduled
	agenda     []func()    // what has been referred to, but not yet compiled
	streaming  bool        // it plans the circuit of a stream
	varying    map[*annot.Predicate]bool
	readers    map[*annot.Predicate]int // how many goals read each, once that is known
	hasOrder   *bool                    // whether some clause runs left to right, once that is known
}

// Build plans the queries and the outputs of a program, and a table for each predicate that is listed.
func Build(source *annot.Program, listed []*annot.Predicate) *Plan {
	p := newPlanner(&Plan{
		Source: source, Program: runtime.Program{Line: source.Line}, Symbols: term.NewSymbols(source.Line.Scale),
		Stored: map[*annot.Predicate]int{}, Listed: map[*annot.Predicate]int{},
	})
	for _, op := range source.Operators {
		p.Program.Operators = append(p.Program.Operators, term.Operator(op))
	}
	p.describeGrades()
	p.storeFacts()
	listed = slices.Clip(listed)
	for _, f := range source.Outputs {
		listed = append(listed, f.Predicate)
	}
	for _, q := range listed {
		p.Listed[q] = p.tableOf(p.listing(q))
	}
	for _, q := range source.Queries {
		p.query(q)
	}
	p.finish()
	p.planner = p
	return p.Plan
}

func newPlanner(plan *Plan) *planner {
	p := &planner{
		Plan: plan, scale: plan.Source.Line.Scale, predicates: map[*annot.Predicate]*predicate{}, made: map[string]*annot.Predicate{},
		outcomes: map[mode]outcome{}, sites: map[siteKey]int{}, sizes: map[*annot.Predicate]float64{},
	}
	p.worlds = newTwinning(p)
	return p
}

// finish compiles all that has been referred to.
func (p *planner) finish() {
	for i := 0; i < len(p.agenda); i++ {
		p.agenda[i]()
	}
	p.agenda = nil
}

func (p *planner) later(work func()) { p.agenda = append(p.agenda, work) }

func (p *planner) query(q *annot.Query) {
	c := p.prepare(p.withTotals(q.Clause), nil)
	if contains(c.Body, func(g *annot.Goal) bool { return g.Op == annot.Not }) {
		c = p.project(c, nil)
	}
	site := p.site(c.Pos, false, "the query")
	planned := runtime.Query{Text: q.Text, Site: site, Deepens: len(q.Columns) == 0 && p.growthIn(c) == grows}
	for _, column := range q.Columns {
		planned.Columns = append(planned.Columns, runtime.Column(column))
	}
	body := append(p.schedule(c, newKnowledge(), nil), spreadWindows(c, site)...)
	planned.Start = p.procedure("query", site, 1, func() []entry {
		return []entry{newEntry([]*annot.Term{tuple(c.Args...)}, body, c)}
	})
	p.Program.Queries = append(p.Program.Queries, planned)
}

// spreadWindows returns goals that give each place of the narrowest windows that a query lists.
func spreadWindows(c *annot.Clause, site int) (goals []*annot.Goal) {
	listed := setOf(c.Args...)
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		if g.Op == annot.Ends && listed.some(g.Args...) {
			listed.add(g.Period.Terms()...)
		}
		return g.Op == annot.Or
	})
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		if g.Pred != nil && g.Pred.Narrow && listed.some(g.Period.Start, g.Period.End) {
			for _, end := range annot.VarsOf(g.Period.Start, g.Period.End).List {
				goals = append(goals, jump(runtime.LabelSpread, number(site), end))
			}
		}
		return g.Op == annot.Or
	})
	return goals
}

type siteKey struct {
	pos   frontend.Pos
	eager bool
	names string
}

// site returns the number of a place in the source.
func (p *planner) site(pos frontend.Pos, eager bool, names ...string) int {
	key := siteKey{pos: pos, eager: eager}
	for _, name := range names {
		key.names += name + "\x00"
	}
	if n, ok := p.sites[key]; ok {
		return n
	}
	s := runtime.Site{Names: names, Eager: eager}
	if pos.File != nil {
		s.Place, s.Excerpt = pos.String(), pos.Excerpt()
	}
	p.sites[key], p.Program.Sites = len(p.Program.Sites), append(p.Program.Sites, s)
	return p.sites[key]
}

// siteOf returns the site of a predicate as a whole.
func (p *planner) siteOf(q *annot.Predicate) int { return p.site(q.Pos, false, q.Known().String()) }

func namesOf(variables []*annot.Term) []string {
	names := make([]string, len(variables))
	for i, v := range variables {
		names[i] = v.Name
	}
	return names
}
