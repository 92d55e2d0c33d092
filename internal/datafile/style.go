package datafile

import (
	"io"
	"strings"
	"sync"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// A style is what the encoders of one file share.
type style struct {
	format Format
	settings
	refusal error // of the options
	layout  *Layout
	names   []string
	line    lattice.Line
	symbols *term.Symbols
	keys    [][]byte // of JSON: what comes before each value
	isPlain bool     // no option changes how numbers and times are spelled
	// special marks the bytes for which text must be quoted or escaped.
	special [256]bool
	// printer is an engine with no rules, which is there to print compounds.
	printer func() *runtime.Engine
}

func newStyle(format Format, layout *Layout, line lattice.Line, symbols *term.Symbols) *style {
	s := &style{format: format, layout: layout, names: layout.names(), line: line, symbols: symbols}
	if s.settings, s.refusal = (Options{}).over(layout.Options).settings(); s.separator == 0 || format == JSONL {
		s.separator = format.separator()
	}
	s.isPlain = layout.Options.Epoch == "" && s.conventions == conventions{} && layout.Options.Missing == nil && s.separator != ':'
	s.printer = sync.OnceValue(func() *runtime.Engine {
		program := &runtime.Program{Line: line, Symbols: func() *term.Symbols { return symbols }, Operators: layout.Operators}
		return runtime.NewEngine(program, runtime.Options{})
	})
	for b := range byte(' ') {
		s.special[b] = true
	}
	s.special['"'] = true
	if format != JSONL {
		// A spreadsheet that splits at semicolons must not find a formula after one.
		s.special[s.separator], s.special[';'] = true, true
		return s
	}
	s.special['\\'] = true
	for _, name := range s.names {
		s.keys = append(s.keys, append(s.appendJSONString(nil, []byte(name)), ':'))
	}
	return s
}

// header returns what comes before the first row.
func (s *style) header() []byte {
	var text []byte
	if s.encoding == utf16Text || s.encoding == utf16LE || s.encoding == utf16BE {
		text = []byte(byteOrderMark)
	}
	if s.format == JSONL || s.layout.Options.NoHeader {
		return text
	}
	for _, name := range s.names {
		// Quotes keep a name from being taken for JSON, a mark of the encoding, or sep=;.
		odd := name == "" || strings.ContainsAny(name, "{[=|,\ufeff")
		text = append(s.appendCell(text, []byte(name), needsGuard([]byte(name)), odd), s.separator)
	}
	text[len(text)-1] = '\n'
	return text
}

// write writes text in the encoding of the file.
func (s *style) write(w io.Writer, text []byte) (err error) {
	if s.encoding > utf8Text {
		text, err = encodeAs(s.encoding, text)
	}
	if err == nil {
		_, err = w.Write(text)
	}
	return err
}

func (s *style) hasSpecial(name []byte) bool {
	for _, b := range name {
		if s.special[b] {
			return true
		}
	}
	return false
}

// appendCell appends name as a cell of CSV or TSV.
func (s *style) appendCell(text, name []byte, guarded, quoted bool) []byte {
	quoted = quoted || s.hasSpecial(name) || len(name) > 0 && (name[0] == ' ' || name[len(name)-1] == ' ')
	if quoted {
		text = append(text, '"')
	}
	if guarded {
		text = append(text, guard)
	}
	if !quoted {
		return append(text, name...)
	}
	for _, b := range name {
		if text = append(text, b); b == '"' {
			text = append(text, '"')
		}
	}
	return append(text, '"')
}

func (s *style) appendJSONString(text, name []byte) []byte {
	const hex = "0123456789abcdef"
	text = append(text, '"')
	for _, b := range name {
		if !s.special[b] {
			text = append(text, b)
		} else if i := strings.IndexByte("\"\\\n\r\t", b); i >= 0 {
			text = append(text, '\\', `"\nrt`[i])
		} else {
			text = append(text, '\\', 'u', '0', '0', hex[b>>4], hex[b&15])
		}
	}
	return append(text, '"')
}
