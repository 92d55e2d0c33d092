package explain

import (
	"cmp"
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// A sweep is a time for each of whose values a goal is proved at once. With no name, it is over once.
type sweep struct {
	name string
	over timeline
	lag  lattice.Span // the time, less the point of the atom whose proof this is part of
}

// lagOf returns how far the points of r lie from the point of that atom.
func (x *explainer) lagOf(r reach, s sweep) lattice.Span {
	fixed := x.sum(r.Span, mirror(hull(s.over)))
	if !r.loMoves {
		r.Lo = fixed.Lo
	}
	if !r.hiMoves {
		r.Hi = fixed.Hi
	}
	return x.sum(r.Span, s.lag)
}

// A piece is a part of what was to be proved, with the instance that gives it.
type piece struct {
	option
	values   bindings
	sweep    sweep
	points   timeline
	premises []*step
}

// maxPieces is how many instances of rules are given for one claim.
const maxPieces = 24

// maxSamples is how many may be picked from a continuum, where no number of them need reach an open end.
const maxSamples = 6

// maxTimes is how many separate times are gathered for one instance.
const maxTimes = 1 << 16

// A cover is the search for instances that together give some points.
type cover struct {
	left      timeline
	lag       lattice.Span // of the points
	condition *term        // for the options that have no period, or that give windows
	pieces    []piece
	samples   int  // pieces whose open times were given values
	blocked   bool // an instance was given up, since it would go round in a circle
}

// cover proves as much as it can by the options. It returns the points that a
// recursion must find another way to; any others that are left cannot be taken apart.
func (x *explainer) cover(c *cover, options func(yield func(option) bool)) (stuck timeline) {
	for before := -1; before < len(c.pieces) && !x.isDone(c) && (before < 0 || c.blocked); {
		before, c.blocked = len(c.pieces), false
		for o := range options {
			if x.coverBy(c, o); x.isDone(c) {
				break
			}
		}
	}
	slices.SortStableFunc(c.pieces, func(a, b piece) int { return cmp.Compare(a.points[0].Lo, b.points[0].Lo) })
	if c.blocked && !x.isDone(c) {
		return c.left
	}
	return nil
}

func (x *explainer) isDone(c *cover) bool {
	return len(c.left) == 0 || len(c.pieces) >= maxPieces || c.samples >= maxSamples && x.line.Scale.IsDense() || x.isSpent()
}

func (x *explainer) coverBy(c *cover, o option) {
	isTimed, limit := o.period != nil && c.condition == nil, 1
	if isTimed {
		limit = someAnswers
	}
	for untried, exact := c.left, true; len(untried) > 0 && !x.isDone(c); untried = meet(untried, c.left) {
		target, condition := hull(untried), cmp.Or(c.condition, compound("true"))
		if !exact {
			target = untried[0]
		}
		if isTimed {
			condition = x.meeting(o, target)
		} else if c.condition != nil {
			condition = compound(given, compound("=<", c.condition, compound("in", o.period)))
		}
		q := x.question(o, condition)
		instances, r := x.ask(q, bindings{}, limit)
		if instances = merge(q, instances); r.stopped && len(instances) < limit/16 && limit < maxTimes {
			limit *= 16 // they are few instances with many times, which are best taken together
			continue
		}
		// An instance with open times stands for many, of which one is tried.
		wasExact, before := exact, len(c.pieces)
		exact = exact && len(q.loose) == 0 && !slices.ContainsFunc(instances, func(in instance) bool { return len(in.open) > 0 })
		x.tryAll(c, q, instances)
		switch {
		case !exact && (wasExact || len(c.pieces) > before):
		case r.stopped:
			limit *= 16
		case exact:
			return
		default:
			untried = untried[1:]
		}
	}
}

// meeting returns the condition that o adds a point of target to a timeline.
func (x *explainer) meeting(o option, target lattice.Span) *term {
	now := variable(mark + "now")
	if start, end, _ := o.period.Ends(); start != nil && start == end {
		return within(start, x.periodTerm(target))
	} else if o.window { // one of a single point
		return and(within(now, x.periodTerm(target)), compound(given, compound("=<", compound("th", o.period), compound("at", now))))
	}
	return and(within(now, x.periodTerm(target)), within(now, o.period))
}

// tryAll tries instances, and first those that would give most.
func (x *explainer) tryAll(c *cover, q question, instances []instance) {
	type ranked struct {
		instance
		gain float64
	}
	order := make([]ranked, len(instances))
	for i, in := range instances {
		if order[i].instance = in; len(instances) > 1 {
			order[i].gain = size(x.pieceOf(c, q.option, in).points)
		}
	}
	slices.SortStableFunc(order, func(a, b ranked) int { return cmp.Compare(b.gain, a.gain) })
	for _, r := range order {
		if x.isDone(c) {
			return
		} else if len(r.open) == 0 && len(x.pieceOf(c, q.option, r.instance).points) == 0 {
			continue
		}
		if in, ok := x.settle(q, r.instance); ok {
			before := len(c.pieces)
			x.try(c, q.option, in)
			c.samples += min(len(r.open), len(c.pieces)-before, 1)
		}
	}
}

// try proves the body of an instance, for as many of its times as do not lead round in a circle.
func (x *explainer) try(c *cover, o option, in instance) {
	for len(in.times) > 0 {
		p := x.pieceOf(c, o, in)
		if len(p.points) == 0 {
			return
		}
		premises, stuck := x.goal(in.values.apply(o.body), p.sweep)
		if len(stuck) == 0 {
			p.premises, c.left = premises, minus(c.left, p.points)
			c.pieces = append(c.pieces, p)
			return
		}
		c.blocked, in.times = true, minus(in.times, stuck)
	}
}

// pieceOf returns what an instance would add, and the fewest of its times that add it.
func (x *explainer) pieceOf(c *cover, o option, in instance) piece {
	p := piece{option: o, values: in.values, sweep: sweep{over: once(), lag: c.lag}, points: c.left}
	if o.period == nil || c.condition != nil {
		return p
	}
	head, ok := x.reachOf(in.values.apply(o.period), o.now)
	if p.points = meet(c.left, x.points(head, in.times)); !ok || len(p.points) == 0 {
		return piece{}
	}
	all := hull(p.points)
	if o.now == "" {
		p.sweep.lag = x.sum(c.lag, mirror(all))
		return p
	}
	p.sweep = sweep{o.now, x.reaching(head, in.times, p.points), x.sum(c.lag, mirror(head.Span))}
	for _, s := range p.sweep.over[:min(len(p.sweep.over), someAnswers)] {
		latest := s
		if all.Lo.Finite() && head.Lo.Finite() {
			latest.Hi = min(s.Hi, x.line.Scale.Floor(all.Lo)-x.line.Scale.Floor(head.Lo))
		}
		if t, ok := x.pointIn(latest, head.Lo.Finite()); ok && !latest.Empty() && x.points(head, timeline{{Lo: t, Hi: t}}).Covers(all) {
			p.sweep.over = timeline{{Lo: t, Hi: t}}
			break
		}
	}
	return p
}

// choice proves a goal by its branches, with values for their own variables.
func (x *explainer) choice(t *term, branches []*term, s sweep) (premises []*step, stuck timeline) {
	c := &cover{left: s.over, lag: s.lag}
	stuck = x.cover(c, func(yield func(option) bool) {
		for _, branch := range branches {
			o := option{body: branch}
			if s.name != "" {
				if o.period = point(variable(s.name)); x.canSweep(branch, s.name) {
					o.now = s.name
				}
			}
			if !yield(o) {
				return
			}
		}
	})
	for _, p := range c.pieces {
		premises = append(premises, p.premises...)
	}
	if s.over = c.left; len(c.left) > 0 {
		premises = append(premises, x.omit(x.goalClaim(t, s)))
	}
	return premises, stuck
}
