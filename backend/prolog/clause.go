package prolog

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/internal/pl"
	"github.com/taclp/taclpc/lattice"
)

// A scope writes one clause.
type scope struct {
	*compiler
	pl.Terms
	clause *annot.Clause
	names  pl.Names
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
	s.Terms = pl.Terms{Leaf: s.leaf, Name: s.functor}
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
	args := s.Args(s.clause.Args)
	if p.Timed() {
		s.require(&annot.Goal{Op: annot.Proper, Period: s.clause.Period, Pos: s.clause.Pos})
		args = append(args, s.period(s.clause.Period))
	}
	return pl.Call(name, args...)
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
		s.wanted = pl.Call("wanted_only", s.period(s.clause.Period))
	default:
		s.wanted = pl.Call("wanted", s.period(s.clause.Period))
	}
	start := position{indent: "    ", given: variables{}}
	if p != nil && !p.DepthFirst && pl.SomeGoal(s.clause.Body, func(g *annot.Goal) bool { return g.Op == annot.Cut }) {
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
		if pl.IsRepeat(g, at.before) {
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

// choose returns the first for a clause whose goals may wait, and the second for one that runs left to right.
func (s *scope) choose(patient, eager string) string {
	if s.clause.Ordered {
		return eager
	}
	return patient
}

func (s *scope) now(goal string) string { return s.choose(goal, pl.Call("now", goal)) }

// sited returns a goal of the library that may report an error at g.
func (s *scope) sited(name string, g *annot.Goal, needs []*annot.Term, args ...string) string {
	names := g.Names
	if names == nil {
		names = pl.Map(annot.VarsOf(needs...).List, func(v *annot.Term) string { return v.Name })
	}
	return pl.Call(name, append([]string{strconv.Itoa(s.site(g.Pos, names...))}, args...)...)
}

// repertoire is all that the library can run.
var repertoire = pl.Repertoire{
	Builtins: "var/1 nonvar/1 atom/1 number/1 integer/1 atomic/1 compound/1 " +
		"functor/3 arg/3 =../2 between/3 length/2 sort/2 msort/2 add_arguments/3 uncallable/1",
	Functions: `+/1 -/1 +/2 -/2 */2 //2 abs/1 min/2 max/2 sign/1 **/2 ^/2 ///2 mod/2 rem/2 div/2 <</2 >>/2 /\/2 \//2 xor/2 \/1 gcd/2
		float/1 floor/1 round/1 ceiling/1 integer/1 truncate/1 float_integer_part/1 float_fractional_part/1 sqrt/1 exp/1 log/1 log2/1 log/2
		copysign/2 sin/1 cos/1 tan/1 asin/1 acos/1 atan/1 sinh/1 cosh/1 tanh/1 atan2/2 atan/2 pi/0 e/0`,
	Aggregates: "count/1 sum/1 min/1 max/1 avg/1",
}

// require refuses a goal that is beyond the library.
func (s *scope) require(g *annot.Goal) {
	if what := repertoire.Lacks(g); what != "" {
		s.refuse(g.Pos, what)
	}
}

func (s *scope) goal(g *annot.Goal, at position) string {
	s.require(g)
	switch g.Op {
	case annot.Call, annot.Holds:
		if p := g.Pred; p.DepthFirst && p.Origin == annot.User && !s.clause.Ordered {
			return pl.Call("one_proof", pl.List(s.Args(g.Args)), "("+s.call(g)+")")
		}
		return s.call(g)
	case annot.Domain:
		return pl.Call("domain", pl.Roles[g.Role], s.Arg(g.Args[0]))
	case annot.Lean:
		return pl.Call("lean", s.Args(g.Args)...)
	case annot.Order:
		return s.sited("ordered", g, nil, s.period(g.Period))
	case annot.Proper:
		return s.sited("proper", g, g.Period.Terms(), s.period(g.Period))
	case annot.Ends:
		return s.sited(s.choose("ends", "ends_now"), g, g.Args, s.Arg(g.Args[0]), s.period(g.Period))
	case annot.Unify:
		return s.Infix(g, "=")
	case annot.Differ:
		return s.sited("differ", g, g.Args, s.Args(g.Args)...)
	case annot.Compare:
		if g.Role == lattice.Free {
			s.free[s.site(g.Pos, pl.Map(annot.VarsOf(g.Args...).List, func(v *annot.Term) string { return v.Name })...)] = true
		}
		if s.measures(g, at) {
			return s.sited("measure", g, g.Args, s.Infix(g, pl.Test(g)))
		}
		return s.sited(s.choose("test", "post"), g, g.Args, s.Infix(g, pl.Test(g)))
	case annot.Is:
		s.features["functions"] = true // its expression may come from the caller
		return s.sited(s.choose("assign", "assign_now"), g, g.Args[1:], s.Args(g.Args)...)
	case annot.Precedes:
		if s.clause.Ordered {
			return pl.Call("precedes_now", s.Infix(g, pl.Test(g)))
		}
		return s.sited("precedes", g, g.Args, s.Infix(g, pl.Test(g)))
	case annot.TypeTest:
		return pl.Call("has_type", g.Name, s.Arg(g.Args[0]))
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
		case pl.SomeGoal(s.clause.Body, func(h *annot.Goal) bool {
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
	args := s.Args(g.Args)
	switch g.Pred.Shape {
	case lattice.Temporal:
		args = append(args, pl.Call(periodQuestions[g.Relation], s.period(g.Period)))
	case lattice.Windows:
		question := windowQuestions[g.Relation]
		if g.Relation == lattice.Equals && (g.Name != "" || !g.Pred.Narrow) {
			question = "sliding" // only maximal takes each place of a window in turn
		}
		args = append(args, pl.Call(question, s.period(g.Period)))
	case lattice.Timeless, lattice.Graded:
	}
	text := pl.Call(s.name(g.Pred, "goal"), args...)
	if g.Pred.Dynamic {
		text = pl.Call("dynamically", text)
	} else if !isDirect(g.Pred) {
		text = s.now(text)
	}
	return s.prepared(g, text)
}

// prepared puts before a fickle goal what gets its arguments the values that they can have.
func (s *scope) prepared(g *annot.Goal, text string) string {
	needs := slices.DeleteFunc(annot.VarsOf(g.Args...).List, func(v *annot.Term) bool { return s.counts[v] == 1 })
	if len(needs) > 0 && !s.clause.Ordered && s.isFickle(g) {
		return pl.Call("prepare", pl.List(s.Args(needs))) + ", " + text
	}
	return text
}

func (s *scope) builtin(g *annot.Goal) string {
	name, args := g.Name, s.Args(g.Args)
	switch s.features[name] = true; {
	case name == annot.AddArgs:
		name, s.features["call"] = "add_arguments", true
	case s.clause.Ordered && g.Signature().Has(annot.Sorts):
		name, args = "sort_now", append([]string{map[string]string{"sort": "@<", "msort": "@=<"}[name]}, args...)
	}
	return s.prepared(g, s.now(s.sited("builtin", g, g.Args, pl.Call(name, args...))))
}

func (s *scope) control(g *annot.Goal, at position) string {
	inner := at
	inner.indent += "    "
	switch last := len(g.Args) - 1; g.Op {
	case annot.Or:
		if len(g.Bodies) == 0 {
			return "false"
		}
		branches := pl.Map(g.Bodies, func(body []*annot.Goal) string { return s.body(body, inner) })
		return "(   " + strings.Join(branches, "\n"+at.indent+";   ") + "\n" + at.indent + ")"
	case annot.If:
		holds, newLine := s.names.Of(annot.NewVar("Holds")), "\n"+at.indent
		return pl.Call("condition", s.block(g.Bodies[0], at), holds) + "," + newLine + "(   " + holds + " == true" + newLine +
			"->  " + s.body(g.Bodies[1], inner) + newLine + ";   " + s.body(g.Bodies[2], inner) + newLine + ")"
	case annot.Not:
		return s.sited("negate", g, nil, pl.List(s.Args(g.Shared)), s.block(g.Bodies[0], at))
	case annot.Aggregate:
		return s.sited("summarize", g, nil, pl.List(s.Args(g.Shared)), pl.Call(g.Name, s.Arg(g.Args[last])), pl.List(s.Args(g.Args[1:last])),
			s.block(g.Bodies[0], at), s.Arg(g.Args[0]))
	case annot.Findall:
		return s.sited("collect", g, g.Args[:1], s.Arg(g.Args[0]), s.block(g.Bodies[0], at), s.Arg(g.Args[1]))
	default:
		s.refuse(g.Pos, g.Name)
		return "false"
	}
}
