package plot

import (
	"bufio"
	"io"
	"slices"
	"strings"
)

// minColumns is the width of the narrowest picture.
const minColumns = 32

// A pen has the characters for periods, or for windows.
type pen struct {
	body, short, crowd rune
	start, end         [infinite + 1]rune
}

const pointGlyph = '●'

var (
	periodPen = pen{'━', '▪', '▒', [...]rune{'╺', '○', '«', '◄'}, [...]rune{'╸', '○', '»', '►'}}
	windowPen = pen{'·', '◇', '░', [...]rune{'├', '(', '«', '◄'}, [...]rune{'┤', ')', '»', '►'}}
)

// legend explains the characters. An entry is shown if the picture has one of its glyphs.
var legend = [...]struct{ glyphs, text string }{
	{"╺━╸", "╺━╸ throughout"}, {"●", "● at a point"}, {"▪", "▪ briefly"},
	{"├·┤", "├·┤ at some time in"}, {"◇", "◇ at some time near"},
	{"○", "○ open end"}, {"()", "( ) open end"}, {"◄►", "◄ ► without end"}, {"«»", "« » ends out of view"},
	{"▒", "▒ several periods"}, {"░", "░ several windows"},
}

// The terminal's own colours suit its background.
var terminalColours = [paletteSize]string{"34", "33", "32", "35", "36", "31"}

const plain, bold, faint = "", "1", "2"

// A terminal writes a figure as lines of text. The first and last columns of a
// strip are outside the ruler, for the ends that are not in view.
type terminal struct {
	*bufio.Writer
	colour       bool
	columns      int
	labelColumns int
	ruler        ruler
	used         map[rune]bool
}

// WriteText draws the chart in lines of at most the given number of columns, or
// 32 if that is more. Only with colour does it write escape sequences.
func (c Chart) WriteText(w io.Writer, columns int, colour bool) error {
	f, err := c.figure()
	if err != nil {
		return err
	}
	t := &terminal{Writer: bufio.NewWriter(w), colour: colour, columns: max(columns, minColumns), used: map[rune]bool{}}
	t.labelColumns = max(f.labelColumns(t.columns*2/5), len(zoneNote(f.line)))
	t.ruler = ruler{f.line.Scale, f.view, float64(t.stripColumns() - 2)}
	if f.title != "" {
		t.line(t.styled(bold, shorten(f.title, t.columns)))
	}
	if len(f.bands) == 0 {
		t.line("nothing to plot")
		return t.Flush()
	}
	for _, b := range f.bands {
		label := shorten(b.label, t.labelColumns)
		for _, l := range b.lanes {
			t.beside(label, terminalColours[b.colour], t.strip(l))
			label = ""
		}
	}
	t.axis(f)
	t.legend()
	return t.Flush()
}

func (t *terminal) stripColumns() int { return t.columns - t.labelColumns - 1 }

func (t *terminal) blankStrip() []rune { return slices.Repeat([]rune{' '}, t.stripColumns()) }

// column returns the column of a strip that has a place of the ruler.
func (t *terminal) column(place float64) int {
	return 1 + min(max(int(place), 0), int(t.ruler.length)-1)
}

func (t *terminal) styled(style, text string) string {
	if !t.colour || style == plain || text == "" {
		return text
	}
	return "\x1b[" + style + "m" + text + "\x1b[0m"
}

// line writes a line. Flush reports any error.
func (t *terminal) line(text string) {
	_, _ = t.WriteString(strings.TrimRight(text, " ") + "\n")
}

// beside writes a strip with a label before it.
func (t *terminal) beside(label, style string, strip []rune) {
	t.line(widths.FillRight(label, t.labelColumns) + " " + t.styled(style, strings.TrimRight(string(strip), " ")))
}

func (t *terminal) strip(l lane) []rune {
	strip, p := t.blankStrip(), periodPen
	if l.windows {
		p = windowPen
	}
	put := func(column int, glyph rune) {
		// Two open ends in one column are a missing point.
		if old := strip[column]; old != ' ' && (old != glyph || glyph != periodPen.end[open]) {
			glyph = p.crowd
		}
		strip[column] = glyph
	}
	for _, m := range t.ruler.marks(l, 0) {
		t.draw(m, p, put)
	}
	for _, glyph := range strip {
		if glyph != ' ' {
			t.used[glyph] = true
		}
	}
	return strip
}

func (t *terminal) draw(m mark, p pen, put func(column int, glyph rune)) {
	// A discrete point has the columns whose middles it covers, so periods that touch share none.
	inset := min(t.ruler.pointWidth()*t.ruler.perTick(), 1) / 2
	first, last := t.column(m.left+inset), t.column(m.right-inset*1.001)
	if m.start >= cut {
		first = 0
	}
	if m.end >= cut {
		last = t.stripColumns() - 1
	}
	if m.count > 1 {
		p.body, p.short = p.crowd, p.crowd
	}
	switch {
	case m.isPoint():
		put(t.column((m.left+m.right)/2), pointGlyph)
	case first >= last:
		put(first, p.short)
	default:
		put(first, p.start[m.start])
		for column := first + 1; column < last; column++ {
			put(column, p.body)
		}
		put(last, p.end[m.end])
	}
}

func (t *terminal) axis(f *figure) {
	rule, labels, dates := slices.Repeat([]rune{'─'}, t.stripColumns()), t.blankStrip(), t.blankStrip()
	for _, n := range t.ruler.notches(f.line, 1, 5) {
		if column := t.column(n.place); centre(labels, column, n.label) {
			rule[column] = '┬'
			centre(dates, column, n.date)
		}
	}
	t.beside("", faint, rule)
	t.beside(zoneNote(f.line), plain, labels)
	if strings.TrimSpace(string(dates)) != "" {
		t.beside("", plain, dates)
	}
}

// centre writes text round a column, or as near as fits, unless it would touch other text.
func centre(strip []rune, column int, text string) bool {
	start := min(max(column-len(text)/2, 0), len(strip)-len(text))
	if start < 0 || slices.ContainsFunc(strip[max(start-1, 0):], func(r rune) bool { return r != ' ' }) {
		return false
	}
	copy(strip[start:], []rune(text))
	return true
}

func (t *terminal) legend() {
	const gap = "   "
	text := ""
	for _, entry := range legend {
		switch {
		case !strings.ContainsFunc(entry.glyphs, func(r rune) bool { return t.used[r] }):
		case text == "":
			text = entry.text
		case widths.StringWidth(text+gap+entry.text) > t.columns:
			t.line(t.styled(faint, text))
			text = entry.text
		default:
			text += gap + entry.text
		}
	}
	if text != "" {
		t.line(t.styled(faint, text))
	}
}
