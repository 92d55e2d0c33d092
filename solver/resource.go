package solver

import "slices"

// Clauses about orderings need exponential time to see that ten tasks do not fit
// into room for nine. So this file finds the sets of tasks of which no two may
// overlap, and adds up their lengths.

// A task lasts at least length from the time start.
type task struct {
	start  Var
	length wide
}

// A resource serves its tasks one at a time.
type resource struct {
	tasks []task
	dirty bool
}

type resources struct {
	all   []resource
	of    [][]int32 // by variable
	dirty []int32
	ends  []wide // a buffer
}

// An exclusion says that a task ends before another starts, or the other way round.
type exclusion struct {
	other   Var
	length  wide // of the task whose list this is in
	grouped bool
}

// exclusions holds a sorted list for each variable.
type exclusions [][]exclusion

// note records the choice between a and b if it keeps two tasks apart.
func (x exclusions) note(a, b edge) {
	if !a.isBound() && a.from[upper] == b.from[lower] && a.from[lower] == b.from[upper] && a.weight.negative() && b.weight.negative() {
		for _, e := range [...]edge{a, b} {
			x[e.from[lower]] = append(x[e.from[lower]], exclusion{other: e.from[upper], length: e.weight.negated()})
		}
	}
}

func (x exclusions) find(v, other Var) *exclusion {
	i, found := slices.BinarySearchFunc(x[v], other, func(e exclusion, v Var) int { return int(e.other - v) })
	if !found {
		return nil
	}
	return &x[v][i]
}

// group covers the exclusions with resources, greedily.
func (x exclusions) group() resources {
	for _, list := range x {
		slices.SortFunc(list, func(a, b exclusion) int { return int(a.other - b.other) })
	}
	r := resources{of: make([][]int32, len(x))}
	for v, list := range x {
		for i := range list {
			if x.find(Var(v), list[i].other).grouped {
				continue
			}
			if tasks := x.clique(Var(v), list[i:]); len(tasks) > 2 {
				id := int32(len(r.all))
				r.all, r.dirty = append(r.all, resource{tasks, true}), append(r.dirty, id)
				for _, t := range tasks {
					r.of[t.start] = append(r.of[t.start], id)
				}
			}
		}
	}
	return r
}

// clique returns v and as many of its candidates as all exclude one another.
func (x exclusions) clique(v Var, candidates []exclusion) []task {
	tasks := []task{{start: v}}
	for _, c := range candidates {
		if !x.find(v, c.other).grouped && !slices.ContainsFunc(tasks, func(t task) bool { return x.find(t.start, c.other) == nil }) {
			tasks = append(tasks, task{start: c.other})
		}
	}
	for i := range tasks {
		t := &tasks[i]
		t.length = wide{hi: wideInf}
		for _, other := range tasks {
			if e := x.find(t.start, other.start); e != nil {
				if e.grouped = true; e.length.less(t.length) {
					t.length = e.length
				}
			}
		}
	}
	return tasks
}

// touch notes that a bound of v has changed.
func (r *resources) touch(v Var) {
	if int(v) >= len(r.of) {
		return
	}
	for _, id := range r.of[v] {
		if !r.all[id].dirty {
			r.all[id].dirty, r.dirty = true, append(r.dirty, id)
		}
	}
}

// findOverload looks for a period too short for the tasks that must lie within
// it, and leaves that conflict in t.lits. The check is quadratic, so large
// resources get it only before the first decision.
func (t *differenceTheory) findOverload() bool {
	const large = 32
	r := &t.resources
	for len(r.dirty) > 0 {
		last := len(r.dirty) - 1
		res := &r.all[r.dirty[last]]
		res.dirty, r.dirty = false, r.dirty[:last]
		if (len(res.tasks) <= large || len(t.levels) == 0) && t.isOverloaded(res.tasks) {
			return true
		}
	}
	return false
}

func (t *differenceTheory) isOverloaded(tasks []task) bool {
	nodes, ends := t.network.nodes, t.resources.ends[:0]
	// Latest start first. The order changes little between calls, which suits insertion.
	for i, next := range tasks {
		for ; i > 0 && nodes[next.start].bound[lower].less(nodes[tasks[i-1].start].bound[lower]); i-- {
			tasks[i] = tasks[i-1]
		}
		tasks[i] = next
	}
	for _, k := range tasks {
		ends = append(ends, nodes[k.start].bound[upper].shifted(k.length))
	}
	t.resources.ends = ends
	for _, end := range ends {
		if !end.finite() {
			continue
		}
		room := end
		for i, k := range tasks {
			floor := nodes[k.start].bound[lower]
			if !floor.finite() || !ends[i].finite() || end.less(ends[i]) {
				continue
			}
			if room = room.minus(k.length); room.plus(floor).negative() {
				t.blameOverload(tasks[:i+1], floor, end, room.plus(floor))
				return true
			}
		}
	}
	return false
}

// blameOverload explains why those of tasks that end by end lie after -floor and
// before end. The period is too short by -room, so it may be widened by nearly that.
func (t *differenceTheory) blameOverload(tasks []task, floor, end, room wide) {
	if len(t.levels) == 0 {
		return
	}
	tooEarly, tooLate := floor.plus(wide{lo: 1}).negated(), end.minus(room)
	for i, k := range tasks {
		if own := t.resources.ends[i]; own.finite() && !end.less(own) && t.network.nodes[k.start].bound[lower].finite() {
			t.lits, _ = t.blameBound(t.lits, lower, k.start, tooEarly)
			t.lits, _ = t.blameBound(t.lits, upper, k.start, k.length.minus(tooLate))
		}
	}
}
