package term

import (
	"strconv"
	"strings"
	"testing"

	"github.com/taclp/taclpc/lattice"
)

// Batches look names up while the table grows, and must give what one name at a time does.
func TestBatchesGiveTheAtomsOfOneNameAtATime(t *testing.T) {
	s := NewSymbols(lattice.Discrete)
	var before *Batch
	var rows []Term
	var spelled [][]byte
	for round := range 20 {
		b, found, done := &Batch{}, make([]Term, 5000), make(chan struct{})
		names := [][]byte{nil, make([]byte, round%3*pageSize), []byte("x\x00"), []byte("x")}
		for i := len(names); i < len(found); i++ {
			n := (round*3000 + i) * (i%3 + 1) / 2
			names = append(names, []byte(strings.Repeat("x", n%40/2*(n%2))+strconv.Itoa(n)))
		}
		for i, name := range names {
			b.Add(name, i)
		}
		s.Watch(b)
		go func() { b.Find(found); close(done) }()
		if before != nil {
			s.Intern(before, rows)
			for i, name := range spelled {
				if rows[i] != s.Atom(name) || string(s.Name(rows[i])) != string(name) {
					t.Fatalf("round %d: %.50q has another atom", round, name)
				}
			}
		}
		<-done
		before, rows, spelled = b, found, names
	}
}

func TestClonesGrowApart(t *testing.T) {
	s := NewSymbols(lattice.Discrete)
	clone := s.Clone()
	if a, b := s.Atom([]byte("one")), clone.Atom([]byte("two")); string(s.Name(a)) != "one" || string(clone.Name(b)) != "two" {
		t.Errorf("got %s and %s", s.Name(a), clone.Name(b))
	}
}
