package storage

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/taclp/taclpc/lattice"
)

func TestSeekFindsTheFirstRowThatLasts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ends := []lattice.Time{lattice.Time(rapid.Int64Range(-4e18, 0).Draw(t, "first"))}
		for range rapid.IntRange(0, 200).Draw(t, "rows") {
			ends = append(ends, ends[len(ends)-1]+2+1<<rapid.IntRange(0, 50).Draw(t, "gap"))
		}
		ends = append(ends, lattice.Inf)
		x := &Index{Width: 2}
		for _, end := range ends {
			x.Rows = append(x.Rows, Term(end), Term(end))
		}
		from := rapid.IntRange(0, len(ends)).Draw(t, "from")
		for _, end := range append(ends, -lattice.Inf+1) {
			for _, at := range []lattice.Time{end - 1, end} {
				if want, _ := slices.BinarySearch(ends[from:], at); x.Seek(from, len(ends), at) != from+want {
					t.Fatalf("seek(%d) = %d, want %d", at, x.Seek(from, len(ends), at), from+want)
				}
			}
		}
	})
}
