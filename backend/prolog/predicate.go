package prolog

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/internal/pl"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// width returns the number of arguments that p has in Prolog, with its annotation.
func width(p *annot.Predicate) int {
	if p.Shape == lattice.Timeless {
		return p.Arity
	}
	return p.Arity + 1
}

// nameStems gives each predicate the start of its names. Two that would meet in
// some arity are told apart by a number, which the user's own get last.
func (c *compiler) nameStems() {
	type key struct {
		stem  string
		arity int
	}
	taken := map[key]bool{}
	c.stems = map[*annot.Predicate]string{}
	predicates := slices.Clone(c.Predicates)
	slices.SortStableFunc(predicates, func(p, q *annot.Predicate) int { return int(p.Origin) - int(q.Origin) })
	for _, p := range predicates {
		base := strings.TrimLeft(p.Name, "$")
		stem := base
		for n := 2; taken[key{stem, p.Arity}] || taken[key{stem, -1 - width(p)}]; n++ {
			stem = base + "_" + strconv.Itoa(n)
		}
		c.stems[p], taken[key{stem, p.Arity}], taken[key{stem, -1 - width(p)}] = stem, true, true
	}
}

// name returns one of the names of p in Prolog, by its ending.
func (c *compiler) name(p *annot.Predicate, ending string) string {
	return pl.Quote(c.stems[p] + "_" + ending)
}

// isDirect reports whether a goal on p calls its clauses, and not a table.
func isDirect(p *annot.Predicate) bool {
	return p.DepthFirst || p.Shape == lattice.Timeless && len(p.Clauses) == 0
}

func (c *compiler) predicate(p *annot.Predicate) {
	c.printf("\n\n%% ======== %s, %s ========\n\n", p, pl.Shapes[p.Shape])
	args := make([]string, p.Arity)
	for i := range args {
		args[i] = "A" + strconv.Itoa(i+1)
	}
	with := func(ending string, more ...string) string {
		return pl.Call(c.name(p, ending), slices.Concat(args, more)...)
	}
	var note []string
	asked := "true"
	switch p.Shape {
	case lattice.Graded:
		note, asked = []string{"Grade"}, "grade(Grade)"
	case lattice.Temporal, lattice.Windows:
		note, asked = []string{"When"}, "When"
	case lattice.Timeless:
	}
	switch {
	case p.Origin != annot.User:
	case p.Windows != nil:
		c.printf("%s :- ask(%s, %s, When).\n", with("holds", note...), with("goal"), pl.Call(c.name(p.Windows, "goal"), args...))
	case p.Timed():
		c.printf("%s :- ask(%s, no_windows, When).\n", with("holds", note...), with("goal"))
	default:
		c.printf("%s :- solve(%s).\n", with("holds", note...), with("goal", note...))
	}
	c.features[pl.Shapes[p.Shape]] = true
	c.entriesForFacts(p, args)
	if isDirect(p) {
		c.clauses(p, "goal", true, p.Clauses)
		return
	}
	t := c.traitsOf(p)
	c.printf("%s :- look_up(%s, %s).\n", with("goal", note...), with("rule"), asked)
	c.printf("relation(%s, %s, %d, %s).\n", with("rule"), shapeOf(p), c.site(p.Pos, "an argument of "+p.Known().String()), t.text(p))
	if len(p.Component) == 0 {
		c.clauses(p, "rule", true, p.Clauses)
		return
	}
	c.features["recursion"], c.features["leaps"] = true, c.features["leaps"] || t.leaps
	c.printf("recursion(%s, %s, %s).\n:- thread_local %s/%d.\n", with("rule"), with("step"), with("known"), c.name(p, "known"), p.Arity+2)
	if p == p.Component[slices.IndexFunc(p.Component, func(q *annot.Predicate) bool { return !q.DepthFirst })] {
		c.printf("%s.\n", t.componentText())
	}
	recurses := func(clause *annot.Clause) bool { return pl.RecursiveGoals(p, clause.Body) > 0 }
	c.clauses(p, "rule", true, slices.DeleteFunc(slices.Clone(p.Clauses), recurses))
	c.clauses(p, "step", false, slices.DeleteFunc(slices.Clone(p.Clauses), func(clause *annot.Clause) bool { return !recurses(clause) }))
}

