package wam

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// This file compiles a lowered clause to steps, with a new block after each call.

func (b *Block) newLocal(name string) *Local {
	b.Locals++
	return &Local{Name: name, Number: b.Locals - 1}
}

func use(l *Local) *Pattern {
	l.Used = true
	return &Pattern{Local: l, IsSmall: true}
}

// A stepper is the state of the compilation of one clause.
type stepper struct {
	*Compiler
	eager  bool
	block  *Block
	out    *Case
	locals map[*annot.Term]*Local
}

func (w *Compiler) compileEntry(b *Block, site int, e entry) *Case {
	goals := w.lower(b.Name, site, e)
	first := &Case{Pos: e.pos, Label: Returns, Next: Returns}
	s := &stepper{Compiler: w, eager: e.eager, block: b, out: first, locals: map[*annot.Term]*Local{}}
	lastUse := map[*annot.Term]int{}
	var variables annot.VarSet
	for i, g := range goals {
		ir.EachVar(func(v *annot.Term) { variables.Add(v); lastUse[v] = i }, g)
	}
	if variables.Has(e.depth) {
		if b.Depth == nil {
			b.Depth = b.newLocal("depth")
		}
		s.locals[e.depth] = b.Depth
	}
	s.head(e.head)
	for i, g := range goals {
		if g.Op != annot.Jump {
			s.step(g)
			continue
		}
		s.out.Label, s.out.Args = runtime.Label(g.Args[0].Int), s.patterns(g.Args[1:])
		if i == len(goals)-1 || s.out.Label == runtime.Fail {
			break
		}
		s.resume(site, slices.DeleteFunc(slices.Clone(variables.List), func(v *annot.Term) bool { return s.locals[v] == nil || lastUse[v] <= i }))
	}
	return first
}

// head unifies the arguments with a head. Plain variables come first, since they cannot fail.
func (s *stepper) head(head []*annot.Term) {
	for i, t := range head {
		if t.Kind == annot.Var && s.locals[t] == nil {
			if s.locals[t] = s.block.Args[i]; s.locals[t].Name == "arg" && t.Name != "_" {
				s.locals[t].Name = t.Name
			}
		}
	}
	for i, t := range head {
		if s.locals[t] != s.block.Args[i] {
			s.match(s.block.Args[i], t)
		}
	}
}

// resume goes on in the block to which the last call returns.
func (s *stepper) resume(site int, live []*annot.Term) {
	s.out.Live = s.patterns(live)
	s.block, s.out.Next = s.newBlock(s.block.Name, site, 0)
	s.mark(s.out.Next, ir.Choose(s.eager, runtime.InOrder, 0))
	s.out = &Case{Pos: s.out.Pos, Label: Returns, Next: Returns}
	s.block.Resumes, s.block.Cases, s.locals = true, []*Case{s.out}, map[*annot.Term]*Local{}
	for _, v := range live {
		s.block.Args = append(s.block.Args, s.define(v))
	}
}

func (s *stepper) add(step *Step) { s.out.Steps = append(s.out.Steps, step) }

func (s *stepper) define(v *annot.Term) *Local {
	s.locals[v] = s.block.newLocal(v.Name)
	return s.locals[v]
}

func (s *stepper) isNew(t *annot.Term) bool { return t.Kind == annot.Var && s.locals[t] == nil }

// functorOnHeap is functor for a term that may be a tuple.
func (w *Compiler) functorOnHeap(t *annot.Term) term.Term {
	if t.Kind == annot.Tuple {
		return runtime.Tuple(len(t.Args))
	}
	return w.Functor(t)
}

func (s *stepper) patterns(terms []*annot.Term) []*Pattern {
	patterns := make([]*Pattern, len(terms))
	for i, t := range terms {
		patterns[i] = s.pattern(t)
	}
	return patterns
}

// maxNesting is the greatest depth of a pattern. Go's compiler is slow on deeper expressions.
const maxNesting = 16

// pattern returns what builds t, after steps that make its new variables.
func (s *stepper) pattern(t *annot.Term) *Pattern { return s.nested(t, 0) }

