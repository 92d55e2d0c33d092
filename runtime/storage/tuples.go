package storage

import "github.com/taclp/taclpc/runtime/term"

// Tuples numbers the distinct tuples of one width in order of arrival.
type Tuples struct {
	Width, Count int
	Words        []Term
	slots        []int32 // open addressing; a number plus one
}

func NewTuples(width int) *Tuples { return &Tuples{Width: width, slots: make([]int32, 8)} }

func (t *Tuples) Tuple(n int) []Term { return t.Words[n*t.Width : (n+1)*t.Width] }

func (t *Tuples) slot(tuple []Term) *int32 {
	for h := term.HashTerms(tuple); ; h++ {
		slot := &t.slots[h&uint64(len(t.slots)-1)]
		if *slot == 0 || SameStart(t.Words[int(*slot-1)*t.Width:], tuple) {
			return slot
		}
	}
}

// Find returns the number of tuple, or -1.
func (t *Tuples) Find(tuple []Term) int { return int(*t.slot(tuple)) - 1 }

// Add returns the number of tuple, and whether it is new.
func (t *Tuples) Add(tuple []Term) (int, bool) {
	slot := t.slot(tuple)
	if *slot != 0 {
		return int(*slot - 1), false
	}
	t.Words = append(t.Words, tuple...)
	t.Count++
	*slot = int32(t.Count)
	if 2*t.Count > len(t.slots) {
		t.slots = make([]int32, 4*len(t.slots))
		for n := range t.Count {
			*t.slot(t.Tuple(n)) = int32(n + 1)
		}
	}
	return t.Count - 1, true
}

// Rehash finds the tuples again after their words have changed.
func (t *Tuples) Rehash() {
	if len(t.slots) > 256*(t.Count+1024) {
		t.slots = t.slots[:len(t.slots)/4]
	}
	clear(t.slots)
	for n := range t.Count {
		*t.slot(t.Tuple(n)) = int32(n + 1)
	}
}

// Empty drops all the tuples, and keeps their room.
func (t *Tuples) Empty() {
	t.Words, t.Count = t.Words[:0], 0
	t.Rehash()
}
