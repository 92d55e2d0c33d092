package annot

import (
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// A Period is two ends, each an arithmetic expression. On a dense line an end may
// lean by an infinitesimal: 1 for an open start, and -1 for an open end. A lean is
// an integer or a variable; in a goal that reads ends, it is [] if either will do.
// The constants inf and -inf stand for the bounds of the line.
type Period struct{ Start, StartLean, End, EndLean *Term }

// Closed returns the period [start,end].
func Closed(start, end *Term) Period { return Period{start, NewInt(0), end, NewInt(0)} }

// Terms returns p's four terms, or none for the zero Period.
func (p Period) Terms() []*Term {
	if p.Start == nil {
		return nil
	}
	return []*Term{p.Start, p.StartLean, p.End, p.EndLean}
}

// IsPoint reports whether p is written as one point.
func (p Period) IsPoint() bool {
	return p.Start.Equal(p.End) && p.StartLean.IsInt(0) && p.EndLean.IsInt(0)
}

// Equal reports whether p and q are written alike.
func (p Period) Equal(q Period) bool {
	return p.Start.Equal(q.Start) && p.End.Equal(q.End) && p.StartLean.Equal(q.StartLean) && p.EndLean.Equal(q.EndLean)
}

// Replace returns p with f(v) for each variable v.
func (p Period) Replace(f func(*Term) *Term) Period {
	if p.Start == nil {
		return p
	}
	return Period{p.Start.Replace(f), p.StartLean.Replace(f), p.End.Replace(f), p.EndLean.Replace(f)}
}

// An Op says what a goal does.
type Op uint8

// The goals, each with the fields that it uses.
const (
	// Call calls the predicate Pred on Args. Of a graded one, the last gets the greatest grade.
	Call Op = iota
	// Holds finds a longest period, or a window, of Pred(Args) in a Relation to Period, which is proper.
	Holds

	Domain // Args[0], if it is still unbound, is a time in a Role
	Lean   // Args[0] is a lean: 0 or Args[1]
	Order  // the start of Period is no later than its end
	Proper // that, and Period has a point: it does not start at inf or end at -inf
	Ends   // the term Args[0] is Period

	Unify    // Args[0] = Args[1]
	Differ   // Args[0] \= Args[1]
	Compare  // Args[0] and Args[1] compare as Test says, as numbers; or a constraint says so, of times in a Role
	Is       // Args[0] is Args[1]
	Precedes // Args[0] and Args[1] compare as Test says, in the standard order
	TypeTest // Name(Args[0])
	Builtin  // Name(Args)
	Cut

	Or        // one of Bodies; false if there are none
	If        // Bodies[0] -> Bodies[1] ; Bodies[2]
	Not       // Bodies[0] has no solution
	Aggregate // Args[0] is the Name of the last of Args over the distinct Args[1:] that solve Bodies[0]
	Findall   // findall(Args[0], Bodies[0], Args[1])

	// Only the planner makes the rest.

	// Join is Holds, or Call with a Grade, on a predicate that has no table. It coalesces what the
	// solutions of Bodies[0] say in Args, which are a period or a grade, for each value of Shared.
	Join
	Need     // Period meets the stretch of time that is being derived
	Distinct // gives the solutions of Bodies[0] once each, in standard order
	// Worlds gives the unbound variables in Shared the values that Bodies[0] may give them in some
	// world. If there is a Bodies[1], it then asks whether that holds as Name says: certainly or possibly.
	Worlds
	Moment  // the point Period is the moment that the world picks for the atom Args[0] in the window Args[1:]
	Derives // the table Pred can be derived without a fault
	// Memo gives Args the distinct values that Bodies[0], which depends only on Shared, finds and the comparisons
	// in Bodies[1] allow. With a Name it is all there is to such an Aggregate, and with a Period that measures
	// how much of it the last of Args covers. Only loops have it.
	Memo
	Jump // calls the Label Args[0] on the other Args
)

// The built-ins that only the rewriting calls.
const (
	AddArgs    = "add arguments" // Goal, List, Longer
	ItemOf     = "item of"       // List, Item: member/2 on a list that is known
	Uncallable = "uncallable"    // Goal: the error for a goal that call/N does not know
)

// Ago names the goal which says that a point of ago(N, S) is the last of S before another.
const Ago = "ago"

// A Goal is a goal of a plain clause. It never changes.
type Goal struct {
	Op       Op
	Test     lattice.Comparison
	Relation lattice.Relation
	Role     lattice.Role
	Name     string
	Pred     *Predicate
	Args     []*Term
	Period   Period
	Bodies   [][]*Goal
	// Shared holds what a Not, an Aggregate or a Builtin with goals shares with its clause, under the
	// Names that the user knows. Its other variables are its own. Any other goal but a Holds must wait for their values.
	Shared []*Term
	Names  []string
	Pos    frontend.Pos

	// Only the planner sets these.
	Grade   *Term // that a Join on a graded predicate finds
	Delta   bool  // a goal on a table takes the rows that the last round added
	Labels  bool  // an Is gives the open times in it each of their values at once
	Mark    bool  // a Holds is at a point that ago(N, S) finds: the last such by the time Shared[0]
	Leads   bool  // a goal on a table is the first of its join, but for a delta
	Implied bool  // it follows from the goals after it, and only says where to look
	InWorld bool  // a Not, an Aggregate or a Domain is for goals that depend on the world
}

// Annotation returns the terms of g's period, or its grade.
func (g *Goal) Annotation() []*Term {
	if g.Grade != nil {
		return []*Term{g.Grade}
	}
	return g.Period.Terms()
}

// Vars calls visit for the variables that g has in common with its clause.
func (g *Goal) Vars(visit func(*Term)) {
	terms := g.Args
	switch g.Op {
	case Not, Builtin:
	case Aggregate:
		terms = g.Args[:1]
	default:
		for _, body := range g.Bodies {
			bodyVars(body, visit)
		}
	}
	for _, list := range [...][]*Term{terms, g.Annotation(), g.Shared} {
		for _, t := range list {
			t.Vars(visit)
		}
	}
}

// bodyVars calls visit for the variables that goals have in common with their clause.
func bodyVars(goals []*Goal, visit func(*Term)) {
	for _, g := range goals {
		g.Vars(visit)
	}
}

// Walk calls visit for each of goals, and for the goals inside those for which it returns true.
func Walk(goals []*Goal, visit func(*Goal) bool) {
	for _, g := range goals {
		if visit(g) {
			for _, body := range g.Bodies {
				Walk(body, visit)
			}
		}
	}
}

// ReplaceAll returns terms with f(v) for each variable v.
func ReplaceAll(terms []*Term, f func(*Term) *Term) []*Term {
	replaced := make([]*Term, len(terms))
	for i, t := range terms {
		replaced[i] = t.Replace(f)
	}
	return replaced
}

// ReplaceIn returns goals with f(v) for each variable v.
func ReplaceIn(goals []*Goal, f func(*Term) *Term) []*Goal {
	replaced := make([]*Goal, len(goals))
	for i, g := range goals {
		h := *g
		h.Args, h.Shared, h.Period, h.Bodies = ReplaceAll(g.Args, f), ReplaceAll(g.Shared, f), g.Period.Replace(f), nil
		for _, body := range g.Bodies {
			h.Bodies = append(h.Bodies, ReplaceIn(body, f))
		}
		if replaced[i] = &h; g.Grade != nil {
			h.Grade = g.Grade.Replace(f)
		}
	}
	return replaced
}

// Replace returns c with f(v) for each variable v.
func (c *Clause) Replace(f func(*Term) *Term) *Clause {
	d := *c
	d.Args, d.Period, d.Body = ReplaceAll(c.Args, f), c.Period.Replace(f), ReplaceIn(c.Body, f)
	return &d
}

func binary(op Op, pos frontend.Pos, a, b *Term) *Goal {
	return &Goal{Op: op, Pos: pos, Args: []*Term{a, b}}
}

func comparison(pos frontend.Pos, test lattice.Comparison, a, b *Term) *Goal {
	return &Goal{Op: Compare, Test: test, Pos: pos, Args: []*Term{a, b}}
}

// noLater is the goal a =< b, between times.
func noLater(pos frontend.Pos, a, b *Term) *Goal {
	return &Goal{Op: Order, Pos: pos, Period: Closed(a, b)}
}

func failure(pos frontend.Pos) []*Goal { return []*Goal{{Op: Or, Pos: pos}} }

func either(pos frontend.Pos, branches ...[]*Goal) []*Goal {
	if len(branches) == 1 {
		return branches[0]
	}
	return []*Goal{{Op: Or, Pos: pos, Bodies: branches}}
}
