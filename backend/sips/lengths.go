package sips

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
)

// Lengths frees what a clause computes from the bounds of the line, in the goals that have been inlined into it too.
// A comparison makes a time of an unbound variable, and keeps it inside them. But D in D = E-S is a length:
//
//	D = E-S, D < 10
//	D = E-S (a length), D < 10 (a length)

// Lengths returns c with the role that knows no bounds for its lengths.
func Lengths(cat *ir.Catalog, c *annot.Clause) *annot.Clause {
	return ir.WithBody(c, cat.Source.FreeComputed(c.Body))
}
