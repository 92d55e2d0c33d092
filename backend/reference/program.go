package reference

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// A program is the clauses of a source text, and what its directives say.
type program struct {
	arithmetic
	source     *frontend.Program
	bounds     period
	grading    *grading
	histories  []*history // main is the first
	predicates map[indicator]*predicate
}

type indicator struct {
	name  string
	arity int
}

func (i indicator) String() string { return fmt.Sprintf("%s/%d", i.name, i.arity) }

func indicatorOf(t *frontend.Term) indicator { return indicator{t.Name, len(t.Args)} }

type predicate struct {
	indicator
	temporal, indefinite, graded bool
	grading                      *grading // if it has one of its own
	clauses                      []*clause
	refusal                      error // it matters only if a query needs the predicate
	timeArgs                     []bool
	reachable                    map[*predicate]bool
	checked, recursive           bool // check finds the second, which means through a temporal predicate
}

// A clause derives args, at the point or in the window that is its result.
type clause struct {
	args      []term
	body      *goal    // a conjunction, which ends with the head's annotations
	concludes goalKind // headPoint, headWindow, or else conjunction
	result    *variable
	grade     *variable // if it has one
	grading   *grading
	history   *history // of a fact on a branch
	// whole is the period of the head, if the clause is true of each point in it whenever it is of the whole.
	whole term
}

// load reads source, on a line that horizon narrows if it is not nil.
func load(ctx context.Context, source *frontend.Program, horizon *lattice.Span) (*engine, error) {
	e := &engine{
		program: &program{source: source, bounds: periodOf(lattice.Always(), lattice.Discrete), arithmetic: arithmetic{location: time.UTC},
			grading: certainty, predicates: map[indicator]*predicate{}},
		done: poller(ctx), attempts: map[string]*attempt{},
	}
	e.history = &history{name: "main"}
	e.histories = []*history{e.history}
	if err := e.obeyDirectives(horizon); err != nil {
		return nil, err
	}
	if err := e.readBranches(); err != nil {
		return nil, err
	}
	for head := range clausesOf(source) {
		head, _ = e.branchFact(head)
		e.define(head)
	}
	for head, body := range clausesOf(source) {
		if err := e.done(); err != nil {
			return nil, err
		}
		head, owner := e.branchFact(head)
		p := e.define(head)
		for i, arg := range head.Args {
			if indicatorOf(head) == p.indicator && arg.Kind == frontend.Clock {
				p.timeArgs[i] = true
			}
		}
		c, err := e.newReader(head, body).clause(head, body)
		switch {
		case err == nil:
			c.history, p.clauses = owner, append(p.clauses, c)
		case !refused(err):
			return nil, locate(err, head.Pos)
		case p.refusal == nil:
			p.refusal = locate(err, head.Pos)
		}
	}
	e.findTimeArgs()
	return e, nil
}

// clausesOf yields the head and the body, or nil, of each clause.
func clausesOf(source *frontend.Program) func(yield func(head, body *frontend.Term) bool) {
	return func(yield func(head, body *frontend.Term) bool) {
		for _, item := range source.Items {
			if item.Kind == frontend.Clause && !yield(item.Head, item.Body) {
				return
			}
			if item.Kind != frontend.Facts {
				continue
			}
			for fact := range item.Facts.Heads() {
				if !yield(fact, nil) {
					return
				}
			}
		}
	}
}

func isAnnotated(t *frontend.Term) bool { return t.Is("at", 2) || t.Is("th", 2) || t.Is("in", 2) }

// isShift reports whether t, inside a head's annotation, moves the head by a step.
func isShift(t *frontend.Term) bool { return t.Is("next", 1) || t.Is("previous", 1) }

func (p *program) predicate(name indicator) *predicate {
	if p.predicates[name] == nil {
		p.predicates[name] = &predicate{indicator: name, timeArgs: make([]bool, name.arity)}
	}
	return p.predicates[name]
}

