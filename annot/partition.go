package annot

import (
	"slices"
	"strings"

	"github.com/taclp/taclpc/frontend"
)

// A Partition is the proof that a job falls into parts by a column.
//
// Each value of the column, a key, belongs to one part. A part is given the
// facts with its own keys, and all the facts that have none. A predicate is
// keyed by an argument if each part then derives exactly the atoms that have its
// own keys there. That follows, stratum by stratum, where each rule uses one key
// for all its goals on keyed predicates, and passes it to its head.
type Partition struct {
	Column string
	// Keys has the key of each predicate that depends on the column. The others are alike in all parts.
	Keys map[*Predicate]Key
}

// A Key is the place of the argument that holds the key, from 0, or else one of these.
type Key int

const (
	// Dropped marks a predicate that has no key, and is the join of what the parts derive.
	Dropped Key = -1
	// Indivisible marks a predicate that only --show reads, and that needs all the facts at once.
	Indivisible Key = -2
)

// A prover finds the keys of a program.
type prover struct {
	*lowering
	column string
	splits map[*Predicate]*split // of the predicates that depend on the column
	order  []*Predicate          // those, each after the ones that it uses
}

// A split is what has been found of a predicate that depends on the column.
type split struct {
	places  []int   // the arguments that may be its key
	settled bool    // an input or a rule has had its say in that
	dropper *Clause // that ruled out the last place
	// loose is a clause by which a part may derive atoms with the keys of other
	// parts, where it lacks the facts to be right. Those atoms must not be used.
	loose *Clause
}

func (s *split) isDropped() bool { return s.settled && len(s.places) == 0 }

// partition obeys the directive, once all the clauses are plain.
func (l *lowering) partition(items []frontend.Item) {
	var directive *frontend.Term
	for _, item := range items {
		switch d := item.Body; {
		case item.Kind != frontend.Directive || !d.Is("partition", 1):
		case d.Args[0].Kind != frontend.Atom:
			l.errorf(d.Args[0].Pos, "expected the name of a column, such as partition(sensor)")
		case directive != nil && !sameSyntax(directive, d):
			l.errorf(d.Pos, "a program has one partition directive, and there is another at %s", directive.Pos)
		default:
			directive = d
		}
	}
	// A proof about a program with errors would add only noise.
	if directive == nil || len(l.errors) > 0 || len(l.broken) > 0 {
		return
	}
	if slices.ContainsFunc(l.Lattices, func(g *Grades) bool { return g.Join != nil }) {
		l.errorf(directive.Pos, "a program with a lattice of its own cannot run in parts")
		return
	}
	p := &prover{lowering: l, column: directive.Args[0].Name, splits: map[*Predicate]*split{}}
	if p.keyInputs(directive.Args[0].Pos); len(l.errors) == 0 {
		p.findDependents()
		p.untilStable(p.narrow)
		p.untilStable(p.loosen)
		l.Partition = p.conclude()
	}
}

// keyInputs gives a key to each predicate that has an input with the column.
func (p *prover) keyInputs(pos frontend.Pos) {
	var columns []string
	for _, f := range p.Inputs {
		place := -1
		for i, c := range slices.Backward(f.Columns[:f.Predicate.Arity]) {
			if columns = append(columns, quoted(c.Name)); c.Name == p.column {
				place = i
			}
		}
		switch old := p.splits[f.Predicate]; {
		case place < 0:
		case old != nil && old.places[0] != place:
			p.errorf(f.Pos, "the inputs of %s have the column %s in different arguments, so it cannot divide them into parts",
				f.Predicate.Known(), quoted(p.column))
		default:
			p.splits[f.Predicate] = &split{places: []int{place}, settled: true}
		}
	}
	switch slices.Sort(columns); {
	case len(p.splits) > 0:
	case len(columns) == 0:
		p.errorf(pos, "a partition divides the rows of inputs by one of their arguments, and this program has none")
	default:
		p.errorf(pos, "no input has the column %s among its arguments; they have %s", quoted(p.column), strings.Join(slices.Compact(columns), ", "))
	}
}

// findDependents gives a split to each predicate that depends on one. What only queries use is left out.
func (p *prover) findDependents() {
	dependencies := map[*Predicate][]Dependency{}
	var roots []*Predicate
	for _, q := range p.Predicates {
		if !q.Dynamic {
			dependencies[q] = q.Dependencies()
		}
		if q.Known().Origin == User || slices.ContainsFunc(p.Checks, func(c *Check) bool { return c.Broken == q }) {
			roots = append(roots, q)
		}
	}
	depends := func(q *Predicate) bool {
		return q.Dynamic || p.splits[q] != nil || slices.ContainsFunc(dependencies[q], func(d Dependency) bool { return p.splits[d.Goal.Pred] != nil })
	}
	for _, component := range components(roots, dependencies) {
		if !slices.ContainsFunc(component, depends) {
			continue
		}
		for _, q := range component {
			if p.splits[q] == nil {
				p.splits[q] = &split{}
			}
			if !q.Dynamic {
				p.order = append(p.order, q)
			}
		}
	}
}

// untilStable lets each way through each clause tell on its predicate, until none changes anything.
func (p *prover) untilStable(tell func(*Predicate, *Clause, way) (changed bool)) {
	for changed := true; changed; {
		changed = false
		for _, q := range p.order {
			for _, c := range q.Clauses {
				for _, w := range p.trace(q, c).ways {
					changed = tell(q, c, w) || changed
				}
			}
		}
	}
}

// narrow rules out the arguments of a head that are not the key of its body.
func (p *prover) narrow(q *Predicate, c *Clause, w way) bool {
	s := p.splits[q]
	if w.key == nil || s.isDropped() {
		return false
	}
	var places []int
	for _, i := range w.places {
		if !s.settled || slices.Contains(s.places, i) {
			places = append(places, i)
		}
	}
	changed := !s.settled || len(places) < len(s.places)
	if s.places, s.settled = places, true; s.isDropped() {
		s.dropper = c
	}
	return changed
}

// loosen notes a clause that may hold for a key of which a part has no facts.
func (p *prover) loosen(q *Predicate, c *Clause, w way) bool {
	s := p.splits[q]
	if s.loose != nil || w.anchored || s.isDropped() {
		return false
	}
	s.loose = c
	return true
}

// conclude checks each rule against the keys that have been found.
func (p *prover) conclude() *Partition {
	proof := &Partition{Column: p.column, Keys: map[*Predicate]Key{}}
	for _, q := range p.order {
		proof.Keys[q] = Dropped
		if s := p.splits[q]; len(s.places) > 0 {
			proof.Keys[q] = Key(s.places[0])
		}
		for _, c := range q.Clauses {
			switch fault := p.trace(q, c).verdict(); {
			case fault == nil:
			case q == q.Known().Vague:
				proof.Keys[q] = Indivisible
			default:
				p.errorf(fault.Pos, "this rule for %s crosses the parts of partition(%s): %s", q.Known(), quoted(p.column), fault.Message)
			}
		}
	}
	return proof
}
