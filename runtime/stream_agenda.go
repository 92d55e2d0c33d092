package runtime

import (
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
)

// An agenda says from what time on each key of a stage, or of an output, is due.
type agenda struct {
	whole lattice.Time // from which all keys are, or Inf
	keys  *storage.Tuples
	from  []lattice.Time // of each key, or Inf
	heap  []appointment  // may also hold some that an earlier one has replaced
}

type appointment struct {
	at  lattice.Time
	key int
}

func newAgenda(width int) *agenda { return &agenda{whole: lattice.Inf, keys: storage.NewTuples(width)} }

// mark makes a key due from a time on.
func (a *agenda) mark(key []Term, at lattice.Time) {
	if at == lattice.Inf {
		return
	}
	n, isNew := a.keys.Add(key)
	if isNew {
		a.from = append(a.from, lattice.Inf)
	}
	if at >= a.from[n] {
		return
	}
	a.from[n], a.heap = at, append(a.heap, appointment{})
	i := len(a.heap) - 1
	for ; i > 0 && a.heap[(i-1)/2].at > at; i = (i - 1) / 2 {
		a.heap[i] = a.heap[(i-1)/2]
	}
	a.heap[i] = appointment{at, n}
}

func (a *agenda) pop() {
	n := len(a.heap) - 1
	last, i := a.heap[n], 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && a.heap[child+1].at < a.heap[child].at {
			child++
		}
		if a.heap[child].at >= last.at {
			break
		}
		a.heap[i] = a.heap[child]
	}
	a.heap[i] = last
	a.heap = a.heap[:n]
}

// next returns the first time from which something is due, or Inf.
func (a *agenda) next() lattice.Time {
	for ; len(a.heap) > 0; a.pop() {
		if first := a.heap[0]; first.at == a.from[first.key] {
			return min(first.at, a.whole)
		}
	}
	return a.whole
}

// take removes the keys that are due by a time, and appends them in order of time.
func (a *agenda) take(due []appointment, until lattice.Time) []appointment {
	for ; len(a.heap) > 0 && a.heap[0].at <= until; a.pop() {
		if first := a.heap[0]; first.at == a.from[first.key] {
			due, a.from[first.key] = append(due, first), lattice.Inf
		}
	}
	return due
}

// compact drops the keys that are not due, and passes the values of the others through translate.
func (a *agenda) compact(translate func([]Term)) {
	// No key moves to a later place, so the old ones can be read where they lie.
	old, from := *a.keys, a.from
	a.keys.Empty()
	a.from, a.heap = from[:0], a.heap[:0]
	for n, at := range from {
		if at != lattice.Inf {
			translate(old.Tuple(n))
			a.mark(old.Tuple(n), at)
		}
	}
}
