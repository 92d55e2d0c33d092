package lint

import (
	"slices"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/solver"
)

func isInequality(t *term) bool {
	return t.Is("<", 2) || t.Is("=<", 2) || t.Is(">", 2) || t.Is(">=", 2)
}
func isEquation(t *term) bool { return t.Is("=", 2) || t.Is("=:=", 2) || t.Is("is", 2) }

// sides returns the lesser and the greater side of an inequality.
func sides(inequality *term) (lesser, greater *term) {
	if inequality.Name[0] == '>' {
		return inequality.Args[1], inequality.Args[0]
	}
	return inequality.Args[0], inequality.Args[1]
}

// A premise is a limit, with the part of the rule that sets it.
type premise struct {
	limit
	from   *term
	isLine bool // the bounds of the line have a part in it
}

// premises are what the conjunction at the top of a rule says of its variables.
type premises struct {
	*checker
	limits   []premise
	integers map[variable]bool  // the times of a discrete line
	atoms    map[variable]*term // the goal that equates each with an atom
	clash    *condition
}

// contradiction returns a condition that is never met if the goals and the head
// of a rule cannot hold together, and otherwise nil.
func (c *checker) contradiction(cl *clause) *condition {
	if c.line.excludes(cl.head, cl.atom) {
		return never(cl.head.Pos, "its head is outside %s", c.line.advice())
	}
	p := &premises{checker: c, integers: map[variable]bool{}, atoms: map[variable]*term{}}
	goals := cl.body.Operands(",")
	for _, goal := range goals {
		p.goal(goal, false)
	}
	if cl.head.IsAnnotated() {
		p.period(cl.head, cl.atom == cl.head.Args[0])
	}
	if p.opposites(goals); p.clash != nil {
		return p.clash
	}
	return p.solve()
}

func (p *premises) goal(goal *term, nested bool) {
	switch {
	case p.IsBuiltin(goal, "maximal", 1):
		p.goal(goal.Args[0], nested)
	case goal.IsAnnotated() && !nested && !p.mayBeVacuous(goal, false):
		called := p.defined(goal.Args[0])
		p.period(goal, called != nil && called.Timed())
		for _, inner := range goal.Args[0].Operands(",") {
			p.goal(inner, true)
		}
	case isInequality(goal):
		lesser, greater := sides(goal)
		p.order(goal, lesser, greater, len(goal.Name) == 1)
	case isEquation(goal):
		p.order(goal, goal.Args[0], goal.Args[1], false)
		p.order(goal, goal.Args[1], goal.Args[0], false)
		p.unify(goal)
	case goal.Is(`\=`, 2), goal.Is(`\==`, 2), goal.Is(`=\=`, 2), goal.Is("@<", 2), goal.Is("@>", 2):
		if a, b := goal.Args[0], goal.Args[1]; isVariable(a) && isVariable(b) && annot.VariableOf(a) == annot.VariableOf(b) {
			p.clash = conflict([]premise{{from: goal}}, p.line)
		}
	}
}

func (p *premises) order(from, lesser, greater *term, strict bool) {
	if s, ok := p.line.difference(lesser, greater); ok {
		p.limits = append(p.limits, premise{limit: limit{s, strict}, from: from})
	}
}

// period notes that the period of an annotated formula has a point, which may have to be within the bounds.
func (p *premises) period(annotated *term, withinBounds bool) {
	written, ok := periodOf(annotated)
	if !ok {
		return
	}
	for _, end := range [...]*term{written.start, written.end} {
		if isVariable(end) && !p.line.Scale.IsDense() {
			p.integers[annot.VariableOf(end)] = true
		}
	}
	if written.start != written.end {
		p.order(annotated, written.start, written.end, written.openStart || written.openEnd)
	}
	if withinBounds {
		for _, m := range p.line.meeting(written) {
			p.limits = append(p.limits, premise{m, annotated, true})
		}
	}
}

