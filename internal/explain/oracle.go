package explain

import (
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	words "github.com/taclp/taclpc/runtime/term"
)

// This file asks the engine. Nothing else in the package decides what is true.

// A reply is what the engine said to a question.
type reply struct {
	answers []runtime.Answer
	stopped bool // at the limit, so there may be more
	failed  bool // the question cannot be asked in this form, or it took too many steps
}

// A solution is an answer as terms.
type solution struct {
	values bindings
	open   []openTime
	ties   []tie
}

// A tie says that one open time is a fixed distance after another.
type tie struct {
	later, earlier string
	by             *term
}

// An openTime is a variable that a solution leaves a range.
type openTime struct {
	name string
	span lattice.Span
}

func listedName(i int) string { return "V" + strconv.Itoa(i) }

// What is allowed for one question, and for the proof of one atom. Each is
// halved whenever it runs out, so that a whole explanation ends soon after.
const (
	firstPatience, leastPatience = 20_000_000, 1_000_000 // steps of the engine
	firstBudget, leastBudget     = 6000, 200             // questions
)

// isSpent reports whether no more may be asked for the present proof.
func (x *explainer) isSpent() bool {
	return x.ctx.Err() != nil || x.nesting > 0 && x.questions >= x.lastQuestion
}

// put asks a question that lists some variables, unless it has been asked before.
func (x *explainer) put(goal *term, listed []string, limit int) reply {
	goal, names := x.inHistory(x.spelled(goal)), bindings{}
	for i, name := range listed {
		names[name] = variable(listedName(i))
	}
	goal = rewrite(goal, func(v *term) *term {
		if v.Kind != frontend.Var {
			return nil
		} else if names[v.Name] == nil {
			names[v.Name] = variable("_" + strconv.Itoa(len(names)))
		}
		return names[v.Name]
	})
	key := keyOf(goal) + strconv.Itoa(limit)
	r, isKnown := x.replies[key]
	if isKnown {
		return r
	}
	x.questions++
	if x.isSpent() || x.operatorsIn(goal) > maxOperators {
		return reply{failed: true}
	}
	query, err := x.program.Add(frontend.Item{Kind: frontend.Query, Body: goal})
	if err == nil {
		// A question may reach further than the query did, into a recursion that never ends.
		ctx := x.program.Engine.Budgeted(x.ctx, x.patience)
		if r.answers, r.stopped, err = x.program.Engine.FirstAnswers(ctx, query, limit); ctx.Err() != nil {
			x.patience = max(x.patience/2, leastPatience)
		}
	}
	if err != nil || slices.ContainsFunc(r.answers, isUnwieldy) {
		r = reply{failed: true}
	}
	x.replies[key] = r
	return r
}

// maxOperators bounds the work of planning one question, which no steps count.
const maxOperators = 16

// operatorsIn counts the temporal operators of a goal. Four ticks of an ago cost as much as one.
func (x *explainer) operatorsIn(goal *term) (n int64) {
	contains(goal, func(t *term) bool {
		if t.Is("ago", 2) && t.Args[0].Kind == frontend.Int {
			n += t.Args[0].Int / 4
		} else if x.isOperator(t) {
			n++
		}
		return false
	})
	return n
}

// isUnwieldy reports whether an answer has a value that is too large to be put into more questions.
func isUnwieldy(a runtime.Answer) bool {
	return slices.ContainsFunc(a, func(b runtime.Binding) bool { return len(b.Text) > 1<<14 })
}

// spelled returns a goal without the explainer's own.
func (x *explainer) spelled(goal *term) *term {
	return rewrite(goal, func(t *term) *term {
		switch {
		case t.Is(given, 1):
			return t.Args[0]
		case t.Is(unifies, 2), t.Is(differs, 2):
			return compound(shown(t.Name), compound("v", t.Args[0]), compound("v", t.Args[1]))
		case x.IsBuiltin(t, "latest", 2):
			return x.spelledLatest(t)
		case t.Is(endsOfMax, 1):
			start, end, brackets := t.Args[0].Args[1].Ends()
			s, e := x.fresh("_"), x.fresh("_")
			general := withArgs(t.Args[0], x.spelled(t.Args[0].Args[0]), period(s, e, brackets))
			return compound("^", compound("v", s, e), and(compound("maximal", general), compound("=", s, start), compound("=", e, end)))
		}
		return nil
	})
}

