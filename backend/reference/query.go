package reference

import (
	"slices"
	"strings"

	"github.com/taclp/taclpc/frontend"
)

// A query is a goal, with what its text says about the printing of its answers (section 6).
type query struct {
	body    *goal
	listed  []*variable
	periods []reduced
	// annotating are the listed variables that stand in an annotation, other than those of periods.
	annotating []*variable
	grades     map[*variable]*grading // the listed variables that do nothing but grade goals
}

// A reduced period is one of which only the longest, or the narrowest, values are answers.
type reduced struct {
	written  term
	variable *variable
	longest  bool
}

func (e *engine) readQuery(t *frontend.Term) (*query, error) {
	r := e.newReader(t)
	q := &query{body: &goal{kind: conjunction, pos: t.Pos, subs: r.conjuncts(t)}, grades: map[*variable]*grading{}}
	own := aggregated(q.body)
	q.listed = slices.DeleteFunc(r.named, func(v *variable) bool { return strings.HasPrefix(v.name, "_") || slices.Contains(own, v) })
	if r.err != nil {
		return nil, r.err
	}
	q.annotating = slices.DeleteFunc(slices.Clone(q.listed), func(v *variable) bool { return !v.timed || r.periods[v.name] })
	head := asTerms(q.listed)
	for _, p := range periodsIn(q.body) {
		u, ends := usageOf(q.body, p), leaves[*variable](p)
		th, in := u.th, u.in
		if !u.positive() {
			th, in = u.notTh, u.notIn
		}
		if u.other+u.notOther > 0 || (th > 0) == (in > 0) || slices.ContainsFunc(ends, func(v *variable) bool { return !q.lists(v) }) {
			continue
		}
		q.periods = append(q.periods, reduced{p, e.asVariable(p, u, th > 0), th > 0})
		head = append(head, q.periods[len(q.periods)-1].variable)
		q.annotating = slices.DeleteFunc(q.annotating, func(v *variable) bool { return slices.Contains(ends, v) })
	}
	q.markTimeArgs()
	q.classify()
	err := r.finish(q.body, head)
	e.keepClockTimes(q.body)
	q.markTimeArgs()
	return q, err
}

func (q *query) lists(v *variable) bool { return slices.Contains(q.listed, v) }

// markTimeArgs finds the variables that are times by the arguments they stand in.
func (q *query) markTimeArgs() {
	q.body.walk(func(g *goal) {
		for i, arg := range g.args {
			if v, ok := arg.(*variable); ok && g.kind == call {
				v.timed = v.timed || g.predicate.timeArgs[i]
			}
		}
	})
}

// classify finds the listed variables that are grades, and those that are times by their comparisons.
func (q *query) classify() {
	others := q.body.occurrences()
	q.body.walk(func(g *goal) {
		if g.kind == comparison && g.name != "=:=" { // a variable that is only compared ranges over the line
			for v, n := range g.occurrences() {
				others[v] -= n
				v.timed = v.timed || others[v] == 0
			}
		}
		if pair := leaves[*variable](g.args...); g.kind == comparison && len(pair) == 2 && (pair[0].timed || pair[1].timed) {
			pair[0].timed, pair[1].timed = true, true
		}
		for _, arg := range g.args {
			v, ok := arg.(*variable)
			switch {
			case !ok:
			case g.kind == graded:
				if others[v]--; others[v] == 0 && q.lists(v) {
					q.grades[v] = g.grading
				}
			}
		}
	})
}

// answers returns rows of the listed variables that make up the query's answers.
func (e *engine) answers(q *query) ([]row, error) {
	states, doubts, err := e.doubting(q.body.parts, e.start(), setting{liberty: mayList})
	if err == nil && len(doubts) > 0 && (len(q.listed) > 0 || len(states) == 0) {
		err = doubts[0].err
	}
	if err != nil {
		return nil, locate(err, q.body.pos)
	}
	if len(q.periods) > 0 {
		if states, err = e.reduce(q, states); err != nil {
			return nil, err
		}
	}
	var rows []row
	seen := map[string]bool{}
	for _, s := range states {
		r := s.capture(s.resolveAll(asTerms(q.listed)))
		if err := e.checkRange(r); err != nil {
			return nil, err
		}
		if key := keyOf(r.columns...); !seen[key] || r.zone.size > 1 {
			rows, seen[key] = append(rows, r), true
		}
	}
	return rows, nil
}

// reduce keeps the solutions in which each of the query's periods is a longest
// or a narrowest one, among those that are alike in the other listed variables.
func (e *engine) reduce(q *query, states []state) ([]state, error) {
	var columns, written []term
	for _, p := range q.periods {
		columns, written = append(columns, p.variable), append(written, asTerms(leaves[*variable](p.written))...)
	}
	columns = append(columns, distinct(asTerms(q.listed), written)...)
	var solutions relation
	for _, s := range states {
		solutions.add(s.capturePeriods(columns, len(q.periods)))
	}
	best := &solutions
	for i, p := range q.periods {
		var err error
		if best, err = e.best(best, i, p.longest); err != nil {
			return nil, err
		}
	}
	states = e.match(e.start(), best, columns)
	for _, p := range q.periods {
		var err error
		states, err = each(states, func(s state) ([]state, error) {
			if isVariable(s.walk(p.variable)) {
				return []state{s}, nil
			}
			// Windows that slide over finitely many places are so many answers.
			places, err := e.enumerate(s, []term{p.variable})
			if err != nil || isVariable(p.written) {
				return places, err
			}
			return each(places, func(s state) ([]state, error) { return e.matchPeriod(s, p.variable, p.written) })
		})
		if err != nil {
			return nil, err
		}
	}
	return states, nil
}
