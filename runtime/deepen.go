package runtime

// A query that lists no variable needs just one solution. If it can only gain
// from what its endless recursions derive, it may find that in a part of their
// model. So they are cut short, and given more effort for as long as it fails.

// deepening is the state of such a query.
type deepening struct {
	effort  int   // the rows and rounds that one recursion may take; 0 if there is no limit
	cut     bool  // some recursion has used that up
	partial []int // the tables that have been derived since
}

// isSpent reports whether a recursion that has done so much work is to be cut short.
func (d *deepening) isSpent(work int) bool {
	if d.effort == 0 || work <= d.effort {
		return false
	}
	d.cut = true
	return true
}

// deepen returns the answers of a query that Deepens.
func (e *Engine) deepen(q *Query, limit int) []answer {
	for effort := 16 + 4*e.factRows; ; effort *= 4 {
		if answers, cut := e.attempt(q, limit, effort); len(answers) > 0 || !cut {
			return answers
		}
	}
}

func (e *Engine) attempt(q *Query, limit, effort int) (answers []answer, cut bool) {
	e.deepening = deepening{effort: effort}
	defer func() {
		for _, table := range e.deepening.partial {
			e.relations[table] = nil
		}
		e.deepening = deepening{}
	}()
	answers = e.solveQuery(q, limit)
	return answers, e.deepening.cut
}
