package plan

import (
	"cmp"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// Streamed returns the predicates whose changes a stream gives unless it is told which: of those
// that are temporal and definite, the ones in output directives, or else all that have rules.
func Streamed(source *annot.Program) (streamed []*annot.Predicate) {
	fits := func(q *annot.Predicate) bool {
		return q.Origin == annot.User && q.Shape == lattice.Temporal && q.Windows == nil
	}
	for _, f := range source.Outputs {
		if fits(f.Predicate) && !slices.Contains(streamed, f.Predicate) {
			streamed = append(streamed, f.Predicate)
		}
	}
	if len(streamed) == 0 {
		streamed = slices.DeleteFunc(slices.Clone(source.Predicates), func(q *annot.Predicate) bool { return !fits(q) || len(q.Clauses) == 0 })
		slices.SortFunc(streamed, func(a, b *annot.Predicate) int { return cmp.Or(cmp.Compare(a.Name, b.Name), a.Arity-b.Arity) })
	}
	return streamed
}

// AddStream plans the circuit of a stream that gives the changes of some
// temporal predicates. If the program cannot be run so, it says why, and leaves
// the plan as it was. Its notes are at the goals for which nothing can be forgotten.
func (plan *Plan) AddStream(shown []*annot.Predicate) (notes, faults frontend.Diagnostics) {
	before, p := *plan, newPlanner(plan)
	p.streaming = true
	w := p.newWiring(func(q *predicate) bool { return q.clauses != nil && p.varies(q.Predicate) })
	for _, q := range shown {
		if q.Windows != nil {
			w.faults.Add(q.Windows.Pos, "%s is indefinite: a stream shows only what starts or stops to hold at a known time", q)
			continue
		}
		w.circuit.Outputs = append(w.circuit.Outputs, portOf(q, w.twin(p.listing(q)).table, runtime.None))
	}
	if w.wire(); len(w.faults) > 0 {
		*plan = before
		return nil, w.faults
	}
	fed := w.circuit.Inputs
	w.circuit.Inputs = nil
	for _, q := range plan.Source.Predicates {
		if q.Stored && q.Shape == lattice.Temporal {
			input := portOf(q, runtime.None, plan.Stored[q])
			if i := slices.IndexFunc(fed, func(port runtime.Port) bool { return port.Table == input.Table }); i >= 0 {
				input.Live = fed[i].Live
			}
			w.circuit.Inputs = append(w.circuit.Inputs, input)
		}
	}
	p.finish()
	plan.Program.Circuit = &w.circuit
	return w.notes, nil
}

func portOf(q *annot.Predicate, live, table int) runtime.Port {
	return runtime.Port{Name: q.Name, Arity: q.Arity, Clock: q.Clock, Live: live, Table: table}
}
