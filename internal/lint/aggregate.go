package lint

import (
	"cmp"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// This file finds the aggregates that surely mean rows or readings, where facts are a set.

// A Tally is an aggregate whose result is wrong if an input has lost rows in some way, which only the data can show.
type Tally struct {
	Pos   frontend.Pos
	Spec  string
	Input *annot.Predicate
	Loss  runtime.Loss
}

// countsRepeats reports whether an aggregate would change if one of its solutions came twice.
func countsRepeats(spec *term) bool {
	return spec.Is("count", 0) || slices.Contains([]string{"sum", "avg", "median", "quantile", "stddev", "bag"}, spec.Name)
}

func occurrences(terms ...*term) map[variable]int {
	uses := map[variable]int{}
	for v := range frontend.Variables(terms...) {
		uses[annot.VariableOf(v)]++
	}
	return uses
}

func hasVariable(t *term, match func(variable) bool) bool {
	return slices.ContainsFunc(slices.Collect(frontend.Variables(t)), func(v *term) bool { return match(annot.VariableOf(v)) })
}

// checkAggregates checks each aggregate of a clause, and then what they share.
func (c *checker) checkAggregates(cl *clause) {
	uses, inside := occurrences(cl.head, cl.body), map[variable]int{}
	var outermost []*term
	c.Walk(cl.body, func(t *term) bool {
		if c.IsBuiltin(t, "aggregate_all", 3) {
			outermost = append(outermost, t)
		}
		return !c.IsBuiltin(t, "aggregate_all", 3)
	})
	if cl.isQuery() { // a time that it lists is seen to group the answers
		for t := range frontend.Subterms(cl.body) {
			if t.IsAnnotated() {
				for v := range frontend.Variables(t.Args[1]) {
					if v.Name[0] != '_' {
						uses[annot.VariableOf(v)]++
					}
				}
			}
		}
	}
	for _, outer := range outermost {
		c.Walk(outer, func(t *term) bool {
			if c.IsBuiltin(t, "aggregate_all", 3) && countsRepeats(t.Args[0]) {
				c.readings(t, uses)
			}
			return true
		})
		own := occurrences(outer.Args[:2]...)
		for v := range frontend.Variables(outer.Args[:2]...) {
			key := annot.VariableOf(v)
			if own[key] > 0 && inside[key] > 0 && inside[key]+own[key] == uses[key] {
				c.warnings.Add(v.Pos, "%s is in two aggregates and nowhere else, so it groups them, and there is a result for each of its values; "+
					"give each aggregate a variable of its own, or write _", printable(v.Name))
			}
			inside[key], own[key] = inside[key]+own[key], 0
		}
	}
}

// A reading is an atom of the program that gives an aggregate its solutions, and the innermost annotation on it.
type reading struct {
	atom, annotated *term
	isMaximal       bool
}

// eachReading visits the atoms in a goal that are not only tested.
func (c *checker) eachReading(t *term, r reading, visit func(reading)) {
	switch {
	case c.defined(t) != nil:
		r.atom = t
		visit(r)
	case t.IsAnnotated():
		r.annotated = t
		c.eachReading(t.Args[0], r, visit)
	case c.IsBuiltin(t, "maximal", 1):
		r.isMaximal = true
		c.eachReading(t.Args[0], r, visit)
	case t.Is(",", 2), t.Is(";", 2):
		c.eachReading(t.Args[0], r, visit)
		c.eachReading(t.Args[1], r, visit)
	}
}

// readings checks an aggregate that counts repeats. uses counts the variables of its clause.
func (c *checker) readings(aggregate *term, uses map[variable]int) {
	spec, goal := aggregate.Args[0], aggregate.Args[1]
	within, measured := occurrences(spec, goal), occurrences(spec)
	isOwn := func(v variable) bool { return within[v] == uses[v] }
	for _, g := range goal.Operands(",") {
		if (g.Is("is", 2) || g.Is("=", 2)) && hasVariable(g, func(v variable) bool { return measured[v] > 0 }) {
			for v := range occurrences(g) {
				measured[v]++
			}
		}
	}
	isAlone := !hasVariable(goal, func(v variable) bool { return isOwn(v) && measured[v] == 0 })
	c.eachReading(goal, reading{}, func(r reading) {
		if len(spec.Args) > 0 && !hasVariable(r.atom, func(v variable) bool { return isOwn(v) && measured[v] > 0 }) {
			return
		}
		loss, p := runtime.Repeated, c.defined(r.atom)
		switch isSometime := r.annotated != nil && r.annotated.Name == "in" && p.Shape == lattice.Temporal; {
		case r.isMaximal:
			loss = runtime.Joined
		case isSometime && isAlone:
			c.valuesNotReadings(spec, r)
			return
		case isSometime && len(spec.Args) == 0 && hasVariable(r.atom, func(v variable) bool { return isOwn(v) && v.Name != "_" }):
			return // it counts what it names
		case isSometime:
			loss = runtime.Revalued
		}
		c.eachInput(p, map[*predicate]bool{}, func(input *annot.Predicate) {
			if t := (Tally{aggregate.Pos, source(spec), input, loss}); !slices.Contains(c.tallies, t) {
				c.tallies = append(c.tallies, t)
			}
		})
	})
}

func (c *checker) valuesNotReadings(spec *term, r reading) {
	formula, period := operandSource(r.annotated.Args[0]), operandSource(r.annotated.Args[1])
	effect := "takes each value once, however often it is read"
	if len(spec.Args) == 0 {
		effect = "has one solution at most, however often it holds"
	}
	c.warnings.Add(r.annotated.Pos, "`%s` %s; for `%s` of the readings, write `%s at T, within(T, %s)`, or for a length of time, `duration(%[4]s, %[5]s, D)`",
		source(r.annotated), effect, source(spec), formula, period)
}

// eachInput visits the inputs whose rows p passes on: its own, and those that its rules keep whole.
func (c *checker) eachInput(p *predicate, seen map[*predicate]bool, visit func(*annot.Predicate)) {
	if seen[p] || len(p.Component) > 0 || p.Shape == lattice.Graded {
		return
	}
	if seen[p] = true; slices.ContainsFunc(c.Inputs, func(f *annot.DataFile) bool { return f.Predicate == p.Predicate }) {
		visit(p.Predicate)
	}
	for _, cl := range p.rules {
		kept, isFirst := occurrences(cl.head), true
		c.eachReading(cl.body, reading{}, func(r reading) {
			// The first atom is taken to give the rows, and the others to describe them.
			if isFirst && !r.isMaximal && !hasVariable(cmp.Or(r.annotated, r.atom), func(v variable) bool { return kept[v] == 0 }) {
				c.eachInput(c.defined(r.atom), seen, visit)
			}
			isFirst = false
		})
	}
}
