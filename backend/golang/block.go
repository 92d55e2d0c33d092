package golang

import (
	"fmt"

	"github.com/taclp/taclpc/backend/wam"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/runtime"
)

// A blockWriter writes the function of one block, or of the blocks of a recursion.
type blockWriter struct {
	*generator
	*code
	// loop is the block whose arguments stay in variables while it calls itself, if there is one.
	loop   *wam.Block
	names  *scope
	locals map[*wam.Local]*variable
	// followed has the locals that have been dereferenced since anything was last bound.
	followed map[*wam.Local]bool
	// declarations wait until it is known which variables are read.
	declarations []func()
}

func (g *generator) blockAt(label runtime.Label) *wam.Block {
	return g.Blocks[label-runtime.FirstLabel]
}

// mostShared bounds the blocks in one function. Go's compiler is slow on very long ones.
const mostShared = 16

// recursion returns the labels of a block and of those that its calls return to, if one of them calls it.
func (g *generator) recursion(first runtime.Label) []runtime.Label {
	labels, recurses := []runtime.Label{first}, false
	for i := 0; i < len(labels); i++ {
		for _, c := range g.blockAt(labels[i]).Cases {
			if recurses = recurses || c.Label == first; c.Next != wam.Returns && len(labels) < mostShared {
				labels = append(labels, c.Next)
			}
		}
	}
	if !recurses {
		return nil
	}
	return labels
}

// block writes the function that runs a block, unless one has been.
func (g *generator) block(c *code, label runtime.Label) {
	if g.runners[label] != "" {
		return
	}
	w := &blockWriter{
		generator: g, code: c, names: newScope("m", "label", "scale", "cases", "args", "frame", "heap", "built"),
		locals: map[*wam.Local]*variable{}, followed: map[*wam.Local]bool{},
	}
	b, name, labels := g.blockAt(label), g.blocks[label-runtime.FirstLabel], g.recursion(label)
	w.describe(name, b)
	if g.runners[label] = name; labels == nil {
		w.line("func %s(m *runtime.Machine, _ runtime.Label) runtime.Label {", name)
		w.enter(b)
		w.choose(label)
	} else {
		w.line("func %s(m *runtime.Machine, label runtime.Label) runtime.Label {", name)
		w.recurse(name, labels)
	}
	w.line("}")
	for _, declare := range w.declarations {
		declare()
	}
}

// recurse writes some blocks as one loop, which goes back to the machine only when that has work of its own.
func (w *blockWriter) recurse(name string, labels []runtime.Label) {
	w.loop = w.blockAt(labels[0])
	w.enter(w.loop)
	args := each(w.loop.Args, w.read)
	w.line("for {\nswitch label {")
	names := w.names
	for _, label := range labels {
		w.runners[label], w.names, w.followed = name, &scope{outer: names}, map[*wam.Local]bool{}
		if w.line("case %s:", w.label(label)); label != labels[0] {
			w.enter(w.blockAt(label))
		}
		w.choose(label)
	}
	w.line("default:\nreturn label\n}\nif !m.Again() {")
	w.pass(args)
	w.line("return label\n}\n}")
}

func (w *blockWriter) describe(name string, b *wam.Block) {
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

func (w *blockWriter) read(l *wam.Local) string { return w.locals[l].read() }

func (w *blockWriter) define(l *wam.Local) *variable {
	w.locals[l] = &variable{name: w.names.local(l.Name)}
	return w.locals[l]
}

// let gives a local its value, which has no effect of its own.
func (w *blockWriter) let(l *wam.Local, value string) {
	v, write := w.define(l), w.reserve()
	w.declarations = append(w.declarations, func() { write("%s %s", v.assignment(), value) })
}

// enter takes the arguments.
func (w *blockWriter) enter(b *wam.Block) {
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
	if len(b.Cases) > 1 {
		w.line("cases := m.Retry\nm.Retry = 0")
	}
}

// follow returns a pattern's term, after any statement that dereferences it.
func (w *blockWriter) follow(p *wam.Pattern) string {
	term := w.build(p)
	if p.Local != nil && !w.followed[p.Local] {
		w.line("%s = m.Deref(%[1]s)", term)
		w.followed[p.Local] = true
	}
	return term
}
