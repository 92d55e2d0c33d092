package feed

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// An object is a line of JSON. It has one of the first four fields, and other keys are ignored.
type object struct {
	Event, Start, Stop *string
	Now, At, After     json.RawMessage
	Args               []json.RawMessage
}

const objectForms = `{"event":"e","args":[1],"at":5}, the same with "start" or "stop" for "event", or {"now":12}`

func (r *run) readObject() error {
	var o object
	err := json.Unmarshal(r.text, &o)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return r.fault(max(int(syntax.Offset)-1, 0), "this is not JSON: %v", err)
	}
	e, names, times := event{after: o.After != nil}, 0, 0
	for signal, name := range [...]*string{runtime.Occurs: o.Event, runtime.Starts: o.Start, runtime.Stops: o.Stop} {
		if name != nil {
			e.name, e.signal, names = []byte(*name), runtime.Signal(signal), names+1
		}
	}
	var when []byte
	for _, t := range [...]json.RawMessage{o.Now, o.At, o.After} {
		if t != nil {
			when, times = t, times+1
		}
	}
	if err != nil || times != 1 || names > 1 || (names == 0) != (o.Now != nil) {
		return r.fault(0, "expected %s", objectForms)
	}
	e.timePlace = bytes.LastIndex(r.text, when)
	if err := r.setTime(&e, bytes.Trim(when, `"`)); err != nil {
		return err
	} else if names == 0 {
		return r.lateFault(&e, r.stream.Advance(e.time))
	}
	r.values = r.values[:0]
	for _, arg := range o.Args {
		t, err := r.argument(arg)
		if err != nil {
			return r.fault(bytes.Index(r.text, arg), "%v", err)
		}
		r.values = append(r.values, t)
	}
	return r.push(&e)
}

// argument returns the value of a string, a number, a truth value, or an object that has the text of a term.
func (r *run) argument(arg json.RawMessage) (term.Term, error) {
	symbols := r.Engine.Symbols
	var text struct{ Term *string }
	switch arg[0] {
	case '"':
		var name string
		err := json.Unmarshal(arg, &name)
		return symbols.Atom([]byte(name)), err
	case 't', 'f':
		return symbols.Atom(arg), nil
	case '{', '[', 'n':
		if json.Unmarshal(arg, &text) != nil || text.Term == nil {
			return term.Nil, errors.New(`expected a string, a number, or a term as in {"term":"f(a)"}`)
		}
		t, err := r.constant(*text.Term)
		if d, ok := errors.AsType[frontend.Diagnostic](err); ok {
			err = errors.New(d.Message)
		}
		return t, err
	}
	if t, ok := symbols.ParseNumber(string(arg)); ok {
		return t, nil
	}
	return term.Nil, fmt.Errorf("%s does not fit in 64 bits", arg)
}

// appendObject appends a change as an object that a stream can read.
func (r *run) appendObject(text []byte, c runtime.Change) []byte {
	key, when, symbols := "stop", "at", r.Engine.Symbols
	if r.line.Scale.IsOpen(c.At) {
		c.At, when = r.line.Scale.Floor(c.At), "after"
	}
	if c.Starts {
		key = "start"
	}
	args := make([]string, len(c.Tuple))
	for i, t := range c.Tuple {
		_, _, isCompound := symbols.Decompose(t)
		switch args[i] = r.Engine.Format(t); {
		case t.IsAtom():
			args[i] = job.QuoteJSON(string(symbols.Name(t)))
		case isCompound || t.IsInstant() || slices.Contains([]term.Term{term.Inf, term.NegInf}, t):
			args[i] = `{"term":` + job.QuoteJSON(args[i]) + "}"
		}
	}
	at := string(r.line.Scale.AppendNumber(nil, c.At))
	if r.line.Scale.IsCalendar() || !c.At.Finite() {
		at = `"` + string(r.line.AppendTime(nil, c.At)) + `"`
	}
	return fmt.Appendf(text, `{"%s":%s,"args":[%s],"%s":%s}`, key, job.QuoteJSON(r.Circuit.Outputs[c.Output].Name), strings.Join(args, ","), when, at)
}