// solve returns solutions of a goal: at most limit, unless that is 0.
func (x *explainer) solve(goal *term, listed []string, limit int) ([]solution, reply) {
	r := x.put(goal, listed, limit)
	solutions := make([]solution, len(r.answers))
	for i, a := range r.answers {
		solutions[i] = x.read(a, func(name string) string {
			if n, err := strconv.Atoi(name[1:]); err == nil && name[0] == 'V' {
				return listed[n]
			}
			return ""
		})
	}
	return solutions, r
}

// holds reports whether a goal has a solution.
func (x *explainer) holds(goal *term) bool { return len(x.put(goal, nil, 1).answers) > 0 }

// fails reports whether a goal is known to have none.
func (x *explainer) fails(goal *term) bool {
	r := x.put(goal, nil, 1)
	return !r.failed && len(r.answers) == 0
}

// read turns an answer into terms. nameOf gives the variable that a name in it stands for, if there is one.
func (x *explainer) read(a runtime.Answer, nameOf func(string) string) solution {
	s, unnamed := solution{values: bindings{}}, bindings{}
	variableFor := func(name string) *term {
		if own := nameOf(name); own != "" {
			return variable(own)
		} else if unnamed[name] == nil {
			unnamed[name] = x.fresh("_")
		}
		return unnamed[name]
	}
	for _, b := range a {
		later, earlier, isDifference := strings.Cut(b.Name, "-")
		switch name := variableFor(later).Name; {
		case isDifference && !b.IsRange:
			s.ties = append(s.ties, tie{name, variableFor(earlier).Name, timeOn(x.distances(), b.Span.Lo)})
		case isDifference:
		case b.IsRange:
			s.open = append(s.open, openTime{name, b.Span})
		case b.IsPeriod:
			s.values[name] = x.periodTerm(b.Span)
		case b.Value == words.Unknown:
			s.values[name] = x.timeTerm(b.Span.Lo)
		default:
			s.values[name] = x.valueTerm(b.Value, b.Clock, func(holder words.Term) *term {
				if i := slices.IndexFunc(a, func(b runtime.Binding) bool { return b.Holder == holder }); i >= 0 {
					return variableFor(a[i].Name)
				}
				return variableFor("_" + strconv.FormatInt(int64(holder), 10))
			})
		}
	}
	return s
}

// valueTerm returns a value of the engine as syntax. With clock, its integers are times.
func (x *explainer) valueTerm(v words.Term, clock bool, variableFor func(holder words.Term) *term) *term {
	symbols := x.program.Engine.Symbols
	functor, args, isCompound := symbols.Decompose(v)
	switch {
	case v.IsAtom():
		return compound(string(symbols.Name(v)))
	case clock && v.IsSmall() && x.line.Scale.IsCalendar():
		return &term{Kind: frontend.Clock, Int: v.Small()}
	case v.IsInstant(), clock && v.IsSmall():
		t, _ := symbols.Ticks(v)
		return x.timeTerm(t)
	case !isCompound:
		return number(symbols.AppendNumber(nil, v))
	case functor.Name() == words.AtomVariable:
		return variableFor(v)
	}
	t := &term{Kind: frontend.Compound, Name: string(symbols.Name(functor))}
	for _, arg := range args {
		t.Args = append(t.Args, x.valueTerm(arg, clock, variableFor))
	}
	if t.Is(",", 2) || t.Is("()", 2) {
		t.Args[1].Bracketed, t.Name, t.Bracketed = false, ",", true
	}
	return t
}

// when returns the points of s at which a formula holds, for some values of its variables.
func (x *explainer) when(formula *term, s lattice.Span) (held timeline, ok bool) {
	now := x.fresh("T")
	r := x.put(and(within(now, x.periodTerm(s)), compound("at", formula, now)), []string{now.Name}, 0)
	for _, a := range r.answers {
		if a[0].Value != words.Unknown {
			t, _ := x.program.Engine.Symbols.Ticks(a[0].Value)
			a[0].Span = lattice.Span{Lo: t, Hi: t}
		}
		held = append(held, a[0].Span)
	}
	return lattice.Join(held), !r.failed
}

// pattern returns the values of an atom's arguments, with words.Unknown for those that have variables.
func (x *explainer) pattern(atom *term) []words.Term {
	args := slices.Repeat([]words.Term{words.Unknown}, len(atom.Args))
	for i, arg := range atom.Args {
		if isGround(arg) {
			args[i] = x.program.Value(arg)
		}
	}
	return args
}

// evaluate returns the value of an expression, or the term itself if it is none.
func (x *explainer) evaluate(t *term) *term {
	if result := x.fresh("_"); t.Kind == frontend.Compound {
		if solutions, _ := x.solve(compound("is", result, t), []string{result.Name}, 1); len(solutions) > 0 {
			return solutions[0].values.apply(result)
		}
	}
	return t
}
