package ram

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// A Compiler compiles the rules of one component.
type Compiler struct {
	*ir.Catalog
	*ir.Image
	// Solver gives the block that solves a goal on the goal machine, from a tuple of inputs to one of outputs.
	Solver func(g *annot.Goal, inputs, outputs []*annot.Term) runtime.Label

	gathers, calls int
}

// A nesting is the state of the compilation of one clause to loops.
type nesting struct {
	*Compiler
	algebra
	owner   *ir.Predicate
	rule    *Rule
	planned runtime.Rule
	refusal string // why loops are not enough
	budget  int    // of statements

	searches  []*Stmt // for points of live tables, by a part of the tuple
	driver    *annot.Goal
	driverRow []*Register
	joins     bool // the driver's rows lead to a lookup or a call, so they had better not repeat
}

// A state is what is known at one place in the loops. Each test and each loop
// moves it inwards, and each branch starts from a copy.
type state struct {
	*nesting
	out       *[]*Stmt
	bindings  map[*annot.Term]binding
	zone      zone
	goal      *annot.Goal // that is being compiled
	site      int
	isTop     bool // nothing has branched yet
	isLooping bool // it is inside a loop
	isLast    bool // the goal is the last of its conjunction
	isSearch  bool // it is under a negation, which stops at the first solution
}

// maxStatements bounds the code of a rule, whose disjunctions each copy what follows them.
const maxStatements = 4000

// Compile returns the loops for an ordered clause of q, or else says why there are none.
func (r *Compiler) Compile(q *ir.Predicate, c *annot.Clause) (rule *Rule, planned runtime.Rule, refusal string) {
	rule, accesses := &Rule{Name: q.Name, Pos: c.Pos, Indexes: map[*annot.Goal]string{}}, len(r.Program.Accesses)
	n := &nesting{Compiler: r, algebra: algebra{r.Scale}, owner: q, rule: rule, budget: maxStatements, planned: runtime.Rule{Driver: runtime.NoDriver}}
	s := &state{nesting: n, out: &rule.Body, bindings: map[*annot.Term]binding{}, isTop: true}
	if s.run(c.Body, func(s *state) { s.derive(c) }); n.refusal != "" {
		r.Program.Accesses = r.Program.Accesses[:accesses]
		return nil, runtime.Rule{}, n.refusal
	}
	if n.driver != nil && !n.driver.Delta && !n.joins && ir.ReadsPieces(n.driver) && n.driver.Pred.Shape != lattice.Graded {
		r.Program.Accesses[n.planned.Driver].Reads = runtime.Pieces
	}
	rule.prune()
	n.markAny()
	return rule, n.planned, ""
}

func (n *nesting) refuse(format string, names ...any) {
	n.refusal = cmp.Or(n.refusal, fmt.Sprintf(format, names...))
}

func (s *state) branch() *state {
	t := *s
	t.bindings, t.zone, t.isTop = maps.Clone(s.bindings), s.zone.clone(), false
	return &t
}

// into returns a copy of s that adds its statements to out.
func (s *state) into(out *[]*Stmt) *state {
	t := s.branch()
	t.out = out
	return t
}

func (s *state) add(stmt *Stmt) {
	if s.budget--; s.budget < 0 {
		s.refuse("it has too many branches")
	}
	*s.out = append(*s.out, stmt)
}

// enter adds a statement, and goes on in its body.
func (s *state) enter(stmt *Stmt) {
	s.add(stmt)
	s.out, s.isTop, s.isLooping = &stmt.Body, s.isTop && stmt.Op == If, s.isLooping || stmt.IsLoop()
}

func (s *state) register(name string, isTime bool) *Register {
	s.rule.Frame++
	return &Register{Name: name, Number: s.rule.Frame - 1, IsTime: isTime}
}

// let returns an expression for e that costs nothing to repeat.
func (s *state) let(name string, e *Expr) *Expr {
	if len(e.Args) == 0 {
		return e
	}
	r := s.register(name, e.IsTime())
	s.add(&Stmt{Op: Let, Registers: []*Register{r}, Args: []*Expr{e}})
	return read(r)
}

func (s *state) test(condition *Expr) { s.enter(&Stmt{Op: If, Args: []*Expr{condition}}) }

// fail drops all that follows.
func (s *state) fail() { s.out, s.isTop = new([]*Stmt), false }

func (s *state) testNoLater(a, b *Expr) {
	x, xKnown := a.tick()
	switch y, yKnown := b.tick(); {
	case xKnown && yKnown && x > y:
		s.fail()
	case xKnown && yKnown, a.same(b), a.is(-lattice.Inf), b.is(lattice.Inf):
	default:
		s.test(expr(NoLater, a, b))
	}
}

