package plot

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mattn/go-runewidth"
)

// widths ignores the locale, so that pictures are the same everywhere.
var widths = runewidth.Condition{StrictEmojiNeutral: true}

// harmless writes an escape for each character of text that has no shape of its
// own, such as a control of the terminal or of the direction of writing.
func harmless(text string) string {
	const nonJoiner, joiner = '\u200c', '\u200d' // they belong to the spelling of words and emoji
	var b strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case size == 1 && (r == utf8.RuneError || unicode.IsControl(r)):
			fmt.Fprintf(&b, `\x%02x`, text[0])
		case unicode.IsGraphic(r), r == nonJoiner, r == joiner:
			b.WriteRune(r)
		default:
			fmt.Fprintf(&b, `\u{%x}`, r)
		}
		text = text[size:]
	}
	return b.String()
}

// shorten fits text into a number of columns. It cuts the middle, since the
// labels of one predicate start alike.
func shorten(text string, columns int) string {
	if widths.StringWidth(text) <= columns {
		return text
	}
	start := widths.Truncate(text, columns/2, "")
	return start + "…" + widths.TruncatePrefix(text, columns-widths.StringWidth(start)-1, "")
}

// labelColumns returns the width of the widest label, but no more than limit.
func (f *figure) labelColumns(limit int) int {
	columns := 0
	for _, b := range f.bands {
		columns = max(columns, widths.StringWidth(b.label))
	}
	return min(columns, limit)
}
