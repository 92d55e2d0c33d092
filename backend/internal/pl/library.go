package pl

import (
	"io/fs"
	"regexp"
	"slices"
	"strings"
)

// A Library is Prolog text, of which a program carries only what it can reach.
//
// A clause is reached if a word of the program, or of a clause that is reached, is
// its name. A line `% only: a b` before it says that, besides, the program must
// have the feature a or b. A section starts with a line `% ---- Title ----`.
type Library struct{ clauses []clause }

type clause struct {
	heading string // of the section that it starts
	comment string // with the empty line before that, if any
	text    string
	name    string // empty for a directive
	only    []string
}

var (
	headName = regexp.MustCompile(`^[a-z]\w*`)
	// A word of Prolog, or what words are not found in: a comment, a character or quoted text.
	token = regexp.MustCompile(`%.*|0'.|'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|\w+`)
)

func endsClause(line string) bool {
	code := Rename(line, func(word string) string {
		if word[0] == '%' {
			return ""
		}
		return word
	})
	return strings.HasSuffix(strings.TrimSpace(code), ".")
}

// ReadLibrary reads the files folder/NAME.pl. They are embedded, so it panics if one is missing.
func ReadLibrary(files fs.FS, folder string, names ...string) *Library {
	l := &Library{}
	for _, name := range names {
		text, err := fs.ReadFile(files, folder+"/"+name+".pl")
		if err != nil {
			panic(err)
		}
		var c clause
		inHeading := false
		for line := range strings.Lines(string(text)) {
			condition, isCondition := strings.CutPrefix(line, "% only:")
			inHeading = strings.HasPrefix(line, "% ----") || inHeading && line[0] == '%'
			switch {
			case inHeading:
				c.heading, c.comment = c.heading+line, ""
			case isCondition:
				c.only = strings.Fields(condition)
			case c.text == "" && (line[0] == '%' || line[0] == '\n'):
				c.comment += line
			case endsClause(line):
				c.text += line
				c.name = headName.FindString(c.text)
				l.clauses, c = append(l.clauses, c), clause{}
			default:
				c.text += line
			}
		}
	}
	return l
}

// Defines reports whether some predicate of l has a name.
func (l *Library) Defines(name string) bool {
	return slices.ContainsFunc(l.clauses, func(c clause) bool { return c.name == name })
}

// Part returns what is reached from the words of a text, in a program with some features.
func (l *Library) Part(text string, features map[string]bool) string {
	words, kept := map[string]bool{"": true}, make([]bool, len(l.clauses))
	for more := []string{text}; len(more) > 0; {
		for _, word := range token.FindAllString(strings.Join(more, "\n"), -1) {
			words[word] = true
		}
		more = nil
		for i, c := range l.clauses {
			if !kept[i] && words[c.name] && (c.only == nil || slices.ContainsFunc(c.only, func(f string) bool { return features[f] })) {
				kept[i], more = true, append(more, c.text)
			}
		}
	}
	var part strings.Builder
	var heading, comment, name string
	for i, c := range l.clauses {
		if c.heading != "" {
			heading = "\n" + c.heading
		}
		// A comment before the first clause of a predicate passes to the first that is kept.
		if c.comment != "" {
			comment = c.comment
		} else if c.name != name && comment != "" {
			comment = "\n"
		}
		if name = c.name; kept[i] {
			part.WriteString(heading + comment + c.text)
			heading, comment = "", ""
		}
	}
	return part.String()
}

// Rename returns a text with f of each word. A comment is one word, and so is quoted text.
func Rename(text string, f func(word string) string) string {
	return token.ReplaceAllStringFunc(text, f)
}
