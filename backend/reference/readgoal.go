package reference

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/frontend"
)

// conjuncts reads the goals of a conjunction, however it is bracketed.
func (r *reader) conjuncts(t *frontend.Term) []*goal {
	var goals []*goal
	for ; t.Is(",", 2); t = t.Args[1] {
		goals = append(goals, r.conjuncts(t.Args[0])...)
	}
	return append(goals, r.goal(t))
}

func (r *reader) goal(t *frontend.Term) *goal {
	g := r.connective(t)
	switch p := r.predicates[indicatorOf(t)]; {
	case g != nil:
	case !isCallable(t):
		g = r.refuse(t, "a variable as a goal")
	case p != nil:
		g = &goal{kind: call, predicate: p, args: r.supplied(t.Args...)}
	default:
		if g = r.operator(t); g == nil {
			g = r.builtIn(t)
		}
	}
	g.pos = t.Pos
	return g
}

func (r *reader) refuse(t *frontend.Term, feature string) *goal {
	r.fail(t.Pos, unsupported(feature))
	return &goal{}
}

// supplied reads the arguments of a goal that may give them values.
func (r *reader) supplied(texts ...*frontend.Term) []term {
	terms := r.terms(texts)
	for _, v := range leaves[*variable](terms...) {
		v.supplied = true
	}
	return terms
}

func negated(g *goal) *goal { return &goal{kind: negation, pos: g.pos, subs: []*goal{g}} }

// connective reads the forms that no program can define anew, or returns nil.
func (r *reader) connective(t *frontend.Term) *goal {
	switch {
	case t.Is(",", 2):
		return &goal{kind: conjunction, subs: r.conjuncts(t)}
	case t.Is(";", 2):
		g := &goal{kind: disjunction}
		for ; t.Is(";", 2); t = t.Args[1] {
			g.subs = append(g.subs, r.goal(t.Args[0]))
		}
		g.subs = append(g.subs, r.goal(t))
		return g
	case t.Is("not", 1) || t.Is(`\+`, 1):
		return negated(r.goal(t.Args[0]))
	case t.Is("^", 2):
		return r.choice(t)
	case t.Is(":", 2):
		f := r.goal(t.Args[0])
		return &goal{kind: graded, subs: []*goal{f}, args: []term{r.term(t.Args[1])}, grading: r.gradingOf(f)}
	case isAnnotated(t):
		g := r.annotated(t)
		r.annotation(g, t.Name, t.Args[1])
		return g
	}
	return nil
}

// choice reads X^F, in which X is a variable of its own.
func (r *reader) choice(t *frontend.Term) *goal {
	g, outer := &goal{kind: conjunction}, map[string]*variable{}
	for pending := t.Args[:1:1]; len(pending) > 0; pending = pending[1:] {
		x := pending[0]
		if pending = append(pending, x.Args...); x.Kind != frontend.Var {
			continue
		}
		if _, seen := outer[x.Name]; !seen {
			outer[x.Name], r.names[x.Name] = r.names[x.Name], r.newVariable(x.Name)
			g.chosen = append(g.chosen, r.names[x.Name])
		}
	}
	g.subs = r.conjuncts(t.Args[1])
	maps.Copy(r.names, outer)
	return g
}

// forall reads forall(F, G), which owns the variables that occur in nothing but foralls.
func (r *reader) forall(t *frontend.Term) *goal {
	for pending := slices.Clone(t.Args); len(pending) > 0; pending = pending[1:] {
		x := pending[0]
		if pending = append(pending, x.Args...); x.Kind == frontend.Var && !r.exposed[x.Name] && r.names[x.Name] == nil {
			r.names[x.Name] = r.newVariable(x.Name)
			defer delete(r.names, x.Name)
		}
	}
	return negated(&goal{kind: conjunction, pos: t.Pos, subs: append(r.conjuncts(t.Args[0]), negated(r.goal(t.Args[1])))})
}

// orderedPredicates make a clause run left to right, or look into how far it has run.
var orderedPredicates = []string{
	"!", "->", "*->", "call", "var", "nonvar", "atom", "number", "integer", "float", "atomic", "compound",
	"functor", "arg", "=..", "findall", "once", "maplist",
}

