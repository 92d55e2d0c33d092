package taclp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// A Compound is a term with arguments, such as door(3).
type Compound struct {
	Name string
	Args []any
}

// A Period is a stretch of time. An end is a number or, on a line of dates or datetimes, a time.Time. One that is nil is infinite.
type Period struct {
	Start, End         any
	OpenStart, OpenEnd bool // that end itself is left out
}

// A Range is the value of a time that an answer does not fix: it may be any point of the period.
type Range Period

// A Variable is a part of an answer that has no one value. If it is a time, the answer has its range under this name.
type Variable string

// maxDepth bounds the nesting of a value from Go.
const maxDepth = 10_000

// A writer makes terms of Go's values.
type writer struct {
	*term.Symbols
	truncates bool
	depth     int
}

func (p *Program) writer(symbols *term.Symbols) writer { return writer{symbols, p.truncates, 0} }

func (w writer) terms(values []any) (terms []term.Term, err error) {
	if w.depth++; w.depth > maxDepth {
		return nil, errors.New("a value is cyclic, or nested too deep")
	}
	terms = make([]term.Term, len(values), len(values)+2)
	for i := 0; i < len(values) && err == nil; i++ {
		terms[i], err = w.term(values[i])
	}
	return terms, err
}

func (w writer) term(value any) (term.Term, error) {
	switch value := value.(type) {
	case time.Time, time.Duration:
		ticks, err := w.calendarTicks(value)
		if _, isDuration := value.(time.Duration); isDuration {
			return w.Distance(ticks), err
		}
		return w.Time(ticks), err
	case Period:
		span, err := w.span(value)
		if err == nil && span.Empty() {
			err = errEmpty
		}
		return runtime.PeriodValue(w.Symbols, span), err
	case []any:
		items, err := w.terms(value)
		list := term.Nil
		for i := len(items) - 1; i >= 0 && err == nil; i-- {
			list = w.Compound(term.Cons, items[i], list)
		}
		return list, err
	case Compound:
		name, nameErr := w.term(value.Name)
		args, err := w.terms(value.Args)
		if len(args) > term.MaxArity {
			err = fmt.Errorf("a compound cannot have %d arguments", len(args))
		}
		if err = cmp.Or(nameErr, err); err != nil || len(args) == 0 {
			return name, err
		}
		return w.Compound(name.Functor(len(args)), args...), nil
	}
	switch v := reflect.ValueOf(value); {
	case v.Kind() == reflect.String && utf8.ValidString(v.String()):
		return w.Atom([]byte(v.String())), nil
	case v.Kind() == reflect.Bool:
		return w.Atom([]byte(strconv.FormatBool(v.Bool()))), nil
	case v.CanInt():
		return w.Int(v.Int()), nil
	case v.CanUint() && v.Uint() <= math.MaxInt64:
		return w.Int(int64(v.Uint())), nil
	case v.CanFloat() && !math.IsNaN(v.Float()):
		return w.Float(v.Float()), nil
	}
	return term.Nil, fmt.Errorf("%#v is no value: expected UTF-8 text, a number, a time, a []any, a Compound or a Period", value)
}

// errEmpty is the error of a period without a point, as a value.
var errEmpty = errors.New("a period has no point")

func (w writer) calendarTicks(value any) (ticks lattice.Time, err error) {
	t, isTime := value.(time.Time)
	if d, isDuration := value.(time.Duration); isDuration {
		t = time.Unix(0, 0).UTC().Add(d)
	}
	if !w.Scale.IsCalendar() {
		return 0, fmt.Errorf("%v needs a line of dates or datetimes", value)
	} else if isTime && w.truncates {
		t = term.TruncateTime(w.Scale, t)
	}
	if ticks, err = term.TicksOfTime(w.Scale, t); err != nil {
		err = fmt.Errorf("the time %v %w", value, err)
	}
	return ticks, err
}

func (w writer) end(value any, infinite lattice.Time) (lattice.Time, error) {
	if value == nil {
		return infinite, nil
	}
	t, err := w.term(value)
	if err != nil {
		return 0, err
	}
	ticks, err := w.Ticks(t)
	if err != nil || !ticks.Finite() || !w.Scale.InRange(ticks) || t.IsInstant() != w.Scale.IsCalendar() {
		return 0, fmt.Errorf("%#v is no point of the %s line", value, w.Scale)
	}
	return ticks, nil
}

// span returns the ticks of p. There may be none, if an end is open.
func (w writer) span(p Period) (lattice.Span, error) {
	start, startErr := w.end(p.Start, -lattice.Inf)
	end, endErr := w.end(p.End, lattice.Inf)
	if err := cmp.Or(startErr, endErr); err != nil {
		return lattice.Span{}, err
	} else if start > end {
		return lattice.Span{}, fmt.Errorf("the period from %v to %v runs backwards", p.Start, p.End)
	}
	if p.OpenStart {
		start = w.Scale.LeanLo(start, 1)
	}
	if p.OpenEnd {
		end = w.Scale.LeanHi(end, -1)
	}
	return lattice.Span{Lo: start, Hi: end}, nil
}

// A reader makes Go's values of the terms of an answer.
type reader struct {
	*term.Symbols
	answer runtime.Answer
}

func (r reader) binding(b runtime.Binding, isDistance bool) any {
	at := func(ticks lattice.Time) any {
		if isDistance {
			return r.value(r.Distance(ticks))
		}
		return r.value(r.Time(ticks))
	}
	if b.Value != term.Unknown {
		return r.value(b.Value)
	} else if !b.IsPeriod && !b.IsRange {
		return at(b.Span.Lo)
	}
	p := Period{OpenStart: r.Scale.IsOpen(b.Span.Lo), OpenEnd: r.Scale.IsOpen(b.Span.Hi)}
	if b.Span.Lo.Finite() {
		p.Start = at(r.Scale.Floor(b.Span.Lo))
	}
	if b.Span.Hi.Finite() {
		p.End = at(r.Scale.Ceil(b.Span.Hi))
	}
	if b.IsRange {
		return Range(p)
	}
	return p
}

func (r reader) value(t term.Term) any {
	functor, args, isCompound := r.Decompose(t)
	switch {
	case t == term.Nil, functor == term.Cons && r.isList(t):
		items := []any{}
		for ; t != term.Nil; t = r.Argument(t, 1) {
			items = append(items, r.value(r.Argument(t, 0)))
		}
		return items
	case isCompound && functor.Name() == term.AtomVariable:
		if i := slices.IndexFunc(r.answer, func(b runtime.Binding) bool { return b.Holder == t }); i >= 0 {
			return Variable(r.answer[i].Name)
		}
		return Variable("_")
	case isCompound:
		c := Compound{Name: string(r.Name(functor))}
		for _, arg := range args {
			c.Args = append(c.Args, r.value(arg))
		}
		return c
	case t.IsAtom():
		return string(r.Name(t))
	case t.IsInstant():
		ticks, _ := r.Ticks(t)
		return term.TimeOfTicks(r.Scale, ticks)
	}
	text := string(r.AppendNumber(nil, t))
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return n
	}
	f, _ := strconv.ParseFloat(text, 64)
	return f
}

func (r reader) isList(t term.Term) bool {
	for functor, args, _ := r.Decompose(t); functor == term.Cons; functor, args, _ = r.Decompose(t) {
		t = args[1]
	}
	return t == term.Nil
}
