package plan

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// The names of the terms that only the machine sees. No program can spell them.
const (
	tupleName = "\xfftuple"
	labelName = "\xfflabel"
)

// tuple returns terms as one.
func tuple(terms ...*annot.Term) *annot.Term {
	if len(terms) == 0 {
		return annot.NewAtom(frontend.Nil)
	}
	return annot.NewCompound(tupleName, terms...)
}

// closure returns a call as a term.
func closure(label runtime.Label, args ...*annot.Term) *annot.Term {
	return tuple(append([]*annot.Term{{Kind: annot.Int, Name: labelName, Int: int64(label)}}, args...)...)
}

// An entry is a clause for the machine, with its goals in order.
type entry struct {
	head  []*annot.Term
	body  []*annot.Goal
	depth *annot.Term // what its own cuts go back to; each cut names its depth
	eager bool        // it runs left to right
	pos   frontend.Pos
	owner *predicate // if it is a rule of that table
	news  int        // the access of the goal that reads news
}

func newEntry(head []*annot.Term, body []*annot.Goal, c *annot.Clause) entry {
	e := entry{head: head, depth: annot.NewVar("Depth"), eager: c.Ordered, pos: c.Pos}
	var nameCuts func(goals []*annot.Goal) []*annot.Goal
	nameCuts = func(goals []*annot.Goal) []*annot.Goal {
		goals = slices.Clone(goals)
		for i, g := range goals {
			if goals[i] = withBodies(g, nameCuts); g.Op == annot.Cut {
				goals[i] = cutTo(e.depth)
			}
		}
		return goals
	}
	e.body = nameCuts(body)
	return e
}

func cutTo(depth *annot.Term) *annot.Goal {
	return &annot.Goal{Op: annot.Cut, Args: []*annot.Term{depth}}
}

// part returns a clause made of a part of e.
func (e entry) part(head []*annot.Term, body []*annot.Goal) entry {
	e.head, e.body, e.depth = head, body, annot.NewVar("Depth")
	return e
}

func (p *planner) newBlock(name string, site, arity int) (*Block, runtime.Label) {
	b := &Block{Name: name}
	p.Blocks, p.Program.Blocks = append(p.Blocks, b), append(p.Program.Blocks, runtime.Block{Arity: arity, Site: site})
	p.Program.Registers = max(p.Program.Registers, arity)
	return b, runtime.FirstLabel + runtime.Label(len(p.Blocks)-1)
}

// procedure returns the label of a block that tries some clauses in turn. It asks for them later.
func (p *planner) procedure(name string, site, arity int, entries func() []entry) runtime.Label {
	b, label := p.newBlock(name, site, arity)
	p.later(func() {
		all := entries()
		for range arity {
			b.Args = append(b.Args, b.newLocal("arg"))
		}
		var rest []entry
		if len(all) > maxCases {
			all, rest = all[:maxCases-1], all[maxCases-1:]
		}
		for _, e := range all {
			b.Cases = append(b.Cases, p.compileEntry(b, site, e))
		}
		if rest != nil {
			more := &Case{Label: p.procedure(name, site, arity, func() []entry { return rest }), Next: Returns}
			for _, arg := range b.Args {
				more.Args = append(more.Args, use(arg))
			}
			b.Cases = append(b.Cases, more)
		}
		if len(b.Cases) > 1 {
			p.index(b, all)
		}
	})
	return label
}

// labelOf returns the block that solves a goal on q, which has no table.
func (p *planner) labelOf(q *predicate) runtime.Label {
	if q.label != 0 {
		return q.label
	}
	arity := q.Arity + [...]int{lattice.Temporal: 1, lattice.Windows: 4, lattice.Graded: 1}[q.Shape]
	q.label = p.procedure(q.Name, p.siteOf(q.Predicate), arity, func() (entries []entry) {
		if q.Dynamic {
			p.prepareGroup(q.group)
		}
		for _, c := range q.clauses {
			entries = append(entries, p.entryOf(q, c, arity))
		}
		return entries
	})
	return q.label
}

func (p *planner) entryOf(q *predicate, c *annot.Clause, arity int) entry {
	if q.Timed() {
		args := newVars(arity)
		c = &annot.Clause{Args: args, Body: p.enter(q, c, args), Pos: c.Pos, Ordered: c.Ordered}
	}
	k := newKnowledge()
	k.hoped.add(c.Args[:q.Arity]...)
	first := 0
	if isLeftRecursive(q, c) {
		first = 1
		k.hoped.add(c.Body[0].Args...)
	}
	e := newEntry(c.Args, append(c.Body[:first:first], p.schedule(withBody(c, c.Body[first:]), k, nil)...), c)
	if !q.DepthFirst && q.Origin == annot.User && contains(c.Body, func(g *annot.Goal) bool { return g.Op == annot.Cut }) {
		// The other clauses are a part of the model all the same.
		own, args := e, newVars(arity)
		label := p.procedure(q.Name, p.siteOf(q.Predicate), arity, func() []entry { return []entry{own} })
		e = e.part(args, []*annot.Goal{jump(label, args...)})
	}
	return e
}