// searchPredicates are those of section 9.
var searchPredicates = []string{"certainly", "possibly", "either", "disjoint", "allen", "minimize", "maximize", "schedule"}

func (r *reader) builtIn(t *frontend.Term) *goal {
	_, compares := signs[t.Name]
	switch {
	case t.Is("true", 0):
		return &goal{kind: conjunction}
	case t.Is("false", 0) || t.Is("fail", 0):
		return &goal{kind: disjunction}
	case t.Is("=", 2):
		return r.equality(t.Args[0], t.Args[1])
	case t.Is(`\=`, 2):
		return negated(r.equality(t.Args[0], t.Args[1]))
	case t.Is(`\==`, 2) || t.Is("==", 2):
		differ := negated(&goal{kind: unification, args: r.terms(t.Args)})
		if t.Name == "==" {
			return negated(differ)
		}
		return differ
	case t.Is("on_branch", 2):
		return &goal{kind: inHistory, args: r.supplied(t.Args[0]), subs: []*goal{r.goal(t.Args[1])}}
	case t.Is("forall", 2):
		return r.forall(t)
	case t.Is("maximal", 1):
		return r.maximal(t.Args[0])
	case t.Is("aggregate_all", 3):
		return r.aggregate(t)
	case t.Is("duration", 3), t.Is("deadline", 4):
		last := len(t.Args) - 1
		return &goal{kind: measure, name: t.Name, subs: []*goal{r.formula(t.Args[0])}, args: append(r.terms(t.Args[1:last]), r.supplied(t.Args[last])...)}
	case t.Is("within", 2):
		return r.within(t)
	case slices.Contains(calendarPredicates, indicatorOf(t)):
		return &goal{kind: calendar, name: t.Name, args: r.supplied(t.Args...)}
	case slices.Contains(libraryPredicates, indicatorOf(t)), valuePredicates[indicatorOf(t)] != nil:
		return &goal{kind: library, name: t.Name, args: r.supplied(t.Args...)}
	case compares && len(t.Args) == 2:
		return r.comparison(t)
	case slices.Contains(orderedPredicates, t.Name):
		return r.refuse(t, "goals that depend on Prolog's order, such as "+indicatorOf(t).String())
	case slices.Contains(searchPredicates, t.Name):
		return r.refuse(t, "worlds or disjunctive constraints, such as "+indicatorOf(t).String())
	}
	return r.refuse(t, "the predicate "+indicatorOf(t).String())
}

// within reads within(T, P), whose times are never distances.
func (r *reader) within(t *frontend.Term) *goal {
	nested, set, some := r.nested, &goal{}, &goal{kind: disjunction}
	r.nested = false
	r.annotation(set, "in", t.Args[1])
	for _, p := range set.args {
		some.subs = append(some.subs, &goal{kind: entailment, name: "tt", pos: t.Pos, args: []term{r.pointOf(t.Args[0]), p}})
	}
	r.nested = nested
	return some
}

func (r *reader) comparison(t *frontend.Term) *goal {
	isAnnotation := func(t *frontend.Term) bool { return t.Is("at", 1) || t.Is("th", 1) || t.Is("in", 1) }
	if !slices.ContainsFunc(t.Args, isAnnotation) {
		g := &goal{kind: comparison, name: t.Name, args: r.terms(t.Args)}
		for _, v := range leaves[*variable](g.args...) {
			v.supplied = v.supplied || t.Name == "=:="
			if v.role == noRole {
				v.role = comparedRole
			}
		}
		return g
	}
	g := &goal{kind: entailment}
	for _, side := range t.Args {
		if !isAnnotation(side) || side.Args[0].Name == frontend.Curly || t.Name != "=<" {
			return r.refuse(t, "a comparison of annotations other than =< between two that are written out")
		}
		r.annotation(g, side.Name, side.Args[0])
		g.name += map[string]string{"at": "t", "th": "t", "in": "i"}[side.Name]
	}
	return g
}

