package runtime

import (
	"github.com/taclp/taclpc/lattice"
)

// A Run is what the rules of a group work with, on one core.
type Run struct {
	Part    []Term       // the rows of the driver that the rule is to take
	Need    lattice.Span // the stretch of time that an endless group is derived for
	Bounds  lattice.Span // of the time line
	Symbols *Symbols

	engine   *Engine
	group    *Group
	out      *Rows
	clip     lattice.Span // of what is added to out
	confined lattice.Span // a stretch that clip stays inside
	cursors  []Cursor
	gathers  []*Gather
	machine  *Machine
	fuel     int
	_        [64]byte // so that cores do not write to one cache line
}

func (e *Engine) newRuns(group *Group, need lattice.Span) []*Run {
	e.poll()
	runs := make([]*Run, e.jobs)
	for i := range runs {
		runs[i] = &Run{
			Need: need, Bounds: e.line.Bounds, Symbols: e.Symbols, engine: e, group: group, confined: lattice.Always(),
			cursors: make([]Cursor, group.EndAccess-group.FirstAccess+1), fuel: fullTank, // the spare one is padding too
		}
	}
	return runs
}

// fullTank is the work that a run does between two checks of the limits. A small program needs none.
const fullTank = 1 << 14

// spend accounts for some work, and now and then checks the limits.
func (r *Run) spend(work int) {
	if r.fuel -= work + 1; r.fuel < 0 {
		r.fuel = fullTank
		r.engine.poll()
		r.engine.checkMemory(0) // rules fill it faster than anything else
	}
}

// Emit derives a row of a timeless table.
func (r *Run) Emit(row ...Term) { r.out.Add(row...) }

// EmitSpan derives that a tuple holds from lo to hi.
func (r *Run) EmitSpan(site int, lo, hi lattice.Time, tuple ...Term) {
	s := lattice.Span{Lo: lo, Hi: hi}.Meet(r.clip).Period()
	if s.Empty() {
		return
	}
	if scale := r.Symbols.scale; !scale.InRange(s.Lo) || !scale.InRange(s.Hi) {
		r.engine.failRange(site)
	}
	r.out.AddSpan(s.Lo, s.Hi, tuple...)
}

// EmitWindows derives that a tuple holds somewhere in each of some windows.
func (r *Run) EmitWindows(site int, windows lattice.Extremes, tuple ...Term) {
	r.engine.addWindows(r.out, site, windows, tuple)
}

// EmitGrade derives a row whose last value is a grade.
func (r *Run) EmitGrade(site int, row ...Term) {
	if r.engine.aboveBottom(site, row[len(row)-1]) {
		r.out.Add(row...)
	}
}

func (e *Engine) failRange(site int) {
	scale := e.line.Scale
	e.fail(site, "a time is out of range: the %s line reaches to ±%s", scale, scale.AppendNumber(nil, scale.Limit()))
}

// addWindows adds a row for each family of narrowest windows.
func (e *Engine) addWindows(rows *Rows, site int, windows lattice.Extremes, tuple []Term) {
	scale := e.line.Scale
	if !scale.InRange(windows.LatestStart) || !scale.InRange(windows.EarliestEnd) {
		e.failRange(site)
	}
	var families [4]lattice.Family
	var row [16]Term
	for _, f := range scale.AppendFamilies(families[:0], windows, e.line.Bounds) {
		rows.Add(e.Symbols.appendFamily(append(row[:0], tuple...), f)...)
	}
}

func (s *Symbols) appendFamily(row []Term, f lattice.Family) []Term {
	row = append(row, s.Distance(f.Start.Offset), Small(int64(f.Start.Lean)), s.Distance(f.End.Offset), Small(int64(f.End.Lean)))
	return appendRow(row, nil, f.Anchors)
}

// family reads the edges that appendFamily wrote.
func (s *Symbols) family(edges []Term, anchors lattice.Span) lattice.Family {
	edge := func(offset, lean Term) lattice.Edge {
		t, err := s.Ticks(offset)
		if err != nil { // a window from one limit of the line to the other
			n, _ := s.number(offset)
			t = lattice.Time(n.i) * s.scale.Unit()
		}
		return lattice.Edge{Offset: t, Lean: int(lean.Small())}
	}
	return lattice.Family{Anchors: anchors, Start: edge(edges[0], edges[1]), End: edge(edges[2], edges[3])}
}
