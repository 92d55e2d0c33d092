package vm

import (
	"cmp"
	"math/bits"

	"github.com/taclp/taclpc/backend/wam"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

type block struct{ *wam.Block }

// An activation is one run of a block.
type activation struct {
	*runtime.Machine
	locals []term.Term
}

func (b block) run(m *runtime.Machine, label runtime.Label) runtime.Label {
	var few [24]term.Term
	a := activation{m, few[:]}
	if b.Locals > len(few) {
		a.locals = make([]term.Term, b.Locals)
	}
	args := m.A
	if b.Resumes {
		args = m.Resume()
	}
	for i, arg := range b.Args {
		a.locals[arg.Number] = m.Deref(args[i])
	}
	if b.Depth != nil {
		a.locals[b.Depth.Number] = m.Depth()
	}
	chosen := 0
	if len(b.Cases) > 1 {
		cases := m.Retry
		if m.Retry = 0; cases == 0 {
			cases = a.candidates(b.Block)
		}
		if chosen = bits.TrailingZeros64(cases); cases&(cases-1) != 0 {
			m.Leave(label, cases&(cases-1), args[:len(b.Args)]...)
		}
	}
	if chosen >= len(b.Cases) {
		return runtime.Fail
	}
	return a.runCase(b.Cases[chosen])
}

func (a activation) candidates(b *wam.Block) uint64 {
	cases := uint64(1)<<len(b.Cases) - 1
	for i := range b.Keys {
		if key := a.Key(a.locals[b.Keys[i].Arg.Number]); key != term.Unknown {
			allowed := b.Keys[i].Others
			for j, value := range b.Keys[i].Values {
				if value == key {
					allowed = b.Keys[i].Cases[j]
				}
			}
			cases &= allowed
		}
	}
	for _, g := range b.Guards {
		switch x, y := a.build(g.A), a.build(g.B); {
		case !term.BothSmall(x, y):
		case !g.Test.Holds(cmp.Compare(x, y)):
			cases &^= 1 << g.Case
		case g.Commits:
			cases &= 2<<g.Case - 1
		}
	}
	return cases
}

func (a activation) runCase(c *wam.Case) runtime.Label {
	for _, s := range c.Steps {
		if !a.step(s) {
			return runtime.Fail
		}
	}
	if c.Label == wam.Returns {
		return a.Return()
	}
	if c.Next != wam.Returns {
		var few [8]term.Term
		a.Push(c.Next, a.buildAll(few[:0], c.Live)...)
	}
	a.buildAll(a.A[:0], c.Args)
	return c.Label
}

func (a activation) buildAll(terms []term.Term, patterns []*wam.Pattern) []term.Term {
	for _, p := range patterns {
		terms = append(terms, a.build(p))
	}
	return terms
}

func (a activation) build(p *wam.Pattern) term.Term {
	if p.Local != nil {
		return a.locals[p.Local.Number]
	} else if p.Args == nil {
		return p.Value
	}
	return a.buildCompound(p)
}

func (a activation) buildCompound(p *wam.Pattern) term.Term {
	if len(p.Args) == 2 {
		return a.Pair(p.Value, a.build(p.Args[0]), a.build(p.Args[1]))
	}
	var few [8]term.Term
	args := few[:0]
	for _, arg := range p.Args {
		args = append(args, a.build(arg))
	}
	return a.New(p.Value, args...)
}

// quick returns the value of an expression, if that is a small integer and so are its parts.
func (a activation) quick(p *wam.Pattern) term.Term {
	switch {
	case !p.IsSmall:
		return term.Unknown
	case p.Args == nil:
		return a.Deref(a.build(p))
	}
	return p.Function.ApplySmall(a.quick(p.Args[0]), a.quick(p.Args[1]))
}

func (a activation) step(s *wam.Step) bool {
	switch s.Op {
	case wam.NewVar:
		a.locals[s.Local.Number] = a.Var()
	case wam.Set:
		a.locals[s.Local.Number] = a.build(s.A)
	case wam.Evaluate:
		if a.locals[s.Local.Number] = a.quick(s.A); !a.locals[s.Local.Number].IsSmall() {
			a.locals[s.Local.Number] = a.Evaluate(s.Site, a.build(s.A))
		}
	case wam.Unify:
		return a.Unify(a.build(s.A), a.build(s.B))
	case wam.Match:
		return a.match(a.Deref(a.build(s.A)), s.B)
	case wam.Is:
		if value := a.quick(s.B); value.IsSmall() {
			return a.Unify(a.build(s.A), value)
		}
		return a.Is(s.Site, a.build(s.A), a.build(s.B))
	case wam.Compare:
		return a.compare(s.Site, s.Test, s.A, s.B)
	case wam.Order:
		return a.Precedes(s.Site, s.Test, a.build(s.A), a.build(s.B))
	case wam.Differ:
		return a.Differ(s.Site, a.build(s.A), a.build(s.B))
	case wam.Classify:
		return a.Class(a.build(s.A))&s.Class != 0
	case wam.Cut:
		return a.Cut(a.Deref(a.build(s.A)))
	}
	return true
}

func (a activation) compare(site int, test lattice.Comparison, left, right *wam.Pattern) bool {
	if x, y := a.quick(left), a.quick(right); term.BothSmall(x, y) {
		return test.Holds(cmp.Compare(x, y))
	}
	return a.Compare(site, test, a.build(left), a.build(right))
}

func (a activation) match(subject term.Term, p *wam.Pattern) bool {
	if subject.IsVar() {
		for _, arg := range p.Args {
			if arg.Fresh {
				a.locals[arg.Local.Number] = a.Var()
			}
		}
		return a.Bind(subject, a.buildCompound(p))
	}
	args := a.Args(subject, p.Value)
	for i, arg := range p.Args {
		switch {
		case args == nil:
			return false
		case arg.Fresh:
			a.locals[arg.Local.Number] = args[i]
		case !a.Unify(a.build(arg), args[i]):
			return false
		}
	}
	return true
}
