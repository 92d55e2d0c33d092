package reference

import "errors"

// "A goal that cannot be computed is an error only for values of the clause's variables for which no other goal of the
// body is false" (section 13). So such a goal waits for all the others, and is tried again in each state that they leave.

// A doubt is a state in which no goal of a conjunction is false, and one cannot be computed.
type doubt struct {
	state
	err error
}

// cannotCompute reports whether err is the program's own error, and no lack of a value.
func cannotCompute(err error) bool {
	f, ok := errors.AsType[*fault](err)
	return ok && !f.waits && (!f.refusal || f.vague)
}

// doubting solves a conjunction, and goes on after each doubt.
func (e *engine) doubting(goals []*goal, s state, at setting) (states []state, doubts []doubt, err error) {
	outer := e.doubts
	e.doubts = &doubts
	states, err = e.all(goals, s, at)
	e.doubts = outer
	return states, doubts, err
}

// suspect ends a conjunction that can only go on with a goal that cannot be computed.
func (e *engine) suspect(s state, err error) ([]state, error) {
	if e.doubts == nil {
		return nil, err
	}
	*e.doubts = append(*e.doubts, doubt{s, err})
	return nil, nil
}

// vaguely returns the fault of g. That of a formula does not say for which of its points and values it
// holds, so there is no telling whether the others make up for it.
func vaguely(g *goal, err error) error {
	f, ok := errors.AsType[*fault](err)
	if !ok || !cannotCompute(err) || f.refusal || f.final || g.kind == conclusion || g.kind == negation || g.kind == aggregate || len(g.subs) == 0 || f.pos == g.pos {
		return err
	}
	return &fault{pos: f.pos, message: "a formula of which a part cannot be computed (" + f.message + ")", refusal: true, vague: true}
}

// unexcused returns the fault of the first doubt that has a point outside of the states that hold.
func unexcused(outer state, holds []state, doubts []doubt) error {
	for _, d := range doubts {
		d.zone = d.zone.resize(outer.zone.size)
		if len(without(outer.within(region{d.zone})[0], holds)) > 0 {
			return d.err
		}
	}
	return nil
}

// A suspicion is the head of a clause, in a doubt of its body.
type suspicion struct {
	doubt
	clause *clause
}

// acquit returns the fault of the first head in doubt that a complete table lacks.
func (e *engine) acquit(t *table) error {
	for _, d := range t.suspicions {
		var holds []state
		switch c := d.clause; {
		case len(d.unknown(c.args...)) > 0:
		case c.concludes == headPoint && len(d.unknown(c.result)) == 0:
			if m, err := e.moment(d.state, c.result); err == nil {
				holds = e.match(d.state, &t.timeline, c.args, m)
			}
		case !t.predicate.temporal && !t.predicate.graded:
			holds = e.match(d.state, &t.facts, c.args)
		}
		if len(without(d.state, holds)) > 0 {
			if f, ok := errors.AsType[*fault](d.err); ok {
				f.final = true
			}
			return locate(d.err, d.clause.body.pos)
		}
	}
	return nil
}
