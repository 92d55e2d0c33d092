package explain

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const onTrust = "taken on the engine's word"

// maxIndent is the depth at which a tree goes on further down, from the margin.
const maxIndent = 16

// maxText is the length past which the middle of a goal is left out.
const maxText = 1000

// A textWriter draws one answer's steps as a tree. A step that is used again
// has a number, and is only referred to from then on.
type textWriter struct {
	notation
	outline
	out      *bufio.Writer
	colour   bool
	uses     map[*step]int
	numbers  map[*step]int
	deferred []*step
}

// WriteText writes e for people to read.
func (e *Explanation) WriteText(w io.Writer, colour bool) error {
	out := bufio.NewWriter(w)
	_, _ = fmt.Fprintln(out, "?- "+visible(e.query)) // Flush reports a failure
	for i, c := range e.cases {
		t := textWriter{notation: e.notation, outline: c.outline, out: out, colour: colour, uses: map[*step]int{}, numbers: map[*step]int{}}
		if i > 0 {
			t.println("")
		}
		t.println(t.paint(bold, c.answer))
		t.write()
	}
	if more := e.answers - len(e.cases); more > 0 {
		_, _ = fmt.Fprintf(out, "\n... and %s (--answers)\n", plural(more, "more answer"))
	}
	return out.Flush()
}

func (t *textWriter) write() {
	for _, s := range t.steps() {
		for _, premise := range t.premises(s) {
			t.uses[premise]++
		}
		if s.restsOn != nil {
			t.uses[s.restsOn] += 2
		}
	}
	for _, s := range t.roots {
		t.uses[s]++
	}
	t.branches(t.roots, "", 1)
	for i := 0; i < len(t.deferred); i++ {
		t.println("")
		t.step(t.deferred[i], "", "", 0)
	}
}

func (t *textWriter) branches(steps []*step, margin string, depth int) {
	for i, s := range steps {
		first, rest := margin+"├─ ", margin+"│  "
		if i == len(steps)-1 {
			first, rest = margin+"└─ ", margin+"   "
		}
		switch isLong := len(t.premises(s)) > 0; {
		case t.numbers[s] > 0:
			t.println(t.paint(faint, first) + t.heading(s) + t.paint(faint, fmt.Sprintf("  see #%d", t.numbers[s])))
		case isLong && depth > maxIndent:
			t.numbers[s], t.deferred = len(t.numbers)+1, append(t.deferred, s)
			t.println(t.paint(faint, first) + t.heading(s) + t.paint(faint, fmt.Sprintf("  see #%d below", t.numbers[s])))
		default:
			if isLong && t.uses[s] > 1 {
				t.numbers[s] = len(t.numbers) + 1
			}
			t.step(s, first, rest, depth)
		}
	}
}

// step writes a step after the margin first, and what stands under it after rest.
func (t *textWriter) step(s *step, first, rest string, depth int) {
	line, under := t.paint(faint, first)+t.heading(s), rest+"   "
	if t.numbers[s] > 0 {
		line += t.paint(bold, fmt.Sprintf("  #%d", t.numbers[s]))
	}
	if reason := t.reason(s); reason != "" {
		line += "  " + t.paint(faint, reason)
	}
	if t.println(line); len(t.premises(s)) > 0 {
		under = rest + "│  "
	}
	for _, detail := range t.details(s) {
		t.println(t.paint(faint, under) + t.paint(plain, detail))
	}
	t.branches(t.premises(s), rest, depth+1)
}

func (t *textWriter) heading(s *step) string {
	text := t.claimText(s.claim, somePeriods)
	if s.each != nil {
		text += ", for each " + s.each.name + " " + t.during(s.each.each)
	}
	switch s.kind {
	case failed:
		if s.annotation == "th" && slices.Equal(s.periods, s.missing) {
			return t.paint(red, "never: "+s.formula+" "+t.during(s.missing))
		}
		return t.paint(red, "false: "+text)
	case tried:
		return t.paint(yellow, "tried: "+s.source.text)
	case nearest:
		return t.paint(yellow, "nearest: "+text)
	}
	return t.paint(green, text)
}

// reason returns what is said beside a claim.
func (t *textWriter) reason(s *step) string {
	place := fmt.Sprintf("%s:%d", s.source.file, s.source.line)
	switch s.kind {
	case byFact, nearest:
		return "(fact " + place + ")"
	case byRule, tried:
		return "(rule " + place + ")"
	case joined:
		return "(joined)"
	case partOf:
		return "(part of)"
	case induction:
		return fmt.Sprintf("(by induction: these are %s points of #%d)", map[bool]string{false: "earlier", true: "later"}[s.isLater], t.numbers[s.restsOn])
	case holding:
		return "(holds)"
	case omitted:
		return "(" + onTrust + ")"
	}
	return ""
}

// details returns the lines under a claim.
func (t *textWriter) details(s *step) (lines []string) {
	if s.kind == byRule {
		lines = append(lines, s.source.text)
	} else if s.isPart {
		lines = append(lines, "from "+s.source.text)
	}
	var values []string
	for _, v := range s.values {
		if v.each != nil {
			values = append(values, "each "+v.name+" "+t.during(v.each))
		} else {
			values = append(values, v.name+" = "+v.text)
		}
	}
	if len(values) > 0 {
		lines = append(lines, "with "+strings.Join(values, ", "))
	}
	switch held := minus(s.periods, s.missing); {
	case len(s.missing) == 0, s.annotation == "at", s.annotation == "in":
	case len(held) > 0:
		lines = append(lines, "it holds "+t.during(held)+", but not "+t.during(s.missing))
	case s.annotation == "" && slices.Equal(s.missing, timeline{t.line.Bounds}):
		lines = append(lines, "it never holds")
	case s.annotation == "":
		lines = append(lines, "it holds at no point "+t.during(s.missing))
	}
	if s.note != "" {
		lines = append(lines, s.note)
	}
	if !t.isOpen[s] {
		lines = append(lines, "... (--steps)")
	}
	return lines
}

func (t *textWriter) println(text string) { _, _ = t.out.WriteString(text + "\n") }

// A style is the parameter of a terminal's escape sequence.
type style string

const (
	plain  style = ""
	bold   style = "1"
	faint  style = "2"
	red    style = "31"
	green  style = "32"
	yellow style = "33"
)

func (t *textWriter) paint(s style, text string) string {
	if runes := []rune(text); len(runes) > maxText {
		text = string(runes[:maxText-100]) + " ... " + string(runes[len(runes)-100:])
	}
	if text = visible(text); !t.colour || s == plain || text == "" {
		return text
	}
	return "\x1b[" + string(s) + "m" + text + "\x1b[m"
}

// visible keeps the control characters of users' text from acting on the terminal.
func visible(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return utf8.RuneError
		}
		return r
	}, text)
}
