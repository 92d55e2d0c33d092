package randprog

import (
	"slices"
	"strconv"
	"strings"
)

// A sort is the kind of value that an argument holds.
type sort uint8

const (
	thing sort = iota
	number
	moment
)

type variable struct {
	name string
	sort sort
}

type predicate struct {
	name                 string
	sorts                []sort
	temporal, indefinite bool
	lag                  int // how far back a call looks
	given                int // how many of the first arguments must be known at a call
}

// A scope is a place in a body, with what may be written there.
type scope struct {
	*generator
	known   []variable   // those that get their values elsewhere
	cycle   []*predicate // those of the group being defined that may be called
	negated bool         // more answers here may mean fewer for the clause
	vacuous bool         // the clause may hold without this goal being tried
	counted bool         // the values of all variables matter, even of _
}

func (s scope) knowing(variables ...variable) scope {
	s.known = slices.Concat(s.known, variables)
	return s
}

// negative returns the scope under a negation, where recursion and indefinite predicates are errors.
func (s scope) negative() scope {
	return scope{generator: s.generator, known: s.known, negated: true}
}

// counting returns the scope inside an aggregate or maximal.
func (s scope) counting() scope {
	s = s.negative()
	s.counted = true
	return s
}

// optional returns the scope of a formula that is asked of a period which may have no point.
func (s scope) optional() scope {
	s.vacuous = true
	return s
}

// fresh returns a new variable. A query lists it unless the prefix is "_".
func (g *generator) fresh(prefix string, of sort) variable {
	g.names++
	return variable{prefix + [...]string{thing: "X", number: "N", moment: "T"}[of] + strconv.Itoa(g.names), of}
}

func (g *generator) constant(of sort) string {
	switch of {
	case thing:
		if g.has(Structures) {
			return pick(g, "f(a)", "f(a)", "'B'", "'B'", "f([a])")
		}
		return pick(g, "a", "a", "b", "b", "c")
	case number:
		return strconv.Itoa(g.between(0, 3))
	default:
		return g.point()
	}
}

// value writes a known variable of the sort, or else a constant.
func (s scope) value(of sort) string {
	known := slices.DeleteFunc(slices.Clone(s.known), func(v variable) bool { return v.sort != of })
	if len(known) > 0 && s.chance(85) {
		return pick(s.generator, known...).name
	}
	return s.constant(of)
}

// takes reports whether p has an argument for each of the variables, and none for another time.
func (p *predicate) takes(variables []variable) bool {
	var spare [moment + 1]int
	for _, of := range p.sorts[p.given:] {
		spare[of]++
	}
	for _, v := range variables {
		spare[v.sort]--
	}
	return spare[thing] >= 0 && spare[number] >= 0 && spare[moment] == 0
}

// callable returns the temporal or the timeless predicates that can give values to the variables here.
func (s scope) callable(temporal bool, variables []variable) []*predicate {
	unfit := func(p *predicate) bool {
		return p.temporal != temporal || p.indefinite && s.negated || !p.takes(variables)
	}
	if cycle := slices.DeleteFunc(slices.Clone(s.cycle), unfit); len(cycle) > 0 && s.chance(60) {
		return cycle
	}
	return slices.DeleteFunc(slices.Clone(s.predicates), unfit)
}

// atom writes a call of p in which each of the variables stands.
func (s scope) atom(p *predicate, variables []variable) string {
	args := make([]string, len(p.sorts))
	for i, of := range p.sorts[:p.given] {
		args[i] = s.value(of)
	}
	places := s.random.Perm(len(args))
	for _, v := range variables {
		free := slices.IndexFunc(places, func(i int) bool { return args[i] == "" && p.sorts[i] == v.sort })
		args[places[free]] = v.name
	}
	for i, of := range p.sorts {
		switch {
		case args[i] != "":
		case s.chance(40) && (!s.vacuous || !s.counted):
			args[i] = "_"
		default:
			args[i] = s.value(of)
		}
	}
	if p.lag > 0 {
		return "(" + compound(p.name, args...) + " at " + s.distance(float64(-p.lag)) + ")"
	}
	return compound(p.name, args...)
}

// atoms writes a call that gives values to the variables, or a conjunction if no predicate takes them all.
func (s scope) atoms(temporal bool, variables []variable) string {
	if callable := s.callable(temporal, variables); len(callable) > 0 {
		return s.atom(pick(s.generator, callable...), variables)
	}
	return s.both(s.atoms(temporal, variables[:1]), s.knowing(variables[0]).atoms(temporal, variables[1:]))
}

func compound(name string, args ...string) string {
	if len(args) == 0 {
		return name
	}
	return name + "(" + strings.Join(args, ", ") + ")"
}

// test writes a comparison of a known variable, of which there must be one.
func (s scope) test() string {
	v := pick(s.generator, s.known...)
	if v.sort == thing {
		other := s.value(thing)
		if other == v.name {
			other = s.constant(thing)
		}
		return v.name + pick(s.generator, ` \= `, ` \= `, ` \== `, " @=< ", " @> ", " = ") + other
	}
	return v.name + s.comparison() + s.constant(v.sort)
}

func (g *generator) comparison() string { return pick(g, " < ", " =< ", " > ", " >= ", ` =\= `) }
