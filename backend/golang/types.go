package golang

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// A sort is a set of values that has a Go type. Sorts form a lattice.
type sort uint8

const (
	noValue sort = iota
	atoms
	integers
	numbers // the integers too
	instants
	anyValue
)

// within reports whether all values of s are of the sort t.
func (s sort) within(t sort) bool {
	return s == t || s == noValue || t == anyValue || s == integers && t == numbers
}

func (s sort) join(t sort) sort {
	if s.within(t) || t.within(s) {
		return max(s, t)
	}
	return anyValue
}

func (s sort) meet(t sort) sort {
	if s.within(t) || t.within(s) {
		return min(s, t)
	}
	return noValue
}

// An inference finds the least sort of each argument of each predicate. The
// sorts hold for added facts too, since the methods that add them have those types.
type inference struct {
	*annot.Program
	sorts   map[*annot.Predicate][]sort
	readers map[*annot.Predicate][]*headed
}

// A headed is a clause with its predicate.
type headed struct {
	*annot.Clause
	head   *annot.Predicate
	queued bool
}

// whole returns the predicate whose windows q holds, or else q. The two have the same sorts.
func whole(q *annot.Predicate) *annot.Predicate {
	if q.Owner != nil && q.Owner.Windows == q {
		return q.Owner
	}
	return q
}

