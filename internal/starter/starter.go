// Package starter writes a first program for a data file: its time line, an input and a query.
//
// The cells say which types are possible, and the names of the columns which are likely.
// Each guess at the annotation is then tried on the file, so that the program runs.
package starter

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/taclp/taclpc/internal/datafile"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// A guess is a way to read the file.
type guess struct {
	scale  lattice.Scale
	layout datafile.Layout
	notes  []string
}

// A file is one that has been described.
type file struct {
	datafile.Description
	ctx     context.Context
	place   string
	options datafile.FileOptions
}

// Program returns the text of a program that reads a place.
func Program(ctx context.Context, place string, options datafile.FileOptions) (string, error) {
	d, err := datafile.Describe(ctx, place, options, datafile.Options{})
	if err != nil {
		return "", err
	}
	f := &file{d, ctx, place, options}
	base := f.arguments()
	if len(base.layout.Columns) == 0 {
		return "", fmt.Errorf("%s: none of its columns can be read", datafile.WithoutPassword(place))
	}
	for _, g := range f.annotations(base) {
		var rows []term.Term
		if rows, err = f.sample(g); err != nil {
			continue
		}
		if merges(rows, g.layout) {
			g.notes = append(g.notes, "Some rows would become one fact, so each has its number.")
			g.layout.Columns = slices.Insert(g.layout.Columns, 0, datafile.Column{Name: f.unusedName("n"), Type: datafile.Row})
		}
		return f.print(g), nil
	}
	return "", err
}

func (f *file) unusedName(name string) string {
	for slices.ContainsFunc(f.Columns, func(c datafile.Profile) bool { return strings.EqualFold(c.Name, name) }) {
		name += "_row"
	}
	return name
}

// What the names of columns suggest.
var (
	startName = words("start|started|starts|begin|began|from|since|first|opened?|in|admit|admitted|admission|hired?|birth|born|earliest|checkin|onset|effective")
	endName   = words("end|ended|ends|stop|stopped|finish|finished|to|until|thru|through|last|closed?|out|discharged?|left|death|died|latest|checkout|expires|expiry")
	timeName  = words("t|ts|time|timestamp|stamp|date|datetime|day|at|when|epoch|tick")
	// Such words alone may name numbers that are times; from and to may as well be places.
	numericStart, numericEnd = words("start|begin"), words("end|stop|finish")
)

var camelHump = regexp.MustCompile(`([a-z])([A-Z])`)

// words returns a test for names that have one of some words, as StartDate has start.
func words(choices string) func(name string) bool {
	return func(name string) bool {
		spaced := camelHump.ReplaceAllString(name, "$1 $2")
		return slices.ContainsFunc(strings.FieldsFunc(strings.ToLower(spaced), func(r rune) bool { return !unicode.IsLetter(r) }), func(word string) bool {
			return slices.ContainsFunc([]string{"", "date", "time", "dt"}, func(suffix string) bool {
				return strings.Contains("|"+choices+"|", "|"+strings.TrimSuffix(word, suffix)+"|")
			})
		})
	}
}

func isNamedAsTime(name string) bool { return startName(name) || endName(name) || timeName(name) }

// isCalendar reports whether a column has dates. A number such as 20240301 needs its name to say so.
func isCalendar(c datafile.Profile) bool {
	return c.Present > 0 && slices.Contains(c.Lines, lattice.DateTime) && (!c.Numbers || isNamedAsTime(c.Name))
}

// epochOf returns the unit in which a column seems to count from 1970: that which puts it from 2001 to 2096.
func epochOf(c datafile.Profile) string {
	least := 1e9
	for _, unit := range []string{"s", "ms", "us", "ns"} {
		if c.Present > 0 && c.Numbers && isNamedAsTime(c.Name) && c.Least >= least && c.Greatest < 4*least {
			return unit
		}
		least *= 1000
	}
	return ""
}

// arguments returns the guess in which every column is an argument.
func (f *file) arguments() (g guess) {
	o := f.options
	o.Sheet, o.Table, o.NoHeader = cmp.Or(f.Sheet, o.Sheet), cmp.Or(f.Table, o.Table), f.NoHeader
	if i := slices.IndexFunc(f.Columns, func(c datafile.Profile) bool { return epochOf(c) != "" }); i >= 0 && !slices.ContainsFunc(f.Columns, isCalendar) {
		o.Epoch, g.scale = epochOf(f.Columns[i]), lattice.DateTime
		o.RoundDown = o.Epoch == "ns"
	}
	for _, c := range f.Columns {
		column := datafile.Column{Name: c.Name, Type: datafile.Atom, Optional: c.Empty > 0}
		switch {
		case c.Unreadable:
			g.notes = append(g.notes, fmt.Sprintf("The column %s is left out, as some of its cells cannot be read.", term.QuoteAtom(c.Name)))
			continue
		case isCalendar(c) || o.Epoch != "" && epochOf(c) == o.Epoch:
			if g.scale = max(g.scale, lattice.Date); !slices.Contains(c.Lines, lattice.Date) {
				g.scale = lattice.DateTime
			}
			if o.RoundDown = o.RoundDown || c.TooFine; !c.Periods {
				column.Type = datafile.Time
			}
		case c.Numbers && c.Present > 0:
			column.Type = datafile.Number
		}
		column.Optional = column.Optional || column.Type != datafile.Atom && c.Missing > 0
		g.layout.Columns = append(g.layout.Columns, column)
	}
	if f.OpenOrder && g.scale.IsCalendar() {
		o.DateOrder, g.notes = "dmy", append(g.notes, "CHECK: no date shows whether the day comes first. If the month does, write date_order(mdy).")
	}
	if f.DecimalComma {
		o.Decimal = "comma"
	} else if f.OpenDecimal {
		o.Decimal, g.notes = "point", append(g.notes, "CHECK: no number shows whether 1,234 has thousands. If it has decimals, write decimal(comma).")
	}
	if o.NoHeader && !f.options.NoHeader {
		g.notes = append(g.notes, "CHECK: the first row looks like data, and not like a header.")
	}
	g.layout.Options = o
	return g
}

