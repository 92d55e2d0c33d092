package ir_test

import (
	"strings"
	"testing"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
)

func TestVerify(t *testing.T) {
	cat, p := ir.NewCatalog(&annot.Program{}, false), &annot.Predicate{Name: "p", Arity: 1, Shape: lattice.Timeless}
	owner, x := cat.Add(p)[0], []*annot.Term{annot.NewVar("X")}
	call, delta := &annot.Goal{Op: annot.Call, Pred: p, Args: x}, &annot.Goal{Op: annot.Call, Pred: p, Args: x, Delta: true}
	for want, body := range map[string][]*annot.Goal{
		"":                        {delta, {Op: annot.Not, Bodies: [][]*annot.Goal{{call}}, Shared: x}},
		"has not been classified": {{Op: annot.Call, Pred: &annot.Predicate{Name: "q"}}},
		"does not fit":            {{Op: annot.Call, Pred: p}},
		"at most one delta":       {delta, delta},
		"inside no other goal":    {{Op: annot.Or, Bodies: [][]*annot.Goal{{delta}}}},
		"another kind of goal":    {{Op: annot.Call, Pred: p, Args: x, Labels: true}},
		"is missing":              {{Op: annot.If, Bodies: [][]*annot.Goal{{call}}}},
		"shares some of [X]":      {{Op: annot.Not, Bodies: [][]*annot.Goal{{call}}}},
	} {
		err := ir.Verify(cat, owner, &annot.Clause{Args: x, Body: body})
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