func inferSorts(p *annot.Program) *inference {
	n := &inference{Program: p, sorts: map[*annot.Predicate][]sort{}, readers: map[*annot.Predicate][]*headed{}}
	n.seed()
	var queue []*headed
	for _, q := range p.Predicates {
		for _, c := range q.Clauses {
			h := &headed{c, whole(q), true}
			queue = append(queue, h)
			annot.Walk(c.Body, func(g *annot.Goal) bool {
				if g.Pred != nil {
					n.readers[whole(g.Pred)] = append(n.readers[whole(g.Pred)], h)
				}
				return true
			})
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		h := queue[0]
		if h.queued = false; !n.widen(h) {
			continue
		}
		for _, reader := range n.readers[h.head] {
			if !reader.queued {
				reader.queued, queue = true, append(queue, reader)
			}
		}
	}
	return n
}

// of returns the sorts of q's arguments.
func (n *inference) of(q *annot.Predicate) []sort {
	if q = whole(q); n.sorts[q] == nil {
		if n.sorts[q] = make([]sort, q.Arity); q.Written() < q.Arity {
			n.sorts[q][q.Written()] = n.grades(q)
		}
	}
	return n.sorts[q]
}

func (n *inference) times() sort {
	return [...]sort{lattice.Discrete: integers, lattice.Dense: numbers, lattice.Date: instants, lattice.DateTime: instants}[n.Line.Scale]
}

func (n *inference) grades(q *annot.Predicate) sort {
	return [...]sort{lattice.Certainty: numbers, lattice.Cost: numbers, lattice.Declared: atoms, lattice.Own: anyValue}[q.Grades.Kind]
}

func (n *inference) declared(name string) sort {
	return map[string]sort{"": anyValue, "atom": atoms, "integer": integers, "number": numbers, "time": n.times(), "row": integers}[name]
}

// seed gives stored predicates the sorts of their declarations, facts and inputs. One with none may be given anything.
func (n *inference) seed() {
	for _, f := range n.Inputs {
		for i, s := range n.of(f.Predicate) {
			if f.Columns[i].Optional {
				s = s.join(atoms)
			}
			n.of(f.Predicate)[i] = s.join(n.declared(f.Columns[i].Type))
		}
	}
	for _, q := range n.Predicates {
		sorts := n.of(q)
		for i, arg := range q.Arguments {
			sorts[i] = sorts[i].join(n.declared(arg.Type))
		}
		for i, cell := range q.Facts.Cells {
			s, column := integers, i%q.Columns()
			if _, isInteger := cell.Value(); !isInteger {
				s = variableSorts(nil).of(n.Term(cell))
			}
			if column < q.Arity {
				sorts[column] = sorts[column].join(s)
			}
		}
	}
	for _, q := range n.Predicates {
		if sorts := n.of(q); q.Stored && slices.Contains(sorts, noValue) {
			copy(sorts, slices.Repeat([]sort{anyValue}, len(sorts)))
		}
	}
}

// widen adds what a clause derives to the sorts of its predicate, and reports whether they grew.
func (n *inference) widen(h *headed) (grew bool) {
	known := variableSorts{}
	if h.Period.Start != nil && h.Period.IsPoint() {
		known.narrow(h.Period.Start, n.times())
	}
	for range 2 { // so that an equation may come before the goals that it needs
		n.learn(known, h.Body)
	}
	sorts := n.of(h.head)
	for i, s := range sorts {
		sorts[i] = s.join(known.of(h.Args[i]))
		grew = grew || sorts[i] != s
	}
	return grew
}

// variableSorts has what is known of the variables of a clause.
type variableSorts map[*annot.Term]sort

func (known variableSorts) of(t *annot.Term) sort {
	if s, ok := known[t]; ok {
		return s
	} else if t.Infinite() != 0 {
		return numbers
	}
	return [...]sort{
		annot.Var: anyValue, annot.Atom: atoms, annot.Int: integers, annot.Decimal: numbers, annot.Instant: instants, annot.Compound: anyValue,
	}[t.Kind]
}

func (known variableSorts) narrow(t *annot.Term, s sort) {
	if t.Kind == annot.Var {
		known[t] = known.of(t).meet(s)
	}
}

// learn narrows the sorts of variables to what they are if goals succeed.
func (n *inference) learn(known variableSorts, goals []*annot.Goal) {
	for _, g := range goals {
		switch a := g.Args; {
		case g.Op == annot.Call, g.Op == annot.Holds:
			for i, s := range n.of(g.Pred) {
				known.narrow(a[i], s)
			}
			if len(a) > g.Pred.Arity {
				known.narrow(a[g.Pred.Arity], n.grades(g.Pred))
			} else if g.Op == annot.Holds && g.Period.IsPoint() {
				known.narrow(g.Period.Start, n.times())
			}
		case g.Op == annot.Unify:
			known.narrow(a[0], known.of(a[1]))
			known.narrow(a[1], known.of(a[0]))
		case g.Op == annot.Is:
			known.narrow(a[0], n.computed(known, a[1]))
		case g.Op == annot.Compare && g.Test == lattice.Equal:
			known.narrow(a[0], n.computed(known, a[1]))
			known.narrow(a[1], n.computed(known, a[0]))
		case g.Op == annot.Builtin:
			for _, i := range g.Signature().Places(annot.IntegerArg) {
				known.narrow(a[i], integers)
			}
		case g.Op == annot.Aggregate:
			known.narrow(a[0], n.aggregated(maps.Clone(known), g))
		case g.Op == annot.Or && len(g.Bodies) > 0:
			n.learnEither(known, g.Bodies...)
		case g.Op == annot.If:
			n.learnEither(known, slices.Concat(g.Bodies[0], g.Bodies[1]), g.Bodies[2])
		}
	}
}

func (n *inference) learnEither(known variableSorts, branches ...[]*annot.Goal) {
	var either variableSorts
	for _, branch := range branches {
		own := maps.Clone(known)
		if n.learn(own, branch); either == nil {
			either = own
		}
		for v, s := range either {
			either[v] = s.join(own.of(v))
		}
	}
	maps.Copy(known, either)
}

func (n *inference) aggregated(known variableSorts, g *annot.Goal) sort {
	if g.Signature().Has(annot.Rounding) {
		return integers
	} else if g.Measures() {
		return map[string]sort{annot.Deadline: n.times(), annot.Duration: numbers}[g.Name]
	} else if g.Signature().Has(annot.OnTerms) {
		return anyValue
	}
	n.learn(known, g.Bodies[0])
	least := map[string]sort{"sum": integers, "avg": numbers, "stddev": numbers, "quantile": numbers}[g.Name]
	return least.join(n.computed(known, g.Args[len(g.Args)-1]))
}

// computed returns the sort of the value of an expression.
func (n *inference) computed(known variableSorts, t *annot.Term) sort {
	if t.Kind != annot.Compound {
		if s := known.of(t); s != atoms {
			return s
		}
		return anyValue // such as pi
	}
	if f := annot.LookupFunction(t); f.Has(annot.OnCalendar) {
		return map[bool]sort{true: integers, false: instants}[f.Has(annot.Rounding)]
	}
	operands := make([]sort, len(t.Args))
	all := noValue
	for i, arg := range t.Args {
		if operands[i] = n.computed(known, arg); operands[i] == noValue {
			return noValue
		}
		all = all.join(operands[i])
	}
	switch {
	case t.Is("-", 2) && all == instants && n.Line.Scale.IsDense():
		return numbers
	case t.Is("-", 2) && all == instants, all == numbers && annot.LookupFunction(t).Has(annot.Rounding):
		return integers
	case (t.Is("+", 2) || t.Is("-", 2)) && operands[0] == instants && operands[1] == integers:
		return instants
	case annot.LookupFunction(t).Has(annot.Integral | annot.Rounding):
		return all
	}
	return all.join(numbers)
}