// annotations returns the guesses at which columns say when a row holds, the likeliest first. The last is timeless.
func (f *file) annotations(base guess) (all []guess) {
	var times []datafile.Profile
	for _, c := range f.Columns {
		i := slices.IndexFunc(base.layout.Columns, func(d datafile.Column) bool { return d.Name == c.Name })
		switch isNumeric := !base.scale.IsCalendar() && slices.Contains(c.Lines, lattice.Dense); {
		case i < 0 || c.Present == 0 && !endName(c.Name):
		case c.Periods && (isCalendar(c) || isNumeric):
			all = append(all, base.annotated(datafile.Throughout, c))
		case base.layout.Columns[i].Type == datafile.Time, c.Present == 0,
			isNumeric && (numericStart(c.Name) || numericEnd(c.Name) || timeName(c.Name) || !c.Numbers):
			times = append(times, c)
		}
	}
	var unnamed []guess
	for i, start := range times {
		for k, end := range times {
			if k != i && start.Present > 0 && startName(start.Name) && !endName(start.Name) && endName(end.Name) {
				all = append(all, base.annotated(datafile.Throughout, start, end))
			} else if len(times) == 2 && k > i && start.Missing == 0 && end.Present > 0 && base.scale.IsCalendar() && timeName(start.Name) == timeName(end.Name) {
				unnamed = append(unnamed, base.annotated(datafile.Throughout, start, end))
			}
		}
	}
	const mostTried = 4
	all = append(all[:min(len(all), mostTried)], unnamed...)
	times = slices.DeleteFunc(times, func(c datafile.Profile) bool { return c.Missing > 0 || c.Present == 0 })
	if len(times) > 0 {
		i := slices.IndexFunc(times, func(c datafile.Profile) bool { return timeName(c.Name) && !startName(c.Name) })
		all = append(all, base.annotated(datafile.At, times[max(i, 0)]))
	}
	// Without a header the times must be the last columns.
	all = slices.DeleteFunc(all, func(g guess) bool {
		return f.NoHeader && !slices.Equal(g.layout.Columns, base.layout.Columns[:len(g.layout.Columns)])
	})
	return append(all, base)
}

// annotated returns g with some of its arguments as its time.
func (g guess) annotated(annotation datafile.Annotation, columns ...datafile.Profile) guess {
	for _, c := range columns {
		if !g.scale.IsCalendar() && !slices.Contains(c.Lines, lattice.Discrete) {
			g.scale = lattice.Dense
		}
		g.layout.Columns = slices.DeleteFunc(slices.Clone(g.layout.Columns), func(d datafile.Column) bool { return d.Name == c.Name })
	}
	l := &g.layout
	l.Annotation, l.Start, l.OneCell = annotation, columns[0].Name, columns[0].Periods
	if g.notes = slices.Clip(g.notes); len(columns) == 2 {
		l.End, l.OpenEnd = columns[1].Name, g.scale.IsDense()
		g.notes = append(g.notes, map[bool]string{
			true:  "A period stops just before its end. Close the bracket with ] if it includes it.",
			false: "A period includes its end. Close the bracket with ) if it stops just before it.",
		}[l.OpenEnd])
	}
	return g
}

var errEnough = errors.New("the sample is complete")

// sample returns the first facts that a guess gives.
func (f *file) sample(g guess) (rows []term.Term, _ error) {
	ctx, stop := context.WithCancelCause(f.ctx)
	defer stop(nil)
	options := datafile.Options{Jobs: 1, Progress: func(n int64) {
		if n >= datafile.DescribedRows {
			stop(errEnough)
		}
	}}
	report, err := datafile.Read(ctx, f.place, g.layout, lattice.Line{Scale: g.scale}, term.NewSymbols(g.scale), options,
		func(run []term.Term) { rows = append(rows, run...) })
	if errors.Is(context.Cause(ctx), errEnough) {
		return rows, nil
	} else if err == nil && report.Empty > report.Rows {
		return nil, errors.New("most periods are empty")
	}
	return rows, err
}

// merges reports whether some rows are equal, or differ only in periods that leave no gap.
func merges(rows []term.Term, layout datafile.Layout) bool {
	arity := len(layout.Columns)
	width := arity
	if layout.Annotation != datafile.Timeless {
		width += 2
	}
	sorted := slices.SortedFunc(slices.Chunk(rows, width), slices.Compare)
	for i := 1; i < len(sorted); i++ {
		a, b := sorted[i-1], sorted[i]
		if slices.Equal(a, b) || layout.Annotation == datafile.Throughout && slices.Equal(a[:arity], b[:arity]) && b[arity]-1 <= a[arity+1] {
			return true
		}
	}
	return false
}
