package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
)

// A circuit is the state of a [Circuit].
type circuit struct {
	*Engine
	plan   *Circuit
	tables []*live // by their numbers in the program; nil if one is not of this circuit
	lives  []*live
	stages []*stage
	facts  [][]Term // of each input: the rows that have not started yet, in order of time
	cyclic bool

	goal    lattice.Time // the time to which the clock is moving
	horizon lattice.Time // after which nothing will be asked
	load    load
	kept    int // the rows that were left when the tables were last cleared out
	sweeps  int // how often they have been

	gather  Gather // this and the rest are scratch
	results [][]Term
	values  []Term
	wanted  []wantedRow
	spans   lattice.Timeline
}

// newCircuit starts a circuit before the first point of the line, with all its stages due.
func (e *Engine) newCircuit(plan *Circuit, horizon lattice.Time) *circuit {
	if plan.Refusal != "" {
		e.fail(plan.Site, "%s", plan.Refusal)
	}
	c := &circuit{Engine: e, plan: plan, tables: make([]*live, len(e.program.Tables)), gather: Gather{engine: e}}
	c.horizon = c.instantEnd(horizon)
	for _, input := range plan.Inputs {
		var facts []Term
		if input.Live != None {
			r := e.relation(input.Table, lattice.Span{Lo: -lattice.Inf, Hi: horizon})
			facts = e.pool.Sorted([][]Term{e.pool.Merged(r)}, r.Layout.Width, []int{input.Arity})
			c.open(input.Live)
		}
		c.facts = append(c.facts, facts)
	}
	for i := range plan.Stages {
		s := &stage{Stage: &plan.Stages[i], agenda: newAgenda(len(plan.Stages[i].Key)), runs: map[int][]*Run{}}
		s.whole, c.stages, c.cyclic = -lattice.Inf, append(c.stages, s), c.cyclic || s.Cyclic
		for _, table := range s.Tables {
			c.open(table)
		}
		if s.Keyed != None {
			e.growing[s.Due] = e.newGrowing(s.Due)
		}
	}
	for _, s := range c.stages {
		for i := range s.Triggers {
			l := c.tables[s.Triggers[i].Table]
			l.readers = append(l.readers, reader{&s.Triggers[i], s.agenda, &e.program.Components[s.Whole]})
		}
	}
	c.measureDelays()
	return c
}

func (c *circuit) open(table int) {
	l := &live{growing: c.newGrowing(table), load: &c.load}
	l.live, c.growing[table], c.tables[table], c.lives = l, l.growing, l, append(c.lives, l)
}

// instantEnd returns the last tick of the instant of t. On a dense line a point
// is settled together with the stretch after it, which says if a period starts or ends there.
func (c *circuit) instantEnd(t lattice.Time) lattice.Time {
	if c.line.Scale.IsDense() {
		return t | 1
	}
	return t
}

// nextFact returns the time at which the fact so many places on starts in some input, or Inf.
func (c *circuit) nextFact(places int) lattice.Time {
	next := lattice.Inf
	for i, facts := range c.facts {
		if arity := c.plan.Inputs[i].Arity; len(facts) > places*(arity+2) {
			next = min(next, lattice.Time(facts[places*(arity+2)+arity]))
		}
	}
	return next
}

// nextDue returns the first time from which a stage is due, or Inf.
func (c *circuit) nextDue() lattice.Time {
	next := lattice.Inf
	for _, s := range c.stages {
		next = min(next, s.next())
	}
	return next
}

// feed gives an input those of its facts that start by a time.
func (c *circuit) feed(input int, until lattice.Time) {
	port, facts := &c.plan.Inputs[input], c.facts[input]
	for ; len(facts) > 0 && lattice.Time(facts[port.Arity]) <= until; facts = facts[port.Arity+2:] {
		c.tables[port.Live].give(facts[:port.Arity], storage.SpanOf(facts[:port.Arity+2]))
	}
	c.facts[input] = facts
}

// give adds a fact or an event to an input.
func (l *live) give(tuple []Term, s lattice.Span) {
	n := l.number(tuple)
	l.states[n].given = max(l.states[n].given, s.Hi)
	l.extend(n, s)
}

