package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// A lookout searches outwards from a time, in rounds, for the first point at which a goal holds.
type lookout struct {
	key       []Term
	direction lattice.Time // in which times are counted here: 1 or -1
	// The goal holds nowhere from from to to, and just after that if isFound.
	from, to, reach lattice.Time
	isFound         bool
}

// Outwards returns the next stretch in which to look, from a time to a limit. What it has seen for a key serves the next time too, so times that come in order are a sweep.
func (g *Gather) Outwards(from, limit, direction lattice.Time, key ...Term) []Term {
	l := &g.lookout
	if from, limit = from*direction, min(limit*direction, lattice.Inf-1); g.round > 0 {
		if rows := g.Longest(); len(rows) > 0 {
			l.to, l.isFound = lattice.Time(choose(direction > 0, rows[0], -rows[len(rows)-1]))-1, true
		}
		g.rows.Reset(2)
	} else if !g.keeps || l.direction == 0 || !slices.Equal(key, l.key) || from < l.from || from > l.to+1 {
		*l = lookout{append(l.key[:0], key...), direction, from, from - 1, max(l.reach/(growth*growth), 1), false}
	}
	if g.round++; l.isFound || l.to >= limit {
		return nil
	}
	first := l.to + 1
	if l.to, l.reach = min(first+l.reach, limit), l.reach*growth; l.reach > lattice.Far/growth/growth || !first.Finite() {
		l.to, l.reach = limit, 1
	}
	if g.stretch = [2]Term{Term(first), Term(l.to)}; direction < 0 {
		g.stretch = [2]Term{-Term(l.to), -Term(first)}
	}
	return g.stretch[:]
}

// Free returns, as a row, the times that come before the point that Outwards has found.
func (g *Gather) Free() []Term {
	l, inf := &g.lookout, Term(lattice.Inf)
	last := choose(l.isFound, max(Term(l.to), -inf), inf)
	g.stretch = choose(l.direction > 0, [2]Term{-inf, last}, [2]Term{-last, inf})
	return g.stretch[:]
}

// Solutions returns those of a goal that the machine solves, as rows of its outputs. If it has none, one is enough, and is a row of one word.
// The block gets a tuple of the inputs and one of the outputs. The rows are valid until the next call with that number.
func (r *Run) Solutions(site, number int, label Label, outputs int, inputs ...Term) []Term {
	m, c := r.caller, r.callNumbered(number)
	if r.caller = nil; m == nil { // one that a fault has stopped is not used again
		m = r.engine.newMachine(r)
	}
	mark, given := len(m.heap), term.Nil
	if c.rows = c.rows[:0]; len(inputs) > 0 {
		given = m.New(Tuple(len(inputs)), inputs...)
	}
	args, tuple := m.variablesTuple(outputs)
	m.solve(site, m.closure(label, given, tuple), tuple, func() bool {
		for _, arg := range args {
			value, known := m.groundValue(arg)
			if !known {
				m.failUnbound(site, tuple, m.firstVariable(arg, Term.IsVar))
			}
			c.rows = append(c.rows, value)
		}
		if r.spend(outputs); outputs == 0 {
			c.rows = append(c.rows, term.Nil)
		}
		return outputs > 0
	})
	m.heap, r.caller = m.heap[:mark], m
	return c.rows
}
