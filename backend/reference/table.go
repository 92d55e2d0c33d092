package reference

import (
	"fmt"
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// A table is the part of a predicate's model that fits a pattern of arguments.
type table struct {
	predicate *predicate
	history   *history
	pattern   []term
	pending   []*clause // those that may yet derive more
	stuck     error     // why the pattern gives too little to go on

	suspicions []suspicion

	facts    relation // of a timeless predicate; of a graded one, with a grade as the last column
	timeline relation // with the point as the leading time
	windows  relation // with the period as the last column
}

// A question says which part of the model is sought, and how hard.
type question struct {
	general bool         // for all arguments, and not just for those of the calls
	points  lattice.Span // of the timeline
	effort  int          // in steps
}

// An attempt is the search for a least fixpoint of predicates that call each other.
type attempt struct {
	question
	tables  []*table // the first is the one that was asked for
	index   map[string]*table
	changed bool // in this round
	reads   int  // of its own tables
	guessed bool // a clause did without a value that a caller might have had
	err     error
}

// The efforts that a recursion gets before smaller questions are tried, and in the end.
const (
	shortEffort = 200_000
	longEffort  = 4_000_000
)

// questions returns the ways to answer a call about some points, in the order
// to try them. Any that is answered gives the same, but only some may end.
func questions(p *predicate, points lattice.Span) []question {
	all := lattice.Always()
	spans := []lattice.Span{all}
	if p.temporal && points.Hi.Finite() {
		spans = append(spans, lattice.Span{Lo: all.Lo, Hi: points.Hi})
	}
	if p.temporal && points.Lo.Finite() {
		spans = append(spans, lattice.Span{Lo: points.Lo, Hi: all.Hi})
	}
	if p.temporal && points.Lo.Finite() && points.Hi.Finite() { // of the calendar, there is no end on either side
		spans = append(spans, points)
	}
	var list []question
	for _, effort := range []int{shortEffort, longEffort} {
		for _, span := range spans {
			list = append(list, question{true, span, effort}, question{false, span, effort})
		}
		slices.Reverse(spans)
	}
	return list
}

// table returns a table that has all of the model that the call g, about some points, can match in s.
func (e *engine) table(g *goal, s state, points lattice.Span, at setting) (*table, error) {
	p := g.predicate
	if a := e.attempt; a != nil && p.reaches(a.tables[0].predicate) {
		if !a.points.Covers(points) {
			return nil, tooLong(p)
		}
		a.reads++
		t := a.table(e.history, p, e.pattern(g, s, a.general))
		return t, t.stuck
	}
	var err error
	for _, q := range questions(p, points) {
		pattern := e.pattern(g, s, q.general)
		a := e.fixpoint(p, pattern, q)
		switch err = a.err; {
		case err == nil && !a.guessed:
			return a.tables[0], nil
		case q.general || endless(err):
			continue
		case err != nil:
			return nil, err
		case len(leaves[hole](pattern...)) == 0:
			return a.tables[0], nil
		case at.liberty < mayGuess:
			return nil, tooOpen()
		}
		e.guesses++
		return a.tables[0], nil
	}
	return nil, err
}

func tooLong(p *predicate) error {
	return &fault{message: fmt.Sprintf("%v, whose model does not seem to end (--horizon may end it)", p.indicator),
		refusal: true, endless: true}
}

// pattern returns the arguments of a call with holes for all that is not known, or for all.
func (e *engine) pattern(g *goal, s state, general bool) []term {
	if !general {
		return state{zone: origin(e.scale)}.capture(s.resolveAll(g.args)).columns
	}
	pattern := make([]term, len(g.args))
	for i := range pattern {
		pattern[i] = hole(i)
	}
	return pattern
}

// table returns the attempt's table for a call, which may be new and empty.
func (a *attempt) table(h *history, p *predicate, pattern []term) *table {
	key := keyOf(h.name, build(p.name, pattern...))
	if a.index[key] == nil {
		a.index[key] = &table{predicate: p, history: h, pattern: pattern, pending: slices.Clone(p.clauses)}
		a.tables, a.changed = append(a.tables, a.index[key]), true
	}
	return a.index[key]
}

// fixpoint returns the finished attempt at a question.
func (e *engine) fixpoint(p *predicate, pattern []term, q question) *attempt {
	key := keyOf(e.history.name, build(p.name, pattern...), integer(q.points.Lo), integer(q.points.Hi), integer(q.effort))
	if q.general {
		key += "general"
	}
	if a := e.attempts[key]; a != nil {
		return a
	}
	a := &attempt{question: q, index: map[string]*table{}}
	a.table(e.history, p, pattern)
	outer, guesses := e.attempt, e.guesses
	e.attempt, e.attempts[key] = a, a
	a.err = e.iterate(a)
	e.attempt, e.guesses, a.guessed = outer, guesses, e.guesses > guesses
	return a
}

// iterate applies the clauses, round after round, until they derive nothing new.
func (e *engine) iterate(a *attempt) error {
	spent := 0
	for a.changed {
		if spent > a.effort {
			return tooLong(a.tables[0].predicate)
		}
		a.changed = false
		start := e.work
		for _, t := range a.tables {
			if err := e.advance(a, t); waits(err) && t != a.tables[0] {
				// Its callers may get by with their goals in another order.
				t.stuck, t.pending, a.changed = err, nil, true
			} else if err != nil {
				return err
			}
		}
		if a.reads > 0 {
			spent += e.work - start
		}
	}
	for _, t := range a.tables {
		if err := e.acquit(t); err != nil {
			return err
		}
	}
	return nil
}

// advance applies the clauses of a table once. One that reads no table of the attempt is then done with.
func (e *engine) advance(a *attempt, t *table) error {
	if err := t.predicate.check(); err != nil {
		return err
	}
	defer func(own *history) { e.history = own }(e.history)
	e.history = t.history
	var again []*clause
	for _, c := range t.pending {
		reads := a.reads
		if err := e.derive(a, t, c); err != nil {
			return locate(err, c.body.pos)
		}
		if a.reads > reads {
			again = append(again, c)
		}
	}
	t.pending = again
	return nil
}

// call solves an atom: a timeless one, or a temporal one at the current point.
func (e *engine) call(g *goal, s state, at setting) ([]state, error) {
	if g.predicate.graded {
		return nil, mistake("%v is graded, and needs a grade", g.predicate.indicator)
	}
	return e.lookUp(g, g.args, s, at)
}

// lookUp matches the arguments of an atom, and its grade if it has one, with its table.
func (e *engine) lookUp(g *goal, columns []term, s state, at setting) ([]state, error) {
	p, points := g.predicate, lattice.Always()
	switch {
	case p.temporal && !at.nested:
		return nil, mistake("%v is temporal, and needs an annotation", p.indicator)
	case p.temporal:
		points = s.rangeOf(at.now)
	}
	t, err := e.table(g, s, points, at)
	switch {
	case err != nil:
		return nil, err
	case p.temporal:
		return e.match(s, &t.timeline, columns, at.now), nil
	}
	return e.match(s, &t.facts, columns), nil
}

// windows solves "the atom g has a window inside p".
func (e *engine) windows(g *goal, p period, s state, at setting) ([]state, error) {
	t, err := e.table(g, s, lattice.Always(), at)
	if err != nil {
		return nil, err
	}
	window := e.fresh()
	return each(e.match(s, &t.windows, append(slices.Clip(g.args), window)), func(s state) ([]state, error) {
		w, err := e.readPeriod(s, window, setting{})
		return live(s.contains(p, w)), err
	})
}
