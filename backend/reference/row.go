package reference

import (
	"iter"
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// A row is a set of tuples, taken out of the state that made it. Its columns
// have holes in place of unbound variables, and a slot of its own for each
// occurrence of an open time. The zone may have leading dimensions that no slot names.
type row struct {
	columns []term
	zone    zone
}

// capture returns the row of terms, which have no bound variable left, with the given leading times.
func (s state) capture(terms []term, leading ...*variable) row {
	dims := []int{0}
	for _, v := range leading {
		dims = append(dims, s.dim(v))
	}
	var holes []*variable
	columns := rewriteAll(terms, func(t term) term {
		v, ok := t.(*variable)
		switch {
		case !ok:
			return t
		case s.dim(v) > 0:
			dims = append(dims, s.dim(v))
			return slot(len(dims) - 1)
		case !slices.Contains(holes, v):
			holes = append(holes, v)
		}
		return hole(slices.Index(holes, v))
	})
	return row{columns, s.zone.pick(dims)}
}

// A relation is a union of rows, gathered by their columns in order of arrival.
type relation struct {
	index  map[string]*group
	groups []*group
}

type group struct {
	columns []term
	region  region
}

// group returns the group of the given columns, which may be new and empty.
func (r *relation) group(columns []term) *group {
	key := keyOf(columns...)
	if r.index[key] == nil {
		if r.index == nil {
			r.index = map[string]*group{}
		}
		r.index[key] = &group{columns: columns}
		r.groups = append(r.groups, r.index[key])
	}
	return r.index[key]
}

func (r *relation) add(added row) {
	g := r.group(added.columns)
	g.region = g.region.with(added.zone)
}

// grow is add, and reports whether r has gained a tuple.
func (r *relation) grow(added row) bool {
	g := r.group(added.columns)
	if g.region.covers(added.zone) {
		return false
	}
	g.region = g.region.with(added.zone)
	return true
}

func (r *relation) rows() iter.Seq[row] {
	return func(yield func(row) bool) {
		for _, g := range r.groups {
			for _, z := range g.region {
				if !yield(row{g.columns, z}) {
					return
				}
			}
		}
	}
}

// fresh returns a variable that the program does not name.
func (e *engine) fresh() *variable {
	e.variables++
	return &variable{name: "_", age: e.variables, hidden: true}
}

// instance returns columns with new variables for their holes and slots, and those of the slots in order.
func (e *engine) instance(columns []term) (terms []term, times []*variable) {
	var holes []*variable
	terms = rewriteAll(columns, func(t term) term {
		e.work++
		switch t := t.(type) {
		case slot:
			times = append(times, e.fresh())
			return times[len(times)-1]
		case hole:
			if int(t) == len(holes) {
				holes = append(holes, e.fresh())
			}
			return holes[t]
		}
		return t
	})
	return terms, times
}

// restore returns the state of r alone, which has no leading times, and its columns in that state.
func (e *engine) restore(r row) (state, []term) {
	terms, times := e.instance(r.columns)
	return state{times: times, zone: r.zone}, terms
}

// match returns the parts of s in which args, at the leading points, are a tuple of r.
func (e *engine) match(s state, r *relation, args []term, leading ...moment) []state {
	var states []state
	for _, g := range r.groups {
		if e.work++; clashes(s, args, g.columns) {
			continue
		}
		terms, times := e.instance(g.columns)
		matched, dims := s, append([]moment{{}}, leading...)
		for _, v := range times {
			matched, dims = matched.open(v), append(dims, moment{base: v})
		}
		matched = matched.unifyAll(args, terms)
		for _, z := range g.region {
			e.work++
			if inside := matched.impose(z, dims); !inside.failed() {
				states = append(states, inside)
			}
		}
	}
	return states
}

// clashes is a quick test that args cannot be unified with columns.
func clashes(s state, args, columns []term) bool {
	for i, column := range columns {
		if arg := s.walk(args[i]); isConstant(arg) && isConstant(column) && arg != column {
			return true
		}
	}
	return false
}

// impose requires that the points, one for each dimension, are a tuple of z.
func (s state) impose(z zone, points []moment) state {
	for i, a := range points {
		for j, b := range points {
			if c := z.bound(i, j); c != lattice.Inf && i != j {
				bound := z.scale.AddHi(c, z.scale.AddHi(b.offset, -a.offset))
				s.zone = s.zone.limit(s.dim(a.base), s.dim(b.base), bound)
			}
		}
	}
	return s
}

// export returns what the states, which all narrow outer, say about outer's
// times and about the variables in shared. All else that they chose is forgotten.
func (e *engine) export(outer state, shared []term, states []state) []state {
	unknown := outer.unknown(shared...)
	var found relation
	for _, s := range states {
		found.add(s.capture(s.resolveAll(asTerms(unknown)), outer.times...))
	}
	var exported []state
	for r := range found.rows() {
		exported = append(exported, e.adopt(outer, unknown, r))
	}
	return exported
}

// adopt binds the unknown variables of outer to the columns of r, which leads with outer's times.
func (e *engine) adopt(outer state, unknown []*variable, r row) state {
	terms, times := e.instance(r.columns)
	s := state{outer.bindings, slices.Concat(outer.times, times), r.zone}
	return s.unifyAll(asTerms(unknown), terms)
}

// without returns the parts of outer that none of the states, which all narrow it, has.
func without(outer state, states []state) []state {
	rest := region{outer.zone}
	for _, s := range states {
		rest = rest.minus(s.zone.resize(outer.zone.size))
	}
	return outer.within(rest.tidy())
}
