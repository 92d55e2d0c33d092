package runtime

import (
	"errors"
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
)

// A stage is the state of a [Stage].
type stage struct {
	*Stage
	*agenda
	runs  map[int][]*Run // of each of its components
	due   []appointment
	since []lattice.Time // of each key in due: the time from which it is being derived
	out   storage.Rows
}

// update derives what is due in a stage by the time until, which is settled.
func (c *circuit) update(s *stage, until lattice.Time) {
	from, whole := s.next(), s.whole <= until
	if s.due = s.due[:0]; whole {
		s.take(nil, lattice.Inf)
		s.whole = lattice.Inf
	} else {
		s.due = s.take(s.due, until)
		s.since = slices.Grow(s.since[:0], s.keys.Count)[:s.keys.Count]
		for _, d := range s.due {
			s.since[d.key] = d.at
		}
	}
	results, horizon := c.foresee(s, from, until)
	for i, rows := range results {
		l := c.tables[s.Tables[i]]
		c.commit(s, l, rows, from, until)
		c.announce(l)
	}
	if horizon >= c.horizon {
		return
	}
	if whole {
		s.whole = min(s.whole, horizon+1)
	}
	for _, d := range s.due {
		s.mark(s.keys.Tuple(d.key), horizon+1)
	}
}

// tooFar is thrown at a rule that would take each of many times to come, from this one on.
type tooFar lattice.Time

// checkForesight comes before a rule takes each time of a span in turn.
func (e *Engine) checkForesight(s lattice.Span) {
	const few = 64
	if first := max(s.Lo, e.foreseenFrom); first < s.Hi && uint64(s.Hi-first) > few {
		panic(tooFar(first))
	}
}

// foresee runs the rules of a stage as far into the future as it can, so that
// it need not run again until something changes. A fault there may never come
// true, so it then looks less far. It returns the rows of each table up to the horizon.
func (c *circuit) foresee(s *stage, from, until lattice.Time) (results [][]Term, horizon lattice.Time) {
	if horizon = c.horizon; s.Drifts {
		horizon = c.goal
	}
	for horizon > until {
		limit, ok := c.attempt(until, func() { results = c.run(s, lattice.Span{Lo: from, Hi: horizon}) })
		if ok {
			return results, horizon
		}
		if limit = c.instantEnd(max(until, limit-2)); limit >= horizon {
			reach := c.line.Scale.Limit()
			near, far := max(until, -reach), min(horizon, reach)
			limit = c.instantEnd(near + (far-near)/64)
		}
		if horizon = limit; horizon <= -c.line.Scale.Limit()+1 {
			break
		}
	}
	return c.run(s, lattice.Span{Lo: from, Hi: until}), until
}

// attempt calls run, which looks past the time until. If that fails, it returns the time at which it did, or Inf.
func (c *circuit) attempt(until lattice.Time, run func()) (limit lattice.Time, ok bool) {
	outer := c.foreseenFrom
	defer func() {
		c.foreseenFrom = outer
		switch thrown := recover().(type) {
		case nil:
		case tooFar:
			limit = lattice.Time(thrown)
		default:
			panic(thrown)
		}
	}()
	c.foreseenFrom = until
	err := c.guard(run)
	if err == nil {
		return lattice.Inf, true
	}
	if fault := new(Error); errors.As(err, &fault) && fault.Limit {
		panic(fault)
	}
	return lattice.Inf, false
}

// run returns the coalesced rows that the rules of a stage derive in a stretch, for the keys that are due or else for all.
func (c *circuit) run(s *stage, need lattice.Span) [][]Term {
	number := s.Whole
	if len(s.due) > 0 {
		delta := c.growing[s.Due].delta[:0]
		for _, d := range s.due {
			delta = storage.AppendRow(delta, s.keys.Tuple(d.key), lattice.Span{Lo: d.at, Hi: need.Hi})
		}
		number, c.growing[s.Due].delta = s.Keyed, delta
	}
	component := &c.program.Components[number]
	if component.Recursive {
		return c.runRecursion(s, component, need)
	}
	runs := s.runs[number]
	if runs == nil {
		runs = c.newRuns(component, need)[:1]
		s.runs[number] = runs
	}
	r, l := runs[0], c.tables[s.Tables[0]].layout
	r.Need, r.confined, r.machine, r.acquits, r.suspicions = need, need, nil, true, nil
	r.forgetGathers()
	s.out.Reset(l.Width)
	for i := range component.Rules {
		c.apply(&component.Rules[i], runs, &s.out)
	}
	c.gather.rows = s.out
	c.results = append(c.results[:0], c.gather.merged(l))
	if len(r.suspicions) > 0 {
		derived := &storage.Relation{Layout: l, Loose: [][]Term{slices.Clone(c.results[0])}}
		r.acquit(func(int) *storage.Relation { return derived })
	}
	return c.results
}

// runRecursion is run for a stage that depends on itself at one instant.
func (c *circuit) runRecursion(s *stage, component *Component, need lattice.Span) (results [][]Term) {
	defer func() {
		for _, table := range component.Tables {
			c.growing[table], c.relations[table] = nil, nil
		}
	}()
	for i, table := range component.Tables {
		c.growing[table] = c.newGrowing(table)
		if l := c.tables[s.Tables[i]]; s.Drifts && need.Lo > -lattice.Inf {
			for row := range slices.Chunk(l.appendMatches(nil, nil, nil, need.Lo-1, -lattice.Inf), l.layout.Width) {
				c.growing[table].offered.AddSpan(storage.SpanOf(row).Lo, min(storage.SpanOf(row).Hi, need.Lo-1), row[:l.layout.Keys]...)
			}
		}
	}
	runs := c.newRuns(component, need)[:1]
	runs[0].confined, runs[0].acquits = need, true
	c.iterate(component, Forwards, runs)
	runs[0].acquit(func(table int) *storage.Relation { return c.relations[table] })
	for _, table := range component.Tables {
		results = append(results, c.pool.Merged(c.relations[table]))
	}
	return results
}

