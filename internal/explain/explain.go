// Package explain says why a query has its answers, or why it has none, in the
// user's own rules and down to the facts with their files and lines.
//
// The engine records nothing for it, so ordinary runs pay nothing. An explanation
// is rebuilt afterwards: the package takes the clauses apart as they are written,
// and asks the running engine which instances of them are true. It never decides
// that itself. Where it cannot take a true goal apart, the step says that it rests
// on the engine's word.
//
// # Proofs
//
// An atom is proved for a set of points at once. Facts give what they can, then
// instances of rules, each for the points that it adds, and the step shows how the
// pieces join. A time that only carries a rule along the line is swept: the body is
// proved for all of its values together, so a proof grows with the periods and not
// with their points. An atom that needs itself at strictly earlier points, or
// strictly later ones, is proved by induction.
//
// # Failures
//
// For a false conjunction, the closest instance is one of as many of its goals as
// can hold together. The first goal that it leaves out is then false, and is
// explained in turn: by the points that it misses, by the facts nearest to those,
// and by the rules that came closest. A true negation is explained by the failure
// of its goal, and a false one by the proof.
package explain

import (
	"context"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/live"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// Limits bound the size of an explanation. The tags describe them as flags.
type Limits struct {
	Answers int `name:"answers" group:"Explanations" default:"3" placeholder:"N" help:"Explain N answers of each query, and not 3. 0 is all."`
	Steps   int `name:"steps" group:"Explanations" default:"200" placeholder:"N" help:"Show N steps for each answer, and not 200. 0 is all."`
	Depth   int `name:"depth" group:"Explanations" default:"4" placeholder:"N" help:"Follow a failure through N rules, and not 4."`
}

// An Explanation is that of one query.
type Explanation struct {
	query   string
	answers int // that the query has
	cases   []explained
	notation
}

// An explained is an answer with its proof, or "false" with its reasons.
type explained struct {
	answer string
	outline
}

// An explainer works out one explanation.
type explainer struct {
	notation
	annot.Resolver
	ctx     context.Context
	program *live.Program
	rules   map[*annot.Predicate][]*rule
	serial  int // of fresh variables

	replies              map[string]reply
	questions            int
	patience             int64 // the steps for one question
	budget, lastQuestion int   // of one proof

	proved              map[string]*step
	search              *search
	nesting, maxNesting int
	level               level
}

// Query explains the first answers of a query, or why it has none.
func Query(ctx context.Context, program *live.Program, query frontend.Item, limits Limits) (*Explanation, error) {
	start := program.Engine.Steps()
	number, err := program.Add(query)
	if err != nil {
		return nil, err
	}
	answers, err := program.Engine.Answers(program.Engine.Budgeted(ctx, 1<<60), number) // so that its steps are always the same
	if err != nil {
		return nil, err
	}
	x := newExplainer(ctx, program)
	x.patience = firstPatience + 20*(program.Engine.Steps()-start)
	if x.maxNesting = maxDepth; limits.Steps > 0 { // what lies much deeper would not be shown
		x.maxNesting = min(maxDepth, 2*limits.Steps+100)
	}
	e := &Explanation{query: query.QueryText(), answers: len(answers), notation: x.notation}
	_, goal := x.prepare(compound(""), query.Body)
	if x.level = (level{depth: limits.Depth}); len(answers) == 0 {
		e.cases = []explained{{"false", newOutline(x.whyNot(goal, sweep{over: once()}, x.level), limits.Steps)}}
	} else if limits.Answers > 0 {
		answers = answers[:min(len(answers), limits.Answers)]
	}
	for _, a := range answers {
		x.level = level{depth: limits.Depth}
		e.cases = append(e.cases, explained{a.String(), newOutline(x.answer(goal, program.Program.Queries[number].Columns, a), limits.Steps)})
	}
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	return e, nil
}

func newExplainer(ctx context.Context, program *live.Program) *explainer {
	return &explainer{
		notation: newNotation(program), ctx: ctx, program: program,
		Resolver: program.Source.Resolver, rules: map[*annot.Predicate][]*rule{},
		replies: map[string]reply{}, proved: map[string]*step{}, budget: firstBudget,
	}
}

// answer proves one answer of a query. One open time is swept, and any others get a value.
func (x *explainer) answer(goal *term, columns []runtime.Column, a runtime.Answer) []*step {
	if isUnwieldy(a) {
		return []*step{x.omit(claim{formula: x.text(goal)})}
	}
	found := x.read(a, func(name string) string {
		if name[0] == '_' {
			return ""
		}
		return name
	})
	for _, c := range columns {
		if c.EndName != "" && x.line.Scale.IsDense() && len(found.open) == 0 {
			goal = x.withExactEnds(goal, c, found.values)
		}
	}
	goal, s := found.values.apply(goal), sweep{over: once()}
	if len(found.open) == 1 && x.canSweep(goal, found.open[0].name) {
		s = sweep{name: found.open[0].name, over: timeline{found.open[0].span}}
	} else {
		for _, o := range found.open {
			goal = and(within(variable(o.name), x.periodTerm(o.span)), goal)
		}
	}
	if steps, _ := x.choice(goal, []*term{goal}, s); len(steps) > 0 {
		return steps
	}
	return []*step{{kind: builtIn, claim: x.goalClaim(goal, s), note: "there is nothing in it to prove"}}
}

// withExactEnds gives a period with two end variables the brackets that an answer leaves out.
func (x *explainer) withExactEnds(goal *term, c runtime.Column, values bindings) *term {
	order := x.kindsOfBracket()
	if c.Use == lattice.AsNarrowest {
		slices.Reverse(order)
	}
	for _, brackets := range order {
		exact := rewrite(goal, func(t *term) *term {
			if slices.Equal(periodVariables(t), []string{c.Name, c.EndName}) {
				return period(values[c.Name], values[c.EndName], brackets)
			}
			return nil
		})
		if x.holds(values.apply(exact)) {
			return exact
		}
	}
	return goal
}

// mayBeEndless reports whether some recursion may have no finite model.
func (x *explainer) mayBeEndless() bool {
	return slices.ContainsFunc(x.program.Program.Components, func(g runtime.Component) bool { return g.Endless })
}
