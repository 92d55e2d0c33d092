package explain

import (
	"cmp"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/internal/live"
	"github.com/taclp/taclpc/lattice"
	words "github.com/taclp/taclpc/runtime/term"
)

// graded proves F : V (section 7).
func (x *explainer) graded(f, grade *term, s sweep) ([]*step, timeline) {
	if grades := x.gradesIn(f); grades == nil || grades.Kind != lattice.Own {
		grade = x.evaluate(grade)
	}
	p, c := x.Callee(f), claim{formula: x.operand(f), annotation: ":", grade: x.text(grade)}
	with := func(f *term) *term { return compound(":", f, grade) }
	switch {
	case !x.isGraded(f):
		return x.goal(f, s)
	case !isGround(grade):
		return []*step{x.omit(c)}, nil
	case x.program.Value(grade) == x.program.Program.Lattices[x.gradesIn(f).Number].Bottom:
		return []*step{{kind: builtIn, claim: c, note: "every atom has the bottom grade"}}, nil
	case p != nil:
		return x.prove(&task{
			predicate: p, atom: with(f), points: once(), claim: func(timeline) claim { return c },
			derive: func(t *task) (*step, timeline) { return x.deriveGrade(t, f, x.program.Value(grade)) },
		})
	case f.Is(",", 2):
		return x.all([]*term{with(f.Args[0]), with(f.Args[1])}, s)
	case f.Is("^", 2):
		return x.choice(with(f), []*term{with(f.Args[1])}, s)
	}
	// Where the order is not total, it may take both branches.
	a, b := x.fresh("_"), x.fresh("_")
	both := and(compound(":", f.Args[0], a), compound(":", f.Args[1], b))
	steps, stuck := x.choice(with(f), []*term{with(f.Args[0]), with(f.Args[1]), both}, s)
	return []*step{{kind: follows, claim: c, premises: steps}}, stuck
}

func (x *explainer) isGraded(f *term) bool { return x.gradesIn(f) != nil }

// gradesIn returns the lattice of the graded atoms in a formula, or nil if it has none.
func (x *explainer) gradesIn(f *term) (grades *annot.Grades) {
	contains(f, func(t *term) bool {
		if p := x.Callee(t); p != nil {
			grades = p.Grades
		}
		return grades != nil
	})
	return grades
}

// joinGrades returns the least upper bound of two grades, of which the first may be none yet.
func (x *explainer) joinGrades(grades *annot.Grades, a, b words.Term) words.Term {
	if a == words.Unknown {
		return b
	}
	bound, _ := x.program.Engine.Join(x.ctx, grades.Number, a, b) // with an error it is Unknown, which reaches no grade
	return bound
}

// timedGrade returns the predicate of A, if f is A : V and that has times too.
func (x *explainer) timedGrade(f *term) *annot.Predicate {
	if f.Is(":", 2) && x.Callee(f.Args[0]) != nil && x.Callee(f.Args[0]).Levels != nil {
		return x.Callee(f.Args[0])
	}
	return nil
}

// gradedThroughout proves that an atom has a grade at some points, by the facts and the rules that each give at least that.
func (x *explainer) gradedThroughout(p *annot.Predicate, atom, grade *term, points timeline, lag lattice.Span) ([]*step, timeline) {
	f := compound(":", atom, grade)
	claimOf := func(points timeline) claim { return x.throughoutClaim(f, points) }
	if !isGround(grade) {
		return []*step{x.omit(claimOf(points))}, nil
	}
	wanted := x.program.Value(grade)
	if wanted == x.program.Program.Lattices[p.Grades.Number].Bottom {
		return []*step{{kind: builtIn, claim: claimOf(points), note: "every atom has the bottom grade"}}, nil
	}
	facts := func(yield func(live.Fact) bool) {
		for fact := range x.facts(p, x.pattern(atom)) {
			if own := fact.Values[len(atom.Args)]; x.joinGrades(p.Grades, own, wanted) == own && !yield(fact) {
				return
			}
		}
	}
	test := cmp.Or(map[lattice.GradeKind]string{lattice.Certainty: ">=", lattice.Cost: "=<"}[p.Grades.Kind], "==")
	options := func(yield func(option) bool) {
		for o := range x.options(p, atom, func(*rule) bool { return true }) {
			if o.body = and(o.body, compound(given, compound(test, o.values.apply(o.rule.grade), grade))); !yield(o) {
				return
			}
		}
	}
	return x.prove(&task{
		predicate: p.Levels, atom: f, points: points, lag: lag, claim: claimOf,
		derive: func(t *task) (*step, timeline) { return x.deriveFrom(t, facts, options) },
	})
}

