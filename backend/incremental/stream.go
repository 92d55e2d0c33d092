package incremental

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// Stream plans the circuit that gives the changes of some temporal predicates, each of which is listed by a table,
// from those of the stored tables. Its notes are at the goals for which nothing can be forgotten.
func Stream(cat *ir.Catalog, image *ir.Image, definer ir.Definer, shown []*annot.Predicate, listing func(*annot.Predicate) *ir.Predicate,
	stored map[*annot.Predicate]int) (circuit *runtime.Circuit, notes, faults frontend.Diagnostics) {
	w := newWiring(cat, image, definer, func(q *ir.Predicate) bool { return q.Rules != nil && cat.Varies(q.Predicate) })
	for _, q := range shown {
		if q.Windows != nil {
			w.faults.Add(q.Windows.Pos, "%s is indefinite: a stream shows only what starts or stops to hold at a known time", q)
			continue
		}
		w.circuit.Outputs = append(w.circuit.Outputs, portOf(q, w.liveTable(listing(q)).Table, runtime.None))
	}
	w.wire()
	fed := w.circuit.Inputs
	w.circuit.Inputs = nil
	for _, q := range cat.Source.Predicates {
		if q.Stored && q.Shape == lattice.Temporal && q == q.Known().Taker() && q.Known().Origin == annot.User {
			input := portOf(q, runtime.None, stored[q])
			if i := slices.IndexFunc(fed, func(port runtime.Port) bool { return port.Table == input.Table }); i >= 0 {
				input.Live = fed[i].Live
			}
			w.circuit.Inputs = append(w.circuit.Inputs, input)
		}
	}
	return &w.circuit, w.notes, w.faults
}

func portOf(q *annot.Predicate, live, table int) runtime.Port {
	return runtime.Port{Name: q.Known().Name, Arity: q.Arity, Clock: q.Clock, Live: live, Table: table}
}