func (s *stepper) nested(t *annot.Term, depth int) *Pattern {
	switch {
	case s.isNew(t):
		s.add(&Step{Op: NewVar, Local: s.define(t)})
		return use(s.locals[t])
	case t.Kind == annot.Var:
		return use(s.locals[t])
	case len(t.Args) == 0:
		return &Pattern{Value: s.Value(t), IsSmall: s.Value(t).IsSmall(), IsLabel: t.Kind == annot.Label}
	}
	p := &Pattern{Value: s.functorOnHeap(t)}
	values := make([]term.Term, 0, len(t.Args))
	p.Function, p.IsSmall = term.LookupFunction(t.Name, len(t.Args))
	for _, arg := range t.Args {
		inner := s.nested(arg, depth+1)
		if p.Args, p.IsSmall = append(p.Args, inner), p.IsSmall && inner.IsSmall && p.Function <= term.Modulo; inner.Local == nil && inner.Args == nil {
			values = append(values, inner.Value)
		}
	}
	switch {
	case len(values) == len(t.Args) && t.Kind != annot.Tuple:
		return &Pattern{Value: s.Symbols.Compound(p.Value, values...)}
	case depth > 0 && depth%maxNesting == 0:
		part := s.block.newLocal("part")
		s.add(&Step{Op: Set, Local: part, A: p})
		return use(part)
	}
	return p
}

// match unifies a local with t, taking it apart where it has a value.
func (s *stepper) match(subject *Local, t *annot.Term) {
	if len(t.Args) == 0 || t.Ground() && t.Kind != annot.Tuple {
		s.add(&Step{Op: Unify, A: use(subject), B: s.pattern(t)})
		return
	}
	p := &Pattern{Value: s.functorOnHeap(t)}
	var inner []func()
	for i, arg := range t.Args {
		switch {
		case s.isNew(arg):
			p.Args = append(p.Args, &Pattern{Local: s.define(arg), Fresh: true})
		case len(arg.Args) > 0 || arg.Kind == annot.Var && slices.Contains(t.Args[:i], arg):
			part := s.block.newLocal("part")
			p.Args, inner = append(p.Args, &Pattern{Local: part, Fresh: true}), append(inner, func() { s.match(part, arg) })
		default:
			p.Args = append(p.Args, s.pattern(arg))
		}
	}
	s.add(&Step{Op: Match, A: use(subject), B: p})
	for _, match := range inner {
		match()
	}
}

func (s *stepper) step(g *annot.Goal) {
	step := &Step{Test: g.Test}
	switch g.Op {
	case annot.Unify:
		s.unify(g.Args[0], g.Args[1])
		return
	case annot.Cut:
		s.add(&Step{Op: Cut, A: s.pattern(g.Args[0])})
		return
	case annot.TypeTest:
		s.add(&Step{Op: Classify, Class: runtime.ClassNamed(g.Name), A: s.pattern(g.Args[0])})
		return
	case annot.Is:
		step.Site = s.Site(g.Pos, s.eager || g.Labels, ir.NamesOf(annot.VarsOf(g.Args[1]).List)...)
		s.Program.Sites[step.Site].Labels = g.Labels && !s.eager
		if expression := s.pattern(g.Args[1]); s.isNew(g.Args[0]) {
			step.Op, step.Local, step.A = Evaluate, s.define(g.Args[0]), expression
		} else {
			step.Op, step.A, step.B = Is, s.pattern(g.Args[0]), expression
		}
	default:
		step.Op = map[annot.Op]StepOp{annot.Compare: Compare, annot.Precedes: Order, annot.Differ: Differ}[g.Op]
		step.Site, step.A, step.B = s.Site(g.Pos, s.eager, ir.NamesOf(ir.VarsOf(g))...), s.pattern(g.Args[0]), s.pattern(g.Args[1])
	}
	if g.Op == annot.Compare && g.Role == lattice.Free {
		s.Program.Sites[step.Site].Free = true
	}
	s.add(step)
}

func (s *stepper) unify(a, b *annot.Term) {
	if s.isNew(b) || b.Kind == annot.Var && a.Kind != annot.Var {
		a, b = b, a
	}
	switch {
	case s.isNew(a) && !b.Has(a):
		value := s.pattern(b)
		s.add(&Step{Op: Set, Local: s.define(a), A: value})
	case a.Kind == annot.Var:
		s.match(s.pattern(a).Local, b)
	default:
		s.add(&Step{Op: Unify, A: s.pattern(a), B: s.pattern(b)})
	}
}