// unify finds a variable that is equated with two atoms.
func (p *premises) unify(goal *term) {
	v, atom := goal.Args[0], goal.Args[1]
	if k, ok := constantOf(atom); goal.Name != "=" || !isVariable(v) || !ok || k.isInteger {
		return
	}
	if other := p.atoms[annot.VariableOf(v)]; other != nil && other.Args[1].Name != atom.Name {
		p.clash = conflict([]premise{{from: other}, {from: goal}}, p.line)
	}
	p.atoms[annot.VariableOf(v)] = goal
}

// opposites finds an annotated goal that the rule also negates.
func (p *premises) opposites(goals []*term) {
	negated := map[string]*term{}
	for _, goal := range goals {
		// With an anonymous variable, the two would not speak of the same time.
		if goal.IsNegation() && goal.Args[0].IsAnnotated() && !slices.ContainsFunc(slices.Collect(frontend.Variables(goal)), isAnonymous) {
			negated[goal.Args[0].Key()] = goal
		}
	}
	for _, goal := range goals {
		if len(negated) > 0 && goal.IsAnnotated() {
			if negation := negated[goal.Key()]; negation != nil {
				p.clash = conflict([]premise{{from: goal}, {from: negation}}, p.line)
			}
		}
	}
}

func isAnonymous(v *term) bool { return v.Name == "_" }

// solve gives the solver those limits that are differences.
func (p *premises) solve() *condition {
	if len(p.limits) == 0 {
		return nil
	}
	network, known := solver.New(numbers), map[variable]solver.Var{}
	find := func(side []variable) (v solver.Var, isInteger bool) {
		if len(side) == 0 {
			return solver.Zero, true
		}
		if _, ok := known[side[0]]; !ok {
			known[side[0]] = network.NewVar(lattice.Span{Lo: -lattice.Far, Hi: lattice.Far})
		}
		return known[side[0]], p.integers[side[0]]
	}
	origins := map[solver.Constraint]premise{}
	for _, m := range p.limits {
		if m.isFalse() {
			return conflict([]premise{m}, p.line)
		}
		if len(m.plus) > 1 || len(m.minus) > 1 || len(m.plus)+len(m.minus) == 0 {
			continue
		}
		x, xIsInteger := find(m.plus)
		y, yIsInteger := find(m.minus)
		constraint := solver.Constraint{X: x, Y: y, Max: -m.constant}
		if m.strict {
			constraint.Max = numbers.Below(constraint.Max)
		}
		if unit := numbers.Unit(); xIsInteger && yIsInteger {
			constraint.Max -= (constraint.Max%unit + unit) % unit
		}
		if origins[constraint] = m; !network.Add(constraint) {
			cycle := []premise{m}
			for _, link := range network.Conflict() {
				if origin, ok := origins[link]; ok {
					cycle = append(cycle, origin)
				}
			}
			return conflict(cycle, p.line)
		}
	}
	return nil
}

// maxListed is the number of goals that a message lists.
const maxListed = 5

// conflict reports premises that cannot hold together, at the last of them.
func conflict(cycle []premise, line timeLine) *condition {
	slices.SortStableFunc(cycle, func(a, b premise) int { return int(a.from.Pos.Start - b.from.Pos.Start) })
	isLine := slices.ContainsFunc(cycle, func(m premise) bool { return m.isLine })
	cycle = slices.CompactFunc(cycle, func(a, b premise) bool { return a.from == b.from })
	var quoted []string
	for _, m := range cycle[max(len(cycle)-maxListed, 0):] {
		quoted = append(quoted, "`"+source(m.from)+"`")
	}
	if len(cycle) > maxListed {
		quoted = append(quoted, "earlier goals")
	}
	last := cycle[len(cycle)-1].from
	list, pos := quoted[len(quoted)-1], last.Pos
	if len(quoted) > 1 {
		list = strings.Join(quoted[:len(quoted)-1], ", ") + " and " + list
	}
	switch {
	case isLine:
		return never(pos, "%s can only hold outside %s", list, line.advice())
	case len(cycle) > 1:
		return never(pos, "%s contradict each other; correct one, or join them with ; if either will do", list)
	case last.IsAnnotated():
		return never(pos, "the period of %s is always empty; write its earlier end first", list)
	}
	return never(pos, "%s is always false; correct it, or remove the rule", list)
}
