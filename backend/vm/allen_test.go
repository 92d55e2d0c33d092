package vm_test

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

// relationBetween names how two periods stand, from the definitions.
func relationBetween(i, j [2]int) string {
	switch {
	case i[1] < j[0]:
		return "before"
	case i[1] == j[0]:
		return "meets"
	case j[1] < i[0]:
		return "after"
	case j[1] == i[0]:
		return "met_by"
	}
	byEnds := [3][3]string{
		{"overlaps", "finished_by", "contains"},
		{"starts", "equals", "started_by"},
		{"during", "finishes", "overlapped_by"},
	}
	return byEnds[cmp.Compare(i[0], j[0])+1][cmp.Compare(i[1], j[1])+1]
}

// TestAllenCompositions compares each composition of two relations with what three periods on six points can do.
func TestAllenCompositions(t *testing.T) {
	var periods [][2]int
	for end := range 6 {
		for start := range end {
			periods = append(periods, [2]int{start, end})
		}
	}
	triples, names := map[string]bool{}, map[string]bool{}
	for _, i := range periods {
		for _, j := range periods {
			names[relationBetween(i, j)] = true
			for _, k := range periods {
				triples[fmt.Sprintf("A = %s, B = %s, C = %s", relationBetween(i, j), relationBetween(j, k), relationBetween(i, k))] = true
			}
		}
	}
	// Three periods can stand to each other in 409 ways.
	if len(names) != 13 || len(triples) != 409 {
		t.Fatalf("the definitions give %d relations and %d triples", len(names), len(triples))
	}
	for _, line := range []string{"discrete", "dense", "date"} {
		text := ":- time(" + line + ").\nrelation(" + strings.Join(slices.Sorted(maps.Keys(names)), ").\nrelation(") + ").\n" +
			"?- relation(A), relation(B), relation(C), allen(_I, [A], _J), allen(_J, [B], _K), allen(_I, [C], _K).\n"
		got, want := linesOf(t, text, false)[0], slices.Sorted(maps.Keys(triples))
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("on a %s line, the compositions are\n%s", line, strings.Join(got, "\n"))
		}
	}
}
