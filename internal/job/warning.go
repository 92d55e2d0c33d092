package job

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/taclp/taclpc/internal/datafile"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// Doubts are the places where an answer is probably not the one that was meant.
type Doubts struct {
	Warnings []string // whatever the data
	Tallies  []Tally
	Cuts     []Cut
}

// A Tally is an aggregate that is wrong if a table has lost rows of its inputs in some way.
type Tally struct {
	Place, Excerpt, Spec string
	Table                int
	Loss                 runtime.Loss
}

// A Cut is a goal that misses what --horizon cuts off on one side.
type Cut struct {
	Place, Excerpt string
	After          bool         // the side is the horizon's end, and not its start
	Reach          lattice.Time // the furthest time on that side that the goal reads
	Table          int
	Margin         lattice.Time // how far beyond the facts of the table that may hold which the goal reads
}

// A review is what a session gathers for its doubts.
type review struct {
	watches map[int]runtime.Watch // by table
	lost    map[Tally]int         // in the parts so far
	extents map[int]lattice.Span  // by table: from its first fact to its last, under --horizon
	refused []string              // the warnings, under --strict
	isOver  bool
}

// warn gives a warning. Under --strict it is kept for the verdict.
func (s *Session) warn(warnings ...string) {
	for _, warning := range warnings {
		if s.flags.Strict {
			s.refused = append(s.refused, warning)
		} else if !s.flags.Quiet {
			s.progress.say(warning)
		}
	}
}

func (s *Session) warnAt(place, excerpt, format string, args ...any) {
	s.warn(place + ": warning: " + fmt.Sprintf(format, args...) + "\n" + excerpt)
}

func (s *Session) verdict() error {
	refused := s.refused
	if s.refused = nil; len(refused) == 0 {
		return nil
	}
	return &Exit{Faulty, strings.Join(append(refused, "--strict makes a warning an error"), "\n")}
}

func (s *Session) isQuiet() bool { return s.flags.Quiet && !s.flags.Strict }

// watch starts to count what the inputs of an engine lose. A session that knows lines watches them all, for later queries.
func (s *Session) watch(e *runtime.Engine) map[int]runtime.Watch {
	watches := map[int]runtime.Watch{}
	for _, f := range s.inputs {
		if watches[f.Table] == nil && !s.isQuiet() && (s.Lines != nil || s.IsTallied(f.Table)) {
			watches[f.Table] = e.Watch(f.Table)
		}
	}
	return watches
}

// IsTallied reports whether the engine needs the facts of a table for a warning, whatever works out the answers.
func (j *Job) IsTallied(table int) bool {
	return slices.ContainsFunc(j.Doubts.Tallies, func(t Tally) bool { return t.Table == table })
}

// measure notes how far some facts reach.
func (s *Session) measure(table int, rows []term.Term) {
	t := &s.Program.Tables[table]
	if s.options.Horizon == nil || !t.Timed() {
		return
	}
	extent, isKnown := s.extents[table]
	for row := range slices.Chunk(rows, RowWidth(t)) {
		if !isKnown {
			extent, isKnown = storage.SpanOf(row), true
		}
		extent = extent.Hull(storage.SpanOf(row))
	}
	if isKnown {
		s.extents[table] = extent
	}
}

// Review gives the warnings that depend on the data, once that has been read. It does so only once.
func (s *Session) Review(ctx context.Context) error {
	if s.isOver || s.isQuiet() {
		return nil
	}
	s.isOver = true
	s.reviewCuts()
	return s.Doubt(ctx, Doubts{Tallies: s.Doubts.Tallies})
}

// Doubt gives the warnings for some more doubts, such as those of a later query.
func (s *Session) Doubt(ctx context.Context, d Doubts) (err error) {
	s.warn(d.Warnings...)
	type key struct {
		table int
		loss  runtime.Loss
	}
	said := map[key]bool{}
	for _, t := range d.Tallies {
		lost := s.lost[t]
		if watch := s.watches[t.Table]; said[key{t.Table, t.Loss}] {
			continue
		} else if said[key{t.Table, t.Loss}] = true; watch != nil {
			if lost, err = watch(ctx, t.Loss); err != nil {
				return err
			}
		}
		if lost > 0 {
			s.warnOfLoss(t, lost)
		}
	}
	return s.verdict()
}

func (s *Session) warnOfLoss(t Tally, lost int) {
	var paths []string
	var input File
	for _, f := range s.inputs {
		if f.Table == t.Table {
			input, paths = f, append(paths, f.String())
		}
	}
	rows, advice := "1 row", "add a column of type row to the input, as in "+term.QuoteAtom(input.Predicate)+"(n:row, ...)"
	if lost > 1 {
		rows = fmt.Sprint(lost, " rows")
	}
	how := "became one fact with an earlier row"
	switch {
	case t.Loss == runtime.Revalued:
		how = "had the values of an earlier row, which `in` takes only once"
		advice += ", or give each its time with `at T, within(T, Period)`"
	case t.Loss == runtime.Joined || input.Layout.Annotation > datafile.At:
		how = "joined the period of another row"
	}
	s.warnAt(t.Place, t.Excerpt, "`%s` reads %s, and facts are a set: %s of %s %s; for each row to count, %s",
		t.Spec, indicator(input.Predicate, input.Arity), rows, list(paths), how, advice)
}

// reviewCuts warns of the first goal that reads past each side of the horizon, where there may be something to read.
func (s *Session) reviewCuts() {
	if s.options.Horizon == nil {
		return
	}
	line, kept, measured := s.Program.Line, s.Engine.Line().Bounds, map[int]bool{}
	said := map[bool]bool{}
	for _, c := range s.Doubts.Cuts {
		if facts := s.Program.Tables[c.Table].Facts; facts != nil && !measured[c.Table] {
			measured[c.Table] = true
			s.measure(c.Table, facts())
		}
		extent, hasFacts := s.extents[c.Table]
		side, edge, isCut := "before", line.Scale.Floor(kept.Lo), max(line.Scale.AddLo(extent.Lo, -c.Margin), c.Reach, line.Bounds.Lo) < kept.Lo
		if c.After {
			side, edge, isCut = "after", line.Scale.Ceil(kept.Hi), min(line.Scale.AddHi(extent.Hi, c.Margin), c.Reach, line.Bounds.Hi) > kept.Hi
		}
		if hasFacts && isCut && !said[c.After] {
			said[c.After] = true
			s.warnAt(c.Place, c.Excerpt, "this goal reads times %s %s, which --horizon has cut off, so what its rule derives may be wrong; "+
				"widen the horizon, or leave it out and ask about a period", side, s.Engine.Line().AppendTime(nil, edge))
		}
	}
}

// losses returns what the tables of a part have lost. One that is alike in all parts counts in the first.
func (b *partedJob) losses(ctx context.Context, watches map[int]runtime.Watch, isFirst bool) (lost map[Tally]int, err error) {
	lost = map[Tally]int{}
	for _, t := range b.Doubts.Tallies {
		if watch := watches[t.Table]; watch != nil && err == nil && (isFirst || b.forms[t.Table].key >= 0) {
			lost[t], err = watch(ctx, t.Loss)
		}
	}
	return lost, err
}