// entriesForFacts lets callers add facts to p, if it is the user's and is stored: it says what each kind of call adds.
func (c *compiler) entriesForFacts(p *annot.Predicate, args []string) {
	if !takesFacts(p) {
		return
	}
	name := c.name(p, "rule")
	if isDirect(p) {
		name = c.name(p, "goal")
	}
	c.printf(":- dynamic %s/%d.\n", name, width(p))
	holds := c.name(p.Known(), "holds")
	takes := func(written, note string) {
		c.printf("takes(%s, %s, %s, Note).\n", pl.Call(holds, append(args, written)...), note, pl.Call(name, append(args, "Note")...))
	}
	switch p.Shape {
	case lattice.Timeless:
		c.printf("takes(%s, true, %s, true).\n", pl.Call(holds, args...), pl.Call(name, args...))
	case lattice.Graded:
		takes("Grade", fmt.Sprintf("grade(%d, Grade)", p.Grades.Number))
	case lattice.Temporal:
		takes("at(T)", "at(T)")
		takes("th(P)", "period(P)")
	case lattice.Windows:
		takes("in(P)", "period(P)")
	}
}

func takesFacts(p *annot.Predicate) bool {
	known := p.Known()
	return p.Stored && known.Origin == annot.User && (p == known.Taker() || known.Windows != nil && p == known.Windows.Taker())
}

func shapeOf(p *annot.Predicate) string {
	if p.Shape == lattice.Graded {
		return fmt.Sprintf("graded(%d)", p.Grades.Number)
	}
	return pl.Shapes[p.Shape]
}

// clauses writes some clauses of p under one of its names, after its facts if those are wanted.
func (c *compiler) clauses(p *annot.Predicate, ending string, withFacts bool, clauses []*annot.Clause) {
	name, count := c.name(p, ending), len(clauses)
	if withFacts {
		seen := map[string]bool{}
		for fact := range c.options.FactsOf(c.Program, p) {
			if head := c.newScope(fact).head(name, p); !seen[head] {
				seen[head] = true
				c.printf("%s.\n", head)
			}
		}
		count, c.facts = count+len(seen), c.facts+len(seen)
	}
	if count == 0 && (!withFacts || !takesFacts(p)) {
		c.printf("%s :- false.\n", pl.Call(name, slices.Repeat([]string{"_"}, width(p))...))
	}
	var last frontend.Pos
	for _, clause := range clauses {
		if p.Dynamic && pl.SomeGoal(clause.Body, func(g *annot.Goal) bool { return repertoire.Lacks(g) != "" }) {
			continue // call/N has a clause for each built-in, whether or not the program comes to call it
		}
		if clause.Pos != last && p.Origin != annot.Library && len(clause.Body) > 0 {
			c.printf("\n%s", pl.Comment(clause.Pos))
		}
		s := c.newScope(clause)
		last = clause.Pos
		s.write(s.head(name, p), p)
	}
}

func (t *traits) text(p *annot.Predicate) string {
	var items []string
	if len(p.Component) > 0 {
		items = append(items, fmt.Sprintf("name(%s), recursive(%d)", pl.Quote(p.Known().String()), t.component))
	}
	for name, has := range map[string]bool{"endless": t.endless, "unclipped": p.Unclipped, "whole": t.whole} {
		if has {
			items = append(items, name)
		}
	}
	slices.Sort(items)
	return pl.List(items)
}

func (t *traits) componentText() string {
	goals, growth := "any", "steps"
	if t.reads > 0 {
		goals = strconv.Itoa(t.reads)
	}
	if t.leaps {
		growth = "leaps"
	}
	return fmt.Sprintf("component(%d, %s, %s)", t.component, goals, growth)
}
