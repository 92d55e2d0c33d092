package golang

import (
	"fmt"
	"maps"
	"slices"

	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/runtime"
)

// A blockWriter writes the function of one block.
type blockWriter struct {
	*generator
	*code
	own    runtime.Label
	names  *scope
	locals map[*plan.Local]*variable
	// followed has the locals that have been dereferenced since anything was last bound.
	followed map[*plan.Local]bool
	// declarations wait until it is known which variables are read.
	declarations []func()
}

func (g *generator) block(c *code, b *plan.Block, label runtime.Label) {
	w := &blockWriter{
		generator: g, code: c, own: label, names: newScope("m", "scale", "cases", "args", "frame"),
		locals: map[*plan.Local]*variable{}, followed: map[*plan.Local]bool{},
	}
	name := g.blocks[label-runtime.FirstLabel]
	w.describe(name, b)
	w.line("func %s(m *runtime.Machine) runtime.Label {", name)
	loops := slices.ContainsFunc(b.Cases, func(c *plan.Case) bool { return c.Label == label })
	if loops {
		w.line("for {")
	}
	w.enter(b)
	if len(b.Cases) == 1 {
		w.runCase(b.Cases[0])
	} else {
		w.choose(b)
	}
	if loops {
		w.line("}")
	}
	w.line("}")
	for _, declare := range w.declarations {
		declare()
	}
}

func (w *blockWriter) describe(name string, b *plan.Block) {
	if len(b.Cases) == 0 {
		w.line("\n// %s has no clauses.", name)
		return
	}
	if b.Resumes {
		w.line("\n// %s goes on after a call in the clause at %s.", name, place(b.Cases[0].Pos))
	} else {
		w.line("\n// %s tries the clauses from %s.", name, place(b.Cases[0].Pos))
	}
	var last frontend.Pos
	for _, c := range b.Cases {
		if clause := w.clauseAt(c.Pos); clause != last {
			w.quote(clause.Text())
			last = clause
		}
	}
}

func (w *blockWriter) define(l *plan.Local) *variable {
	w.locals[l] = &variable{name: w.names.local(l.Name)}
	return w.locals[l]
}

// let gives a local its value, which has no effect of its own.
func (w *blockWriter) let(l *plan.Local, value string) {
	v, write := w.define(l), w.reserve()
	w.declarations = append(w.declarations, func() { write("%s %s", v.assignment(), value) })
}

// enter takes the arguments.
func (w *blockWriter) enter(b *plan.Block) {
	for _, arg := range b.Args {
		w.define(arg)
	}
	resume, write := w.reserve(), w.reserve()
	w.declarations = append(w.declarations, func() {
		var names, values []string
		source := map[bool]string{false: "m.A", true: "frame"}[b.Resumes]
		for i, arg := range b.Args {
			if v := w.locals[arg]; v.isRead {
				names, values = append(names, v.name), append(values, fmt.Sprintf("%s[%d]", source, i))
			}
		}
		if len(names) > 0 {
			write("%s := %s", list(names), list(values))
		}
		if b.Resumes && len(names) > 0 {
			resume("frame := m.Resume()")
		} else if b.Resumes {
			resume("m.Resume()")
		}
	})
	if b.Depth != nil {
		w.let(b.Depth, "m.Depth()")
	}
}

// follow returns a pattern's term, after any statement that dereferences it.
func (w *blockWriter) follow(p *plan.Pattern) string {
	term := w.build(p)
	if p.Local != nil && !w.followed[p.Local] {
		w.line("%s = m.Deref(%[1]s)", term)
		w.followed[p.Local] = true
	}
	return term
}

// choose writes the choice of a case, and the cases.
func (w *blockWriter) choose(b *plan.Block) {
	if len(b.Cases) == 0 {
		w.line("return runtime.Fail")
		return
	}
	for _, key := range b.Keys {
		w.follow(&plan.Pattern{Local: key.Arg})
	}
	for _, g := range b.Guards {
		w.follow(g.A)
		w.follow(g.B)
	}
	w.line("cases := m.Retry\nif cases != 0 {\nm.Retry = 0\n} else {\ncases = %#b", uint64(1)<<len(b.Cases)-1)
	for _, key := range b.Keys {
		w.line("switch m.Key(%s) {\ncase runtime.Unknown:", w.locals[key.Arg].read())
		for i, value := range key.Values {
			w.line("case %s:\ncases &= %#b", w.constant(value), key.Cases[i])
		}
		w.line("default:\ncases &= %#b\n}", key.Others)
	}
	for _, g := range b.Guards {
		x, y := w.build(g.A), w.build(g.B)
		w.line("if runtime.BothSmall(%s, %s) && %s {\ncases &^= 1 << %d\n}", x, y, comparison(x, g.Test.Not(), y), g.Case)
	}
	w.line("}\nswitch m.Try(%s, %d, cases) {", w.label(w.own), len(b.Args))
	names, followed := w.names, w.followed
	for i, c := range b.Cases {
		w.names, w.followed = &scope{outer: names}, maps.Clone(followed)
		w.line("case %d:", i)
		w.runCase(c)
	}
	w.line("default:\nreturn runtime.Fail\n}")
}

func (w *blockWriter) runCase(c *plan.Case) {
	for _, s := range c.Steps {
		w.step(s)
	}
	if c.Label == plan.Returns {
		w.line("return m.Return()")
		return
	}
	if c.Next != plan.Returns {
		w.line("m.Push(%s)", list(append([]string{w.label(c.Next)}, each(c.Live, w.build)...)))
	}
	for i, arg := range c.Args {
		w.line("m.A[%d] = %s", i, w.build(arg))
	}
	if c.Label == w.own {
		w.line("if !m.Again() {\nreturn %s\n}", w.label(c.Label))
	} else {
		w.line("return %s", w.label(c.Label))
	}
}
