package frontend

import "slices"

var templogOperators = []string{"next", "always", "eventually"}

func isTemplogOperator(t *Term) bool {
	return t.Kind == Compound && len(t.Args) == 1 && slices.Contains(templogOperators, t.Name)
}

// goalArguments says which arguments of each control construct are goals, as a
// range. Each is read at the moment of the construct itself.
var goalArguments = map[predicate][2]int{
	{",", 2}: {0, 1}, {";", 2}: {0, 1}, {"->", 2}: {0, 1}, {"*->", 2}: {0, 1}, {"forall", 2}: {0, 1},
	{"not", 1}: {0, 0}, {`\+`, 1}: {0, 0}, {"call", 1}: {0, 0},
	{"^", 2}: {1, 1}, {"findall", 3}: {1, 1}, {"aggregate_all", 3}: {1, 1},
}

// A templog lowers Templog to the main language. It moves "next" into the times
// of the atoms, so that the clauses are those that one would write by hand.
type templog struct {
	defined definitions
	errs    *Diagnostics
}

// A moment is when a formula is read: some steps after a variable, after the
// current point of an enclosing annotation, or else after 0.
type moment struct {
	variable string
	nested   bool
	steps    int
}

// term writes m as a time.
func (m moment) term(pos Pos) *Term {
	switch {
	case m.variable == "":
		return integer(pos, m.steps)
	case m.steps == 0:
		return variable(pos, m.variable)
	}
	return node(pos, "+", variable(pos, m.variable), integer(pos, m.steps))
}

// program lowers those of the items that come from Templog files.
func (l *templog) program(items []Item) []Item {
	inTemplog := func(item Item) bool { return item.Pos.File.Dialect == Templog }
	var declarations []Item
	items = slices.DeleteFunc(items, func(item Item) bool {
		rigid := inTemplog(item) && item.Kind == Directive && item.Body.Name == "rigid" && item.Body.Kind == Compound
		if rigid {
			declarations = append(declarations, l.declareRigid(item.Body)...)
		}
		return rigid
	})
	for i, item := range items {
		if inTemplog(item) {
			items[i] = l.item(item)
		}
	}
	return append(items, declarations...)
}

// declareRigid makes predicates timeless, and returns declarations for those that have no clauses.
func (l *templog) declareRigid(goal *Term) (declarations []Item) {
	for _, arg := range goal.Args {
		for _, t := range members(arg) {
			p, ok := indicated(t)
			if !ok {
				l.errs.Add(t.Pos, "expected a predicate's name and number of arguments, as in rigid(arc/2)")
				continue
			}
			if _, hasClauses := l.defined[p]; !hasClauses {
				declarations = append(declarations, declaration(t.Pos, "dynamic", p))
			}
			l.defined[p] = false
		}
	}
	return declarations
}

// item lowers one item, which is Broken if it has an error.
func (l *templog) item(item Item) Item {
	before := len(*l.errs)
	switch item.Kind {
	case Facts:
		item.Facts.rewrite(func(fact *Term) *Term { return l.head(fact, moment{}) })
	case Query:
		item.Body = l.formula(item.Body, moment{})
	case Clause, Broken:
		if item.Head != nil {
			item.Head, item.Body = l.clause(item)
		}
	case Directive:
	}
	if len(*l.errs) > before {
		item.Kind, item.Body = Broken, nil
	}
	return item
}

// splitPermanent returns the head and the body of a clause, from inside "always" if it is a permanent one.
func splitPermanent(item Item) (head, body *Term) {
	if item.Body == nil && item.Head.Is("always", 1) && item.Head.Args[0].Is(":-", 2) {
		rule := item.Head.Args[0]
		return rule.Args[0], rule.Args[1]
	}
	return item.Head, item.Body
}

// clause = head [ ":-" formula ] | "always" "(" head ":-" formula ")"
func (l *templog) clause(item Item) (head, body *Term) {
	var now moment
	if head, body = splitPermanent(item); head != item.Head {
		now.variable = unusedVariable("_T", head, body)
	}
	if head = l.head(head, now); body != nil {
		body = l.formula(body, now)
	}
	return head, body
}

// head = { "next" | "always" } atom
func (l *templog) head(t *Term, m moment) *Term {
	pos, lasting := t.Pos, false
	for ; isTemplogOperator(t); t = t.Args[0] {
		switch t.Name {
		case "next":
			m.steps++
		case "always":
			lasting = true
		default:
			l.errs.Add(t.Pos, "`eventually` cannot stand in a head: say when with `next` or `always`")
		}
	}
	switch {
	case t.Is(":-", 2):
		l.errs.Add(pos, "expected `always (Head :- Body)`: nothing else may stand round a whole rule")
	case t.Is(",", 2) || t.Is(";", 2) || !t.IsCallable():
		l.errs.Add(t.Pos, "expected one atom as the head, such as `p(X)` or `next p(X)`")
	case t.IsAnnotated():
		l.checkAnnotation(t, lasting || m != moment{})
	case !l.defined[predicateOf(t)]: // rigid: what holds once holds always
	case lasting:
		return node(pos, "th", t, onwards(m.term(pos)))
	default:
		return node(pos, "at", t, m.term(pos))
	}
	return t
}

// checkAnnotation lets an annotation of the main language pass, unless an operator has moved it.
func (l *templog) checkAnnotation(t *Term, moved bool) {
	if moved {
		l.errs.Add(t.Pos, "`%s` cannot stand under `next`, `always` or `eventually`: use one notation or the other", t.Name)
	}
}

// formula = { "next" | "always" | "eventually" } ( atom | "(" formula ")" ) { "," formula }
func (l *templog) formula(t *Term, m moment) *Term {
	root := t
	// The last goal of a construct is lowered by this loop, since chains may be very long.
	for place := &root; ; {
		t = *place
		goals, ok := goalArguments[predicateOf(t)]
		if !ok {
			*place = l.goal(t, m)
			return root
		}
		for i := goals[0]; i < goals[1]; i++ {
			t.Args[i] = l.formula(t.Args[i], m)
		}
		place = &t.Args[goals[1]]
	}
}

// goal lowers a formula that is not a control construct.
func (l *templog) goal(t *Term, m moment) *Term {
	pos := t.Pos
	switch {
	case t.Is("next", 1):
		m.steps++
		return l.formula(t.Args[0], m)
	case isTemplogOperator(t):
		inner := t.Args[0]
		for ; inner.Is("next", 1); inner = inner.Args[0] {
			m.steps++ // it commutes with both
		}
		annotation := "in"
		if t.Name == "always" {
			annotation = "th"
		}
		return node(pos, annotation, l.formula(inner, moment{nested: true}), onwards(m.term(pos)))
	case t.Is(":-", 2):
		l.errs.Add(pos, "expected a goal, found a rule")
	case t.IsAnnotated():
		l.checkAnnotation(t, m != moment{})
	case t.IsCallable():
		return l.atom(t, m)
	}
	return t
}

// atom lowers an atom, or one of the main language's operators on time.
func (l *templog) atom(t *Term, m moment) *Term {
	temporal, defined := l.defined[predicateOf(t)]
	if formulas, ok := timeOperators[predicateOf(t)]; ok && !defined {
		for i := range formulas {
			t.Args[i] = l.formula(t.Args[i], moment{nested: true})
		}
		temporal = true
	}
	if !temporal || m == (moment{nested: true}) {
		return t
	}
	return node(t.Pos, "at", t, m.term(t.Pos))
}
