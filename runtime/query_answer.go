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
	Value   Term // Unknown unless Text is that of a value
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
		if name := w.name(n); strings.HasPrefix(name, "_") {
			w.timeRange(name, e.line, i)
		}
	}
	for later, i := range w.shown {
		for _, j := range w.shown[:later] {
			if d, tighter := e.tighterDifference(a.zone, i, j); tighter {
				w.span(w.name(a.times[i])+"-"+w.name(a.times[j]), e.numberLine(), d)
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

func (w *answerWriter) freshName() string {
	w.fresh++
	return term.VariableName(w.fresh - 1)
}

func (w *answerWriter) name(n int) string {
	if w.names[n] == "" {
		w.names[n] = w.freshName()
	}
	return w.names[n]
}

func (w *answerWriter) equal(name string, value []byte) {
	w.parts = append(w.parts, Binding{Name: name, Text: string(value)})
}

// span prints the range of a time.
func (w *answerWriter) span(name string, line lattice.Line, s lattice.Span) {
	if s.Lo == s.Hi && !line.Scale.IsOpen(s.Lo) {
		w.equal(name, line.AppendTime(nil, s.Lo))
	} else {
		w.parts = append(w.parts, Binding{Name: name, IsRange: true, Text: string(line.AppendSpan(nil, s.Period()))})
	}
}

func (w *answerWriter) timeRange(name string, line lattice.Line, i int) {
	w.span(name, line, w.answer.zone.Range(i))
	w.shown = append(w.shown, i)
}

func (w *answerWriter) cell(column *Column, c cell) {
	e, line := w.engine, w.engine.line
	switch n := e.placeHolder(c.value); {
	case c.window != nil:
		w.slide(column, *c.window)
	case column.EndName != "":
		w.equal(column.Name, line.AppendTime(nil, line.Scale.Floor(c.span.Lo)))
		w.equal(column.EndName, line.AppendTime(nil, line.Scale.Ceil(c.span.Hi)))
	case column.Use >= lattice.AsLongest:
		w.equal(column.Name, line.AppendSpan(nil, c.span))
	case c.value == term.Unknown:
		w.span(column.Name, line, c.span)
	case n < 0 || w.names[n] != column.Name:
		w.equal(column.Name, e.appendTerm(nil, c.value, 999, column.Clock, w.name))
		w.parts[len(w.parts)-1].Value = c.value
	default:
		w.timeRange(column.Name, line, e.timeIndex(w.answer, c.value))
	}
}

// slide prints a window that slides over too many places to list, as the ranges of its ends.
func (w *answerWriter) slide(column *Column, f lattice.Family) {
	line := w.engine.line
	start, end := column.Name, column.EndName
	if end == "" {
		start, end = w.freshName(), w.freshName()
		w.equal(column.Name, []byte([...]string{"[", "("}[f.Start.Lean]+start+","+end+[...]string{"]", ")"}[-f.End.Lean]))
	}
	shifted := func(by lattice.Time) lattice.Span {
		return lattice.Span{Lo: line.Scale.AddLo(f.Anchors.Lo, by), Hi: line.Scale.AddHi(f.Anchors.Hi, by)}
	}
	w.span(start, line, shifted(f.Start.Offset))
	w.span(end, line, shifted(f.End.Offset))
	width := f.End.Offset - f.Start.Offset
	w.widths = append(w.widths, Binding{Name: end + "-" + start, Text: string(w.engine.numberLine().AppendTime(nil, width))})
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
