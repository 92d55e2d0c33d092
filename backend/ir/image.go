package ir

import (
	"maps"
	"slices"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// An Image is the part of a plan that is data.
type Image struct {
	// Program has no functions. A back end makes them from the code of the plan.
	Program    runtime.Program
	Symbols    *term.Symbols
	Facts      []func() []term.Term // gives those of each table in a new slice; may be nil
	Contents   []*annot.Predicate   // of each table
	Components [][]*Predicate       // the members of each, whose rules the driver is to plan

	sites map[siteKey]int
}

// NewImage returns an image without tables.
func NewImage(line lattice.Line) Image {
	return Image{Program: runtime.Program{Line: line}, Symbols: term.NewSymbols(line.Scale), sites: map[siteKey]int{}}
}

// Copy returns an image to which m can go back.
func (m Image) Copy() Image {
	m.sites = maps.Clone(m.sites)
	return m
}

type siteKey struct {
	pos     frontend.Pos
	eager   bool
	names   string
	lattice int
}

// Site returns the number of a place in the source.
func (m *Image) Site(pos frontend.Pos, eager bool, names ...string) int {
	return m.GradedSite(nil, pos, eager, names...)
}

// GradedSite is Site for a place where grades of a lattice, which may be nil, are checked or joined.
func (m *Image) GradedSite(grades *annot.Grades, pos frontend.Pos, eager bool, names ...string) int {
	key := siteKey{pos: pos, eager: eager}
	if grades != nil {
		key.lattice = grades.Number
	}
	for _, name := range names {
		key.names += name + "\x00"
	}
	if n, ok := m.sites[key]; ok {
		return n
	}
	s := runtime.Site{Names: names, Eager: eager, Lattice: key.lattice}
	if pos.File != nil {
		s.Place, s.Excerpt = pos.String(), pos.Excerpt()
	}
	m.sites[key], m.Program.Sites = len(m.Program.Sites), append(m.Program.Sites, s)
	return m.sites[key]
}

// SiteOf returns the site of a predicate as a whole.
func (m *Image) SiteOf(q *annot.Predicate) int {
	site := m.GradedSite(q.Grades, q.Pos, false, q.Known().String())
	if s := &m.Program.Sites[site]; s.Advice == "" {
		s.Advice = advice(q)
	}
	return site
}

// advice says what may help if q reaches a limit.
func advice(q *annot.Predicate) string {
	cuts := func(p *annot.Predicate) bool {
		return slices.ContainsFunc(p.Clauses, func(c *annot.Clause) bool {
			return Contains(c.Body, func(g *annot.Goal) bool { return g.Op == annot.Cut })
		})
	}
	switch q = q.Known(); {
	case q.Timed():
		return "If it has no end, ask about a bounded period, or bound the time line with --horizon"
	case len(q.Component) == 0:
		return ""
	case q.DepthFirst && q.Left == nil && !slices.ContainsFunc(q.Component, cuts):
		var names []string
		for _, p := range q.Component {
			names = append(names, p.Known().String())
		}
		return "It runs depth first: if it comes to the same call again, declare :- table " + strings.Join(slices.Compact(names), ", ") + "."
	}
	return "If it has no end, give its recursion a goal that bounds it"
}

func (m *Image) Access(a runtime.Access) int {
	m.Program.Accesses = append(m.Program.Accesses, a)
	return len(m.Program.Accesses) - 1
}

// NewTable adds a table for q. An atom without arguments or time has one column, which holds [].
func (m *Image) NewTable(q *annot.Predicate, group int) int {
	t := runtime.Table{
		Name: q.Known().String(), Arity: q.Arity, Shape: q.Shape, Site: m.SiteOf(q), Component: group, Narrow: q.Narrow, Unclipped: q.Unclipped,
		Graded:   q.Grades != nil,
		Calendar: q.Calendar,
	}
	for i := len(m.Program.Weekdays); q.Calendar == lattice.Weekdays && i < len(lattice.WeekdayNames); i++ {
		m.Program.Weekdays = append(m.Program.Weekdays, m.Atom(lattice.WeekdayNames[i]))
	}
	if t.Width() == 0 {
		t.Arity = 1
	}
	m.Program.Tables, m.Facts, m.Contents = append(m.Program.Tables, t), append(m.Facts, nil), append(m.Contents, q)
	m.Program.Registers = max(m.Program.Registers, t.Width())
	return len(m.Facts) - 1
}

// TableOf returns the table of q, and sees to it that its rules are planned.
func (m *Image) TableOf(q *Predicate) int {
	if q.Table != Unplanned {
		return q.Table
	}
	component, endless := runtime.Component{Recursive: len(q.Component) > 0, Flow: q.Flow}, false
	for _, step := range q.Steps {
		step.Table = m.TableOf(step.Source)
		component.Steps = append(component.Steps, step.Step)
	}
	for _, member := range q.Members {
		member.Table = m.NewTable(member.Predicate, len(m.Components))
		component.Tables, endless = append(component.Tables, member.Table), endless || member.Endless || member.Lazy || member.Flow != 0
	}
	component.Endless = endless
	m.NewComponent(component, endless, q.Members...)
	return q.Table
}

// NewComponent returns the number of a new component, which the rules of members derive.
func (m *Image) NewComponent(c runtime.Component, endless bool, members ...*Predicate) int {
	for _, q := range members {
		q.Endless = endless
	}
	m.Program.Components, m.Components = append(m.Program.Components, c), append(m.Components, members)
	return len(m.Components) - 1
}

func (m *Image) Atom(name string) term.Term { return m.Symbols.Atom([]byte(name)) }

func (m *Image) Functor(t *annot.Term) term.Term { return m.Atom(t.Name).Functor(len(t.Args)) }

func (m *Image) Value(t *annot.Term) term.Term { return ValueOf(m.Symbols, t) }

// ValueOf returns the value of a ground term.
func ValueOf(symbols *term.Symbols, t *annot.Term) term.Term {
	switch t.Kind {
	case annot.Int, annot.Label:
		return symbols.Int(t.Int)
	case annot.Decimal:
		n, _ := symbols.ParseNumber(t.Name)
		return n
	case annot.Instant:
		return symbols.Time(lattice.Time(t.Int))
	case annot.Compound, annot.Tuple:
		args := make([]term.Term, len(t.Args))
		for i, arg := range t.Args {
			args[i] = ValueOf(symbols, arg)
		}
		return symbols.Compound(symbols.Atom([]byte(t.Name)).Functor(len(args)), args...)
	default:
		return symbols.Atom([]byte(t.Name))
	}
}

// Ticks returns the value of t in ticks, if it is a number or a date that the line can hold.
func (m *Image) Ticks(t *annot.Term) (lattice.Time, bool) {
	if t.Kind == annot.Var || t.Kind == annot.Compound {
		return 0, false
	}
	ticks, err := m.Symbols.Ticks(m.Value(t))
	return ticks, err == nil
}
