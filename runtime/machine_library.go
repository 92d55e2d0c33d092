package runtime

import (
	"math"
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// A Class is a set of the sorts of term that type tests tell apart.
type Class uint8

// The classes.
const (
	ClassVariable Class = 1 << iota
	ClassInteger
	ClassFloat
	ClassDate
	ClassAtom
	ClassCompound
)

// ClassNamed returns the sorts of term that pass a type test.
func ClassNamed(test string) Class {
	return map[string]Class{
		"var": ClassVariable, "nonvar": ^ClassVariable, "atom": ClassAtom, "integer": ClassInteger, "number": ClassInteger | ClassFloat,
		"compound": ClassCompound, "atomic": ^(ClassVariable | ClassCompound), "date": ClassDate, // only the planner asks the last
	}[test]
}

// Class returns the class of t.
func (m *Machine) Class(t Term) Class { return ClassOf(m.engine.Symbols, m.Deref(t)) }

// ClassOf returns the class of a term that has been dereferenced.
func ClassOf(symbols *term.Symbols, t Term) Class {
	n, isNumber := symbols.Number(t)
	switch {
	case t.IsVar():
		return ClassVariable
	case isNumber:
		return [...]Class{term.KindInteger: ClassInteger, term.KindDecimal: ClassFloat, term.KindFloat: ClassFloat, term.KindInstant: ClassDate}[n.Kind]
	case t.IsAtom():
		return ClassAtom
	}
	return ClassCompound
}

// Precedes tests a comparison in the standard order of terms. Unless the goal
// runs left to right, it waits for the values.
func (m *Machine) Precedes(site int, test lattice.Comparison, a, b Term) bool {
	order := m.view().Compare(a, b, 0)
	if order == 0 || m.eager(site) || m.firstVariable(a, Term.IsVar) == term.Unknown && m.firstVariable(b, Term.IsVar) == term.Unknown {
		return test.Holds(order)
	}
	m.suspend(m.closure(labelPrecedes, term.Small(int64(site)), term.Small(int64(test)), a, b), m.Pair(term.Cons, a, b))
	return true
}

// Differ tests that two terms do not unify, when enough of them is known.
func (m *Machine) Differ(site int, a, b Term) bool {
	a, b = m.Deref(a), m.Deref(b)
	isTime := func(t Term) bool {
		return t.IsVar() && m.isOpen(t) || m.Class(t)&(ClassInteger|ClassFloat|ClassDate) != 0
	}
	switch {
	case a == b || !a.IsVar() && !b.IsVar() && a.Tag() != term.TagStruct && b.Tag() != term.TagStruct:
		return a != b
	case isTime(a) && isTime(b):
		return m.Compare(site, lattice.Less|lattice.Greater, a, b)
	case !m.unifiable(a, b):
		return true
	case m.view().Compare(a, b, 0) == 0:
		return false
	}
	m.suspend(m.closure(labelDiffer, term.Small(int64(site)), a, b), m.Pair(term.Cons, a, b))
	return true
}

// library runs a built-in predicate on terms.
func (m *Machine) library(label Label, site int, a []Term) Label {
	first := m.Deref(a[0])
	switch label {
	case LabelFunctor:
		return m.functor(site, first, m.Deref(a[1]), m.Deref(a[2]))
	case LabelArg:
		return m.arg(site, first, m.Deref(a[1]), a[2])
	case LabelUniv:
		return m.univ(site, first, a[1])
	case LabelBetween:
		return m.between(site, first, m.Deref(a[1]), m.Deref(a[2]))
	case LabelLength:
		return m.length(site, first, m.Deref(a[1]))
	case LabelSort, LabelMsort, LabelKeysort:
		return m.sort(label, site, first, a[1], map[Label]sorting{LabelSort: {unique: true}, LabelKeysort: {key: 1}}[label])
	case LabelSortBy:
		return m.sortBy(site, first, m.Deref(a[1]), m.Deref(a[2]), a[3])
	case LabelAddArgs:
		return m.addArgs(site, first, a[1], a[2])
	}
	name, args := m.nameAndArgs(first)
	m.engine.fail(site, "cannot call %s: %s/%d is not a timeless predicate of the program", m.format(first), m.format(name), len(args))
	return Fail
}

func (m *Machine) format(t Term) string { return m.engine.Format(m.snapshot(t).term) }

// need is for a built-in that lacks a value in needs. It waits, or if it runs
// left to right, goes on with each value of an open time.
func (m *Machine) need(label Label, site int, needs Term) Label {
	if !m.eager(site) {
		return m.wait(label, needs)
	}
	v := m.firstVariable(needs, m.isOpen)
	if v == term.Unknown {
		m.failUnbound(site, needs, m.firstVariable(needs, Term.IsVar))
	}
	m.Push(labelContinue, m.closure(label, m.A[:m.nativeArity(label)]...))
	return m.label(site, needs, v)
}

func (m *Machine) integer(site int, t Term) int64 {
	n, isNumber := m.engine.Symbols.Number(t)
	if !isNumber || n.Kind != term.KindInteger {
		m.engine.fail(site, "%s is not an integer", m.format(t))
	}
	return n.I
}

// compound returns the term with the given name and arguments.
func (m *Machine) compound(site int, name Term, args []Term) Term {
	switch {
	case len(args) == 0 && m.Class(name) != ClassCompound:
		return name
	case !name.IsAtom():
		m.engine.fail(site, "%s is not an atom, so it cannot name a term", m.format(name))
	case len(args) > term.MaxArity:
		m.engine.fail(site, "a term may have at most %d arguments", term.MaxArity)
	}
	return m.New(name.Functor(len(args)), args...)
}

// nameAndArgs takes apart a term that is not a variable.
func (m *Machine) nameAndArgs(t Term) (Term, []Term) {
	if functor, args, isCompound := m.view().Parts(t); isCompound {
		return functor.Name(), slices.Clone(args)
	}
	return t, nil
}

func (m *Machine) functor(site int, t, name, arity Term) Label {
	if !t.IsVar() {
		functor, args, isCompound := m.view().Parts(t)
		if !isCompound {
			return m.proceed(m.Unify(name, t) && m.Unify(arity, term.Small(0)))
		}
		return m.proceed(m.Unify(name, functor.Name()) && m.Unify(arity, term.Small(int64(len(args)))))
	}
	if name.IsVar() || arity.IsVar() {
		return m.need(LabelFunctor, site, m.list([]Term{t, name, arity}))
	}
	n := m.integer(site, arity)
	if n < 0 || n > term.MaxArity {
		m.engine.fail(site, "a term may have from 0 to %d arguments", term.MaxArity)
	}
	args, _ := m.variablesTuple(int(n))
	return m.proceed(m.Bind(t, m.compound(site, name, args)))
}

func (m *Machine) arg(site int, n, t, arg Term) Label {
	_, args, isCompound := m.view().Parts(t)
	switch {
	case t.IsVar():
		return m.need(LabelArg, site, t)
	case !isCompound:
		m.engine.fail(site, "%s is not a compound term", m.format(t))
	case n.IsVar():
		args = slices.Clone(args)
		return m.alternatives(len(args), func(i int) bool { return m.Unify(n, term.Small(int64(i+1))) && m.Unify(arg, args[i]) })
	}
	i := m.integer(site, n)
	return m.proceed(1 <= i && i <= int64(len(args)) && m.Unify(arg, args[i-1]))
}

func (m *Machine) univ(site int, t, list Term) Label {
	if !t.IsVar() {
		name, args := m.nameAndArgs(t)
		return m.proceed(m.Unify(list, m.Pair(term.Cons, name, m.list(args))))
	}
	items, tail := m.items(list)
	switch {
	case tail.IsVar() || len(items) > 0 && m.Deref(items[0]).IsVar():
		return m.need(LabelUniv, site, m.Pair(term.Cons, t, list))
	case tail != term.Nil || len(items) == 0:
		m.engine.fail(site, "%s is not a list of a name and arguments", m.format(list))
	}
	return m.proceed(m.Bind(t, m.compound(site, m.Deref(items[0]), items[1:])))
}

func (m *Machine) addArgs(site int, goal, extra, longer Term) Label {
	if goal.IsVar() { // it cannot wait, since the call comes next
		m.failUnbound(site, goal, goal)
	}
	name, args := m.nameAndArgs(goal)
	if !name.IsAtom() {
		m.engine.fail(site, "cannot call %s: it is not a goal", m.format(goal))
	}
	more, _ := m.items(extra)
	return m.proceed(m.Unify(longer, m.compound(site, name, append(args, more...))))
}

// between evaluates the ends of between/3.
func (e *Engine) between(site int, v term.View, low, high Term) (first, last term.Number) {
	first, last = e.number(site, v, low), e.number(site, v, high)
	if last.Infinite() && last.F > 0 && first.Kind != term.KindFloat {
		last = term.Number{Kind: first.Kind, I: math.MaxInt64}
	}
	if first.Kind != last.Kind || first.Kind != term.KindInteger && (first.Kind != term.KindInstant || e.line.Scale.IsDense()) {
		e.fail(site, "between needs two integers, or two days, and not %s and %s", e.Format(e.Symbols.Term(first)), e.Format(e.Symbols.Term(last)))
	}
	return first, last
}

func (m *Machine) between(site int, low, high, n Term) Label {
	if ends := m.Pair(term.Cons, low, high); m.firstVariable(ends, Term.IsVar) != term.Unknown {
		return m.need(LabelBetween, site, ends)
	}
	e := m.engine
	first, last := e.between(site, m.view(), low, high)
	if !n.IsVar() {
		x, isNumber := e.Symbols.Number(n)
		return m.proceed(isNumber && x.Kind == first.Kind && first.I <= x.I && x.I <= last.I)
	}
	if s := m.rangeOf(n); m.isOpen(n) && !e.line.Scale.IsDense() {
		first.I, last.I = max(first.I, int64(s.Lo)), min(last.I, int64(s.Hi))
	}
	if last.I < first.I {
		return Fail
	}
	return m.alternatives(int(min(uint64(last.I-first.I), math.MaxInt-1))+1, func(i int) bool {
		return m.Bind(n, e.Symbols.Term(term.Number{Kind: first.Kind, I: first.I + int64(i)}))
	})
}

func (m *Machine) length(site int, list, n Term) Label {
	items, tail := m.items(list)
	extend := func(extra int) bool {
		m.engine.reserve(4 * extra)
		variables := make([]Term, extra)
		for i := range variables {
			variables[i] = m.Var()
		}
		return m.Unify(tail, m.list(variables)) && m.Unify(n, term.Small(int64(len(items)+extra)))
	}
	switch {
	case tail == term.Nil:
		return m.proceed(m.Unify(n, term.Small(int64(len(items)))))
	case !tail.IsVar():
		m.engine.fail(site, "%s is not a list", m.format(list))
	case !n.IsVar():
		extra := min(m.integer(site, n), math.MaxInt>>7) - int64(len(items))
		return m.proceed(extra >= 0 && extend(int(extra)))
	case m.isOpen(n) && m.rangeOf(n).Hi.Finite():
		return m.alternatives(max(0, int(min(m.rangeOf(n).Hi/m.engine.line.Scale.Unit(), math.MaxInt-1))-len(items)+1), extend)
	}
	return m.alternatives(math.MaxInt, extend)
}

// A sorting says by which argument of its items a list is sorted, if not by the whole, and how.
type sorting struct {
	key                int64
	descending, unique bool
}

func (m *Machine) sortBy(site int, key, order, list, sorted Term) Label {
	if key.IsVar() || order.IsVar() {
		return m.need(LabelSortBy, site, m.Pair(term.Cons, key, order))
	}
	i := slices.Index([]string{"@=<", "@<", "@>=", "@>"}, m.format(order))
	if i < 0 || m.integer(site, key) < 0 {
		m.engine.fail(site, "sort/4 needs the place of an argument or 0, and one of @<, @=<, @> and @>=; not %s and %s", m.format(key), m.format(order))
	}
	return m.sort(LabelSortBy, site, list, sorted, sorting{m.integer(site, key), i > 1, i%2 == 1})
}

func (m *Machine) sort(label Label, site int, list, sorted Term, how sorting) Label {
	items, tail := m.items(list)
	switch {
	case tail.IsVar(), m.firstVariable(list, m.isOpen) != term.Unknown, slices.ContainsFunc(items, func(item Term) bool { return m.Deref(item).IsVar() }) && how.key > 0:
		return m.need(label, site, list)
	case tail != term.Nil:
		m.engine.fail(site, "%s is not a list", m.format(list))
	}
	v := m.view()
	keyOf := func(item Term) Term {
		if how.key == 0 {
			return item
		}
		functor, args, _ := v.Parts(m.Deref(item))
		if label == LabelKeysort && functor != term.AtomMinus.Functor(2) {
			m.engine.fail(site, "%s is not a pair Key-Value", m.format(item))
		} else if int64(len(args)) < how.key {
			m.engine.fail(site, "%s has no argument %d to sort by", m.format(item), how.key)
		}
		return args[how.key-1]
	}
	for _, item := range items {
		if key := keyOf(item); !m.eager(site) && m.firstVariable(key, Term.IsVar) != term.Unknown {
			return m.need(label, site, list)
		}
	}
	order := func(a, b Term) int {
		if how.descending {
			a, b = b, a
		}
		return v.Compare(keyOf(a), keyOf(b), 0)
	}
	if slices.SortStableFunc(items, order); how.unique {
		items = slices.CompactFunc(items, func(a, b Term) bool { return order(a, b) == 0 })
	}
	return m.proceed(m.Unify(sorted, m.list(items)))
}
