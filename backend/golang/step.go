package golang

import (
	"fmt"
	"strings"

	"github.com/taclp/taclpc/backend/wam"
	"github.com/taclp/taclpc/runtime"
)

// build returns the expression that makes a pattern's term.
func (w *blockWriter) build(p *wam.Pattern) string {
	switch {
	case p.Local != nil:
		return w.locals[p.Local].read()
	case p.IsLabel:
		return "term.Small(int64(" + w.label(runtime.Label(p.Value.Small())) + "))"
	case p.Args == nil:
		return w.constant(p.Value)
	case len(p.Args) == 2:
		return "m.Pair(" + w.constant(p.Value) + ", " + list(each(p.Args, w.build)) + ")"
	}
	return "m.New(" + w.constant(p.Value) + ", " + list(each(p.Args, w.build)) + ")"
}

// quick returns the expression that computes a pattern, if its parts are small integers.
func (w *blockWriter) quick(p *wam.Pattern) string {
	if p.Args == nil {
		return w.follow(p)
	}
	return strings.Replace(named(p.Function), ".", ".Small", 1) + "(" + list(each(p.Args, w.quick)) + ")"
}

// require writes a test on which the case fails, and which may bind variables.
func (w *blockWriter) require(format string, args ...any) {
	w.line("if !%s {\nreturn runtime.Fail\n}", fmt.Sprintf(format, args...))
	clear(w.followed)
}

func (w *blockWriter) step(s *wam.Step) {
	switch s.Op {
	case wam.NewVar:
		w.let(s.Local, "m.Var()")
	case wam.Set:
		w.let(s.Local, w.build(s.A))
	case wam.Evaluate:
		w.evaluate(s)
	case wam.Unify:
		w.unify(s.A, s.B)
	case wam.Match:
		w.match(w.follow(s.A), s.B)
	case wam.Is:
		w.is(s)
	case wam.Compare:
		w.compare(s)
	case wam.Order:
		w.require("m.Precedes(%d, %s, %s, %s)", s.Site, named(s.Test), w.build(s.A), w.build(s.B))
	case wam.Differ:
		w.require("m.Differ(%d, %s, %s)", s.Site, w.build(s.A), w.build(s.B))
	case wam.Classify:
		w.line("if m.Class(%s)&(%s) == 0 {\nreturn runtime.Fail\n}", w.build(s.A), named(s.Class))
	case wam.Cut:
		w.require("m.IsSettled(%s) && !m.Cut(%[1]s)", w.follow(s.A))
	default:
		w.unknown("step", int(s.Op))
	}
}

// unify tries first what a call most often needs: that a is a variable for a result, and b a value.
func (w *blockWriter) unify(a, b *wam.Pattern) {
	switch {
	case a.Local == nil || b.Args != nil:
		w.require("m.Unify(%s, %s)", w.build(a), w.build(b))
	case b.Local == nil:
		w.require("m.BindPlain(%s, %s) && !m.Unify(%[1]s, %[2]s)", w.follow(a), w.build(b))
	default:
		w.line("if (%[2]s.IsVar() || !m.BindPlain(%[1]s, %[2]s)) && !m.Unify(%[1]s, %[2]s) {\nreturn runtime.Fail\n}", w.follow(a), w.follow(b))
		clear(w.followed)
	}
}

func (w *blockWriter) evaluate(s *wam.Step) {
	general := fmt.Sprintf("m.Evaluate(%d, %s)", s.Site, w.build(s.A))
	if s.A.IsSmall {
		quick := w.quick(s.A)
		w.line("%s := %s\nif !%[1]s.IsSmall() {\n%[1]s = %[3]s\n}", w.define(s.Local).read(), quick, general)
	} else {
		w.let(s.Local, general)
	}
	clear(w.followed)
}

func (w *blockWriter) is(s *wam.Step) {
	if s.B.IsSmall {
		quick, value := w.quick(s.B), w.names.local("value")
		w.line("if %s := %s; %[1]s.IsSmall() {", value, quick)
		w.require("m.Unify(%s, %s)", w.build(s.A), value)
		w.begin("} else ")
	}
	w.require("m.Is(%d, %s, %s)", s.Site, w.build(s.A), w.build(s.B))
}

func (w *blockWriter) compare(s *wam.Step) {
	if s.A.IsSmall && s.B.IsSmall {
		x, y := w.operand(s.A, "left"), w.operand(s.B, "right")
		w.line("if term.BothSmall(%s, %s) {\nif %s {\nreturn runtime.Fail\n}", x, y, comparison(x, s.Test.Not(), y))
		w.begin("} else ")
	}
	w.require("m.Compare(%d, %s, %s, %s)", s.Site, named(s.Test), w.build(s.A), w.build(s.B))
}

// operand returns a name for the quick value of a pattern.
func (w *blockWriter) operand(p *wam.Pattern, name string) string {
	quick := w.quick(p)
	if p.Args == nil {
		return quick
	}
	name = w.names.local(name)
	w.line("%s := %s", name, quick)
	return name
}

// match takes a compound apart, or builds it for a variable.
func (w *blockWriter) match(subject string, p *wam.Pattern) {
	var fresh []string
	for _, arg := range p.Args {
		if arg.Fresh {
			fresh = append(fresh, w.define(arg.Local).name)
		}
	}
	if len(fresh) > 0 {
		w.line("var %s term.Term", list(fresh))
	}
	w.line("if args := m.Args(%s, %s); args != nil {", subject, w.constant(p.Value))
	for i, arg := range p.Args {
		if arg.Fresh {
			w.line("%s = args[%d]", w.build(arg), i)
		} else {
			w.require("m.Unify(%s, args[%d])", w.build(arg), i)
		}
	}
	w.line("} else if %s.IsVar() {", subject)
	for _, name := range fresh {
		w.line("%s = m.Var()", name)
	}
	w.line("built := %s", w.build(p))
	w.require("m.BindPlain(%s, built) && !m.Bind(%[1]s, built)", subject)
	w.line("} else {\nreturn runtime.Fail\n}")
}
