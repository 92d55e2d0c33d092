package frontend

import "strings"

// A layout breaks one clause into lines. Its methods take ranges of words,
// with the end left out.
type layout struct {
	page
	source string
	words  []word
	tight  bool // the next word's space has been written
}

// layOut returns the new text of the clause at start.
func layOut(source string, start int, roles map[int]Operator) string {
	l := &layout{source: source, words: readWords(source, start, roles)}
	dot := len(l.words) - 1
	neck := l.find(0, dot, func(w *word) bool { return w.role.Priority == maxPriority })
	switch {
	case l.staysOnLine(0, dot) || neck == dot:
		l.term(0, dot, indentStep)
	case neck == 0:
		l.word(0, 0)
		l.pad(len(":- "))
		l.goals(1, dot, len(":- "))
	default:
		l.term(0, neck+1, 2*indentStep)
		l.breakBefore(neck+1, indentStep)
		l.goals(neck+1, dot, indentStep)
	}
	l.word(dot, indentStep)
	return l.String()
}

// find returns the first word of a range, outside brackets, that matches, or else the range's end.
func (l *layout) find(from, to int, match func(*word) bool) int {
	for from < to && !match(&l.words[from]) {
		from = l.words[from].last + 1
	}
	return min(from, to)
}

// fits reports whether a range, and the comma or dot after it, has room on this line.
func (l *layout) fits(from, to int) bool {
	first := &l.words[from]
	width := l.words[to-1].reach - first.reach + widths.StringWidth(first.Value)
	if l.spaceDue(from) {
		width++
	}
	return l.column+width < pageWidth
}

func (l *layout) spaceDue(i int) bool { return l.words[i].spaced && l.started && !l.tight }

// staysOnLine reports whether a range was written on one line, and still fits on one.
func (l *layout) staysOnLine(from, to int) bool {
	return l.words[from].breaks == l.words[to-1].breaks && l.fits(from, to)
}

func isBranch(w *word) bool {
	return w.is(infix) && (w.role.Name == ";" || w.role.Name == "->" || w.role.Name == "*->")
}

// goals writes a goal to a line, at indent. A ";" or "->" hangs in the margin before the next.
func (l *layout) goals(from, to, indent int) {
	for {
		end := l.find(from, to, func(w *word) bool { return w.isComma() || isBranch(w) })
		l.goal(from, end, indent)
		if end == to {
			return
		}
		if from = end + 1; l.words[end].isComma() {
			l.word(end, indent)
			l.breakBefore(from, indent)
		} else {
			l.breakBefore(end, max(indent-indentStep, 0))
			l.word(end, indent)
			l.pad(indent)
		}
	}
}

// goal writes a long disjunction or condition as a block, and anything else as a term.
func (l *layout) goal(from, to, indent int) {
	last := to - 1
	block := l.words[from].last == last && l.words[from].Value == "(" && l.find(from+1, last, isBranch) < last
	if !block || l.staysOnLine(from, to) || indent+indentStep > maxIndent {
		l.term(from, to, indent+indentStep)
		return
	}
	l.word(from, indent)
	l.pad(indent + indentStep)
	l.goals(from+1, last, indent+indentStep)
	l.breakBefore(last, indent)
	l.word(last, indent)
}

// term fills lines with a range. It breaks after a comma where the next argument
// has no room, and keeps the author's breaks after commas and loose operators.
func (l *layout) term(from, to, indent int) {
	for i := from; i < to; i = l.words[i].last + 1 {
		w := &l.words[i]
		if i > from {
			previous := &l.words[i-1]
			kept := w.breaks > previous.breaks+len(w.comments) && (previous.isComma() || previous.is(infix) && previous.isLoose())
			if kept || previous.isComma() && w.spaced && l.column > indent && !l.fits(i, l.find(i, to, (*word).isComma)) {
				l.breakBefore(i, indent)
			}
		}
		if l.word(i, indent); w.last > i {
			l.term(i+1, w.last, l.inside(i, indent))
			l.word(w.last, indent)
		}
	}
}

// inside returns the indent for what the bracket at i, just written, holds.
// If the author began a line after the bracket, so does it.
func (l *layout) inside(i, indent int) int {
	if w := &l.words[i]; w.last > i+1 && l.words[i+1].breaks > w.breaks+len(l.words[i+1].comments) {
		l.breakBefore(i+1, indent)
		return indent
	}
	if l.column > pageWidth/2 {
		return indent
	}
	return l.column
}

// pad moves to a column, or at least one space on, in place of the next word's own space.
func (l *layout) pad(column int) {
	l.write(strings.Repeat(" ", max(column-l.column, 1)))
	l.tight = true
}

// breakBefore starts a line for word i, after the comments that come before it.
func (l *layout) breakBefore(i, indent int) {
	l.comments(i, indent)
	l.newline(indent)
}

// comments writes the comments before word i, unless that has been done.
func (l *layout) comments(i, indent int) {
	w := &l.words[i]
	for j := range w.comments {
		t, end := &w.comments[j], endOf(&l.words[i-1].Token)
		if j > 0 {
			end = endOf(&w.comments[j-1])
		}
		if strings.Contains(l.source[end:t.Pos.Offset], "\n") {
			l.newline(indent)
		}
		if l.comment(l.source, end, t); t.Value[0] == '%' {
			l.newline(indent)
		}
		w.spaced, l.tight = !w.isComma() && !w.closes() && w.Type != tokEnd, false
	}
	w.comments = nil
}

// word writes word i. If a comment ends the line before it, it goes at indent.
func (l *layout) word(i, indent int) {
	l.comments(i, indent)
	if l.spaceDue(i) {
		l.write(" ")
	}
	l.write(l.words[i].Value)
	l.tight = false
}
