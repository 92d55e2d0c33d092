package lattice

import "fmt"

// A GradeKind is a sort of lattice that grades are drawn from.
type GradeKind uint8

// The kinds of lattice.
const (
	Certainty GradeKind = iota // 0 to 1; the join is the maximum
	Cost                       // inf down to 0; the join is the minimum
	Declared                   // a Finite lattice
	Own                        // any terms, whose join a predicate of the program computes
)

// A Finite lattice numbers its elements from 0.
type Finite struct {
	Names      []string
	Bottom     int
	Join, Meet [][]int
}

// MaxElements is the greatest size of a finite lattice.
const MaxElements = 256

// NewFinite returns the lattice in which the first of each pair is below the
// second, or an error that says why that order is no lattice.
func NewFinite(pairs [][2]string) (*Finite, error) {
	l, below, err := closeOrder(pairs)
	if err != nil {
		return nil, err
	}
	above := func(a, b int) bool { return below(b, a) }
	n := len(l.Names)
	if l.Bottom = least(n, below, func(int) bool { return true }); l.Bottom < 0 {
		return nil, fmt.Errorf("the lattice has no bottom: no element is below all the others")
	}
	for a := range n {
		l.Join, l.Meet = append(l.Join, make([]int, n)), append(l.Meet, make([]int, n))
		for b := range n {
			if l.Join[a][b] = least(n, below, func(c int) bool { return below(a, c) && below(b, c) }); l.Join[a][b] < 0 {
				return nil, fmt.Errorf("%s and %s have no least upper bound", l.Names[a], l.Names[b])
			}
			l.Meet[a][b] = least(n, above, func(c int) bool { return below(c, a) && below(c, b) })
		}
	}
	return l, nil
}

// closeOrder numbers the elements, and returns the reflexive, transitive closure of pairs.
func closeOrder(pairs [][2]string) (*Finite, func(a, b int) bool, error) {
	l, numbers := &Finite{}, map[string]int{}
	var order [MaxElements][MaxElements]bool
	for _, pair := range pairs {
		for _, name := range pair {
			if _, seen := numbers[name]; seen {
				continue
			}
			if len(l.Names) == MaxElements {
				return nil, nil, fmt.Errorf("a lattice may have at most %d elements", MaxElements)
			}
			numbers[name], l.Names = len(l.Names), append(l.Names, name)
		}
		order[numbers[pair[0]]][numbers[pair[1]]] = true
	}
	for via := range l.Names {
		for a := range l.Names {
			for b := range l.Names {
				order[a][b] = order[a][b] || order[a][via] && order[via][b]
			}
		}
	}
	for a, name := range l.Names {
		if order[a][a] {
			return nil, nil, fmt.Errorf("the order has a cycle: %s is below itself", name)
		}
	}
	return l, func(a, b int) bool { return a == b || order[a][b] }, nil
}

// least returns the member of 0..n-1 that is below all the members, or -1.
func least(n int, below func(a, b int) bool, member func(int) bool) int {
	best := -1
	for c := range n {
		if member(c) && (best < 0 || below(c, best)) {
			best = c
		}
	}
	for c := range n {
		if member(c) && !below(best, c) {
			return -1
		}
	}
	return best
}
