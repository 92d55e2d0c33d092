package explain_test

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/taclp/taclpc/backend/reference"
	"github.com/taclp/taclpc/frontend"
)

// This file checks explanations. It knows only their JSON and the text of the
// program, and leaves all logic to the reference interpreter, which shares no
// code with the explainer or the engine. It requires that:
//
//   - each claim is true, or false if it says so, and a false one misses just the points that it lists;
//   - a fact gives its claim, as the only clause of its predicate;
//   - a rule, with the values shown, gives its claim from its premises alone;
//   - the rules and the used parts of the facts give the answer from nothing, so no proof is a circle.
//
// For the last three, clauses are copied with new names for their predicates. What
// stands under a negation, an aggregate or maximal keeps its name, and so is read in the whole model.

type (
	query struct {
		Query     string
		Explained []answer
	}
	answer struct {
		Answer string
		Roots  []int
		Steps  []step
	}
	step struct {
		ID                                    int
		Kind, Goal, Formula, Annotation, Note string
		Periods, Missing                      []string
		Each                                  *value
		Line                                  int
		Values                                []value
		Premises                              []int
		Cut                                   bool
	}
	value struct {
		Name, Value string
		Periods     []string
	}
	term = frontend.Term
)

// A checker gathers clauses and queries, which the reference then answers in one run.
type checker struct {
	syntax  *frontend.Program
	defined map[string]bool // by name/arity
	copies  []frontend.Item
	demands []demand
	serial  int
}

// A demand is a query that must have an answer, or must have none.
type demand struct {
	goal   *term
	isTrue bool
	fault  string
}

func newChecker(text string) *checker {
	file, _ := frontend.NewFile("checked.taclp", text)
	c := &checker{defined: map[string]bool{}}
	c.syntax, _ = frontend.Parse(file)
	for _, clause := range c.clauses(0) {
		c.defined[indicator(atomOf(clause.Head))] = true
	}
	return c
}

func indicator(t *term) string { return fmt.Sprint(t.Name, "/", len(t.Args)) }

func isAnnotation(t *term) bool {
	return t.Is("at", 2) || t.Is("th", 2) || t.Is("in", 2) || t.Is(":", 2)
}

func atomOf(head *term) *term {
	for isAnnotation(head) || head.Is("next", 1) || head.Is("previous", 1) {
		head = head.Args[0]
	}
	return head
}

// mapped returns a copy of t in which the outermost terms that f has a replacement for are replaced.
func mapped(t *term, f func(*term) *term) *term {
	if u := f(t); u != nil {
		return u
	}
	u := *t
	u.Args = nil
	for _, arg := range t.Args {
		u.Args = append(u.Args, mapped(arg, f))
	}
	return &u
}

func copied(t *term) *term { return mapped(t, func(*term) *term { return nil }) }

func node(name string, args ...*term) *term {
	if len(args) == 0 {
		return &term{Kind: frontend.Atom, Name: name}
	}
	return &term{Kind: frontend.Compound, Name: name, Args: args}
}

// clauses returns those that start on a line, or all of them for 0.
func (c *checker) clauses(line int) (all []frontend.Item) {
	for _, item := range c.syntax.Items {
		switch {
		case item.Kind == frontend.Facts:
			for head := range item.Facts.Heads() {
				if line == 0 || head.Pos.Line() == line {
					all = append(all, frontend.Item{Kind: frontend.Clause, Head: copied(head), Pos: head.Pos})
				}
			}
		case item.Kind == frontend.Clause && (line == 0 || item.Pos.Line() == line):
			all = append(all, item)
		}
	}
	return all
}

func (c *checker) parse(text string) *term {
	item, faults := c.syntax.ParseQuery("claim", text)
	if len(faults) > 0 {
		panic(faults)
	}
	return item.Body
}

// A world is a copy of the program's predicates that has only the clauses put into it.
type world struct {
	*checker
	prefix string
	named  map[string]*term // the atoms that it mentions, by their own indicators
}

func (c *checker) newWorld() world {
	c.serial++
	return world{c, fmt.Sprint("copy", c.serial, "_"), map[string]*term{}}
}

// rename moves the positive atoms of a goal into w.
func (w world) rename(goal *term) *term {
	return mapped(goal, func(t *term) *term {
		switch {
		case t.Kind != frontend.Atom && t.Kind != frontend.Compound:
			return t
		case w.defined[indicator(t)]:
			w.named[indicator(t)] = t
			return node(w.prefix+t.Name, t.Args...)
		case isAnnotation(t):
			return node(t.Name, w.rename(t.Args[0]), t.Args[1])
		case slices.Contains([]string{",", ";", "^", "next", "previous", "sometime_future", "sometime_past", "always_future", "always_past", "since", "until"}, t.Name):
			return nil
		}
		return t
	})
}

func (w world) add(head, body *term) {
	w.copies = append(w.copies, frontend.Item{Kind: frontend.Clause, Head: w.rename(head), Body: body})
}

// close declares the predicates that w mentions, since they may have no clauses there.
func (w world) close() {
	for _, clause := range w.clauses(0) {
		if atom := w.named[indicator(atomOf(clause.Head))]; atom != nil {
			w.add(clause.Head, node("false"))
			delete(w.named, indicator(atom))
		}
	}
}

func (c *checker) require(goal *term, isTrue bool, s step, fault string) {
	c.demands = append(c.demands, demand{goal, isTrue, fmt.Sprintf("step %d, %s %s: %s", s.ID, s.Kind, s.Goal, fault)})
}

