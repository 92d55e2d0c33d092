package frontend

import "strings"

// A Mark is a "%! words" comment. It says that an error with those words is reported on its line.
type Mark struct {
	Line  int
	Words string
}

// Marks returns the marks of f, in order. A comment that has its line to itself is not one.
func (f *File) Marks() []Mark {
	if !strings.Contains(f.Text, "%!") {
		return nil
	}
	if f.Dialect == MTL {
		return f.marksByLine()
	}
	var marks []Mark
	codeEnd := -1
	for t := scan(f.Text, 0); !t.EOF(); t = scan(f.Text, endOf(&t)) {
		if t.Type != tokComment {
			codeEnd = endOf(&t)
		}
		// An unclosed quote or comment swallows the mark that is about it.
		if t.Type != tokComment && t.Type != tokUnclosed {
			continue
		}
		_, words, found := strings.Cut(t.Value[:lineEnd(t.Value, 0)], "%!")
		if !found {
			continue
		}
		if line, start := f.lineAt(t.Pos.Offset); codeEnd > start {
			marks = append(marks, Mark{line, strings.TrimSpace(words)})
		}
	}
	return marks
}

// marksByLine finds the marks of a DatalogMTL file, which has no tokens that span lines.
func (f *File) marksByLine() []Mark {
	var marks []Mark
	number := 0
	for line := range strings.Lines(f.Text) {
		number++
		code, words, found := strings.Cut(strings.TrimSpace(line), "%!")
		if found && code != "" && !startsMTLComment(code[0]) {
			marks = append(marks, Mark{number, strings.TrimSpace(words)})
		}
	}
	return marks
}

// expectedAnswers returns the "%= " lines among the comments that start at offset.
func expectedAnswers(text string, offset int) []string {
	var answers []string
	for t := scan(text, offset); t.Type == tokComment; t = scan(text, endOf(&t)) {
		if answer, ok := strings.CutPrefix(strings.TrimRightFunc(t.Value, isSpace), "%= "); ok {
			answers = append(answers, strings.TrimSpace(answer))
		}
	}
	return answers
}
