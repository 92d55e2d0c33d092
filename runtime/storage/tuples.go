package storage

import "github.com/taclp/taclpc/runtime/term"

// Tuples numbers the distinct tuples of one width in order of arrival.
type Tuples struct {
	Width, Count int
	Words        []Term
	slots        []uint32 // open addressing; a number plus one, below bits of its hash
	touched      Term     // keeps the compiler from dropping loads that only fill the cache
}

func NewTuples(width int) *Tuples { return &Tuples{Width: width, slots: make([]uint32, 8)} }

func (t *Tuples) Tuple(n int) []Term { return t.Words[n*t.Width : (n+1)*t.Width] }

// slot returns the slot of a tuple, or the free one where it belongs, and its number or -1.
func (t *Tuples) slot(tuple []Term, hash uint64) (*uint32, int) {
	mask := uint32(len(t.slots) - 1)
	for at := uint32(hash); ; at++ {
		slot := &t.slots[at&mask]
		if n := int(*slot&mask) - 1; n < 0 || (*slot^uint32(hash>>32))&^mask == 0 && SameStart(t.Words[n*t.Width:], tuple) {
			return slot, n
		}
	}
}

// Find returns the number of tuple, or -1.
func (t *Tuples) Find(tuple []Term) int {
	_, n := t.slot(tuple, term.HashTerms(tuple))
	return n
}

// Add returns the number of tuple, and whether it is new.
func (t *Tuples) Add(tuple []Term) (int, bool) { return t.add(tuple, term.HashTerms(tuple)) }

func (t *Tuples) add(tuple []Term, hash uint64) (int, bool) {
	slot, n := t.slot(tuple, hash)
	if n >= 0 {
		return n, false
	}
	t.Words = append(Room(t.Words, len(tuple)), tuple...)
	t.Count++
	if *slot = uint32(hash>>32)&^uint32(len(t.slots)-1) | uint32(t.Count); 2*t.Count > len(t.slots) {
		t.slots = make([]uint32, 2*len(t.slots))
		t.enter()
	}
	return t.Count - 1, true
}

// AddRows appends the number of the tuple that starts each row. It fetches what
// many need before it looks at any, so that the cache misses of a large table overlap.
func (t *Tuples) AddRows(numbers []int32, rows []Term, width int) []int32 {
	var hashes [32]uint64
	for len(rows) > 0 {
		some, mask := hashes[:min(len(hashes), len(rows)/width)], uint32(len(t.slots)-1)
		for i := range some {
			some[i] = term.HashTerms(rows[i*width:][:t.Width])
		}
		for i := 0; i < len(some) && t.Count > ChunkRows/8 && t.Width > 0; i++ {
			t.touched += t.Words[int(max(t.slots[uint32(some[i])&mask]&mask, 1)-1)*t.Width]
		}
		for _, hash := range some {
			n, _ := t.add(rows[:t.Width], hash)
			numbers, rows = append(numbers, int32(n)), rows[width:]
		}
	}
	return numbers
}

// enter fills slots that are all free.
func (t *Tuples) enter() {
	mask := uint32(len(t.slots) - 1)
	for n := range t.Count {
		hash := term.HashTerms(t.Tuple(n))
		at := uint32(hash)
		for t.slots[at&mask] != 0 {
			at++
		}
		t.slots[at&mask] = uint32(hash>>32)&^mask | uint32(n+1)
	}
}

// Rehash finds the tuples again after their words have changed.
func (t *Tuples) Rehash() {
	if len(t.slots) > 256*(t.Count+1024) {
		t.slots = t.slots[:len(t.slots)/4]
	}
	clear(t.slots)
	t.enter()
}

// Empty drops all the tuples, and keeps their room.
func (t *Tuples) Empty() {
	t.Words, t.Count = t.Words[:0], 0
	t.Rehash()
}
