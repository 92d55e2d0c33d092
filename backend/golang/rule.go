package golang

import (
	"fmt"

	"github.com/taclp/taclpc/backend/ram"
)

// A ruleWriter writes the function of one rule.
type ruleWriter struct {
	*generator
	*code
	locals    *scope
	registers map[*ram.Register]*variable
	cursors   map[int]*variable // by access
	gathers   map[int]string
	careful   bool
}

// A variable is declared only if it turns out to be read, as Go demands.
type variable struct {
	name   string
	isRead bool
}

func (v *variable) read() string {
	v.isRead = true
	return v.name
}

// assignment returns what sets the variable, or else only computes its value.
func (v *variable) assignment() string {
	if v.isRead {
		return v.name + " :="
	}
	return "_ ="
}

// rule writes a rule, and returns the name of its function.
func (g *generator) rule(c *code, r *ram.Rule) string {
	name := g.globals.global("rule", r.Name)
	w := &ruleWriter{
		generator: g, code: c, locals: newScope("r", "scale"),
		registers: map[*ram.Register]*variable{}, cursors: map[int]*variable{}, gathers: map[int]string{}, careful: r.Careful,
	}
	w.line("\n// %s derives rows by the clause at %s.", name, place(r.Pos))
	w.quote(g.clauseAt(r.Pos).Text())
	w.line("func %s(r *runtime.Run) {", name)
	for _, o := range r.Opens {
		cursor, write, method := &variable{name: w.locals.local(o.Name)}, w.reserve(), "Open"
		if w.cursors[o.Access] = cursor; o.Lazy {
			method = "Cursor"
		}
		defer func() { write("%s r.%s(%s)", cursor.assignment(), method, w.access(o.Access)) }()
	}
	w.statements(r.Body, "return")
	w.line("}")
	return name
}

// statements writes a list, and reports whether its end cannot be reached.
// skip is the statement that leaves out the rest of the list, if there is one.
func (w *ruleWriter) statements(stmts []*ram.Stmt, skip string) (leaves bool) {
	for i, s := range stmts {
		tail := ""
		if i == len(stmts)-1 {
			tail = skip
		}
		switch s.Op {
		case ram.Let:
			value, write := w.expression(s.Args[0]), w.reserve()
			v := w.define(s.Registers[0])
			if s.Registers[0] != nil {
				value = convert(value, s.Args[0].IsTime(), s.Registers[0].IsTime)
			}
			defer func() { write("%s %s", v.assignment(), value) }()
		case ram.If:
			leaves = w.provided(w.condition(s.Args[0], tail == ""), s.Body, tail)
		case ram.Unless, ram.Provided:
			found := w.search(s.Search)
			if s.Op == ram.Unless == (tail == "") {
				found = "!" + found
			}
			leaves = w.provided(found, s.Body, tail)
		case ram.Found:
			w.line("return true")
			return true
		default:
			w.statement(s)
		}
	}
	return leaves
}

// provided writes a body that runs if a condition holds or, at the tail of a list, unless it does.
func (w *ruleWriter) provided(condition string, body []*ram.Stmt, skip string) (leaves bool) {
	if skip != "" {
		w.line("if %s {\n%s\n}", condition, skip)
		return w.statements(body, skip)
	}
	w.line("if %s {", condition)
	w.statements(body, "")
	w.line("}")
	return false
}

// search writes a function that reports whether some statements find a solution, and returns a call of it.
func (w *ruleWriter) search(stmts []*ram.Stmt) string {
	name := w.locals.local("found")
	w.line("%s := func() bool {", name)
	if !w.statements(stmts, "return false") {
		w.line("return false")
	}
	w.line("}")
	return name + "()"
}

func (w *ruleWriter) define(r *ram.Register) *variable {
	if r == nil {
		return &variable{}
	}
	w.registers[r] = &variable{name: w.locals.local(r.Name)}
	return w.registers[r]
}

// call returns the call of a method, whose first arguments are given, the next so many are times, and the rest values.
func (w *ruleWriter) call(method string, args []*ram.Expr, times int, first ...any) string {
	texts := each(first, func(arg any) string { return fmt.Sprint(arg) })
	texts = append(texts, each(args[:times], w.time)...)
	return method + "(" + list(append(texts, each(args[times:], w.value)...)) + ")"
}

func (w *ruleWriter) statement(s *ram.Stmt) {
	gather := w.gathers[s.Gather]
	switch s.Op {
	case ram.Need:
		w.line("%s.Need(lattice.Span{Lo: %s, Hi: %s})", w.cursors[s.Access].read(), w.time(s.Args[0]), w.time(s.Args[1]))
	case ram.Solve:
		w.line("r.Solve(%d, %s, %s)", s.Site, w.table(s.Table), w.label(s.Label))
	case ram.Emit:
		w.line("%s", w.call("r.Emit", s.Args, 0))
	case ram.EmitSpan:
		w.line("%s", w.call("r.EmitSpan", s.Args, 2, s.Site))
	case ram.EmitWindows:
		w.line("%s", w.call("r.EmitWindows", s.Args[5:], 0, s.Site, w.call("lattice.NewExtremes", s.Args[:5], 5)))
	case ram.EmitGrade:
		w.line("%s", w.call("r.EmitGrade", s.Args, 0, s.Site))
	case ram.Add:
		w.line("%s", w.call(gather+".Add", s.Args, 0))
	case ram.AddSpan:
		w.line("%s", w.call(gather+".AddSpan", s.Args, 2))
	case ram.AddWindows:
		w.line("%s", w.call(gather+".AddWindows", s.Args[5:], 0, s.Site, w.call("lattice.NewExtremes", s.Args[:5], 5)))
	case ram.ForPoints:
		w.points(s)
	default:
		w.loop(s, w.rows(s))
	}
}