// commit puts rows in the place of what a table had, for the keys that were due or else for all.
func (c *circuit) commit(s *stage, l *live, rows []Term, from, until lattice.Time) {
	width, arity := l.layout.Width, l.layout.Keys
	for len(rows) > 0 {
		run, since := rows[:storage.RunLength(rows, width, arity)], from
		if rows = rows[len(run):]; len(s.due) > 1 {
			c.values = appendColumns(c.values[:0], s.Key, run)
			since = s.since[s.keys.Find(c.values)]
		}
		c.spans = c.spans[:0]
		for row := range slices.Chunk(run, width) {
			if span := storage.SpanOf(row); span.Hi >= since {
				c.spans = append(c.spans, lattice.Span{Lo: max(span.Lo, since), Hi: span.Hi})
			}
		}
		if len(c.spans) > 0 {
			n := l.number(run[:arity])
			l.states[n].derived = true
			l.replace(n, since, c.assumed(s, l.table, run[:arity], until))
		}
	}
	clearRest := func(n int) {
		if !l.states[n].derived {
			l.replace(n, from, nil)
		}
		l.states[n].derived = false
	}
	if len(s.due) == 0 {
		l.each(nil, nil, clearRest)
	}
	for _, d := range s.due {
		from = d.at
		l.each(s.Key, s.keys.Tuple(d.key), clearRest)
	}
}

// assumed returns the timeline to keep for a tuple for which c.spans has been
// derived. A stage that reads its own past assumes that the tuple stays as it
// is, and is due again when its rules say otherwise. That carries a state over any gap at once.
func (c *circuit) assumed(s *stage, t *Table, tuple []Term, until lattice.Time) lattice.Timeline {
	if !s.Cyclic || until == lattice.Inf {
		return c.spans
	}
	ahead, wake := c.spans.From(until), lattice.Inf
	kept := c.spans[:len(c.spans)-len(ahead)]
	switch {
	case len(ahead) == 0:
	case ahead[0].Lo > until:
		wake = ahead[0].Lo
	default:
		end := c.line.Bounds.Hi
		if t.Unclipped {
			end = lattice.Inf
		}
		if ahead[0].Hi < end {
			wake = ahead[0].Hi + 1
		}
		kept = append(kept, lattice.Span{Lo: ahead[0].Lo, Hi: end})
	}
	if wake = c.line.Scale.Floor(wake); s.Keyed == None {
		s.whole = min(s.whole, wake)
	} else {
		c.values = appendColumns(c.values[:0], s.Key, tuple)
		s.mark(c.values, wake)
	}
	return kept
}

// announce makes due what depends on the tuples of a table that have changed.
func (c *circuit) announce(l *live) {
	if len(l.dirty) == 0 {
		return
	}
	scale, first := c.line.Scale, lattice.Inf
	for _, n := range l.dirty {
		first = min(first, l.states[n].changed)
		for _, d := range l.delays {
			c.checkDelay(d, l.tuples.Tuple(int(n)))
		}
	}
	for _, r := range l.readers {
		if len(r.Key) == 0 || r.whole != nil && c.isMuch(len(l.dirty), r.whole) {
			r.agenda.whole = min(r.agenda.whole, scale.AddLo(scale.Floor(first), r.Lag))
			continue
		}
		for _, n := range l.dirty {
			c.notify(r, l.tuples.Tuple(int(n)), scale.AddLo(scale.Floor(l.states[n].changed), r.Lag))
		}
	}
	for _, n := range l.dirty {
		l.states[n].changed = lattice.Inf
	}
	l.dirty = l.dirty[:0]
}

// isMuch reports whether so many tuples are such a part of all that a component
// reads, that to run it costs less than to find the keys that they touch.
func (c *circuit) isMuch(changed int, whole *Component) bool {
	const few, part = 64, 8
	left := (changed - few) * part
	for i := whole.FirstAccess; i < whole.EndAccess && left > 0; i++ {
		if table := c.program.Accesses[i].Table; c.tables[table] != nil {
			left -= c.tables[table].tuples.Count
		} else if r := c.relations[table]; r != nil {
			left -= storage.CountWords(r.Loose) / r.Layout.Width
		}
	}
	return left > 0
}

// notify makes due from a time on the keys of a reader that a tuple touches.
func (c *circuit) notify(r reader, tuple []Term, at lattice.Time) {
	if r.Via == nil {
		c.values = appendPicks(c.values[:0], r.Key, tuple)
		r.agenda.mark(c.values, at)
		return
	}
	c.follow(r.Via, tuple, func(other []Term) {
		var few [16]Term
		c.values = appendPicks(c.values[:0], r.Key, append(append(few[:0], tuple...), other...))
		r.agenda.mark(c.values, at)
	})
}

// follow calls visit for the tuples to which a link leads, in a live table or a timeless one.
func (c *circuit) follow(link *Link, tuple []Term, visit func([]Term)) {
	var few [8]Term
	values := appendPicks(few[:0], link.Values, tuple)
	if l := c.tables[link.Table]; l != nil {
		l.each(link.Columns, values, func(n int) { visit(l.tuples.Tuple(n)) })
		return
	}
	x := c.pool.Index(c.relation(link.Table, lattice.Always()), link.Columns)
	for i, end := x.Group(values); i < end; i++ {
		visit(x.Row(i))
	}
}
