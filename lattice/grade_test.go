package lattice

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// leastOf returns the one of sets that is a subset of all, or -1.
func leastOf(sets []int) int {
	common := -1
	for _, set := range sets {
		common &= set
	}
	if !slices.Contains(sets, common) {
		return -1
	}
	return common
}

// Every finite order is that of some sets under inclusion. Here they are named by their bits.
func TestFiniteAgreesWithInclusion(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		drawn := rapid.SliceOfNDistinct(rapid.IntRange(0, 15), 2, 10, rapid.ID).Draw(t, "sets")
		var pairs [][2]string
		named := map[int]bool{}
		for _, a := range drawn {
			for _, b := range drawn {
				between := func(c int) bool { return c != a && c != b && a&c == a && c&b == c }
				if a != b && a&b == a && !slices.ContainsFunc(drawn, between) {
					pairs, named[a], named[b] = append(pairs, [2]string{strconv.Itoa(a), strconv.Itoa(b)}), true, true
				}
			}
		}
		sets := slices.Sorted(maps.Keys(named))
		join := func(both int) int {
			return leastOf(slices.DeleteFunc(slices.Clone(sets), func(c int) bool { return c&both != both }))
		}
		isLattice := leastOf(sets) >= 0
		for _, a := range sets {
			isLattice = isLattice && !slices.ContainsFunc(sets, func(b int) bool { return join(a|b) < 0 })
		}
		l, err := NewFinite(pairs)
		if (err == nil) != isLattice {
			t.Fatalf("NewFinite(%v) gives %v", pairs, err)
		}
		if isLattice {
			checkTables(t, l, sets, join)
		}
	})
}

func checkTables(t *rapid.T, l *Finite, sets []int, join func(int) int) {
	set := func(element int) int {
		bits, _ := strconv.Atoi(l.Names[element])
		return bits
	}
	if set(l.Bottom) != leastOf(sets) {
		t.Fatalf("the bottom is %d", set(l.Bottom))
	}
	for a := range l.Names {
		for b := range l.Names {
			var below int
			for _, c := range sets {
				if c&set(a)&set(b) == c {
					below |= c
				}
			}
			if set(l.Join[a][b]) != join(set(a)|set(b)) || set(l.Meet[a][b]) != join(below) {
				t.Fatalf("%d and %d have the join %d and the meet %d", set(a), set(b), set(l.Join[a][b]), set(l.Meet[a][b]))
			}
		}
	}
}

func TestNewFiniteSaysWhatIsWrong(t *testing.T) {
	var long [][2]string
	for i := range MaxElements {
		long = append(long, [2]string{strconv.Itoa(i), strconv.Itoa(i + 1)})
	}
	for want, pairs := range map[string][][2]string{
		"no bottom":                         {{"a", "c"}, {"b", "c"}},
		"b and c have no least upper bound": {{"a", "b"}, {"a", "c"}},
		"a is below itself":                 {{"a", "b"}, {"b", "a"}},
		"at most 256":                       long,
	} {
		if _, err := NewFinite(pairs); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
