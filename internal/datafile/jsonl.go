package datafile

import (
	"bytes"
	"encoding/json"
	"errors"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// looksLikeJSON reports whether text starts as an object, or an array of them, does.
func looksLikeJSON(text []byte) bool {
	const space = " \t\r\n"
	text = bytes.TrimLeft(bytes.TrimPrefix(bytes.TrimLeft(text, space), []byte("[")), space)
	rest, ok := bytes.CutPrefix(text, []byte("{"))
	return ok && bytes.HasPrefix(bytes.TrimLeft(rest, space), []byte(`"`))
}

// refuseDocument returns a fault if head is the start of one JSON value over many lines.
func refuseDocument(head []byte) *fault {
	at := len(head) - len(bytes.TrimLeft(head, " \t\r\n"))
	switch first := bytes.TrimSpace(head[at:lineEnd(head, at)]); {
	case bytes.HasPrefix(first, []byte("[")):
		return faultAt(at, "this is a JSON array, and JSON Lines has one object on each line; jq -c '.[]' converts it")
	case string(first) == "{":
		return faultAt(at, "this object spans several lines, and JSON Lines has one on each line; jq -c . converts it")
	}
	return nil
}

// objects parses a chunk of JSON Lines.
func (p *parser) objects() {
	for i := 0; i < len(p.data); {
		start := p.skipSpace(i)
		if i = start; !isLineEnd(p.data[i]) {
			var f *fault
			if i, f = p.object(start); f != nil {
				p.reject(f)
				i = lineEnd(p.data, start)
			} else {
				p.addRow(start)
			}
		}
		i++
	}
}

func (p *parser) skipSpace(i int) int {
	for p.data[i] == ' ' || p.data[i] == '\t' {
		i++
	}
	return i
}

// object reads the line at start into p.cells, and returns the offset of its end.
func (p *parser) object(start int) (int, *fault) {
	for slot := range p.cells {
		p.cells[slot], p.exactly[slot] = cell{at: start}, false
	}
	end, f := p.members(start, p.member)
	if f != nil {
		return 0, f
	}
	for slot, c := range p.cells {
		if c.form != absent {
			p.seen[slot].present = true
		} else if !p.layout.mayBeMissing(slot) {
			return 0, faultAt(start, "%s", missingColumns(p.names[slot:slot+1], p.keysAt(start)))
		}
	}
	return end, nil
}

// keysAt returns the keys of the object at start.
func (p *parser) keysAt(start int) []string {
	var keys []string
	_, _ = p.members(start, func(key, _ cell) *fault { // a fault there has been reported already
		keys = append(keys, p.keyName(key))
		return nil
	})
	return keys
}

func (p *parser) keyName(key cell) string {
	name, _ := p.unescape([]byte(decodeName(key.text, p.encoding))) // a bad key matches no column
	return string(name)
}

// A keyMatch is a slot that a key fills.
type keyMatch struct {
	slot  int
	exact bool
}

// maxKeys bounds the keys that a parser remembers, in case they are data.
const maxKeys = 4096

// member puts a value in the slots that its key names.
func (p *parser) member(key, value cell) *fault {
	slots, known := p.keys[string(key.text)]
	if !known {
		name := p.keyName(key)
		for slot, wanted := range p.names {
			if name == wanted || fold(name) == fold(wanted) {
				slots = append(slots, keyMatch{slot, name == wanted})
			}
		}
		if len(p.keys) < maxKeys {
			p.keys[string(key.text)] = slots
		}
	}
	for _, m := range slots {
		if p.exactly[m.slot] && !m.exact {
			continue
		}
		if p.cells[m.slot].form != absent && p.exactly[m.slot] == m.exact {
			return faultAt(key.at, "the object has two keys named %s", p.names[m.slot])
		}
		c := value
		p.slot = m.slot
		text, err := p.decode(c)
		if err == nil && c.form == jsonString {
			text, err = p.unescape(text)
		}
		if err != nil {
			return cellFault(p.names[m.slot], c, err)
		}
		c.text = text
		p.cells[m.slot], p.exactly[m.slot] = c, m.exact
	}
	return nil
}

// members calls visit with each key and value, as spelled, of the object that
// fills the line at i, and returns the offset of the line's end.
func (p *parser) members(i int, visit func(key, value cell) *fault) (int, *fault) {
	expected := func(what string) (int, *fault) { return 0, faultAt(i, "not valid JSON Lines: expected %s", what) }
	if p.data[i] != '{' {
		return expected("an object, which starts with {")
	}
	i = p.skipSpace(i + 1)
	for more := p.data[i] != '}'; more; {
		key, end := p.jsonValue(i)
		if key.form != jsonString {
			return expected("a key in double quotes")
		}
		if i = p.skipSpace(end); p.data[i] != ':' {
			return expected("a colon")
		}
		i = p.skipSpace(i + 1)
		value, end := p.jsonValue(i)
		if value.form == absent {
			return expected("a whole value for " + quoted(key.text))
		}
		if f := visit(key, value); f != nil {
			return 0, f
		}
		if i = p.skipSpace(end); p.data[i] == ',' {
			i = p.skipSpace(i + 1)
		} else if more = false; p.data[i] != '}' {
			return expected("a comma or }")
		}
	}
	if i = p.skipSpace(i + 1); !isLineEnd(p.data[i]) {
		return expected("the end of the line")
	}
	return i, nil
}

// jsonValue reads the value at i, which is absent if there is none, and returns the offset after it.
func (p *parser) jsonValue(i int) (cell, int) {
	data, end := p.data, i
	switch data[i] {
	case '"':
		if end = stringEnd(data, i); data[end] == '"' {
			return cell{data[i+1 : end], i, jsonString}, end + 1
		}
	case '[', '{':
		if end = nestedEnd(data, i); json.Valid(data[i:end]) {
			return cell{data[i:end], i, jsonOther}, end
		}
	default:
		for data[end] > ' ' && data[end] != ',' && data[end] != '}' {
			end++
		}
		switch text := data[i:end]; {
		case isPlainNumber(text):
			return cell{text, i, jsonNumber}, end
		case string(text) == "null":
			return cell{nil, i, jsonOther}, end
		case string(text) == "true", string(text) == "false":
			return cell{text, i, jsonOther}, end
		case len(text) > 0 && (isDigit(text[0]) || text[0] == '-') && json.Valid(text):
			return cell{text, i, jsonNumber}, end
		}
	}
	return cell{}, i
}

// stringEnd returns the offset of the quote that closes the one at open, or else of the line's end.
func stringEnd(data []byte, open int) int {
	for i := open + 1; ; i++ {
		i = cellEnd(data, i, '"')
		escapes := 0
		for data[i-1-escapes] == '\\' {
			escapes++
		}
		if escapes%2 == 0 || data[i] != '"' {
			return i
		}
	}
}

// nestedEnd returns the offset after the bracket that closes the one at i, or else of the line's end.
func nestedEnd(data []byte, i int) int {
	for depth := 0; !isLineEnd(data[i]); i++ {
		switch data[i] {
		case '"':
			if i = stringEnd(data, i); data[i] != '"' {
				return i
			}
		case '[', '{':
			depth++
		case ']', '}':
			if depth--; depth == 0 {
				return i + 1
			}
		}
	}
	return i
}

var errEscape = errors.New("has an escape that stands for no character")

// unescape returns the text of a JSON string. Unlike encoding/json, it does not
// replace half a character in silence.
func (p *parser) unescape(text []byte) ([]byte, error) {
	if bytes.IndexByte(text, '\\') < 0 {
		return text, nil
	}
	start := len(p.arena)
	for {
		plain, rest, found := bytes.Cut(text, []byte(`\`))
		if p.arena = append(p.arena, plain...); !found {
			return p.arena[start:], nil
		}
		if i := bytes.IndexByte([]byte(`"\/bfnrt`), rest[0]); i >= 0 {
			p.arena, text = append(p.arena, "\"\\/\b\f\n\r\t"[i]), rest[1:]
			continue
		}
		var r rune
		if r, text = codeUnit(text[len(plain):]); utf16.IsSurrogate(r) {
			var second rune
			if second, text = codeUnit(text); utf16.DecodeRune(r, second) != utf8.RuneError {
				r = utf16.DecodeRune(r, second)
			}
		}
		if !utf8.ValidRune(r) {
			return nil, errEscape
		}
		p.arena = utf8.AppendRune(p.arena, r)
	}
}

// codeUnit reads \uXXXX, or returns -1.
func codeUnit(text []byte) (unit rune, rest []byte) {
	if len(text) >= 6 && text[0] == '\\' && text[1] == 'u' {
		if n, err := strconv.ParseUint(string(text[2:6]), 16, 16); err == nil {
			return rune(n), text[6:]
		}
	}
	return -1, text
}
