package frontend

import (
	"slices"
	"strings"
)

// Format returns the text of file, laid out in the standard way: a clause to a
// line or, if it is long or was written on several, a goal to a line. It keeps
// comments, single empty lines and the spelling of every token, and a second run
// changes nothing. A file with syntax errors comes back as it is, with them.
func Format(file *File) (string, Diagnostics) {
	program, errs := Parse(file)
	if errs = slices.DeleteFunc(errs, func(d Diagnostic) bool { return d.Pos.File != file }); len(errs) > 0 {
		return file.Text, errs
	}
	if file.Dialect == MTL {
		return formatMTL(file), nil
	}
	f := formatter{source: newReader(newOperatorTable()), marks: file.Marks()}
	for _, included := range program.Included { // for their operators
		f.source.files = []*File{file}
		f.source.read(included)
	}
	f.source.open(file)
	f.result = newReader(f.source.operators)
	f.source.roles, f.result.roles = map[int]Operator{}, map[int]Operator{}
	f.run(file.Text)
	return f.String(), nil
}

// A formatter lays out a file in Prolog's syntax, clause by clause.
type formatter struct {
	page
	source, result *reader // of a clause before and after; they share their operators
	marks          []Mark
}

func (f *formatter) run(text string) {
	pinned := false
	for end := 0; ; {
		t := scan(text, end)
		if t.EOF() {
			f.newline(0)
			return
		}
		start := t.Pos.Offset
		breaks := strings.Count(text[end:start], "\n")
		if breaks > 1 {
			f.emptyLine()
		}
		if t.Type == tokComment {
			if breaks > 0 {
				f.newline(0)
			}
			f.comment(text, end, &t)
			end = endOf(&t)
			continue
		}
		clause, clauseEnd, marked := f.clause(start)
		if breaks == 0 && pinned && marked {
			f.write(" ") // the mark may be about either of them
		} else {
			f.newline(0)
		}
		f.write(clause)
		end, pinned = clauseEnd, marked
	}
}

// clause returns the new text of the clause at start, its end in the source, and whether it has a mark.
func (f *formatter) clause(start int) (text string, end int, marked bool) {
	file := f.source.file
	clear(f.source.roles)
	tokens, end := f.source.tokenize(start)
	before, _ := f.source.sentence(tokens)
	text = file.Text[start:end]
	// A mark names the line of an error, so nothing on that line may move to another.
	if marked = f.hasMark(file.span(start, end)); !marked {
		text = f.settle(text, layOut(file.Text, start, f.source.roles), before)
	}
	if before.Neck == ":-" {
		f.source.operators.obey(before.Term.root(), &f.source.errs)
	}
	return strings.ReplaceAll(text, "\r\n", "\n"), end, marked
}

func (f *formatter) hasMark(clause Pos) bool {
	if len(f.marks) == 0 {
		return false
	}
	last, _ := clause.File.lineAt(int(clause.End) - 1)
	i, _ := slices.BinarySearchFunc(f.marks, clause.Line(), func(m Mark, line int) int { return m.Line - line })
	return i < len(f.marks) && f.marks[i].Line <= last
}

// settle lays a clause out again until that changes nothing, since a comment that
// has moved can change a choice. It returns the original if the clause does not
// settle, or no longer reads as want: with operators of the user's own, space can
// matter in more ways than the layout knows.
func (f *formatter) settle(original, laid string, want *sentence) string {
	const rounds = 4
	for previous, round := original, 0; laid != previous; round++ {
		if round == rounds || !f.readsAs(laid, want) {
			return original
		}
		previous, laid = laid, layOut(laid, 0, f.result.roles)
	}
	return laid
}

func (f *formatter) readsAs(text string, want *sentence) bool {
	clear(f.result.roles)
	f.result.file = &File{Text: text}
	tokens, end := f.result.tokenize(0)
	got, ok := f.result.sentence(tokens)
	return ok && got.End && end == len(text) && got.Neck == want.Neck && sameTerm(got.Term.root(), want.Term.root())
}

// sameTerm compares all but the positions.
func sameTerm(a, b *Term) bool {
	for {
		n := len(a.Args)
		if a.Kind != b.Kind || a.Bracketed != b.Bracketed || a.Name != b.Name || a.Int != b.Int || n != len(b.Args) {
			return false
		}
		if n == 0 {
			return true
		}
		if !slices.EqualFunc(a.Args[:n-1], b.Args[:n-1], sameTerm) {
			return false
		}
		a, b = a.Args[n-1], b.Args[n-1]
	}
}

// formatMTL spaces the ":-" and the commas of each rule alike. It leaves the rest
// of a line alone, since space inside a constant is part of it.
func formatMTL(file *File) string {
	var out page
	for start := 0; start < len(file.Text); start = lineEnd(file.Text, start) + 1 {
		p := newMTLParser(file, start, false)
		p.peek()
		from, end := p.offset, lineEnd(file.Text, start)
		if from == end {
			out.emptyLine()
			continue
		}
		isRule := p.line().Kind == Clause
		for _, t := range p.tokens {
			join := ", "
			if t.Type == tokNeck {
				join = " :- "
			}
			if isRule && (t.Type == tokNeck || t.Value == ",") {
				out.write(strings.TrimRightFunc(file.Text[from:t.Pos.Offset], isSpace) + join)
				from = skipSpace(file.Text, endOf(&t))
			}
		}
		out.write(strings.TrimRightFunc(file.Text[from:end], isSpace))
		out.newline(0)
	}
	return out.String()
}
