package frontend

import (
	"strings"

	"github.com/alecthomas/participle/v2/lexer"
)

const (
	pageWidth  = 100
	indentStep = 4
	maxIndent  = 60 // deeper terms are not indented further
)

// A page collects formatted text. Line breaks and indentation are held back
// until text follows them, so that none is doubled or left dangling.
type page struct {
	text    strings.Builder
	column  int  // where the next text will go
	started bool // the line has text
	gap     bool // an empty line is due
}

func (p *page) String() string { return p.text.String() }

func (p *page) write(text string) {
	if !p.started {
		if p.gap && p.text.Len() > 0 {
			p.text.WriteByte('\n')
		}
		p.text.WriteString(strings.Repeat(" ", p.column))
		p.started, p.gap = true, false
	}
	p.text.WriteString(text)
	if i := strings.LastIndexByte(text, '\n'); i >= 0 {
		p.column, text = 0, text[i+1:]
	}
	p.column += widths.StringWidth(text)
}

// newline ends the line, if it has text, and indents the next.
func (p *page) newline(indent int) {
	if p.started {
		p.text.WriteByte('\n')
	}
	p.column, p.started = min(indent, maxIndent), false
}

func (p *page) emptyLine() {
	p.newline(0)
	p.gap = true
}

// comment writes t, which follows the offset end in source. After code it keeps
// a small gap as it was, and otherwise its column, as it was probably aligned.
func (p *page) comment(source string, end int, t *lexer.Token) {
	if p.started {
		gap := t.Pos.Offset - end
		if gap >= indentStep && t.Value[0] == '%' {
			before := source[strings.LastIndexByte(source[:t.Pos.Offset], '\n')+1 : t.Pos.Offset]
			gap = widths.StringWidth(before) - p.column
		} else if gap >= indentStep {
			gap = 1
		}
		p.write(strings.Repeat(" ", max(gap, 1)))
	}
	p.write(strings.TrimRightFunc(strings.ReplaceAll(t.Value, "\r\n", "\n"), isSpace))
}
