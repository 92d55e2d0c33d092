package starter

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/datafile"
	"github.com/taclp/taclpc/runtime/term"
)

var typeNames = map[datafile.Type]string{datafile.Atom: "atom", datafile.Number: "number", datafile.Time: "time", datafile.Row: "row"}

// print writes out a guess. The predicate has the name of the table or the file, unless the language has taken that.
func (f *file) print(g guess) string {
	name, _, _ := strings.Cut(filepath.Base(f.place), ".")
	if datafile.Scheme(f.place) != "" {
		name = ""
	}
	table := g.layout.Options.Table
	name = identifier(cmp.Or(table[strings.LastIndex(table, ".")+1:], name), "record")
	if text := f.text(g, name); isSound(text) {
		return text
	}
	return f.text(g, name+"_row")
}

func isSound(text string) bool {
	syntax, faults := frontend.Parse(&frontend.File{Name: "starter", Text: text})
	_, more := annot.Lower(syntax, annot.Queries(syntax))
	return len(faults)+len(more) == 0
}

func (f *file) text(g guess, name string) string {
	var text strings.Builder
	place := datafile.WithoutPassword(f.place)
	if place != f.place {
		g.notes = append(g.notes, "The password is left out. Set PGPASSWORD, or name the database with env('NAME').")
	}
	if !f.IsWhole {
		g.notes = append(g.notes, fmt.Sprintf("The types are those of the first %d rows.", f.Rows))
	}
	if g.layout.Annotation != datafile.Timeless || g.scale.IsCalendar() {
		fmt.Fprintf(&text, ":- time(%v).\n\n", g.scale)
	}
	for _, note := range g.notes {
		fmt.Fprintf(&text, "%% %s\n", note)
	}
	var columns, variables []string
	for _, c := range g.layout.Columns {
		kind := typeNames[c.Type]
		if c.Optional {
			kind = "optional(" + kind + ")"
		}
		variable := variableFor(c.Name)
		for slices.Contains(variables, variable) || variable == "I" || variable == "T" {
			variable += "1"
		}
		columns, variables = append(columns, f.spelling(c.Name)+":"+kind), append(variables, variable)
	}
	input, query := compound(name, columns), compound(name, variables)
	switch l, start := g.layout, f.spelling(g.layout.Start); {
	case l.Annotation == datafile.At:
		input, query = input+" at "+start, query+" at T"
	case l.OneCell:
		input, query = input+" th "+start, query+" th I"
	case l.Annotation == datafile.Throughout:
		input, query = fmt.Sprintf("%s th [%s, %s%s", input, start, f.spelling(l.End), map[bool]string{true: ")", false: "]"}[l.OpenEnd]), query+" th I"
	}
	if f.Rows > 100 {
		query = "aggregate_all(count, " + anonymous(name, g.layout) + ", Facts)"
	}
	fmt.Fprintf(&text, ":- input(%s, %s%s).\n\n?- %s.\n", input, term.QuoteAtom(place), optionsOf(g.layout.Options), query)
	return text.String()
}

// anonymous returns the goal that has a solution for each fact.
func anonymous(name string, l datafile.Layout) string {
	goal := compound(name, slices.Repeat([]string{"_"}, len(l.Columns)))
	switch l.Annotation {
	case datafile.Timeless:
		return goal
	case datafile.At:
		return goal + " at _"
	default:
		return "maximal(" + goal + " th _)"
	}
}

func compound(name string, args []string) string {
	if len(args) == 0 {
		return name
	}
	return name + "(" + strings.Join(args, ", ") + ")"
}

var (
	notPlain  = regexp.MustCompile(`[^a-z0-9]+`)
	plainName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9]*([ _-][A-Za-z0-9]+)*$`)
)

// identifier returns the plain atom that is most like a name.
func identifier(name, otherwise string) string {
	plain := notPlain.ReplaceAllString(strings.ToLower(name), "_")
	return cmp.Or(strings.TrimRight(strings.TrimLeft(plain, "_0123456789"), "_"), otherwise)
}

func variableFor(column string) (variable string) {
	for word := range strings.FieldsFuncSeq(column, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		first, size := utf8.DecodeRuneInString(word)
		variable += string(unicode.ToUpper(first)) + word[size:]
	}
	if first, _ := utf8.DecodeRuneInString(variable); !unicode.IsUpper(first) {
		return "X" + variable
	}
	return variable
}

// spelling returns the name of a column as a directive has it: start_date for Start Date, if that finds no other.
func (f *file) spelling(column string) string {
	plain := identifier(column, "")
	if term.QuoteAtom(column) != column && plainName.MatchString(column) && !slices.ContainsFunc(f.Columns, func(c datafile.Profile) bool { return c.Name != column && identifier(c.Name, "") == plain }) {
		column = plain
	}
	// An operator, such as table or in, needs brackets to stand beside another.
	if _, faults := frontend.Parse(&frontend.File{Text: "p(a at " + term.QuoteAtom(column) + ", " + term.QuoteAtom(column) + ":a)."}); len(faults) > 0 {
		return "(" + term.QuoteAtom(column) + ")"
	}
	return term.QuoteAtom(column)
}

func optionsOf(o datafile.FileOptions) string {
	var list []string
	for _, option := range [][2]string{
		{"sheet", o.Sheet}, {"table", o.Table}, {"query", o.Query}, {"header", map[bool]string{true: "false"}[o.NoHeader]},
		{"separator", o.Separator}, {"encoding", o.Encoding}, {"decimal", o.Decimal}, {"date_order", o.DateOrder},
		{"epoch", o.Epoch}, {"round", map[bool]string{true: "down"}[o.RoundDown]},
	} {
		if option[1] != "" {
			list = append(list, option[0]+"("+term.QuoteAtom(option[1])+")")
		}
	}
	if list == nil {
		return ""
	}
	return ", [" + strings.Join(list, ", ") + "]"
}
