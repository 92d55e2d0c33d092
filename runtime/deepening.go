package runtime

import (
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
)

// A query that lists no variable needs just one solution, and so does a proposition. If it can only
// gain from what its endless recursions derive, it may find that in a part of their
// model. So they are cut short, and given more effort for as long as it fails.

// deepening is the state of such a search.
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

// deepen calls prove until it succeeds, or fails although nothing was cut short.
func (e *Engine) deepen(prove func() bool) {
	attempt := func(effort int) (isSettled bool) {
		e.deepening = deepening{effort: effort}
		defer func() {
			for _, table := range e.deepening.partial {
				e.relations[table] = nil
			}
			e.deepening = deepening{}
		}()
		return prove() || !e.deepening.cut
	}
	for effort := 16 + 4*e.factRows; !attempt(effort); effort *= 4 {
	}
}

// solveDeepening is solveQuery for a query that Deepens.
func (e *Engine) solveDeepening(q *Query, limit int) (answers []answer) {
	e.deepen(func() bool {
		answers = e.solveQuery(q, limit)
		return len(answers) > 0
	})
	return answers
}

// evaluateEnough is evaluateComponent, by deepening if the component may be and nothing round it is.
func (e *Engine) evaluateEnough(number int, need lattice.Span) {
	component := &e.program.Components[number]
	if !component.Deepens || e.deepening.effort > 0 {
		e.evaluateComponent(number, need)
		return
	}
	var proposition *storage.Relation
	e.deepen(func() bool {
		e.evaluateComponent(number, need)
		proposition = e.relations[component.Tables[0]]
		return storage.CountWords(proposition.Loose) > 0
	})
	e.relations[component.Tables[0]] = proposition
}
