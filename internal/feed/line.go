package feed

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

const forms = "`e at 5.`, `+p at 5.`, `-p at 9.` or `now 12.`"

// line = { event } [ "%" comment ] | object
func (r *run) readLine() error {
	if r.lines == 1 {
		r.text = bytes.TrimPrefix(r.text, []byte("\uFEFF"))
	}
	if !isText(r.text) {
		return r.fault(0, "the line is not UTF-8 text; convert the events first, as with iconv -t utf-8")
	}
	if r.skipSpace() == '{' {
		return r.readObject()
	}
	for r.skipSpace(); r.at < len(r.text); r.skipSpace() {
		if r.text[r.at] == '%' { // a lone CR ends a comment, as in the files of old Macs
			comment, _, _ := bytes.Cut(r.text[r.at:], []byte("\r"))
			r.at += len(comment)
		} else if err := r.readEvent(); err != nil {
			return err
		}
	}
	return nil
}

func isSpace(c byte) bool { return c == ' ' || c == '\t' || c == '\r' }

// skipSpace returns the next byte that is no space, or 0 at the end of the line.
func (r *run) skipSpace() byte {
	for ; r.at < len(r.text); r.at++ {
		if !isSpace(r.text[r.at]) {
			return r.text[r.at]
		}
	}
	return 0
}

// word reads a word that is followed by a space, if it comes next.
func (r *run) word(word string) bool {
	r.skipSpace()
	end := r.at + len(word)
	if end >= len(r.text) || string(r.text[r.at:end]) != word || !isSpace(r.text[end]) {
		return false
	}
	r.at = end
	return true
}

// when reads "at" or "after", if one comes next.
func (r *run) when() (after, ok bool) {
	if r.word("at") {
		return false, true
	}
	after = r.word("after")
	return after, after
}

// event = "now" time "." | [ "+" | "-" ] atom ( "at" | "after" ) time "."
func (r *run) readEvent() error {
	start, e := r.at, event{signal: runtime.Occurs}
	if r.word("now") {
		if _, isAtom := r.when(); !isAtom {
			if err := r.readTime(&e); err != nil {
				return err
			}
			return r.lateFault(&e, r.stream.Advance(e.time))
		}
	}
	switch r.at = start; r.text[start] {
	case '+':
		e.signal, r.at = runtime.Starts, start+1
	case '-':
		e.signal, r.at = runtime.Stops, start+1
	}
	r.skipSpace()
	e.namePlace = r.at
	if err := r.readAtom(&e); err != nil {
		return err
	}
	if err := r.readTime(&e); err != nil {
		return err
	}
	return r.push(&e)
}

// An event is what a line says of an atom, whose arguments are in run.values.
type event struct {
	name                 []byte
	signal               runtime.Signal
	time                 lattice.Time
	after                bool
	namePlace, timePlace int
}

// readAtom reads an atom in the whole syntax of the language, and the word after it.
func (r *run) readAtom(e *event) error {
	depth, quote := 0, byte(0)
	for end := e.namePlace; end < len(r.text); end++ {
		switch c := r.text[end]; {
		case quote != 0 && c == '\\':
			end++
		case quote != 0 && c == quote:
			quote = 0
		case quote != 0:
		case c == '\'' || c == '"':
			quote = c
		case c == '(' || c == '[' || c == '{':
			depth++
		case c == ')' || c == ']' || c == '}':
			depth--
		}
		if r.at = end + 1; depth > 0 || quote != 0 || r.at >= len(r.text) || !isSpace(r.text[r.at]) && r.text[end] != ')' {
			continue
		}
		var found bool
		if e.after, found = r.when(); found {
			return r.setAtom(e, string(r.text[e.namePlace:end+1]))
		} else if r.word("th") || r.word("in") {
			return r.fault(r.at-2, "a stream takes no periods: write `+p at 5.` when p starts to hold, and `-p at 9.` when it stops")
		}
	}
	return r.fault(e.namePlace, "expected %s", forms)
}

func (r *run) setAtom(e *event, text string) error {
	t, err := r.constant(text)
	if d, ok := errors.AsType[frontend.Diagnostic](err); ok {
		return r.fault(e.namePlace+int(d.Pos.Start), "%s", d.Message)
	}
	functor, args, isCompound := r.Engine.Symbols.Decompose(t)
	if !isCompound {
		if functor, args = t, nil; !t.IsAtom() {
			return r.fault(e.namePlace, "expected an atom, as in %s", forms)
		}
	}
	e.name, r.values = r.Engine.Symbols.Name(functor), append(r.values[:0], args...)
	return nil
}

