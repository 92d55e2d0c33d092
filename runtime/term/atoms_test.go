package term

import (
	"strconv"
	"strings"
	"testing"

	"github.com/taclp/taclpc/lattice"
)

// Batches look names up while the table grows, and must give what one name at a time does.
func TestBatchesGiveTheAtomsOfOneNameAtATime(t *testing.T) {
	s, single := NewSymbols(lattice.Discrete), NewSymbols(lattice.Discrete)
	var before *Batch
	var rows []Term
	for round := range 60 {
		b, found, done := &Batch{}, make([]Term, 5000), make(chan struct{})
		for i := range found {
			n := (round*3000 + i) * (i%3 + 1) / 2
			b.Names, b.Places = append(b.Names, []byte(strings.Repeat("x", n%40)+strconv.Itoa(n))), append(b.Places, int32(i))
		}
		b.Names[0], b.Names[1] = nil, make([]byte, round%3*pageSize)
		s.Watch(b)
		go func() { b.Find(found); close(done) }()
		if before != nil {
			s.Intern(before, rows)
			for i, name := range before.Names {
				if rows[i] != single.Atom(name) || string(s.Name(rows[i])) != string(name) {
					t.Fatalf("round %d: %.50q has another atom", round, name)
				}
			}
		}
		<-done
		before, rows = b, found
	}
}

func TestClonesGrowApart(t *testing.T) {
	s := NewSymbols(lattice.Discrete)
	clone := s.Clone()
	if a, b := s.Atom([]byte("one")), clone.Atom([]byte("two")); string(s.Name(a)) != "one" || string(clone.Name(b)) != "two" {
		t.Errorf("got %s and %s", s.Name(a), clone.Name(b))
	}
}
