package explain

import (
	"slices"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
)

// A rule is a clause that is not a stored fact, with one period of its head.
type rule struct {
	pos    frontend.Pos
	isFact bool
	atom   *term
	period *term // of the timeline, or of the window
	window bool
	grade  *term
	body   *term

	names []string // of its variables, in the order written
	// A period of which each point will do is replaced by the point now, and shown as written.
	now     string
	written *term
	recurs  bool
}

// rulesOf returns those of p, the recursive ones last unless their order matters.
func (x *explainer) rulesOf(p *annot.Predicate) []*rule {
	if rules, isRead := x.rules[p]; isRead {
		return rules
	}
	var rules []*rule
	for _, item := range x.clausesOf(p) {
		if !x.IsBuiltin(item.Head, "on_branch", 2) { // that is among its facts
			rules = append(rules, x.readClause(p, item)...)
		}
	}
	if !p.DepthFirst {
		recursive := slices.DeleteFunc(slices.Clone(rules), func(r *rule) bool { return !r.recurs })
		rules = append(slices.DeleteFunc(rules, func(r *rule) bool { return r.recurs }), recursive...)
	}
	x.rules[p] = rules
	return rules
}

// clausesOf finds the clauses of p in the syntax tree, by the places of their plain clauses.
func (x *explainer) clausesOf(p *annot.Predicate) (items []frontend.Item) {
	clauses, places := p.Headed().Clauses, map[frontend.Pos]bool{}
	if p.Windows != nil { // its last clause is not the user's
		clauses = slices.Concat(clauses[:len(clauses)-1], p.Windows.Clauses)
	}
	for _, c := range clauses {
		places[c.Pos] = true
	}
	if len(places) == 0 {
		return nil
	}
	for _, item := range x.program.Syntax.Items {
		isInside := func(c *annot.Clause) bool {
			return c.Pos.File == item.Pos.File && item.Pos.Start <= c.Pos.Start && c.Pos.Start < item.Pos.End
		}
		if item.Kind == frontend.Clause && (places[item.Pos] || places[item.Head.Pos]) {
			items = append(items, item)
		} else if item.Kind == frontend.Facts && slices.ContainsFunc(clauses, isInside) {
			for head := range item.Facts.Heads() {
				if places[head.Pos] {
					items = append(items, frontend.Item{Kind: frontend.Clause, Head: head.Clone(), Pos: head.Pos})
				}
			}
		}
	}
	return items
}

func (x *explainer) readClause(p *annot.Predicate, item frontend.Item) (rules []*rule) {
	r := rule{pos: item.Pos, isFact: item.Body == nil, body: item.Body}
	if r.isFact {
		r.body = compound("true")
	}
	r.atom, r.body = x.prepare(item.Head, r.body)
	r.names, _ = variables(r.atom, r.body)
	r.recurs = x.recurs(r.body, p)
	switch {
	case r.atom.Is(":", 2):
		r.atom, r.grade = r.atom.Args[0], r.atom.Args[1]
		return []*rule{&r}
	case !r.atom.IsAnnotated():
		return []*rule{&r}
	}
	x.shrink(&r)
	var unwrap func(r rule)
	unwrap = func(r rule) {
		var periods []*term
		switch head := r.atom; {
		case head.Is(":", 2) && r.period != nil:
			r.atom, r.grade = head.Args[0], head.Args[1]
			fallthrough
		case x.Callee(head) == p && r.period != nil:
			rules = append(rules, &r)
			return
		case head.IsAnnotated():
			periods, r.window = periodsOf(head), r.window || head.Name == "in"
		default:
			periods = []*term{point(integer(map[string]int64{"next": 1, "previous": -1}[head.Name]))}
		}
		for _, inner := range periods {
			for _, variant := range x.nested(r, inner) {
				unwrap(variant)
			}
		}
	}
	unwrap(r)
	return rules
}

// recurs reports whether a goal is on the recursion of p.
func (x *explainer) recurs(goal *term, p *annot.Predicate) bool {
	return contains(goal, func(t *term) bool { return x.Callee(t) != nil && x.Callee(t).Headed().RecursesWith(p.Headed()) })
}

// nested takes the outermost annotation off the head of r, with one of its periods.
// A period that is a variable gets ends, and on a dense line that takes a rule for each kind of bracket.
func (x *explainer) nested(r rule, inner *term) (rules []rule) {
	whole := r.period
	if whole == nil {
		r.atom, r.period = r.atom.Args[0], inner
		return []rule{r}
	} else if whole.Kind != frontend.Var {
		whole = inner
	}
	if whole.Kind != frontend.Var {
		r.atom, r.period = r.atom.Args[0], shifted(r.period, inner)
		return []rule{r}
	}
	for _, brackets := range x.kindsOfBracket() {
		b, variant := bindings{whole.Name: period(x.fresh("_"), x.fresh("_"), brackets)}, r
		named, spelled := compound("th", whole), compound("th", b[whole.Name])
		variant.period = b.apply(r.period)
		variant.body = and(r.body, compound(given, compound("=<", named, spelled)), compound(given, compound("=<", spelled, named)))
		rules = append(rules, x.nested(variant, b.apply(inner))...)
	}
	return rules
}

