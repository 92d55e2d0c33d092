package plan

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/runtime/term"
)

// A finished plan can be extended. That only appends to it, so an engine that
// runs it keeps its facts, and all that it has derived.

func (p *planner) isExtending() bool { return p.planner != nil }

// AddQuery plans one more query, and returns its number.
func (p *Plan) AddQuery(q *annot.Query) int {
	p.planner.storeFacts()
	if q.Clause.Ordered {
		p.planner.hasOrder = &q.Clause.Ordered
	}
	p.planner.query(q)
	p.planner.finish()
	return len(p.Program.Queries) - 1
}

// List returns the table of all the answers of q, which it plans if need be.
func (p *Plan) List(q *annot.Predicate) int {
	if _, isListed := p.Listed[q]; !isListed {
		p.Listed[q] = p.planner.tableOf(p.planner.listing(q))
		p.planner.finish()
	}
	return p.Listed[q]
}

// Value returns the value of a ground term.
func (p *Plan) Value(t *annot.Term) term.Term { return p.planner.value(t) }