// define returns the predicate of a head, and notes what the head says of it.
func (p *program) define(head *frontend.Term) *predicate {
	var temporal, indefinite, graded bool
	for ; isAnnotated(head) || temporal && isShift(head) && isCallable(head.Args[0]) && p.wraps(head); head = head.Args[0] {
		temporal, indefinite = true, indefinite || head.Name == "in"
	}
	if head.Is(":", 2) {
		head, graded = head.Args[0], true
	}
	defined := p.predicate(indicatorOf(head))
	defined.temporal = defined.temporal || temporal
	defined.indefinite = defined.indefinite || indefinite
	defined.graded = defined.graded || graded
	return defined
}

func isCallable(t *frontend.Term) bool { return t.Kind == frontend.Atom || t.Kind == frontend.Compound }

// wraps reports whether a head next(A) or previous(A) is the operator, and not the program's own predicate.
func (p *program) wraps(head *frontend.Term) bool { return p.predicates[indicatorOf(head)] == nil }

// reaches reports whether p is target or depends on it.
func (p *predicate) reaches(target *predicate) bool {
	if p.reachable == nil {
		p.reachable = map[*predicate]bool{p: true}
		for pending := []*predicate{p}; len(pending) > 0; pending = pending[1:] {
			for _, c := range pending[0].clauses {
				c.body.walk(func(g *goal) {
					if g.kind == call && !p.reachable[g.predicate] {
						p.reachable[g.predicate], pending = true, append(pending, g.predicate)
					}
				})
			}
		}
	}
	return p.reachable[target]
}

// check returns the reason, if any, why the least fixpoint is not the model of p.
func (p *predicate) check() error {
	if p.checked {
		return p.refusal
	}
	p.checked = true
	for _, c := range p.clauses {
		c.body.walk(func(outer *goal) {
			p.recursive = p.recursive || outer.kind == call && outer.predicate.reaches(p) && (p.temporal || outer.predicate.temporal)
			for i, sub := range outer.subs {
				if outer.monotone(i) {
					continue
				}
				sub.walk(func(g *goal) {
					if g.kind == call && g.predicate.reaches(p) && p.refusal == nil {
						p.refusal = locate(unsupported(fmt.Sprintf("recursion through negation, as in %v", p.indicator)), g.pos)
					}
				})
			}
		})
	}
	return p.refusal
}

// monotone reports whether more solutions of its i-th subgoal never take one from g.
func (g *goal) monotone(i int) bool {
	switch g.kind {
	case negation, ago, episode, maximal, narrowest, aggregate, measure, greatest:
		return false
	case operator:
		return !slices.Contains([]string{"rises", "falls", "latest", "bridged"}, g.name) && !g.negates(i)
	default:
		return true
	}
}

// findTimeArgs finds the arguments that some clause uses as times, which print as h:mm.
func (e *engine) findTimeArgs() {
	for _, p := range e.predicates {
		for _, c := range p.clauses {
			e.keepClockTimes(&goal{args: c.args, subs: []*goal{c.body}})
		}
	}
	for changed := e.source.HasClock; changed; {
		changed = false
		link := func(p *predicate, args []term) {
			for i, arg := range args {
				if v, ok := arg.(*variable); ok && v.timed != p.timeArgs[i] {
					v.timed, p.timeArgs[i], changed = true, true, true
				}
			}
		}
		for _, p := range e.predicates {
			for _, c := range p.clauses {
				link(p, c.args)
				c.body.walk(func(g *goal) {
					if g.kind == call {
						link(g.predicate, g.args)
					}
				})
			}
		}
	}
}

// keepClockTimes forgets, on a calendar line, which variables of g are times. There only a time of day prints as h:mm.
func (e *engine) keepClockTimes(g *goal) {
	if e.scale.IsCalendar() && e.source.HasClock {
		for v := range g.occurrences() {
			v.timed = false
		}
	}
}
