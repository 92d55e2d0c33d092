package reference

import (
	"math/big"
	"slices"
)

// A cell is a zone all over which an aggregate has the same solutions.
type cell struct {
	zone   zone
	values []term // one for each solution
}

// aggregate solves aggregate_all (section 5). The open times that it shares
// with its clause are not listed: they are cut into cells.
func (e *engine) aggregate(g *goal, s state, at setting) ([]state, error) {
	inner := slices.Concat(g.subs[0].visible(), asTerms(leaves[*variable](g.args[1:]...)))
	own := distinct(inner, g.shared)
	return e.given(distinct(inner, own), s, at, func(s state) ([]state, error) {
		solutions, err := e.solutions(g, own, s, at)
		if err != nil {
			return nil, err
		}
		cells := []cell{{zone: s.zone}}
		for _, solution := range solutions.groups {
			e.work += len(cells)
			cells = divide(cells, solution.region, solution.columns[0])
		}
		var states []state
		for _, c := range cells {
			if len(c.values) == 0 && g.name != "count" && g.name != "sum" {
				continue
			}
			result, err := e.fold(g.name, c.values)
			if err != nil {
				return nil, err
			}
			states = append(states, live(state{s.bindings, s.times, c.zone}.unify(g.args[0], result))...)
		}
		return e.export(s, g.args[:1], states), nil
	})
}

// solutions returns a group for each distinct solution of an aggregate's goal:
// its value, then its own variables, over the part of s in which it is a solution.
func (e *engine) solutions(g *goal, own []term, s state, at setting) (*relation, error) {
	columns := append([]term{integer(1)}, own...)
	if len(g.args) > 1 {
		columns[0] = g.args[1]
	}
	states, err := e.solve(g.subs[0], s, at.closed())
	if err == nil {
		states, err = each(states, func(s state) ([]state, error) { return e.enumerate(s, columns) })
	}
	if err != nil {
		return nil, err
	}
	var solutions relation
	for _, solved := range states {
		if _, open := solved.variables(columns...); len(open) > 0 {
			if _, sliding := s.variables(g.shared...); len(sliding) > 0 {
				return nil, &fault{message: "an aggregate over infinitely many times that depend on another", refusal: true, waits: true}
			}
			return nil, tooOpen()
		}
		tuple := solved.resolveAll(columns)
		if tuple[0], err = e.evaluate(tuple[0]); err != nil {
			return nil, err
		}
		solutions.add(solved.capture(tuple, s.times...))
	}
	return &solutions, nil
}

// divide cuts the cells along the edge of a solution's region, and adds its value to those inside.
func divide(cells []cell, solution region, value term) []cell {
	var divided []cell
	for _, c := range cells {
		rest := region{c.zone}
		for _, z := range solution {
			var outside region
			for _, part := range rest {
				inside, others := part.split(z)
				if outside = append(outside, others...); !inside.empty() {
					divided = append(divided, cell{inside, append(slices.Clip(c.values), value)})
				}
			}
			rest = outside
		}
		for _, part := range rest {
			divided = append(divided, cell{part, c.values})
		}
	}
	return divided
}

func (a arithmetic) fold(name string, values []term) (term, error) {
	switch name {
	case "count":
		return integer(len(values)), nil
	case "sum":
		return a.total(values)
	case "avg":
		total, err := a.total(values)
		if err != nil {
			return nil, err
		}
		return a.binary("/", total, integer(len(values)))
	}
	best := values[0]
	for _, value := range values[1:] {
		var err error
		if best, err = a.apply(name, best, value); err != nil {
			return nil, err
		}
	}
	return best, nil
}

// total adds exactly and rounds once, so that the order of floats does not matter.
func (a arithmetic) total(values []term) (term, error) {
	finite, infinite := new(big.Rat), 0.0
	for _, value := range values {
		switch {
		case isDate(value):
			return nil, mistake("dates cannot be added up")
		case infiniteSign(value) != 0:
			infinite += rough(value)
		default:
			finite.Add(finite, exact(value))
		}
	}
	switch {
	case infinite != 0:
		return a.fromFloat(infinite)
	case slices.ContainsFunc(values, isFloat):
		f, _ := finite.Float64()
		return a.checked(f)
	}
	return a.fromExact(finite)
}
