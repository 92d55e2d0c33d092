package reference

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// A reader turns the syntax tree of one clause or query into terms and goals.
// It goes on after an error, and keeps the first.
type reader struct {
	*engine
	names   map[string]*variable
	named   []*variable     // in order of first appearance, without those bound by ^
	times   map[string]bool // the names that the clause uses as times
	periods map[string]bool // those of them that stand for whole periods
	exposed map[string]bool // the names that occur outside every forall
	nested  bool            // under an annotation
	host    *goal           // the annotation whose period is being read
	err     error
}

func (e *engine) newReader(texts ...*frontend.Term) *reader {
	r := &reader{engine: e, names: map[string]*variable{}, times: map[string]bool{}, periods: map[string]bool{}, exposed: map[string]bool{}}
	// The second pass sees the ends of a period variable whose use comes later.
	for range 2 {
		for _, t := range texts {
			if t != nil {
				r.findTimes(t, false)
				r.expose(t)
			}
		}
	}
	return r
}

func (r *reader) expose(t *frontend.Term) {
	if t.Kind == frontend.Var {
		r.exposed[t.Name] = true
	}
	if !t.Is("forall", 2) {
		for _, arg := range t.Args {
			r.expose(arg)
		}
	}
}

func (r *reader) fail(pos frontend.Pos, err error) {
	if r.err == nil {
		r.err = locate(err, pos)
	}
}

// findTimes notes the variables that stand in an annotation, or are the ends of a period that does.
func (r *reader) findTimes(t *frontend.Term, inside bool) {
	if t.Kind == frontend.Var && inside && t.Name != "_" {
		r.times[t.Name] = true
	}
	is := func(name string, arity int) bool { return t.Is(name, arity) && r.predicates[indicatorOf(t)] == nil }
	annotates := isAnnotated(t) || t.Is("at", 1) || t.Is("th", 1) || t.Is("in", 1)
	for i, arg := range t.Args {
		last := annotates && i == len(t.Args)-1 || isEpisode(t) && i >= 2 || (is("within", 2) || is("duration", 3)) && i == 1
		if last && t.Name != "at" && arg.Kind == frontend.Var && arg.Name != "_" {
			r.periods[arg.Name] = true
		}
		r.findTimes(arg, last || is("within", 2) || is("deadline", 4) && i%2 == 1 || inside && !t.Is("ago", 2) || t.Is("=", 2) && r.isPeriodVariable(t.Args[1-i]))
	}
}

func isEpisode(t *frontend.Term) bool { return t.Is("episode", 4) || t.Is("episode_back", 4) }

func (r *reader) isPeriodVariable(t *frontend.Term) bool {
	return t.Kind == frontend.Var && r.periods[t.Name]
}

func (r *reader) newVariable(name string) *variable {
	v := r.fresh()
	v.name, v.hidden, v.timed = name, false, r.times[name]
	return v
}

func (r *reader) terms(texts []*frontend.Term) []term {
	terms := make([]term, len(texts))
	for i, t := range texts {
		terms[i] = r.term(t)
	}
	return terms
}

func (r *reader) term(t *frontend.Term) term {
	switch {
	case t.Kind == frontend.Var && t.Name == "_":
		return r.newVariable(t.Name)
	case t.Kind == frontend.Var:
		if r.names[t.Name] == nil {
			r.names[t.Name] = r.newVariable(t.Name)
			r.named = append(r.named, r.names[t.Name])
		}
		return r.names[t.Name]
	case t.Is("inf", 0):
		return infinity
	case t.Is("-", 1) && t.Args[0].Is("inf", 0):
		return -infinity
	case t.Kind == frontend.Atom:
		return atom(t.Name)
	case t.Is("ago", 2) && r.host != nil && r.nested:
		return r.ago(t)
	case t.Kind == frontend.Compound:
		return r.compound(t)
	}
	value, err := r.constant(t)
	if err != nil {
		r.fail(t.Pos, err)
		return integer(0)
	}
	return value
}

// compound reads a structure. In discrete time a constant [1,4) is the list [1,3].
func (r *reader) compound(t *frontend.Term) term {
	value := build(t.Name, r.terms(t.Args)...)
	if args, isSum := argsOf(value, t.Name, 2); isSum && (t.Name == "+" || t.Name == "-") {
		for i, step := range t.Args {
			if isStep(step) && (i == 1 || t.Name == "+" && t.Args[1].Kind != frontend.Duration) {
				n := map[string]integer{"+": 1, "-": -1}[t.Name] * integer(step.Args[0].Int)
				return build("date_add", args[1-i], n, map[string]atom{"mo": "month", "y": "year"}[step.Name])
			}
		}
	}
	b, _ := brackets(value)
	if t.Name != frontend.OpenEnd && t.Name != frontend.OpenStart || r.host != nil {
		return value
	}
	if !r.scale.IsDense() && len(leaves[*variable](value)) == 0 {
		if b.openLo {
			b.lo = build("+", b.lo, integer(1))
		} else {
			b.hi = build("-", b.hi, integer(1))
		}
		lo, loErr := r.evaluate(b.lo)
		hi, hiErr := r.evaluate(b.hi)
		if loErr != nil || hiErr != nil {
			return value
		}
		b = bracketed{lo: lo, hi: hi}
	}
	return b.term()
}

