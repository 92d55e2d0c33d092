package explain

import (
	"fmt"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/lattice"
)

// This file keeps proofs well founded. The engine says which instances of a rule
// are true, but one of them may rest on the very atom that it is to prove.

// A task is an atom that is being proved for some points.
type task struct {
	predicate *annot.Predicate
	atom      *term
	points    timeline
	lag       lattice.Span // of its points, from those of the task before it
	claim     func(timeline) claim
	derive    func(*task) (*step, timeline)

	cover
	key     string
	assumed []*step  // the steps that take it to hold at other points
	wider   timeline // more points, with which it could be proved by induction
}

// A search is the proof of an atom of a recursion. It is made with a bound on
// its depth, which grows, so that the proof found is among the shortest.
type search struct {
	root      *annot.Predicate
	path      []*task
	onPath    map[string]int
	depth     int
	failed    map[string][]failure
	direction int // in which all inductions go: -1 if they rest on earlier points
	widened   map[string]int
	assumes   int  // the first task on the path that the present step takes to hold
	wasCut    bool // by the bound on the depth
	lastTry   int  // the number of questions after which the depth is no longer bounded
}

// A failure says that some points have no proof within a depth, unless more has been proved since.
type failure struct {
	points timeline
	depth  int
}

const (
	maxDepth     = 50_000 // of any proof
	shortestCost = 3000   // questions that finding the shortest proof is worth
)

func memoKey(key string, points timeline) string { return fmt.Sprint(key, points) }

func (x *explainer) keyOfAtom(atom *term) string {
	atom = x.inHistory(atom)
	if isGround(atom) {
		return fmt.Sprint(x.program.Value(atom))
	}
	return keyOf(atom)
}

// prove returns the steps for a task, or else those of its points that have no proof off the present path.
func (x *explainer) prove(t *task) ([]*step, timeline) {
	t.key = x.keyOfAtom(t.atom)
	if s := x.proved[memoKey(t.key, t.points)]; s != nil {
		return []*step{s}, nil
	}
	if x.nesting == 0 {
		x.lastQuestion = x.questions + x.budget
		defer func() {
			if x.questions >= x.lastQuestion {
				x.budget = max(x.budget/2, leastBudget)
			}
		}()
	}
	if x.nesting++; x.nesting > x.maxNesting || x.isSpent() {
		x.nesting--
		return []*step{x.omit(t.claim(t.points))}, nil
	}
	outer := x.search
	defer func() { x.search = outer; x.nesting-- }()
	if outer != nil && outer.root.RecursesWith(t.predicate) {
		return x.descend(t)
	}
	s := &search{root: t.predicate, onPath: map[string]int{}, depth: 1, lastTry: x.questions + min(shortestCost, x.budget/2)}
	if t.predicate.DepthFirst || len(t.predicate.Component) == 0 { // Prolog takes the first way
		s.depth = maxDepth
	}
	for x.search = s; ; s.depth += 1 + s.depth/2 {
		if x.questions > s.lastTry {
			s.depth = maxDepth
		}
		s.failed, s.widened, s.wasCut, s.direction = map[string][]failure{}, map[string]int{}, false, 0
		if steps, stuck := x.descend(t); len(stuck) == 0 {
			return steps, nil
		} else if !s.wasCut || s.depth >= maxDepth || x.isSpent() {
			return []*step{x.omit(t.claim(t.points))}, nil
		}
	}
}

// descend proves a task inside a search.
func (x *explainer) descend(t *task) (steps []*step, stuck timeline) {
	s, points, lag := x.search, t.points, t.lag
	for i := len(s.path) - 1; i >= 0 && s.onPath[t.key] > 0 && len(points) > 0; i-- {
		if above := s.path[i]; above.key == t.key {
			direction := x.directionOf(lag)
			if direction != 0 && s.direction != -direction && x.widen(above, points, lag) {
				return nil, t.points
			}
			switch both := meet(points, above.points); {
			case len(both) == 0:
			case direction != 0 && s.direction != -direction && hasFirst(above.points, direction):
				assumption := &step{kind: induction, claim: t.claim(both), isLater: direction > 0}
				steps, above.assumed = append(steps, assumption), append(above.assumed, assumption)
				points, s.direction, s.assumes = minus(points, both), direction, min(s.assumes, i)
			default:
				stuck = union(stuck, meet(both, above.left))
			}
		}
		lag = x.sum(lag, s.path[i].lag)
	}
	for _, f := range s.failed[t.key] {
		if f.depth >= s.depth-len(s.path) || s.depth == maxDepth {
			stuck = union(stuck, meet(points, f.points))
		}
	}
	switch {
	case len(stuck) > 0:
		return nil, stuck
	case len(points) == 0:
		return steps, nil
	case len(s.path) >= s.depth, s.depth < maxDepth && x.questions > s.lastTry:
		s.wasCut = true
		return nil, points
	}
	proof, stuck := x.attempt(t, points)
	if len(stuck) > 0 && t.wider != nil {
		clear(s.failed)
		if whole, failed := x.attempt(t, t.wider); len(failed) == 0 {
			proof, stuck = &step{kind: partOf, claim: t.claim(points), premises: []*step{whole}}, nil
		} else {
			s.widened[t.key] = maxWidenings
			clear(s.failed)
			proof, stuck = x.attempt(t, points)
		}
	}
	if len(stuck) > 0 {
		s.failed[t.key] = append(s.failed[t.key], failure{stuck, s.depth - len(s.path)})
		return nil, stuck
	}
	return append([]*step{proof}, steps...), nil
}