// shrink puts a point in the place of the head's period, if what holds of the period holds of each of its points.
func (x *explainer) shrink(r *rule) {
	p, shift := unshifted(r.atom.Args[1])
	uses, only := x.usesOf(p, r.body)
	if r.atom.Name != "th" || !only ||
		slices.ContainsFunc(periodVariables(p), func(name string) bool { return mentions(r.atom.Args[0], name) }) ||
		slices.ContainsFunc(uses, func(u use) bool { return (u.goal.Name == "th") != (u.negations%2 == 0) }) {
		return
	}
	now, key := x.fresh("T"), keyOf(p)
	atPoint := func(t *term) *term {
		if (t.Is("th", 2) || t.Is("in", 2)) && keyOf(t.Args[1]) == key {
			return compound("at", t.Args[0], now)
		}
		return nil
	}
	r.now, r.written, r.atom, r.body = now.Name, p, compound("at", r.atom.Args[0], shift(now)), rewrite(r.body, atPoint)
}

// unshifted takes a constant off both ends of a period, and returns a function that puts it on a time.
func unshifted(p *term) (*term, func(*term) *term) {
	start, end, brackets := p.Ends()
	if start != nil && (start.Is("+", 2) || start.Is("-", 2)) && end.Is(start.Name, 2) && isGround(start.Args[1]) && keyOf(start.Args[1]) == keyOf(end.Args[1]) {
		return period(start.Args[0], end.Args[0], brackets), func(t *term) *term { return withArgs(start, t, start.Args[1]) }
	}
	return p, func(t *term) *term { return t }
}

// An option is a way in which something may hold: a rule applied to an atom, or a branch.
type option struct {
	rule   *rule // nil for a branch
	values bindings
	body   *term
	period *term // that it then holds for, if it has one
	window bool
	now    string // the time that may be swept, if any
	shared *term  // other goals, which share the variables of the body
}

// apply returns r with the arguments of an atom, or false if they plainly do not fit.
func (x *explainer) apply(r *rule, atom *term) (option, bool) {
	o, goals := option{rule: r, values: bindings{}, window: r.window}, []*term{}
	atom = x.renamed(atom)
	_, occurrences := variables(atom)
	var match func(formal, actual *term) bool
	match = func(formal, actual *term) bool {
		_, _, brackets := formal.Ends()
		switch {
		case actual.Kind == frontend.Var && occurrences[actual.Name] == 1: // it fits anything, and the rule keeps its own name
		case formal.Kind == frontend.Var && o.values[formal.Name] == nil:
			o.values[formal.Name] = actual
		case formal.Kind == frontend.Compound && actual.Is(formal.Name, len(formal.Args)) && (brackets == "" || brackets == "[]"):
			for i, arg := range formal.Args {
				if !match(arg, actual.Args[i]) {
					return false
				}
			}
		case isGround(formal) && isGround(actual):
			return x.program.Value(formal) == x.program.Value(actual)
		default:
			goals = append(goals, compound(given, compound("=", compound("v", formal), compound("v", actual))))
		}
		return true
	}
	for i, formal := range r.atom.Args {
		if !match(formal, atom.Args[i]) {
			return o, false
		}
	}
	if o.body = o.values.apply(and(append(goals, r.body)...)); r.period != nil {
		o.period = o.values.apply(r.period)
		if names, _ := variables(o.period); len(names) == 1 && x.canSweep(o.body, names[0]) {
			if head, ok := x.reachOf(o.period, names[0]); ok && head.moves() {
				o.now = names[0]
			}
		}
	}
	return o, true
}

// valuesOf lists the values of a rule's variables as the user named them.
func (x *explainer) valuesOf(r *rule, values bindings, s sweep) (all []value) {
	for _, name := range r.names {
		t := values.apply(variable(name))
		switch {
		case strings.HasPrefix(name, "_"), r.written != nil && mentions(r.written, name):
		case t.Kind == frontend.Var && t.Name == s.name:
			all = append(all, x.sweepValue(shown(name), s.over))
		case t.Kind != frontend.Var:
			all = append(all, value{name: shown(name), text: x.text(t)})
		}
	}
	if r.written == nil || r.written.Kind == frontend.Var && strings.HasPrefix(r.written.Name, "_") {
		return all
	}
	if t := values.apply(variable(r.now)); t.Kind != frontend.Var {
		return append(all, value{name: x.text(r.written), text: x.text(point(t))})
	} else if s.name == "" {
		return all
	} else if len(s.over) == 1 {
		return append(all, value{name: x.text(r.written), text: x.spanText(s.over[0])})
	}
	return append(all, value{name: x.text(r.written), each: s.over})
}

func (x *explainer) sweepValue(name string, over timeline) value {
	if t, ok := x.onlyPoint(over); ok {
		return value{name: name, text: string(x.line.AppendTime(nil, t))}
	}
	return value{name: name, each: over}
}