// run compiles goals, and then calls finish at each place where they have succeeded.
func (s *state) run(goals []*annot.Goal, finish func(*state)) {
	for i, g := range goals {
		if s.refusal != "" {
			return
		}
		s.goal, g = g, s.resolved(g)
		s.site, s.isLast = s.Site(g.Pos, false), i == len(goals)-1
		if branches := s.alternatives(g); branches != nil || g.Op == annot.Or {
			for _, branch := range branches {
				s.branch().run(slices.Concat(branch, goals[i+1:]), finish)
			}
			return
		}
		s.compile(g)
	}
	finish(s)
}

// alternatives returns the branches of a goal that has some.
func (s *state) alternatives(g *annot.Goal) [][]*annot.Goal {
	compare := func(test lattice.Comparison) []*annot.Goal {
		return []*annot.Goal{{Op: annot.Compare, Test: test, Role: g.Role, Args: g.Args, Pos: g.Pos}}
	}
	switch {
	case g.Op == annot.Or:
		return g.Bodies
	case g.Op == annot.Distinct && g.Bodies[0][0].Op == annot.Or:
		if _, _, ok := s.distinguishing(g); !ok {
			return g.Bodies
		}
	case g.Op == annot.Lean && !s.isClosed(g.Args[0]):
		return [][]*annot.Goal{{ir.Unification(g.Pos, g.Args[0], annot.NewInt(0))}, {ir.Unification(g.Pos, g.Args[0], g.Args[1])}}
	case g.Op == annot.Compare && g.Test == lattice.Less|lattice.Greater && s.isConstraint(g),
		g.Op == annot.Differ && s.isTime(g.Args[0]) && s.isTime(g.Args[1]) && !s.isClosed(g.Args...):
		return [][]*annot.Goal{compare(lattice.Less), compare(lattice.Greater)}
	case g.Op == annot.Not:
		return s.emptyOrNot(g)
	}
	return nil
}

func (s *state) compile(g *annot.Goal) {
	switch g.Op {
	case annot.Call, annot.Holds:
		s.lookUp(g)
	case annot.Domain:
		s.domain(g.Role, g.Args[0])
	case annot.Lean:
	case annot.Order:
		s.order(s.points(g.Period))
	case annot.Proper:
		s.proper(s.points(g.Period))
	case annot.Need:
		s.relate(lattice.Meets, g.Period, expr(NeedStart), expr(NeedEnd))
	case annot.Ends:
		s.ends(g.Args[0], g.Period)
	case annot.Unify:
		s.unify(g.Args[0], g.Args[1])
	case annot.Differ:
		s.differ(g.Args[0], g.Args[1])
	case annot.Compare:
		s.compare(g)
	case annot.Is:
		s.assign(g.Args[0], g.Args[1])
	case annot.Precedes:
		s.test(&Expr{Op: Precedes, Test: g.Test, Args: s.values(g.Args)})
	case annot.Not:
		s.not(g)
	case annot.Aggregate:
		s.aggregate(g)
	case annot.Distinct:
		s.distinct(g)
	case annot.Join:
		s.join(g)
	case annot.Memo:
		s.memo(s.goal, nil)
	case annot.TypeTest:
		s.test(&Expr{Op: HasClass, Constant: int64(runtime.ClassNamed(g.Name)), Args: s.values(g.Args)})
	case annot.Builtin:
		s.builtin(g)
	default:
		s.refuse("%s needs it", ir.Text(s.Catalog, g))
	}
}

// derive emits the head of c.
func (s *state) derive(c *annot.Clause) {
	s.site = s.GradedSite(s.owner.Grades, c.Pos, false)
	head := (&annot.Clause{Args: ir.ColumnsOf(s.owner.Predicate, c.Args), Period: c.Period}).Replace(s.resolve)
	ops := [...]StmtOp{lattice.Timeless: Emit, lattice.Temporal: EmitSpan, lattice.Windows: EmitWindows, lattice.Graded: EmitGrade}
	s.add(s.solution(ops[s.owner.Shape], s.values(head.Args), head.Period))
}

// solution returns the statement that gives values with all that a period may be.
func (s *state) solution(op StmtOp, values []*Expr, period annot.Period) *Stmt {
	var times []*Expr
	switch op {
	case EmitSpan, AddSpan:
		start, end := s.points(period)
		times = []*Expr{s.earliest(start), s.latest(end)}
	case EmitWindows, AddWindows:
		start, end := s.points(period)
		times = []*Expr{s.greatest(start), s.least(end), s.leastWidth(start, end), start.lean, end.lean}
	default:
	}
	return &Stmt{Op: op, Site: s.site, Args: append(times, values...)}
}
