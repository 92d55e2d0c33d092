package wam

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/analysis"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// A Compiler makes the blocks of one plan.
type Compiler struct {
	*ir.Catalog
	*ir.Image
	// Ordered gives the clauses of a predicate that runs on demand, as they are to run.
	Ordered func(*ir.Predicate) []*annot.Clause
	// ShowsOrder says that some clause or query of the program runs left to right.
	ShowsOrder bool

	labels map[version]runtime.Label
	blames map[int]runtime.Blame // by the site of a predicate
	blocks []*Block
	agenda []func() // the blocks that have been referred to, but not yet compiled
}

type version struct {
	*ir.Predicate
	left bool
}

// Finish compiles all that has been referred to, and returns the blocks that are new.
func (w *Compiler) Finish() (blocks []*Block) {
	for ; len(w.agenda) > 0; w.agenda = w.agenda[1:] {
		w.agenda[0]()
	}
	blocks, w.blocks = w.blocks, nil
	return blocks
}

// Query returns the block that solves a query, which gets its arguments as one tuple.
func (w *Compiler) Query(site int, c *annot.Clause) runtime.Label {
	c = ir.WithBody(c, slices.Concat(c.Body, spreadWindows(c, site)))
	e := newEntry([]*annot.Term{ir.Tuple(c.Args...)}, c)
	if len(c.Args) > c.Given { // any other stops at its first solution anyway
		e.existential = len(c.Body) - analysis.Existential(w.Catalog, c)
	}
	return w.procedure("query", site, 1, func() []entry { return []entry{e} })
}

// spreadWindows returns goals that give each place of the narrowest windows that a query lists.
func spreadWindows(c *annot.Clause, site int) (goals []*annot.Goal) {
	listed := ir.SetOf(c.Args...)
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		if g.Op == annot.Ends && listed.Some(g.Args...) {
			listed.Add(g.Period.Terms()...)
		}
		return g.Op == annot.Or
	})
	annot.Walk(c.Body, func(g *annot.Goal) bool {
		if g.Period.Start != nil && g.Pred != nil && g.Pred.Narrow && listed.Some(g.Period.Start, g.Period.End) {
			for _, end := range annot.VarsOf(g.Period.Start, g.Period.End).List {
				goals = append(goals, jump(runtime.LabelSpread, number(site), end))
			}
		}
		return g.Op == annot.Or || g.Op == annot.If
	})
	return goals
}

// Solver returns the block that solves a goal of a nest of loops, from a tuple of its inputs to one of its outputs.
func (w *Compiler) Solver(g *annot.Goal, inputs, outputs []*annot.Term) runtime.Label {
	e := newEntry([]*annot.Term{ir.Tuple(inputs...), ir.Tuple(outputs...)}, &annot.Clause{Body: []*annot.Goal{g}, Pos: g.Pos})
	name := g.Name
	if g.Pred != nil {
		name = g.Pred.Known().String()
	}
	return w.procedure("goal", w.Site(g.Pos, false, name), 2, func() []entry { return []entry{e} })
}

// SimpleEnds returns c with a variable for each end of its head that is more than a time plus a constant, which is all that the machine reads.
func SimpleEnds(cat *ir.Catalog, c *annot.Clause) *annot.Clause {
	c = ir.WithBody(c, slices.Clip(c.Body))
	for _, end := range [...]**annot.Term{&c.Period.Start, &c.Period.End} {
		if *end == nil || (*end).Ground() {
			continue
		} else if _, isSimple := cat.OffsetOf(*end); !isSimple {
			v := annot.NewVar("End")
			c.Body, *end = append(c.Body, ir.NoLater(c.Pos, v, *end), ir.NoLater(c.Pos, *end, v)), v
		}
	}
	return c
}

// Rule returns the block that solves a rule of the table q, and the site of its head. delta is the access of the goal that has one.
func (w *Compiler) Rule(q *ir.Predicate, c *annot.Clause, delta int) (label runtime.Label, site int) {
	columns := ir.ColumnsOf(q.Predicate, c.Args)
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = ir.Choose(column.Kind == annot.Var, column.Name, "an argument of "+q.Known().String())
	}
	e := newEntry(append([]*annot.Term{ir.Tuple(columns...)}, ir.Choose(q.Timed(), c.Period.Terms(), ir.NewVars(4))...), c)
	e.owner, e.delta, e.existential = q, delta, len(c.Body)-analysis.Existential(w.Catalog, c)
	return w.procedure(q.Name+"_rule", w.SiteOf(q.Predicate), 5, func() []entry { return []entry{e} }), w.GradedSite(q.Grades, c.Pos, false, names...)
}

// closure returns a call as a term.
func closure(label runtime.Label, args ...*annot.Term) *annot.Term {
	return ir.Tuple(append([]*annot.Term{{Kind: annot.Label, Int: int64(label)}}, args...)...)
}

