package annot

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file finds how a clause uses each of its periods, and gives those that
// are variables their ends.

type useKind uint8

const (
	afterTh useKind = iota
	afterIn
	otherUse // the period is read, measured or compared
)

// A periodUse is one place where a period stands.
type periodUse struct {
	kind      useKind
	inHead    bool
	negations []*Term // that it is under, from the outside in
	whole     bool    // a grade depends on all of it
	counted   bool    // it is in an aggregate, which tells its values apart
}

// A usage is all the uses of a period: a variable, or two end variables.
type usage struct {
	start, end *Term // end is nil for a variable
	brackets   string
	uses       []periodUse
	mixed      bool // its variables also stand in other periods
	leans      bool // something may give it an open end
}

type usages struct {
	scope *scope
	list  []*usage
	of    map[*Term]*usage // by the variable, or by the start
}

// periodPlaces calls visit for each argument of the goal t that is a period.
func (s *scope) periodPlaces(t *Term, visit func(place int, kind useKind)) {
	for _, i := range s.signature(t).Places(PeriodArg) {
		switch t.Name {
		case "th":
			visit(i, afterTh)
		case "in":
			visit(i, afterIn)
		default:
			visit(i, otherUse)
		}
	}
	if t.Is("=", 2) {
		for i, arg := range t.Args {
			if start, _, _ := periodParts(t.Args[1-i]); start != nil && (arg.Kind == Var && s.times[arg] || arg.Is(expanded, 5)) {
				visit(i, otherUse)
			}
		}
	}
}

// findTimes marks the variables that stand in an annotation.
func (s *scope) findTimes(t *Term) {
	s.rewrite(t, func(t *Term) *Term {
		for _, i := range s.signature(t).Places(TimeArg) {
			s.markTimes(t.Args[i])
		}
		if t.Is("=<", 2) || t.Is(">=", 2) {
			for _, side := range t.Args {
				if isAnnotation(side) {
					s.markTimes(side)
				}
			}
		}
		return t
	})
}

func (s *scope) markTimes(t *Term) {
	if t.Kind == Var {
		s.times[t] = true
	} else if !t.Is("ago", 2) {
		for _, arg := range t.Args {
			s.markTimes(arg)
		}
	}
}

func isAnnotation(t *Term) bool { return t.Is("at", 1) || t.Is("th", 1) || t.Is("in", 1) }

// comparesAnnotations reports whether one side of t is an annotation, and the other is or may be.
func comparesAnnotations(t *Term) bool {
	a, b := t.Args[0], t.Args[1]
	return isAnnotation(a) && (isAnnotation(b) || b.Kind == Var) || a.Kind == Var && isAnnotation(b)
}

func (s *scope) isNegation(t *Term) bool {
	return t.Is("not", 1) || t.Is(`\+`, 1) || s.builtin(t, "forall", 2)
}

// walk records the uses in a goal. Inside an annotation, periods are distances, and are left as they are.
func (u *usages) walk(t *Term, at periodUse, inMaximal bool) {
	s := u.scope
	s.periodPlaces(t, func(place int, kind useKind) {
		use := at
		if use.kind = kind; inMaximal {
			use.kind = otherUse
		}
		use.whole = !at.inHead && s.needsWholePeriod(t)
		leans := inMaximal || kind == afterIn && s.mentionsIndefinite(t.Args[0])
		if t.Name == "=" {
			_, _, brackets := periodParts(t.Args[1-place])
			leans = brackets != "[]"
		}
		u.record(t.Args[place], use, leans)
	})
	switch {
	case t.Is("at", 2), t.Is("th", 2), t.Is("in", 2):
		return
	case s.builtin(t, "forall", 2):
		at.negations = append(slices.Clip(at.negations), t)
		u.walk(t.Args[0], at, false)
		at.negations = append(slices.Clip(at.negations), t.Args[1])
		u.walk(t.Args[1], at, false)
		return
	case s.isNegation(t):
		at.negations = append(slices.Clip(at.negations), t)
	case s.builtin(t, "aggregate_all", 3), s.builtin(t, "findall", 3), t.Is("->", 2):
		at.counted = true
	}
	for _, i := range s.signature(t).Places(FormulaArg) {
		u.walk(t.Args[i], at, s.builtin(t, "maximal", 1))
	}
}

func (u *usages) record(t *Term, use periodUse, leans bool) {
	start, end, brackets := periodParts(t)
	switch {
	case t.Kind == Var:
		start = t
	case start == nil || start.Kind != Var || end.Kind != Var || start == end:
		return
	}
	p := u.of[start]
	if p == nil {
		p = &usage{start: start, end: end, brackets: brackets}
		u.of[start], u.list = p, append(u.list, p)
	}
	p.uses, p.leans, p.mixed = append(p.uses, use), p.leans || leans, p.mixed || p.end != end || p.brackets != brackets
}

func (s *scope) mentionsIndefinite(formula *Term) bool {
	found := false
	s.rewrite(formula, func(t *Term) *Term {
		found = found || t.Kind != Var && s.defined[indicatorOf(t)] != nil && s.defined[indicatorOf(t)].Windows != nil
		return t
	})
	return found
}