// rows returns the rows of a loop, after any statements that gather them.
func (w *ruleWriter) rows(s *ram.Stmt) string {
	switch s.Op {
	case ram.ForPart:
		return "r.Part"
	case ram.ForFind:
		return w.call(w.cursors[s.Access].read()+".Find", s.Args, 0)
	case ram.ForDuring:
		return w.call(w.cursors[s.Access].read()+".During", s.Args, 2)
	case ram.ForNearest:
		return w.call(w.cursors[s.Access].read()+".Nearest", s.Args, 4)
	case ram.ForGaps:
		return w.call(w.cursors[s.Access].read()+".Gaps", s.Args, 2)
	case ram.ForEnds:
		return w.call("r.Ends", s.Args, 0, s.Site)
	case ram.ForBuiltin:
		return w.call("r.Builtin", s.Args, 0, s.Site, s.Gather, fmt.Sprintf("%s /* %s */", named(s.Builtin), s.Builtin))
	case ram.ForAround:
		return w.call(w.gathers[s.Gather]+".Around", s.Args, 2)
	case ram.ForOnwards:
		return w.call(w.gathers[s.Gather]+".Onwards", s.Args, 0, s.Site)
	case ram.ForOutwards:
		return w.call(w.gathers[s.Gather]+".Outwards", s.Args, 3)
	case ram.ForFree:
		return w.gathered(s) + ".Free()"
	case ram.ForMemo:
		gather := w.gather(s)
		w.line("if !%s {", w.call("r.Recall", s.Args[:s.Keys], 0, gather, s.Access))
		w.statements(s.Search, "")
		w.line("}")
		return w.call(gather+".Within", s.Args[s.Keys:], 0)
	case ram.ForSolutions:
		return w.call("r.Solutions", s.Args, 0, s.Site, s.Gather, w.label(s.Label), s.Width)
	case ram.ForLongest:
		return w.gathered(s) + ".Longest()"
	case ram.ForUncovered:
		return w.call(w.gathered(s)+".Gaps", s.Args, 2)
	case ram.ForGreatest:
		return w.call(w.gathered(s)+".Greatest", nil, 0, s.Site)
	case ram.ForNarrowest:
		return w.call(w.gathered(s)+".Narrowest", nil, 0, s.Site)
	case ram.ForAggregate:
		gather, results, recalled := w.gather(s), w.locals.local("results"), w.locals.local("recalled")
		w.line("%s, %s := %s\nif !%[2]s {", results, recalled, w.call(gather+".Cached", s.Args, 2))
		w.statements(s.Search, "")
		w.line("%s = %s\n}", results, w.call(gather+".Aggregate", s.Args[:2], 2, s.Site, named(s.Aggregation)))
		return results
	default:
		return w.unknown("statement", int(s.Op))
	}
}

func (w *ruleWriter) gather(s *ram.Stmt) string {
	w.gathers[s.Gather] = w.locals.local("solutions")
	w.line("%s := r.Gather(%d, %d)", w.gathers[s.Gather], s.Gather, s.Width)
	return w.gathers[s.Gather]
}

func (w *ruleWriter) gathered(s *ram.Stmt) string {
	gather := w.gather(s)
	w.statements(s.Search, "")
	return gather
}

func (w *ruleWriter) loop(s *ram.Stmt, all string) {
	rows := w.locals.local("rows")
	rest := fmt.Sprintf("%s[%d:]", rows, len(s.Registers))
	if s.InRounds() {
		rest = all
	}
	w.line("for %s := %s; len(%[1]s) >= %[3]d; %[1]s = %[4]s {", rows, all, len(s.Registers), rest)
	if s.Op == ram.ForPart && w.careful {
		w.line("r.Left = len(%s)", rows)
	}
	row, write := make([]*variable, len(s.Registers)), w.reserve()
	for i, r := range s.Registers {
		row[i] = w.define(r)
	}
	w.statements(s.Body, "continue")
	w.line("}")
	var names, words []string
	for i, v := range row {
		if v.isRead {
			names, words = append(names, v.name), append(words, convert(fmt.Sprintf("%s[%d]", rows, i), false, s.Registers[i].IsTime))
		}
	}
	if len(names) > 0 {
		write("%s := %s", list(names), list(words))
	}
}

func (w *ruleWriter) points(s *ram.Stmt) {
	first, step := w.time(s.Args[0]), w.locals.local("step")
	count := w.call("r.Points", s.Args, 2, s.Site, fmt.Sprintf("%q", s.Name))
	loop, point := w.reserve(), w.define(s.Registers[0])
	w.line("r.Step()")
	write := w.reserve()
	w.statements(s.Body, "continue")
	if w.line("}"); !point.isRead {
		loop("for range %s {", count)
		return
	}
	loop("for %s := range %s {", step, count)
	write("%s := %s", point.name, convert(first+" + "+step, true, s.Registers[0].IsTime))
}
