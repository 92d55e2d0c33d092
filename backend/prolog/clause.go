package prolog

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/clp"
	"github.com/taclp/taclpc/lattice"
)

// A scope writes one clause.
type scope struct {
	*compiler
	clause *annot.Clause
	names  clp.Names
	counts map[*annot.Term]int // of the occurrences of each variable in a rule
	wanted string              // the goal that keeps the head to the times that are asked about, until it is written
}

// A position is what holds at some point of a body.
type position struct {
	indent string
	given  variables
	before []*annot.Goal
}

func (c *compiler) newScope(clause *annot.Clause) *scope {
	s := &scope{compiler: c, clause: clause}
	if clause != nil && len(clause.Body) > 0 {
		s.counts = map[*annot.Term]int{}
		count := func(terms ...[]*annot.Term) {
			for _, t := range slices.Concat(terms...) {
				t.Vars(func(v *annot.Term) { s.counts[v]++ })
			}
		}
		count(clause.Args, clause.Period.Terms())
		annot.Walk(clause.Body, func(g *annot.Goal) bool {
			count(g.Args, g.Shared, g.Period.Terms())
			return true
		})
	}
	return s
}

func (s *scope) head(name string, p *annot.Predicate) string {
	args := s.terms(s.clause.Args)
	if p.Timed() {
		args = append(args, s.period(s.clause.Period))
	}
	return call(name, args...)
}

// write writes the clause, which belongs to p unless it is a query.
func (s *scope) write(head string, p *annot.Predicate) {
	if len(s.clause.Body) == 0 {
		s.printf("%s.\n", head)
		return
	}
	switch {
	case p == nil || !p.Timed() || !s.traitsOf(p).endless:
	case p.Shape == lattice.Windows || holdsOfParts(s.clause):
		s.wanted = call("wanted_only", s.period(s.clause.Period))
	default:
		s.wanted = call("wanted", s.period(s.clause.Period))
	}
	start := position{indent: "    ", given: variables{}}
	if p != nil && !p.DepthFirst && someGoal(s.clause.Body, func(g *annot.Goal) bool { return g.Op == annot.Cut }) {
		// The cut of a rule for a table does not reach the other rules.
		s.printf("%s :-\n    call(%s).\n", head, s.block(s.clause.Body, start))
		return
	}
	s.printf("%s :-\n    %s.\n", head, s.body(s.clause.Body, start))
}

func (s *scope) body(goals []*annot.Goal, at position) string {
	at.given, at.before = maps.Clone(at.given), slices.Clip(at.before)
	if !s.clause.Ordered {
		goals = s.schedule(goals, at.given)
	}
	var lines []string
	for _, g := range goals {
		if isRepeat(g, at.before) {
			continue
		}
		if s.wanted != "" && s.isLate(g) {
			lines, s.wanted = append(lines, s.wanted), ""
		}
		lines, at.before = append(lines, s.goal(g, at)), append(at.before, g)
		s.give(g, at.given)
	}
	if len(lines) == 0 {
		return "true"
	}
	return strings.Join(lines, ",\n"+at.indent)
}

// block returns goals in brackets, as the argument of another.
func (s *scope) block(goals []*annot.Goal, at position) string {
	outer := at.indent
	at.indent += "    "
	return "(\n" + at.indent + s.body(goals, at) + "\n" + outer + ")"
}

var roles = [...]string{lattice.Point: "point", lattice.Start: "start", lattice.End: "end", lattice.Free: "free"}

// choose returns the first for a clause whose goals may wait, and the second for one that runs left to right.
func (s *scope) choose(patient, eager string) string {
	if s.clause.Ordered {
		return eager
	}
	return patient
}

func (s *scope) now(goal string) string { return s.choose(goal, call("now", goal)) }

// sited returns a goal of the library that may report an error at g.
func (s *scope) sited(name string, g *annot.Goal, needs []*annot.Term, args ...string) string {
	names := g.Names
	if names == nil {
		names = mapped(annot.VarsOf(needs...).List, func(v *annot.Term) string { return v.Name })
	}
	return call(name, append([]string{strconv.Itoa(s.site(g.Pos, names...))}, args...)...)
}

func (s *scope) goal(g *annot.Goal, at position) string {
	infix := func(operator string) string {
		return s.operand(g.Args[0], 699) + " " + operator + " " + s.operand(g.Args[1], 699)
	}
	switch g.Op {
	case annot.Call, annot.Holds:
		return s.call(g)
	case annot.Domain:
		return call("domain", roles[g.Role], s.term(g.Args[0]))
	case annot.Lean:
		return call("lean", s.terms(g.Args)...)
	case annot.Order:
		return s.sited("ordered", g, nil, s.period(g.Period))
	case annot.Proper:
		return s.sited("proper", g, g.Period.Terms(), s.period(g.Period))
	case annot.Ends:
		return s.sited(s.choose("ends", "ends_now"), g, g.Args, s.term(g.Args[0]), s.period(g.Period))
	case annot.Unify:
		return infix("=")
	case annot.Differ:
		return s.sited("differ", g, g.Args, s.terms(g.Args)...)
	case annot.Compare:
		if s.measures(g, at) {
			return s.sited("measure", g, g.Args, infix(clp.Test(g)))
		}
		return s.sited(s.choose("test", "post"), g, g.Args, infix(clp.Test(g)))
	case annot.Is:
		return s.sited(s.choose("assign", "assign_now"), g, g.Args[1:], s.terms(g.Args)...)
	case annot.Precedes:
		if s.clause.Ordered {
			return call("precedes_now", infix(clp.Test(g)))
		}
		return s.sited("precedes", g, g.Args, infix(clp.Test(g)))
	case annot.TypeTest:
		return call("has_type", g.Name, s.term(g.Args[0]))
	case annot.Builtin:
		return s.builtin(g)
	case annot.Cut:
		return "wake, !"
	default:
		return s.control(g, at)
	}
}

