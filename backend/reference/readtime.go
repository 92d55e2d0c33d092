package reference

import (
	"maps"
	"slices"

	"github.com/taclp/taclpc/frontend"
)

// formula reads a goal that stands under an annotation.
func (r *reader) formula(t *frontend.Term) *goal {
	nested, host := r.nested, r.host
	r.nested, r.host = true, nil
	g := r.goal(t)
	r.nested, r.host = nested, host
	return g
}

// annotated reads all of an annotated formula but its period.
func (r *reader) annotated(t *frontend.Term) *goal {
	g := &goal{kind: throughout, pos: t.Pos, name: t.Name, subs: []*goal{r.formula(t.Args[0])}}
	if t.Name == "in" {
		g.kind = somewhere
	}
	return g
}

// annotation adds to g's arguments the periods that t lists after at, th or in.
func (r *reader) annotation(g *goal, name string, t *frontend.Term) {
	r.host = g
	defer func() { r.host = nil }()
	switch {
	case name == "at":
		g.args = append(g.args, r.pointOf(t))
	case t.Is(frontend.Curly, 0):
	case t.Is(frontend.Curly, 1):
		// A pair in round brackets is a period, and not two more members.
		for t = t.Args[0]; t.Is(",", 2) && !t.Bracketed; t = t.Args[1] {
			g.args = append(g.args, r.member(t.Args[0]))
		}
		g.args = append(g.args, r.member(t))
	default:
		g.args = append(g.args, r.period(t))
	}
}

// member reads a point or a period of a set.
func (r *reader) member(t *frontend.Term) term {
	if t.Is(frontend.Cons, 2) || t.Is(frontend.OpenEnd, 2) || t.Is(frontend.OpenStart, 2) || t.Is(",", 2) || r.isPeriodVariable(t) {
		return r.period(t)
	}
	return r.pointOf(t)
}

func (r *reader) pointOf(t *frontend.Term) term {
	value := r.term(t)
	r.cast(value, pointRole)
	return build(pointName, value)
}

func (r *reader) period(t *frontend.Term) term {
	value := r.term(t)
	if b, ok := brackets(value); ok {
		r.cast(b.lo, startRole)
		r.cast(b.hi, endRole)
	} else {
		r.cast(value, periodRole)
	}
	return value
}

// cast gives a role to the variables of a time. One that is both a start and an end is a point.
func (r *reader) cast(t term, given role) {
	for _, v := range leaves[*variable](t) {
		switch {
		case r.nested: // a distance
		case v.role == noRole || v.role == comparedRole:
			v.role = given
		case v.role != given && v.role != periodRole:
			v.role = pointRole
		}
	}
}

// ago reads ago(N, S) as a variable that a subgoal of the annotation finds.
func (r *reader) ago(t *frontend.Term) term {
	point := r.fresh()
	point.absolute = true
	g := &goal{kind: ago, pos: t.Pos, args: []term{r.term(t.Args[0]), point}, subs: []*goal{r.formula(t.Args[1])}}
	r.host.subs, r.host.chosen = append(r.host.subs, g), append(r.host.chosen, point)
	return point
}

// fixedPeriod returns the distances from now that an operator of section 8 looks at.
func (r *reader) fixedPeriod(name string) term {
	switch name {
	case "next":
		return build(pointName, integer(1))
	case "previous":
		return build(pointName, integer(-1))
	case "sometime_past", "always_past":
		return build(frontend.OpenEnd, -infinity, integer(0))
	}
	return build(frontend.OpenStart, integer(0), infinity)
}

// operator reads a formula of section 8, or returns nil.
func (r *reader) operator(t *frontend.Term) *goal {
	g := &goal{kind: operator, name: t.Name}
	formulas := 1
	switch indicatorOf(t) {
	case indicator{"next", 1}, indicator{"previous", 1}, indicator{"always_future", 1}, indicator{"always_past", 1}:
		g.kind, g.args = throughout, []term{r.fixedPeriod(t.Name)}
	case indicator{"sometime_future", 1}, indicator{"sometime_past", 1}:
		g.kind, g.args = somewhere, []term{r.fixedPeriod(t.Name)}
	case indicator{"rises", 1}, indicator{"falls", 1}, indicator{"all_branches", 1}, indicator{"some_branch", 1}, indicator{"bridged", 2}:
	case indicator{"latest", 2}: // whose formula comes second
		r.term(t.Args[0]) // a query lists its variables in the order written
		t = &frontend.Term{Kind: t.Kind, Name: t.Name, Args: []*frontend.Term{t.Args[1], t.Args[0]}, Pos: t.Pos}
		defer func() {
			g.chosen = slices.DeleteFunc(slices.Collect(maps.Keys(g.subs[0].occurrences())), func(v *variable) bool { return v.name != "_" })
		}()
	case indicator{"since", 2}, indicator{"until", 2}:
		formulas, g.args = 2, []term{r.fixedPeriod(t.Name)}
	case indicator{"since", 3}, indicator{"until", 3}, indicator{"from_to", 2}:
		formulas = 2
	case indicator{"episode", 4}, indicator{"episode_back", 4}:
		formulas, g.kind = 2, episode
	default:
		return nil
	}
	if r.nested == (g.kind == episode) || g.kind == episode && r.scale.IsDense() {
		r.fail(t.Pos, mistake("%v cannot stand here", indicatorOf(t)))
	}
	for _, arg := range t.Args[:formulas] {
		g.subs = append(g.subs, r.formula(arg))
	}
	g.args = append(g.args, r.supplied(t.Args[formulas:]...)...)
	return g
}

// maximal reads the argument of maximal.
func (r *reader) maximal(t *frontend.Term) *goal {
	switch {
	case t.Is(":", 2):
		f := r.goal(t.Args[0])
		return &goal{kind: greatest, subs: []*goal{f}, args: r.supplied(t.Args[1]), grading: r.gradingOf(f)}
	case !t.Is("th", 2) && !t.Is("in", 2):
		return r.refuse(t, "maximal of a goal without th, in or a grade")
	}
	inner, found := r.annotated(t), r.fresh()
	inner.args = []term{found}
	return &goal{kind: maximal, subs: []*goal{inner}, chosen: []*variable{found}, args: r.supplied(t.Args[1])}
}
