package golang

import (
	"fmt"
	"maps"

	"github.com/taclp/taclpc/backend/wam"
	"github.com/taclp/taclpc/runtime"
)

// choose writes the choice of a case, and the cases.
func (w *blockWriter) choose(label runtime.Label) {
	b := w.blockAt(label)
	if b.Depth != nil {
		w.let(b.Depth, "m.Depth()")
		w.followed[b.Depth] = true
	}
	switch {
	case len(b.Cases) == 0:
		w.line("return runtime.Fail")
		return
	case len(b.Cases) == 1:
		w.runCase(b.Cases[0])
		return
	case len(b.Keys) > 0:
		w.follow(&wam.Pattern{Local: b.Keys[0].Arg})
	case len(b.Guards) > 0:
		w.follow(b.Guards[0].A)
		w.follow(b.Guards[0].B)
	}
	w.line("if cases == 0 {\ncases = %#b", uint64(1)<<len(b.Cases)-1)
	w.narrow(b)
	w.line("}\nif cases&(cases-1) != 0 {")
	w.line("m.Leave(%s)\n}", list(append([]string{w.label(label), "cases&(cases-1)"}, each(b.Args, w.read)...)))
	w.line("switch cases & -cases {")
	names, followed := w.names, w.followed
	for i, c := range b.Cases {
		w.names, w.followed = &scope{outer: names}, maps.Clone(followed)
		w.line("case %#b:", uint64(1)<<i)
		w.runCase(c)
	}
	w.line("default:\nreturn runtime.Fail\n}")
}

// narrow rules out cases by each key and then by the guards, for as long as more than one is left.
func (w *blockWriter) narrow(b *wam.Block) {
	followed, depth := w.followed, 0
	w.followed = maps.Clone(followed)
	whileUndecided := func() {
		w.line("if cases&(cases-1) != 0 {")
		depth++
	}
	for i, key := range b.Keys {
		if i > 0 {
			whileUndecided()
		}
		w.line("switch m.Key(%s) {\ncase term.Unknown:", w.follow(&wam.Pattern{Local: key.Arg}))
		for i, value := range key.Values {
			w.line("case %s:\ncases &= %#b", w.constant(value), key.Cases[i])
		}
		w.line("default:\ncases &= %#b\n}", key.Others)
	}
	if len(b.Keys) > 0 && len(b.Guards) > 0 {
		whileUndecided()
	}
	for _, g := range b.Guards {
		x, y := w.follow(g.A), w.follow(g.B)
		w.line("if term.BothSmall(%s, %s) {\nif %s {\ncases &^= %#b", x, y, comparison(x, g.Test.Not(), y), uint64(1)<<g.Case)
		if g.Commits {
			w.line("} else {\ncases &= %#b", uint64(2)<<g.Case-1)
		}
		w.line("}\n}")
	}
	for range depth {
		w.line("}")
	}
	w.followed = followed
}

func (w *blockWriter) runCase(c *wam.Case) {
	for _, s := range c.Steps {
		w.step(s)
	}
	if c.Next != wam.Returns && len(c.Live) == 0 {
		w.line("m.Push(%s)", w.label(c.Next))
	} else if c.Next != wam.Returns {
		w.line("heap := m.Begin(%s, %d)\n*heap = append(*heap, %s)", w.label(c.Next), len(c.Live), list(each(c.Live, w.build)))
	}
	switch args := each(c.Args, w.build); {
	case c.Label == wam.Returns && w.loop == nil:
		w.line("return m.Return()")
	case c.Label == wam.Returns:
		w.line("label = m.Return()")
	case c.Label < runtime.FirstLabel || w.blockAt(c.Label) != w.loop:
		w.pass(args)
		w.line("return %s", w.label(c.Label))
	default:
		names, values := []string{"label"}, []string{w.label(c.Label)}
		if len(w.loop.Cases) > 1 {
			names, values = append(names, "cases"), append(values, "0")
		}
		for i, arg := range w.loop.Args {
			if name := w.read(arg); name != args[i] {
				names, values = append(names, name), append(values, args[i])
			}
		}
		w.line("%s = %s", list(names), list(values))
	}
}

// pass puts the arguments of a call in the machine's registers.
func (w *blockWriter) pass(args []string) {
	if len(args) > 0 {
		registers := make([]string, len(args))
		for i := range registers {
			registers[i] = fmt.Sprintf("m.A[%d]", i)
		}
		w.line("%s = %s", list(registers), list(args))
	}
}