// measures reports whether g is an equation such as D = E-S, between two times and a variable that is none.
func (s *scope) measures(g *annot.Goal, at position) bool {
	times, others := 0, 0
	for _, v := range annot.VarsOf(g.Args...).List {
		switch {
		case someGoal(s.clause.Body, func(h *annot.Goal) bool {
			return h.Op == annot.Domain && h.Args[0] == v || readsEnds(h) && annot.VarsOf(h.Period.Terms()...).Has(v)
		}):
			times++
		case !at.given[v]:
			others++
		}
	}
	return g.Test == lattice.Equal && times > 1 && others > 0
}

var (
	periodQuestions = [...]string{lattice.Covers: "th", lattice.Meets: "meets", lattice.Equals: "longest"}
	windowQuestions = [...]string{lattice.Covers: "in", lattice.Equals: "narrowest"}
)

func (s *scope) call(g *annot.Goal) string {
	args := s.terms(g.Args)
	switch g.Pred.Shape {
	case lattice.Temporal:
		args = append(args, call(periodQuestions[g.Relation], s.period(g.Period)))
	case lattice.Windows:
		question := windowQuestions[g.Relation]
		if g.Relation == lattice.Equals && (g.Name != "" || !g.Pred.Narrow) {
			question = "sliding" // only maximal takes each place of a window in turn
		}
		args = append(args, call(question, s.period(g.Period)))
	case lattice.Timeless, lattice.Graded:
	}
	text := call(s.name(g.Pred, "goal"), args...)
	if g.Pred.Dynamic {
		text = call("dynamically", text)
	} else if !isDirect(g.Pred) {
		text = s.now(text)
	}
	return s.prepared(g, text)
}

// prepared puts before a fickle goal what gets its arguments the values that they can have.
func (s *scope) prepared(g *annot.Goal, text string) string {
	needs := slices.DeleteFunc(annot.VarsOf(g.Args...).List, func(v *annot.Term) bool { return s.counts[v] == 1 })
	if len(needs) > 0 && !s.clause.Ordered && s.isFickle(g) {
		return call("prepare", list(s.terms(needs))) + ", " + text
	}
	return text
}

func (s *scope) builtin(g *annot.Goal) string {
	name, args := g.Name, s.terms(g.Args)
	switch name {
	case "functor", "arg", "=..", "between", "length", annot.Uncallable:
	case annot.AddArgs:
		name = "add_arguments"
	case "sort", "msort":
		if s.clause.Ordered {
			name, args = "sort_now", append([]string{map[string]string{"sort": "@<", "msort": "@=<"}[name]}, args...)
		}
	default:
		s.refuse(g.Pos, name)
	}
	return s.prepared(g, s.now(s.sited("builtin", g, g.Args, call(name, args...))))
}

func (s *scope) control(g *annot.Goal, at position) string {
	inner := at
	inner.indent += "    "
	switch last := len(g.Args) - 1; g.Op {
	case annot.Or:
		if len(g.Bodies) == 0 {
			return "false"
		}
		branches := mapped(g.Bodies, func(body []*annot.Goal) string { return s.body(body, inner) })
		return "(   " + strings.Join(branches, "\n"+at.indent+";   ") + "\n" + at.indent + ")"
	case annot.If:
		holds, newLine := s.names.Of(annot.NewVar("Holds")), "\n"+at.indent
		return call("condition", s.block(g.Bodies[0], at), holds) + "," + newLine + "(   " + holds + " == true" + newLine +
			"->  " + s.body(g.Bodies[1], inner) + newLine + ";   " + s.body(g.Bodies[2], inner) + newLine + ")"
	case annot.Not:
		return s.sited("negate", g, nil, list(s.terms(g.Shared)), s.block(g.Bodies[0], at))
	case annot.Aggregate:
		return s.sited("summarize", g, nil, list(s.terms(g.Shared)), call(g.Name, s.term(g.Args[last])), list(s.terms(g.Args[1:last])),
			s.block(g.Bodies[0], at), s.term(g.Args[0]))
	case annot.Findall:
		return s.sited("collect", g, g.Args[:1], s.term(g.Args[0]), s.block(g.Bodies[0], at), s.term(g.Args[1]))
	default:
		s.refuse(g.Pos, g.Name)
		return "false"
	}
}