// depth returns the number of negations that all of p's uses are under.
func (p *usage) depth() int {
	common := p.uses[0].negations
	for _, use := range p.uses {
		for len(common) > len(use.negations) || !slices.Equal(common, use.negations[:len(common)]) {
			common = common[:len(common)-1]
		}
	}
	return len(common)
}

// shrinks reports whether whatever holds of p holds of each point in it, so that a point will do.
func (p *usage) shrinks() bool {
	depth := p.depth()
	return (p.end == nil || p.brackets == "[]") && !slices.ContainsFunc(p.uses, func(use periodUse) bool {
		return use.counted || use.whole || use.kind != useKind((len(use.negations)-depth)%2)
	})
}

// positiveUse returns the one way in which the goals at a depth use p, or otherUse.
func (p *usage) positiveUse(depth int) (kind useKind, found bool) {
	for _, use := range p.uses {
		if len(use.negations) == depth {
			if found && use.kind != kind || use.inHead {
				return otherUse, true
			}
			kind, found = use.kind, true
		}
	}
	return kind, found
}

// printedUse says how a query that lists p prints it.
func (p *usage) printedUse() lattice.Use {
	kind, found := p.positiveUse(0)
	for _, use := range p.uses {
		if use.kind == otherUse || use.counted {
			return lattice.AsValue
		} else if !found { // a negation turns th into in, and in into th
			kind, found = use.kind^useKind(len(use.negations)%2), true
		}
	}
	return [...]lattice.Use{afterTh: lattice.AsLongest, afterIn: lattice.AsNarrowest, otherUse: lattice.AsValue}[kind]
}

// A listedPeriod is a period that a query prints as one.
type listedPeriod struct {
	period Period
	column Column
}

// expandPeriods gives ends to the period variables of a clause that never are
// terms, or one point if that will do, and finds where the alibi rule holds.
// listed holds the variables of a query.
func (s *scope) expandPeriods(head, body *Term, listed *VarSet) (*Term, *Term, map[*Term]listedPeriod) {
	s.findTimes(head)
	s.findTimes(body)
	u := usages{scope: s, of: map[*Term]*usage{}}
	u.walk(head, periodUse{inHead: true}, false)
	u.walk(body, periodUse{}, false)
	total, positive := map[*Term]int{}, map[*Term]int{}
	NewCompound("", head, body).Vars(func(v *Term) { total[v]++ })
	NewCompound("", head, s.rewriteOuter(body, s.isNegation, func(*Term) *Term { return NewInt(0) })).Vars(func(v *Term) { positive[v]++ })

	replacements, printed := map[*Term]*Term{}, map[*Term]listedPeriod{}
	for _, p := range u.list {
		alone := func(counts map[*Term]int, n int) bool {
			return !p.mixed && counts[p.start] == n && (p.end == nil || counts[p.end] == n)
		}
		isPure, depth := alone(total, len(p.uses)), p.depth()
		isListed := listed.Has(p.start) || listed.Has(p.end)
		outer := len(slices.DeleteFunc(slices.Clone(p.uses), func(use periodUse) bool { return len(use.negations) > depth }))
		kind, _ := p.positiveUse(depth)
		isAlibi := !isListed && kind == afterIn && (isPure && outer < len(p.uses) || !isPure && p.end == nil && depth == 0 && alone(positive, outer))
		switch {
		case !isAlibi && (!isPure || isListed && (p.printedUse() == lattice.AsValue || p.end != nil && listed.Has(p.start) != listed.Has(p.end))):
		case !isListed && !isAlibi && p.shrinks():
			point := s.newVar("T").Called("a point of " + p.start.Name)
			s.times[point], replacements[p.start] = true, Closed(point, point).term(NewAtom(frontend.Nil))
		default:
			ends, whole := Closed(p.start, p.end), NewAtom(frontend.Nil)
			if !isPure {
				whole = p.start
			}
			if p.end == nil {
				ends = s.newPeriod(p.leans)
				ends.Start.Name, ends.End.Name = p.start.Name+"Start", p.start.Name+"End"
				ends.callAfter(p.start)
				replacements[p.start] = ends.term(whole)
			}
			if s.vague[ends.Start] = isAlibi; isListed {
				printed[p.start] = listedPeriod{ends, p.column()}
			}
		}
	}
	return s.replacePeriods(head, replacements), s.replacePeriods(body, replacements), printed
}

func (p *usage) column() Column {
	c := Column{Name: p.start.Name, Use: p.printedUse(), Clock: true}
	if p.end != nil {
		c.EndName = p.end.Name
	}
	return c
}

func (s *scope) replacePeriods(t *Term, replacements map[*Term]*Term) *Term {
	return s.rewrite(t, func(t *Term) *Term {
		replace := func(place int) {
			key := t.Args[place]
			if start, _, _ := periodParts(key); start != nil {
				key = start
			}
			if r := replacements[key]; r != nil {
				pos := t.Args[place].Pos
				t = t.withArgs(slices.Clone(t.Args)...)
				t.Args[place] = r.withArgs(r.Args...).at(pos)
			}
		}
		s.periodPlaces(t, func(place int, _ useKind) { replace(place) })
		if s.builtin(t, "^", 2) {
			return t.withArgs(t.Args[0].Replace(func(v *Term) *Term {
				if r := replacements[v]; r != nil {
					return r
				}
				return v
			}), t.Args[1])
		}
		return t
	})
}
