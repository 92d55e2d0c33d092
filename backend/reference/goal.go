package reference

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
)

// A goal is a node of a clause's syntax tree, with its names looked up.
type goal struct {
	kind      goalKind
	pos       frontend.Pos
	name      string
	predicate *predicate
	grading   *grading // of a goal about a grade
	args      []term
	subs      []*goal
	computes  []bool      // which of the arguments of an aggregate are expressions
	chosen    []*variable // by this goal, whether or not the names occur elsewhere

	// The rest is filled in by scope.
	shared []term  // the variables that are not chosen within the goal
	parts  []*goal // the goal as a flat conjunction
}

type goalKind uint8

// The kinds of goal, each with what its fields hold.
const (
	conjunction goalKind = iota // subs; also X^F, which chooses X
	disjunction                 // subs
	negation                    // subs[0]
	call                        // predicate(args)
	unification                 // args[0] = args[1]
	comparison                  // args[0] name args[1]
	entailment                  // args[0] =< args[1], whose annotations are the two letters of name
	library                     // name(args)
	throughout                  // subs[0] th each of args; the other subs are its agos
	somewhere                   // subs[0] in one of args; the other subs are its agos
	ago                         // args[1] is ago(args[0], subs[0])
	operator                    // name(subs, args), of section 8
	episode                     // name(subs, args)
	maximal                     // maximal(subs[0]), whose period is chosen[0] and is written args[0]
	narrowest                   // subs[0], for the narrowest values of the period args[0]
	aggregate                   // aggregate_all(name(args[1:]), subs[0], args[0])
	measure                     // name(subs[0], args): duration/3 or deadline
	calendar                    // name(args), at the current point
	graded                      // subs[0] : args[0]
	greatest                    // maximal(subs[0] : args[0])
	inHistory                   // on_branch(args[0], subs[0])
	conclusion                  // a head's annotations, subs[0], round one of the next three
	headPoint                   // args[0] is the current point
	headWindow                  // args[0] is the period args[1]
	headGrade                   // args[0] is the grade args[1]
)

// walk calls visit on g and on all the goals inside it.
func (g *goal) walk(visit func(*goal)) {
	visit(g)
	for _, sub := range g.subs {
		sub.walk(visit)
	}
}

// occurrences counts the places where each variable stands in g.
func (g *goal) occurrences() map[*variable]int {
	counts := map[*variable]int{}
	g.walk(func(g *goal) {
		for _, v := range leaves[*variable](g.args...) {
			counts[v]++
		}
	})
	return counts
}

// scope decides where each variable of a clause is chosen (section 3). Those in
// head stand outside of body as well.
func scope(body *goal, head []term) {
	total := body.occurrences()
	for _, v := range leaves[*variable](head...) {
		total[v]++
	}
	body.share(total)
}

// share fills in g.shared and g.parts, given the occurrences in the whole clause.
func (g *goal) share(total map[*variable]int) {
	g.shared = asTerms(leaves[*variable](g.args...))
	for i, sub := range g.subs {
		sub.share(total)
		if g.kind == disjunction || g.negates(i) {
			g.shared = append(g.shared, sub.alsoOutside(sub.shared, total)...)
		} else {
			g.shared = append(g.shared, sub.shared...)
		}
	}
	if g.kind == aggregate {
		// The result is not inside the aggregate, and so is rigid.
		g.shared = append(asTerms(leaves[*variable](g.args[0])), g.alsoOutside(g.shared, total)...)
	}
	g.shared = distinct(g.shared, asTerms(g.chosen))
	g.parts = []*goal{g}
	if g.kind == conjunction {
		g.parts = nil
		for _, sub := range g.subs {
			g.parts = append(g.parts, sub.parts...)
		}
	}
}

// negates reports whether g asks that its i-th subgoal does not hold. No value
// can come from there, so a variable that stands nowhere else is chosen there.
func (g *goal) negates(i int) bool {
	return g.kind == negation || g.kind == measure || i == 1 && (g.kind == episode || g.kind == operator && g.name == "from_to")
}

// alsoOutside returns those of the variables that do not occur only inside g.
func (g *goal) alsoOutside(variables []term, total map[*variable]int) []term {
	inside := g.occurrences()
	return slices.DeleteFunc(slices.Clone(variables), func(v term) bool {
		return inside[v.(*variable)] == total[v.(*variable)]
	})
}

// distinct returns the variables once each, without those in except.
func distinct(variables, except []term) []term {
	var kept []term
	for _, v := range variables {
		if !slices.Contains(kept, v) && !slices.Contains(except, v) {
			kept = append(kept, v)
		}
	}
	return kept
}

// visible returns the variables that tell the solutions of g apart. Those in
// the branches of a disjunction do, unless it is under an annotation.
func (g *goal) visible() []term {
	if g.kind != conjunction && g.kind != disjunction && g.kind != inHistory {
		return g.shared
	}
	variables := asTerms(leaves[*variable](g.args...))
	for _, sub := range g.subs {
		variables = append(variables, sub.visible()...)
	}
	return distinct(variables, asTerms(g.chosen))
}
