package reference

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/taclp/taclpc/lattice"
)

var aggregates = []indicator{
	{"count", 0}, {"count", 1}, {"sum", 1}, {"avg", 1}, {"min", 1}, {"max", 1}, {"min", 2}, {"max", 2},
	{"median", 1}, {"quantile", 2}, {"stddev", 1}, {"set", 1}, {"bag", 1},
}

// A cell is a zone all over which an aggregate has the same solutions.
type cell struct {
	zone   zone
	values [][]term // of the aggregate's arguments, for each solution
}

// aggregate solves aggregate_all (section 5). The open times that it shares
// with its clause are not listed: they are cut into cells.
func (e *engine) aggregate(g *goal, s state, at setting) ([]state, error) {
	inner := slices.Concat(g.subs[0].visible(), asTerms(leaves[*variable](g.args[1:]...)))
	own := distinct(inner, g.shared)
	given := distinct(inner, own)
	if g.name == "set" || g.name == "min" || g.name == "max" || g.name == "count" && len(g.args) > 1 { // only the values tell solutions apart
		own = nil
	}
	return e.given(given, s, at, func(s state) ([]state, error) {
		solutions, err := e.solutions(g, own, s, at)
		if err != nil {
			return nil, err
		}
		cells := []cell{{zone: s.zone}}
		for _, solution := range solutions.groups {
			e.work += len(cells)
			cells = divide(cells, solution.region, solution.columns[:len(g.args)-1])
		}
		var states []state
		for _, c := range cells {
			if len(c.values) == 0 && !slices.Contains([]string{"count", "sum", "set", "bag"}, g.name) || len(c.values) == 1 && g.name == "stddev" {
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
// its values, then its own variables, over the part of s in which it is a solution.
func (e *engine) solutions(g *goal, own []term, s state, at setting) (*relation, error) {
	columns := slices.Concat(g.args[1:], own)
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
		for i, computes := range g.computes {
			if computes {
				if tuple[i], err = e.evaluate(tuple[i]); err != nil {
					return nil, err
				}
			}
		}
		solutions.add(solved.capture(tuple, s.times...))
	}
	return &solutions, nil
}

// divide cuts the cells along the edge of a solution's region, and adds its value to those inside.
func divide(cells []cell, solution region, value []term) []cell {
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

func (a arithmetic) fold(name string, solutions [][]term) (term, error) {
	if name == "count" {
		return integer(len(solutions)), nil
	}
	var values []term
	for _, solution := range solutions {
		values = append(values, solution[len(solution)-1])
	}
	switch slices.SortFunc(values, order); name {
	case "sum":
		return a.total(values, 1)
	case "avg":
		return a.total(values, len(values))
	case "set", "bag":
		return list(values, emptyList), nil
	case "median":
		return a.quantile(float(0.5), values)
	case "quantile":
		return a.quantile(solutions[0][0], values)
	case "stddev":
		return a.deviation(values)
	}
	if len(solutions[0]) == 2 {
		sign := map[string]int{"min": 1, "max": -1}[name]
		return build(name, slices.MinFunc(solutions, func(x, y []term) int { return cmp.Or(sign*order(x[0], y[0]), order(x[1], y[1])) })...), nil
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

// printed returns a finite number "of at most six places as the decimal that it prints as", and reports whether it is one.
func (a arithmetic) printed(t term) (*big.Rat, bool) {
	if ticks, err := lattice.Dense.ParseDecimal(a.plain(t)); err == nil {
		return big.NewRat(int64(ticks), denseUnit), true
	}
	return exact(t), !isFloat(t)
}

// total adds exactly and rounds once, so that the order of floats does not matter, and divides by n.
func (a arithmetic) total(values []term, n int) (term, error) {
	finite, infinite, isExact := new(big.Rat), 0.0, true
	for _, value := range values {
		switch {
		case isDate(value):
			return nil, mistake("dates cannot be added up")
		case infiniteSign(value) != 0:
			infinite += rough(value)
		default:
			r, isShort := a.printed(value)
			finite, isExact = finite.Add(finite, r), isExact && isShort
		}
	}
	switch {
	case infinite != 0:
		return a.fromFloat(infinite)
	case !isExact:
		f, _ := finite.Float64()
		return a.checked(f / float64(n))
	}
	return a.fromExact(finite.Quo(finite, big.NewRat(int64(n), 1)))
}

// quantile interpolates in sorted values. Between two dates it takes the last date that is no later.
func (a arithmetic) quantile(q term, values []term) (term, error) {
	if !isNumber(q) || compareNumbers(q, integer(0)) < 0 || compareNumbers(q, integer(1)) > 0 {
		return nil, mistake("a quantile is a number from 0 to 1")
	}
	place, _ := a.printed(q)
	place.Mul(place, big.NewRat(int64(len(values)-1), 1))
	below := rounded("floor", place)
	lo, hi := values[below.Int64()], values[rounded("ceiling", place).Int64()]
	switch place.Sub(place, new(big.Rat).SetInt(below)); {
	case lo == hi || infiniteSign(lo) != 0 && infiniteSign(hi) == 0:
		return lo, nil
	case infiniteSign(hi) != 0 && infiniteSign(lo) == 0:
		return hi, nil
	case infiniteSign(lo) != 0 || isDate(lo) != isDate(hi):
		return nil, mistake("nothing lies a part of the way from %s to %s", a.plain(lo), a.plain(hi))
	case isDate(lo):
		way := rounded("floor", place.Mul(place, big.NewRat(int64(hi.(date)-lo.(date)), 1)))
		return date(a.scale.Floor(lattice.Time(lo.(date)) + lattice.Time(way.Int64()))), nil
	}
	x, _ := a.printed(lo)
	y, _ := a.printed(hi)
	return a.fromExact(x.Add(x, place.Mul(place, y.Sub(y, x))))
}

// deviation returns the standard deviation of a sample.
func (a arithmetic) deviation(values []term) (term, error) {
	mean, squares := new(big.Rat), new(big.Rat)
	var numbers []*big.Rat
	for _, value := range values {
		if !isNumber(value) || infiniteSign(value) != 0 {
			return nil, mistake("stddev needs finite numbers")
		}
		r, _ := a.printed(value)
		numbers, mean = append(numbers, r), mean.Add(mean, r)
	}
	mean.Quo(mean, big.NewRat(int64(len(values)), 1))
	for _, r := range numbers {
		squares.Add(squares, r.Mul(r.Sub(r, mean), r))
	}
	variance, _ := squares.Quo(squares, big.NewRat(int64(len(values)-1), 1)).Float64()
	return a.checked(math.Sqrt(variance))
}

// aggregated returns the variables of a query that occur only inside one aggregate, and are no times.
func aggregated(body *goal) (own []*variable) {
	total := body.occurrences()
	body.walk(func(g *goal) {
		if g.kind != aggregate {
			return
		}
		for v, n := range g.occurrences() {
			if n == total[v] && !v.timed && !slices.Contains(leaves[*variable](g.args[0]), v) && (v.supplied || v.role == noRole) {
				own = append(own, v)
			}
		}
	})
	return own
}