// settle makes all the tables true up to a time. In a cyclic circuit that is the next instant at which anything happens.
func (c *circuit) settle(until lattice.Time) {
	for i, input := range c.plan.Inputs {
		if input.Live != None {
			c.feed(i, until)
			c.announce(c.tables[input.Live])
		}
	}
	// Only at -inf, which has no instant before it, does a cycle come round more than once.
	for again := true; again; again = until == -lattice.Inf && c.nextDue() == until {
		for _, s := range c.stages {
			if next := s.next(); next <= until && next < lattice.Inf {
				c.update(s, until)
			}
		}
	}
	c.poll()
}

// maxIdleSteps is the number of changes with no input after which a recursion
// that nothing bounds in time is taken to have no end.
const maxIdleSteps = 1_000_000

// deriveStepwise computes the tables of a recursion through negation, up to a time.
func (e *Engine) deriveStepwise(plan *Circuit, end lattice.Time) {
	end = min(end, e.line.Bounds.Hi)
	c := e.newCircuit(plan, end)
	c.goal = end
	for _, output := range plan.Outputs {
		c.tables[output.Live].archive = &storage.Rows{Width: output.Arity + 2}
	}
	for idle := 0; ; idle++ {
		fact, due := c.nextFact(0), c.nextDue()
		now := min(fact, due)
		if now > end || now == lattice.Inf {
			break
		} else if fact <= due {
			idle = 0
		}
		if idle > maxIdleSteps+e.factRows && end == lattice.Inf && e.options.MaxMemory == 0 {
			e.stop("it has changed %d times with no new fact (--max-memory lifts this limit)", maxIdleSteps)
		}
		if c.settle(now); c.isCluttered() {
			c.forget(now, func([]Term) {})
		}
	}
	for _, output := range plan.Outputs {
		l := c.tables[output.Live]
		for row := range slices.Chunk(l.appendMatches(nil, nil, nil, end, -lattice.Inf), l.layout.Width) {
			l.archive.AddSpan(storage.SpanOf(row).Lo, min(storage.SpanOf(row).Hi, end), row[:output.Arity]...)
		}
		e.relations[output.Table] = &storage.Relation{Layout: l.layout, Loose: l.archive.Chunks()}
	}
	for table, l := range c.tables {
		if l != nil {
			e.growing[table] = nil
		}
	}
}

// This file measures the distances in time that a circuit's rules take from the data.

// measureDelays gives each live table its memories, with the delays of timeless tables added in.
func (c *circuit) measureDelays() {
	each := func(d Delay, visit func(row []Term)) {
		r := c.relation(d.Table, lattice.Always())
		for row := range slices.Chunk(c.pool.Merged(r), r.Layout.Width) {
			visit(row)
		}
	}
	for _, d := range c.plan.Delays {
		if l := c.tables[d.Table]; l != nil {
			l.delays = append(l.delays, d)
		} else {
			each(d, func(row []Term) { c.checkDelay(d, row) })
		}
	}
	for _, m := range c.plan.Memories {
		var longest lattice.Time
		m.Delays = slices.DeleteFunc(slices.Clone(m.Delays), func(d Delay) bool {
			if d.Table != m.Table {
				each(d, func(row []Term) { longest = max(longest, c.delayOf(d, row)) })
			}
			return d.Table != m.Table
		})
		m.Back = c.line.Scale.AddHi(m.Back, longest)
		c.tables[m.Table].memories = append(c.tables[m.Table].memories, m)
	}
}

// delayOf returns the delay in a row. What is no distance never moves a time, and counts as 0.
func (c *circuit) delayOf(d Delay, row []Term) lattice.Time {
	if t, err := c.Symbols.Ticks(row[d.Column]); err == nil {
		return t
	}
	return 0
}

func (c *circuit) checkDelay(d Delay, row []Term) {
	if c.delayOf(d, row) < 0 {
		c.fail(d.Site, "this goal gives the delay %s, with which its rule looks at the future", c.Format(row[d.Column]))
	}
}
