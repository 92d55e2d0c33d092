package solver

import "context"

// A Lit is a literal: a statement in a [Search], or its negation.
type Lit int32

// The constant literals, which belong to every search.
const (
	True Lit = iota
	False
)

// Not returns the negation of l.
func (l Lit) Not() Lit { return l ^ 1 }

// index numbers the Boolean variable that l and its negation share.
func (l Lit) index() int32 { return int32(l >> 1) }

// A truth is the value of a literal, or the answer of a search.
type truth int8

const (
	unknown truth = 0
	yes     truth = 1
	no      truth = -1
)

// unlimited is a budget of conflicts that never runs out.
const unlimited = -1

// A booleanSolver is the Boolean part of a search. It knows nothing of time,
// and consults a theory about what its literals mean.
type booleanSolver interface {
	// newLit returns the positive literal of a new variable.
	newLit() Lit
	// addClause requires one of lits to hold. It retracts the solution.
	addClause(lits ...Lit)
	// prefer makes l the value to try first.
	prefer(l Lit)
	// solve looks for a solution in which the assumptions hold. It answers
	// unknown after budget conflicts, or once ctx is done.
	solve(ctx context.Context, budget int, assumptions ...Lit) truth
	// holds reports whether l is true in the solution that solve has just found.
	holds(l Lit) bool
	// retract takes back the solution, leaving what holds in all of them.
	retract()
	// reset forgets all variables and clauses, but keeps their memory.
	reset()
}

// A theory gives meaning to literals. A clause that it returns is true, and
// stays valid until the next call.
type theory interface {
	// assert makes l hold. If it cannot, it returns a clause of false literals.
	assert(l Lit) (conflict []Lit, ok bool)
	// deduce returns literals, unknown in values, that follow from those
	// asserted, or else a conflict.
	deduce(values []truth) (lits []Lit, ok bool)
	// explain appends the false literals that complete a clause with l, which deduce returned.
	explain(clause []Lit, l Lit) []Lit
	// guess returns l or its negation, whichever is more likely to hold.
	guess(l Lit) Lit
	// enter starts a level of assertions, and leave returns to the end of an earlier one.
	enter()
	leave(level int)
}
