package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
	"github.com/taclp/taclpc/solver"
)

// This file gives each window its moment.

// An anchor is a time as all solutions know it: a distance from a moment, or from solver.Zero.
type anchor struct {
	name     solver.Var
	distance lattice.Time
}

// A window is one of an indefinite atom. If a rule derives it from the moments of others, it moves with them.
type window struct {
	atom       Term
	start, end anchor // their distances are ticks, so they tell an open end
}

func (w window) moves() bool { return w.start.name != solver.Zero || w.end.name != solver.Zero }

// placements lists the windows of an atom that have moments.
type placements struct{ all, moving []window }

// pick posts that t is the moment of the window p of an atom. A p that starts with [] is a part of the timeline.
func (m *Machine) pick(site int, atom Term, p period, t Term) Label {
	needs := m.New(Tuple(5), atom, p[0], p[1], p[2], p[3])
	if m.firstVariable(needs, m.isPlain) != term.Unknown {
		return m.wait(LabelPick, needs)
	} else if m.Deref(p[0]) == term.Nil {
		return m.Return()
	} else if v := m.firstVariable(atom, m.isOpen); v != term.Unknown {
		m.again(LabelPick)
		return m.label(site, atom, v)
	}
	var ends [2]anchor
	for i := range ends {
		end, isTied := m.anchorOf(site, p[2*i])
		if !isTied {
			m.again(LabelPick)
			return m.tie(site, m.Deref(p[2*i]), i == 0)
		}
		if end.distance.Finite() {
			end.distance += lattice.Time(m.Deref(p[2*i+1]).Small())
		}
		ends[i] = anchor{end.name, min(max(end.distance, -lattice.Far), lattice.Far)}
	}
	name := ends[0]
	if ends[0] != ends[1] || m.engine.line.Scale.IsOpen(name.distance) {
		value, _ := m.groundValue(atom)
		name = anchor{name: m.worlds.momentOf(m.engine.line.Scale, window{value, ends[0], ends[1]})}
	}
	at, own := endpoint{time: m.touch(name.name), offset: name.distance}, m.endpoint(site, t, term.Small(0))
	return m.proceed(m.order(at, own) && m.order(own, at))
}

// touch returns the open time that stands for a moment in the present solution.
func (m *Machine) touch(name solver.Var) solver.Var {
	if name == solver.Zero {
		return solver.Zero
	}
	s, own := step{name: name, isMoment: true}, m.ownSteps()
	if i := slices.IndexFunc(own, func(s step) bool { return s.name == name }); i >= 0 {
		s.time = own[i].time
	} else {
		s.time = m.timeOf(m.newTime())
		m.within(s.time, m.worlds.Range(name))
	}
	m.take(s)
	return s.time
}

// momentOf returns the variable of the moment that a world picks in a window.
func (w *worlds) momentOf(scale lattice.Scale, in window) solver.Var {
	if name, known := w.moments[in]; known {
		return name
	}
	start, end := in.start, in.end
	name := w.NewVar(lattice.Span{Lo: scale.AddLo(w.Range(start.name).Lo, start.distance), Hi: scale.AddHi(w.Range(end.name).Hi, end.distance)})
	w.moments[in] = name
	if w.placed == nil {
		w.placed = map[Term]*placements{}
	}
	placed := w.placed[in.atom]
	if placed == nil {
		placed = &placements{}
		w.placed[in.atom] = placed
	}
	var axioms []solver.Formula
	others, own := placed.moving, anchor{name: name}
	if in.moves() {
		others, placed.moving = placed.all, append(placed.moving, in)
		axioms = append(axioms, w.Or(w.noLater(scale, start, end).Not(), w.And(w.noLater(scale, start, own), w.noLater(scale, own, end))))
	}
	// In a world where two windows of an atom coincide, they are one.
	for _, other := range others {
		coincide := w.And(w.same(scale, start, other.start), w.same(scale, end, other.end))
		axioms = append(axioms, w.Or(coincide.Not(), w.same(scale, own, anchor{name: w.moments[other]})))
	}
	placed.all = append(placed.all, in)
	w.Define(name, w.And(axioms...))
	return name
}

// noLater says that a, as a lower bound, leaves room for b as an upper one.
func (w *worlds) noLater(scale lattice.Scale, a, b anchor) solver.Formula {
	return w.Atom(solver.Constraint{X: a.name, Y: b.name, Max: scale.AddHi(b.distance, -a.distance)})
}

// same says that two starts, two ends or two points are equal.
func (w *worlds) same(scale lattice.Scale, a, b anchor) solver.Formula {
	switch {
	case a == b:
		return solver.Always
	case !a.distance.Finite() || !b.distance.Finite() || scale.IsOpen(a.distance) != scale.IsOpen(b.distance):
		return solver.Never
	}
	a.distance, b.distance = scale.Floor(a.distance), scale.Floor(b.distance)
	return w.And(w.noLater(scale, a, b), w.noLater(scale, b, a))
}

// anchorOf returns the time t as an anchor, if it has a value or a fixed distance from a moment.
func (m *Machine) anchorOf(site int, t Term) (anchor, bool) {
	at := m.endpoint(site, t, term.Small(0))
	if at.time == solver.Zero {
		return anchor{distance: at.offset}, true
	}
	for _, s := range m.ownSteps() {
		if !s.isMoment {
			continue
		}
		if d := m.network.Project(at.time, s.time).Difference(0, 1); d.Lo == d.Hi && d.Lo.Finite() && !m.engine.line.Scale.IsOpen(d.Lo) {
			return anchor{s.name, d.Lo + at.offset}, true
		}
	}
	return anchor{}, false
}

// tie splits the solution by where the open end v of a window lies. A narrowest window reaches
// no farther than it must, so that is at one of the inner bounds of v, unless the window slides.
func (m *Machine) tie(site int, v Term, isStart bool) Label {
	if !m.mayHold(m.timeOf(v)) {
		return Fail
	}
	var bounds []solver.Constraint
	note := func(other solver.Var) {
		c := solver.Constraint{X: m.timeOf(v), Y: other}
		if !isStart {
			c.X, c.Y = c.Y, c.X
		}
		if c.Max = m.network.Project(c.X, c.Y).Difference(0, 1).Hi; c.Max.Finite() && !m.engine.line.Scale.IsOpen(c.Max) && !slices.Contains(bounds, c) {
			bounds = append(bounds, c)
		}
	}
	for _, s := range m.ownSteps() {
		if s.isMoment {
			note(s.time)
		}
	}
	if note(solver.Zero); len(bounds) == 0 {
		return m.label(site, v, v)
	}
	return m.alternatives(len(bounds)+1, func(i int) bool {
		for _, c := range bounds[:i] {
			if !m.post(c.X, c.Y, c.Max-1) {
				return false
			}
		}
		return i == len(bounds) || m.post(bounds[i].Y, bounds[i].X, -bounds[i].Max)
	})
}

// mayHold reports whether some world meets the network, and the conditions that have come since an open time got its name.
func (m *Machine) mayHold(time solver.Var) bool {
	own := m.ownSteps()
	o := outlook{steps: m.worlds.floor + max(0, slices.IndexFunc(own, func(s step) bool { return s.time == time })), choices: m.network.Choices()}
	for _, s := range own {
		if s.time != solver.Zero && !slices.Contains(o.names, s.name) {
			o.times, o.names = append(o.times, s.time), append(o.names, s.name)
		}
	}
	return len(m.allowed(m.formula(o))) > 0
}