// equality reads A = B: an equation or a unification, as "the clause's text decides" (section 4).
func (r *reader) equality(a, b *frontend.Term) *goal {
	if r.isSum(a) || r.isSum(b) {
		args := r.supplied(a, b)
		return equation(args[0], args[1])
	}
	g := &goal{kind: conjunction}
	g.subs = append(g.subs, &goal{kind: unification, pos: a.Pos, args: []term{r.side(g, a, b), r.side(g, b, a)}})
	return g
}

// side reads one side of a unification. "Periods unify end by end, as equations",
// so an end that has to be computed becomes a variable, and g gets its equation.
func (r *reader) side(g *goal, t, other *frontend.Term) term {
	value := r.supplied(t)[0]
	b, ok := brackets(value)
	if !ok || t.Is(",", 2) && !r.isPeriodVariable(other) {
		return value
	}
	texts := t.Args
	if t.Is(frontend.Cons, 2) {
		texts = members(t)
	}
	end := func(value term, text *frontend.Term, open bool, lean integer) term {
		if open && !r.scale.IsDense() {
			value = build("+", value, lean)
		} else if !r.isSum(text) {
			return value
		}
		v := r.fresh()
		v.supplied = true
		computed := equation(v, value)
		computed.pos = text.Pos
		g.chosen, g.subs = append(g.chosen, v), append(g.subs, computed)
		return v
	}
	dense := r.scale.IsDense()
	return bracketed{end(b.lo, texts[0], b.openLo, 1), end(b.hi, texts[1], b.openHi, -1), b.openLo && dense, b.openHi && dense}.term()
}

// isSum reports whether t "is built with + - *, has no atom or other structure
// inside it, and holds a number or a variable that the clause uses as a time".
func (r *reader) isSum(t *frontend.Term) bool {
	operates := func(t *frontend.Term) bool {
		return t.Is("+", 2) || t.Is("-", 2) || t.Is("*", 2) || t.Is("-", 1) || t.Is("+", 1)
	}
	numeric := false
	for pending := []*frontend.Term{t}; len(pending) > 0; pending = pending[1:] {
		switch part := pending[0]; {
		case operates(part):
			pending = append(pending, part.Args...)
		case part.Kind == frontend.Var:
			numeric = numeric || r.times[part.Name]
		case isCallable(part) && !part.Is("inf", 0):
			return false
		default:
			numeric = true
		}
	}
	return numeric && operates(t) && (!t.Is("-", 1) || !t.Args[0].Is("inf", 0))
}

func (r *reader) aggregate(t *frontend.Term) *goal {
	spec := t.Args[0]
	if !slices.Contains(aggregates, indicatorOf(spec)) {
		return r.refuse(t, "the aggregate "+spec.Pos.Text())
	}
	value := r.terms(spec.Args)
	g := &goal{kind: aggregate, name: spec.Name, subs: []*goal{r.goal(t.Args[1])}}
	g.args = append(r.supplied(t.Args[2]), value...)
	for i, arg := range spec.Args {
		takesTerms := slices.Contains([]string{"count", "set", "bag"}, spec.Name) || i == 1 && spec.Name != "quantile"
		g.computes = append(g.computes, !takesTerms || isComputed(arg))
	}
	return g
}

// isComputed reports whether t is an expression, where any term may stand. A-B and A/B are pairs, unless they hold a number and no atom.
func isComputed(t *frontend.Term) bool {
	if t.Is("-", 2) || t.Is("/", 2) {
		isLiteral := func(t *frontend.Term) bool { return t.Kind != frontend.Var && !isCallable(t) || isComputed(t) }
		return slices.ContainsFunc(t.Args, isLiteral) && t.Args[0].Kind != frontend.Atom && t.Args[1].Kind != frontend.Atom
	}
	_, isField := fieldOperations[t.Name]
	isUnary := floatFunctions[t.Name] != nil || slices.Contains([]string{"abs", "sign", "float", "floor", "ceiling", "truncate", "round", "integer"}, t.Name)
	isBinary := integerOperations[t.Name] != nil || slices.Contains([]string{"min", "max", "round"}, t.Name)
	return t.Kind == frontend.Compound && (isField || isUnary && len(t.Args) == 1 || isBinary && len(t.Args) == 2 || slices.Contains(dateFunctions, indicatorOf(t)))
}