// whyNotGradedAt says, for the first of some points, that an atom has a lower grade there, or why it has none.
func (x *explainer) whyNotGradedAt(reason *step, atom *term, points timeline, l level) {
	first, ok := x.pointIn(points[0], false)
	if !ok {
		reason.note = onTrust
		return
	}
	if greatest := compound("at", compound(":", atom, x.fresh("_")), x.timeTerm(first)); x.holds(greatest) {
		reason.note = "its grade falls short"
		reason.premises, _ = x.choice(greatest, []*term{greatest}, sweep{over: once()})
	} else {
		x.whyNotAtom(reason, x.Callee(atom), atom, timeline{{Lo: first, Hi: first}}, l)
	}
}

// deriveGrade looks for facts and instances whose grades together reach the one wanted.
func (x *explainer) deriveGrade(t *task, atom *term, wanted words.Term) (*step, timeline) {
	var parts []*step
	grades := t.predicate.Grades
	reached := x.program.Program.Lattices[grades.Number].Bottom
	isEnough := func(grade words.Term) bool {
		return grade != words.Unknown && x.joinGrades(grades, grade, wanted) == grade
	}
	helps := func(grade words.Term) bool {
		return !isEnough(reached) && (isEnough(grade) || grades.Kind >= lattice.Declared && x.joinGrades(grades, reached, grade) != reached)
	}
	add := func(grade words.Term, part *step) {
		if isEnough(grade) {
			parts = nil
		}
		parts, reached = append(parts, part), x.joinGrades(grades, reached, grade)
	}
	claimOf := func(grade words.Term) claim {
		return claim{formula: x.text(atom), annotation: ":", grade: x.program.Engine.Format(grade)}
	}
	for f := range x.facts(t.predicate, x.pattern(atom)) {
		if grade := f.Values[t.predicate.Arity]; helps(grade) {
			add(grade, x.factStep(claimOf(grade), t.predicate, f))
		}
	}
	for o := range x.options(t.predicate, atom, func(*rule) bool { return !isEnough(reached) }) {
		x.gradesOf(grades, o, func(grade words.Term, in instance) bool {
			if c := (&cover{left: once()}); helps(grade) {
				if x.try(c, o, in); len(c.pieces) > 0 {
					add(grade, x.ruleStep(claimOf(grade), c.pieces[0]))
				}
				t.blocked = t.blocked || c.blocked
			}
			return !isEnough(reached)
		})
	}
	switch {
	case !isEnough(reached) && t.blocked:
		return nil, t.points
	case !isEnough(reached):
		return x.omit(t.claim(nil)), nil
	case len(parts) == 1:
		return parts[0], nil
	}
	return &step{kind: joined, claim: claimOf(reached), premises: parts}, nil
}

// gradesOf yields the instances of a rule, each with the grade that it gives.
func (x *explainer) gradesOf(grades *annot.Grades, o option, yield func(words.Term, instance) bool) {
	q := x.question(o, compound("true"))
	instances, _ := x.ask(q, bindings{}, 0)
	for _, in := range instances {
		in, ok := x.settle(q, in)
		if !ok {
			continue
		}
		if grade, ok := x.gradeValue(grades, in.values.apply(o.values.apply(o.rule.grade))); ok && !yield(grade, in) {
			return
		}
	}
}

// gradeValue computes the grade in a head.
func (x *explainer) gradeValue(grades *annot.Grades, t *term) (words.Term, bool) {
	finite := grades.Finite
	if grades.Kind == lattice.Own {
		return x.program.Value(t), isGround(t)
	} else if finite == nil || len(t.Args) != 2 {
		t = x.evaluate(t)
		return x.program.Value(t), isGround(t) && x.program.Source.Literal(t).Kind != annot.Compound
	}
	elements := x.program.Program.Lattices[grades.Number].Elements
	a, aOK := x.gradeValue(grades, t.Args[0])
	b, bOK := x.gradeValue(grades, t.Args[1])
	i, j := slices.Index(elements, a), slices.Index(elements, b)
	if !aOK || !bOK || i < 0 || j < 0 {
		return 0, false
	} else if t.Name == "min" {
		return elements[finite.Meet[i][j]], true
	}
	return elements[finite.Join[i][j]], true
}