func (c *checker) checkTruth(s step) {
	goal := c.parse(s.Goal)
	among := func(v *value) *term {
		return c.parse("(in " + strings.Join(v.Periods, ") =< (at "+v.Name+") ; (in ") + ") =< (at " + v.Name + ")")
	}
	switch {
	case s.Kind == "tried":
	case s.Kind == "false" && s.Each != nil:
		c.require(node(",", among(s.Each), goal), false, s, "it is true")
	case s.Each != nil:
		c.require(node(",", among(s.Each), node("not", goal)), false, s, "it is false for some value")
	default:
		c.require(goal, s.Kind != "false", s, "it is not so")
	}
	if s.Annotation != "th" || len(s.Missing) == 0 {
		return
	}
	c.require(node(",", among(&value{Name: "Now", Periods: s.Missing}), c.parse(s.Formula+" at Now")), false, s, "it holds at a point that is said to be missing")
	if !slices.Equal(s.Missing, s.Periods) {
		missing := node("not", among(&value{Name: "Now", Periods: s.Missing}))
		c.require(node(",", among(&value{Name: "Now", Periods: s.Periods}), node(",", missing, c.parse("not ("+s.Formula+" at Now)"))), false, s, "more is missing")
	}
}

// grounds returns the steps about atoms that some premises come down to, and whether the engine's word is among them.
func (a answer) grounds(premises []int) (atoms []step, isTrusted bool) {
	for _, i := range premises {
		switch s := a.Steps[i]; s.Kind {
		case "fact", "rule", "induction":
			atoms = append(atoms, s)
		case "join", "follows", "part", "trusted":
			more, trusted := a.grounds(s.Premises)
			atoms, isTrusted = append(atoms, more...), isTrusted || trusted || s.Kind == "trusted" || s.Cut
		}
	}
	return atoms, isTrusted
}

// instance returns a clause with the values that a step shows, but for those of its periods and times.
func (c *checker) instance(t *term, s step) *term {
	return mapped(t, func(v *term) *term {
		for _, given := range s.Values {
			if v.Kind == frontend.Var && v.Name == given.Name && given.Value != "" && !strings.ContainsAny(given.Value[:1], "[(-0123456789") && given.Value != "inf" {
				return c.parse("v(" + given.Value + ")").Args[0]
			}
		}
		return nil
	})
}

// checkClause requires that the clause of a step gives its claim from its premises.
func (c *checker) checkClause(a answer, s step) {
	atoms, isTrusted := a.grounds(s.Premises)
	if isTrusted || s.Cut {
		return
	}
	premises, conclusion := c.newWorld(), c.newWorld()
	for _, atom := range atoms {
		premises.add(c.parse(atom.Goal), nil)
	}
	for _, clause := range c.clauses(s.Line) {
		if clause.Body == nil && s.Kind != "rule" {
			conclusion.add(clause.Head, nil)
		} else if clause.Body != nil && s.Kind == "rule" {
			conclusion.add(c.instance(clause.Head, s), premises.rename(c.instance(clause.Body, s)))
		}
	}
	c.require(conclusion.rename(c.parse(s.Goal)), true, s, "its clause and its premises do not give it")
	premises.close()
	conclusion.close()
}

// checkGrounded requires that each step of the proofs in an answer follows from the facts that they use.
func (c *checker) checkGrounded(a answer) {
	if slices.ContainsFunc(a.Steps, func(s step) bool { return s.Cut || s.Kind == "trusted" }) {
		return
	}
	w, added := c.newWorld(), map[int]bool{}
	for _, s := range a.Steps {
		if s.Kind == "fact" {
			w.add(c.parse(s.Goal), nil)
		}
		for _, clause := range c.clauses(s.Line) {
			if s.Kind == "rule" && !added[s.Line] && clause.Body != nil {
				w.add(clause.Head, w.rename(clause.Body))
			}
		}
		if added[s.Line] = added[s.Line] || s.Kind == "rule"; s.Each == nil && slices.Contains([]string{"rule", "join", "follows", "part"}, s.Kind) {
			c.require(w.rename(c.parse(s.Goal)), true, s, "it does not follow from the facts of the proof")
		}
	}
	w.close()
}

// faults returns what is wrong with the explanation of an answer.
func (c *checker) faults(ctx context.Context, a answer) (faults []string, err error) {
	c.copies, c.demands = nil, nil
	for _, s := range a.Steps {
		if c.checkTruth(s); s.Kind == "rule" || s.Kind == "fact" || s.Kind == "nearest" {
			c.checkClause(a, s)
		}
	}
	c.checkGrounded(a)
	program := *c.syntax
	program.Items = slices.Concat(program.Items, c.copies)
	queries := make([]frontend.Item, len(c.demands))
	for i, d := range c.demands {
		queries[i] = frontend.Item{Kind: frontend.Query, Body: anonymous(d.goal)}
	}
	answers, err := reference.Answer(ctx, &program, queries, nil)
	for i, lines := range answers {
		if (lines[0] != "false") != c.demands[i].isTrue {
			faults = append(faults, c.demands[i].fault)
		}
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", c.demands[len(answers)].fault, err)
	}
	return faults, err
}

// anonymous returns a goal whose variables are not listed.
func anonymous(goal *term) *term {
	return mapped(goal, func(t *term) *term {
		if t.Kind == frontend.Var && t.Name != "_" {
			return &term{Kind: frontend.Var, Name: "_" + t.Name}
		}
		return nil
	})
}
