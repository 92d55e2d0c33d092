package solver

// An activityOrder is a heap of Boolean variables, those that took part in the
// most recent conflicts first, and otherwise the oldest.
type activityOrder struct {
	vars      []activity
	heap      []int32
	increment float64
}

type activity struct {
	score float64
	place int32 // in the heap, or none
}

// grow adds a variable.
func (o *activityOrder) grow() {
	o.vars = append(o.vars, activity{place: none})
	o.insert(int32(len(o.vars) - 1))
}

func (o *activityOrder) insert(v int32) {
	if o.vars[v].place == none {
		o.heap = append(o.heap, v)
		o.raise(v, int32(len(o.heap)-1))
	}
}

func (o *activityOrder) bump(v int32) {
	a := &o.vars[v]
	if a.score += o.increment; a.place != none {
		o.raise(v, a.place)
	}
}

// decay makes all earlier bumps count for less.
func (o *activityOrder) decay() {
	const fade, ceiling = 0.95, 1e100
	if o.increment /= fade; o.increment > ceiling {
		o.increment /= ceiling
		for i := range o.vars {
			o.vars[i].score /= ceiling
		}
	}
}

func (o *activityOrder) before(v, w int32) bool {
	a, b := o.vars[v].score, o.vars[w].score
	return a > b || a == b && v < w
}

func (o *activityOrder) put(v, place int32) { o.heap[place], o.vars[v].place = v, place }

func (o *activityOrder) raise(v, place int32) {
	for ; place > 0 && o.before(v, o.heap[(place-1)/2]); place = (place - 1) / 2 {
		o.put(o.heap[(place-1)/2], place)
	}
	o.put(v, place)
}

// pop removes the first variable. The hole sinks to a leaf, and the last one rises from there.
func (o *activityOrder) pop() int32 {
	size := int32(len(o.heap) - 1)
	top, last := o.heap[0], o.heap[size]
	var hole int32
	for child := int32(1); child < size; hole, child = child, 2*child+1 {
		if child+1 < size && o.before(o.heap[child+1], o.heap[child]) {
			child++
		}
		o.put(o.heap[child], hole)
	}
	o.raise(last, hole)
	o.heap, o.vars[top].place = o.heap[:size], none
	return top
}