func isStep(t *frontend.Term) bool {
	return t.Kind == frontend.Duration && (t.Name == "mo" || t.Name == "y")
}

var secondsIn = map[string]integer{"s": 1, "min": 60, "h": 3600, "d": 86400, "w": 7 * 86400}

// constant reads a number, a date or a duration.
func (r *reader) constant(t *frontend.Term) (term, error) {
	switch t.Kind {
	case frontend.Float:
		if ticks, err := r.scale.ParseDecimal(t.Name); err == nil {
			return r.distance(ticks), nil
		}
		return r.fromFloat(t.Float)
	case frontend.Date, frontend.DateTime, frontend.Duration:
		if !r.scale.IsCalendar() {
			return nil, mistake("%s needs a calendar line", t.Pos.Text())
		}
	default:
		return integer(t.Int), nil
	}
	if t.Kind != frontend.Duration {
		ticks, err := r.scale.ParseISO(t.Name, r.location)
		if err != nil {
			return nil, mistake("%s %v", t.Name, err)
		}
		return date(ticks), nil
	}
	if isStep(t) {
		return build(monthsName, integer(t.Args[0].Int)*map[string]integer{"mo": 1, "y": 12}[t.Name]), nil
	}
	seconds, err := r.binary("*", r.term(t.Args[0]), secondsIn[t.Name])
	if err != nil || r.scale == lattice.DateTime {
		return seconds, err
	}
	return r.binary("/", seconds, secondsIn["d"])
}

// clause reads a clause, whose body may be nil.
func (r *reader) clause(head, body *frontend.Term) (*clause, error) {
	c := &clause{body: &goal{kind: conjunction, pos: head.Pos}, result: r.fresh()}
	if body != nil {
		c.body.subs = r.conjuncts(body)
	}
	var annotations *goal
	switch {
	case head.Is(":", 2):
		annotations = r.headGrade(c, head)
	case isAnnotated(head):
		annotations = r.head(c, head)
	default:
		c.args = r.terms(head.Args)
	}
	if head.Is("th", 2) && !isAnnotated(head.Args[0]) && len(annotations.args) == 1 && len(periodsIn(annotations)) == 1 {
		p, ends := annotations.args[0], leaves[*variable](annotations.args[0])
		u, inArgs := usageOf(c.body, p), slices.ContainsFunc(leaves[*variable](c.args...), func(v *variable) bool { return slices.Contains(ends, v) })
		if b, _ := brackets(p); u.in+u.other+u.notIn+u.notOther == 0 && !inArgs && !b.openLo && !b.openHi && annotations.subs[0].kind == headPoint {
			c.whole = p
		}
	}
	if annotations != nil {
		c.body.subs = append(c.body.subs, &goal{kind: conclusion, pos: head.Pos, subs: []*goal{annotations}})
	}
	results := append(slices.Clip(c.args), c.result)
	if c.grade != nil {
		results = append(results, c.grade)
	}
	return c, r.finish(c.body, results)
}

// headGrade reads A : V in a head.
func (r *reader) headGrade(c *clause, t *frontend.Term) *goal {
	c.args, c.grade = r.terms(t.Args[0].Args), r.fresh()
	c.grading = r.gradingOf(&goal{kind: call, predicate: r.predicates[indicatorOf(t.Args[0])]})
	return &goal{kind: headGrade, pos: t.Pos, args: []term{c.grade, r.term(t.Args[1])}, grading: c.grading}
}

// head reads the annotations of a temporal head as the goal that finds the
// points which they speak of: "A th P" adds each point that is in P.
func (r *reader) head(c *clause, t *frontend.Term) *goal {
	g := &goal{kind: somewhere, pos: t.Pos}
	switch {
	case t.Is("in", 2):
		if isAnnotated(t.Args[0]) || isShift(t.Args[0]) && r.wraps(t.Args[0]) || t.Args[1].Name == frontend.Curly {
			r.fail(t.Pos, unsupported("a head with a set after in, or an annotation inside in"))
			return g
		}
		c.concludes, c.args = headWindow, r.terms(t.Args[0].Args)
		return &goal{kind: headWindow, pos: t.Pos, args: []term{c.result, r.period(t.Args[1])}}
	case isAnnotated(t):
		r.annotation(g, t.Name, t.Args[1])
	case isShift(t) && isCallable(t.Args[0]) && r.wraps(t):
		g.args = []term{r.fixedPeriod(t.Name)}
	case t.Is(":", 2):
		c.concludes = headPoint
		return &goal{kind: conjunction, pos: t.Pos, subs: []*goal{r.headGrade(c, t), {kind: headPoint, pos: t.Pos, args: []term{c.result}}}}
	default:
		c.concludes, c.args = headPoint, r.terms(t.Args)
		return &goal{kind: headPoint, pos: t.Pos, args: []term{c.result}}
	}
	r.nested = true
	g.subs = slices.Insert(g.subs, 0, r.head(c, t.Args[0]))
	return g
}

// finish applies the rules that need the whole clause in view.
func (r *reader) finish(body *goal, head []term) error {
	if r.err != nil {
		return r.err
	}
	if len(body.subs) > 1 || len(body.subs) == 1 && body.subs[0].kind != conclusion {
		if err := r.applyAlibiRule(body, (&goal{args: head}).occurrences()); err != nil {
			return err
		}
	}
	scope(body, head)
	findLengths(body)
	findComputed(body)
	return nil
}
