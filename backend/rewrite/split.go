package rewrite

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
)

// Split makes a rule of each branch of a disjunction, so that each can have its own order:
//
//	p(X) :- (a(X) ; b(X)), c(X).
//	p(X) :- a(X), c(X).   p(X) :- b(X), c(X).

// Split returns clauses with that done.
func Split(cat *ir.Catalog, clauses []*annot.Clause) (branches []*annot.Clause) {
	for _, c := range clauses {
		branches = append(branches, cat.Branches(cat.Simplify(c))...)
	}
	return branches
}