// readTime reads a time and the dot after it. Without that, the line may have been cut short.
func (r *run) readTime(e *event) error {
	r.skipSpace()
	for e.timePlace = r.at; r.at < len(r.text) && !isSpace(r.text[r.at]) && r.text[r.at] != '%'; {
		r.at++
	}
	text, hasDot := bytes.CutSuffix(r.text[e.timePlace:r.at], []byte("."))
	if !hasDot && r.skipSpace() != '.' {
		return r.fault(r.at, "expected `.` after the time")
	} else if !hasDot {
		r.at++
	}
	return r.setTime(e, text)
}

func (r *run) setTime(e *event, text []byte) (err error) {
	scale := r.line.Scale
	switch n, end := integer(text, 0); {
	case len(text) == 0:
		return r.fault(e.timePlace, "expected a time")
	case bytes.Equal(text, r.lastTime):
		e.time = r.lastTicks
	case scale.IsCalendar():
		if e.time, err = scale.ParseISO(string(text), r.zone); err != nil {
			err = fmt.Errorf("%s %w", text, err)
		}
	case end == len(text) && (!scale.IsDense() || max(n, -n) < 1e12):
		e.time = lattice.Time(n) * scale.Unit()
	default:
		e.time, err = job.ParseTime(string(text), r.line)
	}
	if err != nil {
		return r.fault(e.timePlace, "%v", err)
	} else if !e.time.Finite() {
		return r.fault(e.timePlace, "%s is not a point of the time line", text)
	}
	r.lastTime, r.lastTicks = append(r.lastTime[:0], text...), e.time
	return nil
}

func (r *run) push(e *event) error {
	if e.after && (e.signal == runtime.Occurs || !r.line.Scale.IsDense()) {
		return r.fault(e.timePlace, "only a change on a dense line can come just after a point; use at")
	} else if e.after {
		e.time++
	}
	matches := func(input int) bool {
		return input < len(r.Circuit.Inputs) && r.Circuit.Inputs[input].Arity == len(r.values) && r.Circuit.Inputs[input].Name == string(e.name)
	}
	if !matches(r.lastInput) {
		named := r.inputs[string(e.name)]
		i := slices.IndexFunc(named, matches)
		if i < 0 {
			return r.fault(e.namePlace, "%s", r.whyNoInput(string(e.name), len(r.values)))
		}
		r.lastInput = named[i]
	}
	return r.lateFault(e, r.stream.Push(r.lastInput, e.signal, e.time, r.values...))
}

func (r *run) lateFault(e *event, err error) error {
	switch {
	case err == nil:
		return nil
	case !errors.Is(err, runtime.ErrOutOfOrder):
		return r.fault(e.timePlace, "%v", err)
	case r.Lateness == 0:
		return r.fault(e.timePlace, "%v; to accept late events, give --lateness", err)
	}
	return r.fault(e.timePlace, "%v, and --lateness is %s", err, r.line.Scale.AppendNumber(nil, r.Lateness))
}

func (r *run) whyNoInput(name string, arity int) string {
	indicator := func(name string, arity int) string { return fmt.Sprintf("%s/%d", term.QuoteAtom(name), arity) }
	given := indicator(name, arity)
	switch q := r.Source.Lookup(name, arity); {
	case q != nil && q.Shape == lattice.Temporal:
		return fmt.Sprintf("%s has only rules; to give it events too, declare it with :- temporal(%[1]s).", given)
	case q != nil:
		return given + " is not temporal, so it has no events"
	}
	var known []string
	for _, input := range r.Circuit.Inputs {
		known = append(known, indicator(input.Name, input.Arity))
	}
	if nearest, ok := frontend.Nearest(given, known); ok {
		return fmt.Sprintf("%s is not in the program; did you mean %s?", given, nearest)
	} else if len(known) == 0 || len(known) > 20 {
		return fmt.Sprintf("%s is not in the program; declare it with :- temporal(%[1]s).", given)
	}
	return fmt.Sprintf("%s is not in the program, which takes events of %s", given, strings.Join(known, ", "))
}
