package explain

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
	words "github.com/taclp/taclpc/runtime/term"
)

// graded proves F : V (section 7).
func (x *explainer) graded(f, grade *term, s sweep) ([]*step, timeline) {
	grade = x.evaluate(grade)
	p, c := x.Callee(f), claim{formula: x.operand(f), annotation: ":", grade: x.text(grade)}
	with := func(f *term) *term { return compound(":", f, grade) }
	switch {
	case !x.isGraded(f):
		return x.goal(f, s)
	case !isGround(grade):
		return []*step{x.omit(c)}, nil
	case x.program.Value(grade) == x.program.Program.Grades.Bottom:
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

func (x *explainer) isGraded(f *term) bool {
	return contains(f, func(t *term) bool { return x.Callee(t) != nil && x.Callee(t).Shape == lattice.Graded })
}

// joinGrades returns the least upper bound of two grades.
func (x *explainer) joinGrades(a, b words.Term) words.Term {
	grades := x.program.Program.Grades
	if i, j := slices.Index(grades.Elements, a), slices.Index(grades.Elements, b); i >= 0 && j >= 0 {
		return grades.Elements[grades.Join[i][j]]
	} else if (x.program.Engine.Symbols.Compare(a, b) < 0) == (grades.Kind == lattice.Cost) {
		return a
	}
	return b
}

// deriveGrade looks for facts and instances whose grades together reach the one wanted.
func (x *explainer) deriveGrade(t *task, atom *term, wanted words.Term) (*step, timeline) {
	var parts []*step
	grades := x.program.Program.Grades
	reached := grades.Bottom
	isEnough := func(grade words.Term) bool { return x.joinGrades(grade, wanted) == grade }
	helps := func(grade words.Term) bool {
		return !isEnough(reached) && (isEnough(grade) || grades.Kind == lattice.Declared && x.joinGrades(reached, grade) != reached)
	}
	add := func(grade words.Term, part *step) {
		if isEnough(grade) {
			parts = nil
		}
		parts, reached = append(parts, part), x.joinGrades(reached, grade)
	}
	claimOf := func(grade words.Term) claim {
		return claim{formula: x.text(atom), annotation: ":", grade: x.program.Engine.Format(grade)}
	}
	for f := range x.program.Facts(t.predicate, x.pattern(atom)) {
		if grade := f.Values[t.predicate.Arity]; helps(grade) {
			add(grade, x.factStep(claimOf(grade), t.predicate, f))
		}
	}
	for o := range x.options(t.predicate, atom, func(*rule) bool { return !isEnough(reached) }) {
		x.gradesOf(o, func(grade words.Term, in instance) bool {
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
func (x *explainer) gradesOf(o option, yield func(words.Term, instance) bool) {
	q := x.question(o, compound("true"))
	instances, _ := x.ask(q, bindings{}, 0)
	for _, in := range instances {
		in, ok := x.settle(q, in)
		if !ok {
			continue
		}
		if grade, ok := x.gradeValue(in.values.apply(o.values.apply(o.rule.grade))); ok && !yield(grade, in) {
			return
		}
	}
}

// gradeValue computes the grade in a head.
func (x *explainer) gradeValue(t *term) (words.Term, bool) {
	finite := x.program.Source.Grades.Finite
	if finite == nil || len(t.Args) != 2 {
		t = x.evaluate(t)
		return x.program.Value(t), isGround(t) && x.program.Source.Literal(t).Kind != annot.Compound
	}
	elements := x.program.Program.Grades.Elements
	a, aOK := x.gradeValue(t.Args[0])
	b, bOK := x.gradeValue(t.Args[1])
	i, j := slices.Index(elements, a), slices.Index(elements, b)
	if !aOK || !bOK || i < 0 || j < 0 {
		return 0, false
	} else if t.Name == "min" {
		return elements[finite.Meet[i][j]], true
	}
	return elements[finite.Join[i][j]], true
}
