package annot

import (
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// LowerQuery checks and rewrites one more query of a program that had no errors.
// The predicates that it needs are added to the program, and the query is not. The variables named in given will have values.
func (p *Program) LowerQuery(item frontend.Item, given ...string) (*Query, frontend.Diagnostics) {
	l, known, hadCall := p.lowering, len(p.Predicates), p.lowering.library[dynamic] != nil
	asked := len(p.Worlds)
	l.errors, l.unanchored = nil, nil
	clear(l.calendars)
	l.query(item, given...)
	l.checkSteps()
	q := p.Queries[len(p.Queries)-1]
	if p.Queries = p.Queries[:len(p.Queries)-1]; !hadCall {
		l.defineDynamicCall()
	}
	l.freeComputed(p.Predicates[known:], q)
	l.stratify(p.Predicates[known:])
	l.checkDoubts(true)
	l.checkWorlds(p.Worlds[asked:])
	if l.separateHistories(known, q); p.Line.Clock {
		for _, added := range p.Predicates[known:] {
			for _, c := range added.Clauses {
				l.clockVariables(added, c)
			}
		}
		l.findClockColumns(q)
	}
	return q, l.errors
}

// Literal gives the literals in a term their values on the program's time line.
func (p *Program) Literal(t *frontend.Term) *Term { return p.lowering.constant(t) }

// Span returns the points of a period whose ends are sums of constants.
func (p *Program) Span(t *frontend.Term) (lattice.Span, bool) {
	period, ok := p.lowering.literalPeriod(p.Literal(t))
	if !ok {
		return lattice.Span{}, false
	}
	return p.lowering.span(period)
}