// maxKeys is the greatest number of arguments by which clauses are told apart.
const maxKeys = 3

// index lets a block rule out the clauses that cannot apply before it leaves a choice of them.
func (p *planner) index(b *Block, entries []entry) {
	all := uint64(1)<<len(b.Cases) - 1
	for place, arg := range b.Args {
		key, places := Key{Arg: arg, Others: all}, map[term.Term]int{}
		for i, e := range entries {
			value := p.keyOf(e.head[place])
			if value == term.Unknown {
				continue
			}
			if _, seen := places[value]; !seen {
				places[value], key.Values, key.Cases = len(key.Values), append(key.Values, value), append(key.Cases, 0)
			}
			key.Cases[places[value]] |= 1 << i
			key.Others &^= 1 << i
		}
		for i := range key.Cases {
			key.Cases[i] |= key.Others
		}
		if len(key.Values) > 0 && len(b.Keys) < maxKeys && (len(key.Values) > 1 || key.Others != 0) {
			arg.Used, b.Keys = true, append(b.Keys, key)
		}
	}
	for i, e := range entries {
		b.Guards = append(b.Guards, p.guards(b, i, e)...)
	}
}

func (p *planner) keyOf(t *annot.Term) term.Term {
	switch t.Kind {
	case annot.Var:
		return term.Unknown
	case annot.Compound:
		return p.functorOnHeap(t)
	default:
		return p.value(t)
	}
}

// guards returns the tests on plain arguments with which a clause starts.
func (p *planner) guards(b *Block, number int, e entry) (guards []Guard) {
	operand := func(t *annot.Term) *Pattern {
		if place := slices.Index(e.head, t); place >= 0 && t.Kind == annot.Var {
			return &Pattern{Local: b.Args[place]}
		} else if t.Kind == annot.Int && p.value(t).IsSmall() {
			return &Pattern{Value: p.value(t)}
		}
		return nil
	}
	add := func(test lattice.Comparison, x, y *Pattern) {
		for _, side := range [...]*Pattern{x, y} {
			if side.Local != nil {
				side.Local.Used = true
			}
		}
		guards = append(guards, Guard{Case: number, Test: test, A: x, B: y})
	}
	for place, t := range e.head {
		if t.Kind == annot.Var && slices.Index(e.head, t) < place {
			add(lattice.Equal, operand(t), &Pattern{Local: b.Args[place]})
		}
	}
	for _, g := range e.body {
		if g.Op != annot.Compare {
			break
		}
		if x, y := operand(g.Args[0]), operand(g.Args[1]); x != nil && y != nil && (x.Local != nil || y.Local != nil) {
			add(g.Test, x, y)
		}
	}
	if steps := b.Cases[number].Steps; len(guards) == 1 && len(steps) > 1 && steps[1].Op == Cut && steps[1].A.Local == b.Depth {
		g, first := &guards[0], steps[0]
		isGuard := first.Op == Compare && first.Test == g.Test || first.Op == Unify && g.Test == lattice.Equal
		g.Commits = isGuard && (isSame(first.A, g.A) && isSame(first.B, g.B) || first.Op == Unify && isSame(first.A, g.B) && isSame(first.B, g.A))
	}
	return guards
}

// isSame reports whether p is the local or the small integer q.
func isSame(p, q *Pattern) bool { return p.Local == q.Local && p.Value == q.Value }

// isLeftRecursive reports whether a clause of a tabled predicate starts with a call
// that hands an argument on. That call stays first, as in a grammar: what the other
// goals would give it could be longer each time round, so that no call is ever met again.
func isLeftRecursive(q *predicate, c *annot.Clause) bool {
	if !q.Tabled || len(c.Body) == 0 || c.Body[0].Op != annot.Call || !isOwn(q, c.Body[0]) {
		return false
	}
	args := c.Body[0].Args
	return slices.ContainsFunc(args, func(arg *annot.Term) bool { return arg.Kind == annot.Var && slices.Contains(c.Args, arg) }) &&
		!contains(c.Body, func(g *annot.Goal) bool { return isEquation(g) && setOf(args...).some(g.Args[0]) })
}