// attempt derives a task for some points, with it on the path.
func (x *explainer) attempt(t *task, points timeline) (*step, timeline) {
	s, key := x.search, memoKey(t.key, points)
	if proof := x.proved[key]; proof != nil {
		return proof, nil
	}
	own := *t
	own.points, own.cover, own.assumed, own.wider = points, cover{left: points}, nil, nil
	place, assumes := len(s.path), s.assumes
	s.path, s.assumes = append(s.path, &own), place
	s.onPath[t.key]++
	proof, stuck := t.derive(&own)
	s.path, t.wider = s.path[:place], own.wider
	s.onPath[t.key]--
	isClosed := s.assumes >= place
	if s.assumes = min(s.assumes, assumes); len(stuck) > 0 {
		if len(own.assumed) > 0 { // the other points may rest on those that failed
			stuck = points
		}
		return nil, stuck
	}
	for _, assumption := range own.assumed {
		assumption.restsOn = proof
	}
	if isClosed {
		x.proved[key] = proof
		clear(s.failed)
	}
	return proof, nil
}

// directionOf returns -1 if a lag goes a whole step back in time, 1 if it goes one ahead, and else 0.
func (x *explainer) directionOf(lag lattice.Span) int {
	switch scale := x.line.Scale; {
	case scale.Ceil(lag.Hi) < 0:
		return -1
	case scale.Floor(lag.Lo) > 0:
		return 1
	}
	return 0
}

// hasFirst reports whether steps in a direction must come to an end inside t.
func hasFirst(t timeline, direction int) bool {
	return direction < 0 && t[0].Lo.Finite() || direction > 0 && t[len(t)-1].Hi.Finite()
}

const (
	maxWidenings = 4 // of one atom in one search
	shortChain   = 3 // steps that are clearer one by one
)

// widen is for an atom that needs itself at other points, a lag away. If that
// goes on for long, it asks that all the points be proved together.
func (x *explainer) widen(t *task, needed timeline, lag lattice.Span) bool {
	s, direction := x.search, x.directionOf(lag)
	if needed = minus(needed, t.points); len(needed) == 0 || s.widened[t.key] >= maxWidenings {
		return false
	} else if t.wider != nil {
		return true
	}
	s.widened[t.key]++
	side, flip := lattice.Span{Lo: -lattice.Inf, Hi: hull(needed).Hi}, slices.Clone[timeline]
	if direction > 0 {
		side, flip, lag = lattice.Span{Lo: needed[0].Lo, Hi: lattice.Inf}, mirrored, mirror(lag)
	}
	held, _ := x.when(t.atom, side)
	held, all := flip(held), flip(needed)
	for at := all[0]; at.Lo.Finite(); {
		if around := held.From(at.Lo); len(around) > 0 && around[0].Lo < at.Lo && x.sum(around[0], lag).Hi >= around[0].Lo-1 {
			at.Lo = around[0].Lo // the state is carried on without a gap
			all = append(all, at)
		}
		next := meet(timeline{x.sum(at, lag)}, held)
		if len(next) == 0 || next[0].Lo >= at.Lo {
			break
		}
		at, all = next[0], append(all, next...)
	}
	all = flip(lattice.Join(all))
	if !hasFirst(all, direction) || size(minus(all, needed)) < shortChain*max(size(needed), 1) && size(t.points) <= shortChain {
		return false
	}
	t.wider = union(t.points, all)
	return true
}
