package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/taclp/taclpc/runtime/term"
)

type periodInJSON struct {
	Start     *Time `json:"start,omitempty"`
	End       *Time `json:"end,omitempty"`
	OpenStart bool  `json:"openStart,omitempty"`
	OpenEnd   bool  `json:"openEnd,omitempty"`
	NoStart   bool  `json:"noStart,omitempty"`
	NoEnd     bool  `json:"noEnd,omitempty"`
}

// MarshalJSON writes the fields of p that matter, as in {"start":1,"end":5,"openEnd":true} or {"start":1,"noEnd":true}.
func (p Period) MarshalJSON() ([]byte, error) {
	written := periodInJSON{NoStart: p.NoStart, NoEnd: p.NoEnd}
	if !p.NoStart {
		written.Start, written.OpenStart = &p.Start, p.OpenStart
	}
	if !p.NoEnd {
		written.End, written.OpenEnd = &p.End, p.OpenEnd
	}
	return json.Marshal(written)
}

// UnmarshalJSON reads an object with the fields of a period. Each end must be there, or be said to be infinite.
func (p *Period) UnmarshalJSON(text []byte) error {
	var written *periodInJSON
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&written); err != nil || written == nil {
		return err
	} else if written.Start == nil && !written.NoStart || written.End == nil && !written.NoEnd {
		return errors.New(`a period needs "start" or "noStart", and "end" or "noEnd"`)
	}
	*p = Period{OpenStart: written.OpenStart, OpenEnd: written.OpenEnd, NoStart: written.NoStart, NoEnd: written.NoEnd}
	if written.Start != nil {
		p.Start = *written.Start
	}
	if written.End != nil {
		p.End = *written.End
	}
	return nil
}

// deepestJSON is the depth of nesting beyond which package json refuses a text.
const deepestJSON = 10_000

// MarshalJSON writes an atom, inf or -inf as a string, another number as a number, a list as an array, a date
// as {"time":"2024-03-01"}, any other compound as {"name":"f","args":[1,2]}, and the zero Value as null.
func (v Value) MarshalJSON() ([]byte, error) {
	if v == (Value{}) {
		return []byte("null"), nil
	} else if err := v.fault(); err != nil {
		return nil, err
	}
	return v.appendJSON(nil, 0)
}

func (v Value) appendJSON(text []byte, depth int) (_ []byte, err error) {
	n, _ := v.top()
	name, _ := json.Marshal(n.text)
	items, isList := v.List()
	end := "]"
	switch {
	case depth > deepestJSON:
		return nil, errors.New("a term is too deep for JSON")
	case n.kind == numberNode:
		return append(text, n.text...), nil
	case n.kind == instantNode:
		return fmt.Appendf(text, `{"time":"%s"}`, program.Line.AppendTime(nil, n.ticks())), nil
	case isList:
		text = append(text, '[')
	case n.arity == 0:
		return append(text, name...), nil
	default:
		_, items, _ = v.Compound()
		text, end = fmt.Appendf(text, `{"name":%s,"args":[`, name), "]}"
	}
	for i := 0; i < len(items) && err == nil; i++ {
		if i > 0 {
			text = append(text, ',')
		}
		text, err = items[i].appendJSON(text, depth+1)
	}
	return append(text, end...), err
}

// UnmarshalJSON reads what [Value.MarshalJSON] writes. true and false are the atoms of those names.
func (v *Value) UnmarshalJSON(text []byte) error {
	var written any
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&written); err != nil || written == nil {
		return err
	}
	read := valueInJSON(written)
	if err := read.fault(); err != nil {
		return err
	}
	*v = read
	return nil
}

func valueInJSON(written any) Value {
	values := func(items []any) []Value {
		all := make([]Value, len(items))
		for i, item := range items {
			all[i] = valueInJSON(item)
		}
		return all
	}
	switch written := written.(type) {
	case string:
		return Atom(written)
	case bool:
		return Atom(strconv.FormatBool(written))
	case []any:
		return List(values(written)...)
	case json.Number:
		symbols := term.NewSymbols(scale)
		if t, ok := symbols.ParseNumber(string(written)); ok {
			return valueOf(symbols, t)
		}
		return leaf(faultNode, fmt.Sprintf("the number %s is out of range", written))
	case map[string]any:
		name, hasName := written["name"].(string)
		args, hasArgs := written["args"].([]any)
		if hasName && hasArgs && len(written) == 2 {
			return Compound(name, values(args)...)
		} else if when, isTime := written["time"].(string); isTime && len(written) == 1 && scale.IsCalendar() {
			ticks, err := scale.ParseISO(when, time.UTC)
			if err != nil {
				return leaf(faultNode, fmt.Sprintf("the time %q: %v", when, err))
			}
			return leaf(instantNode, strconv.FormatInt(int64(ticks), 10))
		}
	}
	return leaf(faultNode, `expected a string, a number, an array, {"name":...,"args":[...]} or, on a calendar line, {"time":...}`)
}
