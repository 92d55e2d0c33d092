package frontend

import (
	"fmt"
	"regexp"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/mattn/go-runewidth"
)

// An excerpt shows at most this many characters on either side of its place.
const excerptReach = 100

// widths ignores the locale, so that messages are the same everywhere.
var widths = runewidth.Condition{StrictEmojiNeutral: true}

// offsets returns the ends of p, kept inside its file.
func (p Pos) offsets() (start, end int) {
	start = min(max(int(p.Start), 0), len(p.File.Text))
	return start, min(max(int(p.End), start), len(p.File.Text))
}

// locate returns the number of p's first line, and that line's text before and from p.
func (p Pos) locate() (line int, before, after string) {
	if p.File == nil {
		return 0, "", ""
	}
	text := p.File.Text
	offset, _ := p.offsets()
	line, start := p.File.lineAt(offset)
	end := lineEnd(text, offset)
	return line, text[start:offset], strings.TrimSuffix(text[offset:end], "\r")
}

// Line returns the line on which p starts, from 1. It is 0 for the zero Pos.
func (p Pos) Line() int {
	line, _, _ := p.locate()
	return line
}

// Column returns the column at which p starts, from 1, in characters. It is 0 for the zero Pos.
func (p Pos) Column() int {
	if p.File == nil {
		return 0
	}
	_, before, _ := p.locate()
	return utf8.RuneCountInString(before) + 1
}

// Text returns the source text that p covers.
func (p Pos) Text() string {
	if p.File == nil {
		return ""
	}
	start, end := p.offsets()
	return p.File.Text[start:end]
}

// sourceLine returns the line on which p starts, without its line end.
func (p Pos) sourceLine() string {
	_, before, after := p.locate()
	return strings.TrimSuffix(before+after, "\r")
}

// String returns FILE:LINE:COLUMN, or "-" for the zero Pos.
func (p Pos) String() string {
	if p.File == nil {
		return "-"
	}
	return fmt.Sprintf("%s:%d:%d", p.File.Name, p.Line(), p.Column())
}

// Excerpt returns p's line, cut round p if it is long, and under it a line with
// a caret at p. It has no final newline, and is empty for the zero Pos.
func (p Pos) Excerpt() string {
	if p.File == nil {
		return ""
	}
	_, before, after := p.locate()
	before, after = hidePasswords(before, after)
	const enough = (excerptReach + 2) * utf8.UTFMax
	left, right := []rune(before[max(len(before)-enough, 0):]), []rune(after[:min(len(after), enough)])
	if len(left) > excerptReach {
		before = "..." + string(left[len(left)-excerptReach:])
	}
	if len(right) > excerptReach {
		after = string(right[:excerptReach]) + "..."
	}
	before, after = strings.Map(visible, before), strings.Map(visible, after)

	// Tabs are kept, so that the caret is right whatever their width.
	gaps := strings.Split(before, "\t")
	for i, part := range gaps {
		gaps[i] = strings.Repeat(" ", widths.StringWidth(part))
	}
	return before + after + "\n" + strings.Join(gaps, "\t") + "^"
}

// visible keeps a file's control characters from acting on the terminal.
func visible(r rune) rune {
	if r != '\t' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
		return utf8.RuneError
	}
	return r
}

var password = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)://[^:/'" ]*:([^ ]*)@|[?&](?:ssl)?password=([^&'"]*)`)
})

// hidePasswords masks those of the URLs on a line, which comes in two pieces.
func hidePasswords(before, after string) (string, string) {
	if !strings.Contains(before, "://") && !strings.Contains(after, "://") {
		return before, after
	}
	line := []byte(before + after)
	for _, m := range password().FindAllSubmatchIndex(line, -1) {
		for i := max(m[2], m[4]); i < max(m[3], m[5]); i++ {
			line[i] = '*'
		}
	}
	return string(line[:len(before)]), string(line[len(before):])
}