// An entry is a clause for the machine, with its goals in order.
type entry struct {
	head   []*annot.Term
	body   []*annot.Goal
	depth  *annot.Term // what its own cuts go back to; each cut names its depth
	eager  bool        // it runs left to right
	pos    frontend.Pos
	owner  *ir.Predicate // if it is a rule of that table
	caller *ir.Predicate // if it is a clause of that, which runs on demand
	left   bool          // and is a left recursion
	delta  int           // the access of the goal that reads the delta

	existential int // how many goals, at the end, only have to have a solution
}

func newEntry(head []*annot.Term, c *annot.Clause) entry {
	e := entry{head: head, depth: annot.NewVar("Depth"), eager: c.Ordered, pos: c.Pos}
	e.body = ir.Map(c.Body, func(g *annot.Goal) *annot.Goal { return ir.Choose(g.Op == annot.Cut, cutTo(e.depth), g) })
	return e
}

func cutTo(depth *annot.Term) *annot.Goal {
	return &annot.Goal{Op: annot.Cut, Args: []*annot.Term{depth}}
}

// part returns a clause made of a part of e.
func (e entry) part(head []*annot.Term, body []*annot.Goal) entry {
	e.head, e.body, e.depth, e.existential = head, body, annot.NewVar("Depth"), 0
	return e
}

func (w *Compiler) newBlock(name string, site, arity int) (*Block, runtime.Label) {
	b := &Block{Name: name}
	w.blocks, w.Program.Blocks = append(w.blocks, b), append(w.Program.Blocks, runtime.Block{Arity: arity, Site: site, Blame: w.blames[site]})
	w.Program.Registers = max(w.Program.Registers, arity)
	return b, runtime.FirstLabel + runtime.Label(len(w.Program.Blocks)-1)
}

func (w *Compiler) mark(label runtime.Label, kind runtime.BlockKind) {
	w.Program.Blocks[label-runtime.FirstLabel].Kind = kind
}

// procedure returns the label of a block that tries some clauses in turn. It asks for them later.
func (w *Compiler) procedure(name string, site, arity int, entries func() []entry) runtime.Label {
	b, label := w.newBlock(name, site, arity)
	w.agenda = append(w.agenda, func() {
		all := entries()
		for range arity {
			b.Args = append(b.Args, b.newLocal("arg"))
		}
		var rest []entry
		if len(all) > maxCases {
			all, rest = all[:maxCases-1], all[maxCases-1:]
		}
		for _, e := range all {
			b.Cases = append(b.Cases, w.compileEntry(b, site, e))
		}
		if rest != nil {
			more := &Case{Label: w.procedure(name, site, arity, func() []entry { return rest }), Next: Returns}
			for _, arg := range b.Args {
				more.Args = append(more.Args, use(arg))
			}
			b.Cases = append(b.Cases, more)
		}
		if len(b.Cases) > 1 {
			w.index(b, all)
		}
	})
	return label
}

// labelOf returns the block that solves a goal on q, which has no table. With left, its recursive calls are those of a left recursion.
func (w *Compiler) labelOf(q *ir.Predicate, left bool) runtime.Label {
	if w.labels == nil {
		w.labels, w.blames = map[version]runtime.Label{}, map[int]runtime.Blame{}
	}
	key := version{q, left}
	if w.labels[key] == 0 {
		if q.Origin == annot.Library {
			w.blames[w.SiteOf(q.Predicate)] = runtime.Blameless
		} else if len(q.Component) > 0 {
			w.blames[w.SiteOf(q.Predicate)] = runtime.Recurs
		}
		arity := q.Arity + [...]int{lattice.Temporal: 1, lattice.Windows: 4, lattice.Graded: 1}[q.Shape]
		w.labels[key] = w.procedure(q.Name, w.SiteOf(q.Predicate), arity, func() (entries []entry) {
			for _, c := range w.Ordered(q) {
				entries = append(entries, w.entryOf(q, c, left))
			}
			return entries
		})
		w.mark(w.labels[key], ir.Choose(len(q.Component) > 0 || runsInOrder(q), runtime.Delicate, 0))
	}
	return w.labels[key]
}

func (w *Compiler) entryOf(q *ir.Predicate, c *annot.Clause, left bool) entry {
	e := newEntry(c.Args, c)
	if e.caller, e.left = q, left; q.DepthFirst || q.Origin == annot.Library || !ir.Contains(c.Body, func(g *annot.Goal) bool { return g.Op == annot.Cut }) {
		return e
	}
	// The other clauses are a part of the model all the same.
	args := ir.NewVars(len(c.Args))
	return e.part(args, []*annot.Goal{jump(w.procedure(q.Name, w.SiteOf(q.Predicate), len(args), func() []entry { return []entry{e} }), args...)})
}
