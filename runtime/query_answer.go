package runtime

import (
	"strings"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// An Answer is what is said of a query's variables. It is empty if that is just true.
type Answer []Binding

// A Binding gives a variable, or a difference of two, a value or a range.
type Binding struct {
	Name    string
	IsRange bool
	Text    string
	// What Text says: a value, or if that is Unknown, the points of a time, a range or a period.
	Value           Term
	Span            lattice.Span
	IsPeriod, Clock bool // Clock says that the integers in Value are times
	Holder          Term // what stands for Name in other values, or Unknown
}

// String returns the answer as a line of text.
func (a Answer) String() string {
	if len(a) == 0 {
		return "true"
	}
	var line strings.Builder
	for i, b := range a {
		if i > 0 {
			line.WriteString(", ")
		}
		if line.WriteString(b.Name); b.IsRange {
			line.WriteString(" in ")
		} else {
			line.WriteString(" = ")
		}
		line.WriteString(b.Text)
	}
	return line.String()
}

// An answerWriter prints one answer.
type answerWriter struct {
	engine *Engine
	answer answer
	parts  Answer
	widths Answer         // of the windows that slide
	names  map[int]string // of the place holders
	fresh  int            // how many names it has made up
	shown  []int          // the zone's variables whose ranges have been printed
}

func (e *Engine) describe(q *Query, a answer) Answer {
	w := answerWriter{engine: e, answer: a, names: map[int]string{}}
	for column, c := range a.cells {
		if n := e.placeHolder(c.value); e.timeIndex(a, c.value) >= 0 && w.names[n] == "" {
			w.names[n] = q.Columns[column].Name
		}
	}
	for column, c := range a.cells {
		w.cell(&q.Columns[column], c)
	}
	for i, n := range a.times {
		if strings.HasPrefix(w.name(n), "_") {
			w.timeRange(i)
		}
	}
	for later, i := range w.shown {
		for _, j := range w.shown[:later] {
			if d, tighter := e.tighterDifference(a.zone, i, j); tighter {
				w.parts = append(w.parts, rangeOf(w.name(a.times[i])+"-"+w.name(a.times[j]), e.numberLine(), d))
			}
		}
	}
	return append(w.parts, w.widths...)
}

// numberLine is the line on which differences and plain numbers are written.
func (e *Engine) numberLine() lattice.Line {
	if e.line.Scale.IsDense() {
		return lattice.Line{Scale: lattice.Dense}
	}
	return lattice.Line{Scale: lattice.Discrete}
}

func (w *answerWriter) name(n int) string {
	if w.names[n] == "" {
		w.names[n] = term.VariableName(w.fresh)
		w.fresh++
	}
	return w.names[n]
}

func (w *answerWriter) value(name string, value Term, clock bool) {
	text := w.engine.appendTerm(nil, value, 999, clock, w.name)
	w.parts = append(w.parts, Binding{Name: name, Text: string(text), Value: value, Clock: clock && w.engine.line.Clock})
}

// rangeOf describes the range of a time, which may be one point.
func rangeOf(name string, line lattice.Line, s lattice.Span) Binding {
	if s.Lo == s.Hi && !line.Scale.IsOpen(s.Lo) {
		return Binding{Name: name, Text: string(line.AppendTime(nil, s.Lo)), Span: s}
	}
	return Binding{Name: name, IsRange: true, Text: string(line.AppendSpan(nil, s.Period())), Span: s.Period()}
}

func (w *answerWriter) holder(n int) Term {
	return w.engine.Symbols.Compound(term.AtomVariable.Functor(1), term.Small(int64(n)))
}

// open prints the range of the time that has the place holder n.
func (w *answerWriter) open(n int, s lattice.Span) {
	b := rangeOf(w.name(n), w.engine.line, s)
	b.Holder = w.holder(n)
	w.parts = append(w.parts, b)
}

func (w *answerWriter) timeRange(i int) {
	w.open(w.answer.times[i], w.answer.zone.Range(i))
	w.shown = append(w.shown, i)
}

func (w *answerWriter) cell(column *Column, c cell) {
	e, line := w.engine, w.engine.line
	switch n := e.placeHolder(c.value); {
	case c.window != nil:
		w.slide(column, *c.window)
	case column.EndName != "":
		start, end := line.Scale.Floor(c.span.Lo), line.Scale.Ceil(c.span.Hi)
		w.parts = append(w.parts, rangeOf(column.Name, line, lattice.Span{Lo: start, Hi: start}), rangeOf(column.EndName, line, lattice.Span{Lo: end, Hi: end}))
	case column.Use >= lattice.AsLongest:
		w.parts = append(w.parts, Binding{Name: column.Name, Text: string(line.AppendSpan(nil, c.span)), Span: c.span, IsPeriod: true})
	case c.value == term.Unknown:
		w.parts = append(w.parts, rangeOf(column.Name, line, c.span))
	case n < 0 || w.names[n] != column.Name:
		w.value(column.Name, c.value, column.Clock)
	default:
		w.timeRange(e.timeIndex(w.answer, c.value))
	}
}

// slide prints a window that slides over too many places to list, as the ranges of its ends.
func (w *answerWriter) slide(column *Column, f lattice.Family) {
	line, symbols := w.engine.line, w.engine.Symbols
	start := 1<<30 + 2*len(w.widths) // no value has these place holders
	end := start + 1
	if column.EndName != "" {
		w.names[start], w.names[end] = column.Name, column.EndName
	} else if brackets := [...]Term{term.Nil, term.AtomOpenEnd, term.AtomOpenStart, term.AtomOpen}[2*f.Start.Lean-f.End.Lean]; brackets != term.Nil {
		w.value(column.Name, symbols.Compound(brackets.Functor(2), w.holder(start), w.holder(end)), false)
	} else {
		w.value(column.Name, symbols.Compound(term.Cons, w.holder(start), symbols.Compound(term.Cons, w.holder(end), term.Nil)), false)
	}
	shifted := func(by lattice.Time) lattice.Span {
		return lattice.Span{Lo: line.Scale.AddLo(f.Anchors.Lo, by), Hi: line.Scale.AddHi(f.Anchors.Hi, by)}
	}
	w.open(start, shifted(f.Start.Offset))
	w.open(end, shifted(f.End.Offset))
	width := f.End.Offset - f.Start.Offset
	w.widths = append(w.widths, rangeOf(w.name(end)+"-"+w.name(start), w.engine.numberLine(), lattice.Span{Lo: width, Hi: width}))
}

// AppendFact appends a row that Rows returned, as a fact that can be read back.
// clock tells the arguments that are times.
func (e *Engine) AppendFact(text []byte, name string, arity int, shape lattice.Shape, clock []bool, row []Term) []byte {
	atom := []byte(term.QuoteAtom(name))
	for i, separator := 0, byte('('); i < arity; i, separator = i+1, ',' {
		atom = e.appendTerm(append(atom, separator), row[i], 999, clock[i], nil)
	}
	if arity > 0 {
		atom = append(atom, ')')
	} else if e.operators().NeedsBrackets(name) {
		atom = []byte("(" + string(atom) + ")")
	}
	if shape == lattice.Temporal && len(row) == arity+3 { // it has a grade too
		atom = append(e.AppendTerm(append(append([]byte("("), atom...), " : "...), row[arity]), ')')
	}
	switch text = append(text, atom...); shape {
	case lattice.Graded:
		text = e.AppendTerm(append(text, " : "...), row[arity])
	case lattice.Windows:
		text = e.line.AppendSpan(append(text, " in "...), storage.SpanOf(row))
	case lattice.Temporal:
		if s := storage.SpanOf(row); s.Lo == s.Hi && !e.line.Scale.IsOpen(s.Lo) {
			text = e.line.AppendTime(append(text, " at "...), s.Lo)
		} else {
			text = e.line.AppendSpan(append(text, " th "...), s)
		}
	}
	return append(text, '.')
}

// AppendTerm appends the value t, so that it reads back as an argument.
func (e *Engine) AppendTerm(text []byte, t Term) []byte {
	return e.appendTerm(text, t, 999, false, nil)
}

// Format returns the text of the value t.
func (e *Engine) Format(t Term) string { return string(e.AppendTerm(nil, t)) }

func (e *Engine) appendTerm(text []byte, t Term, priority int, clock bool, variable func(int) string) []byte {
	w := term.Writer{Operators: e.operators(), Symbols: e.Symbols, Line: e.line, Clock: clock && e.line.Clock, Variable: variable}
	return w.Append(text, t, priority)
}
