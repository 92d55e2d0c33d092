package term

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestPackedWordsReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var words []Term
		for _, n := range rapid.SliceOf(rapid.Int64()).Draw(t, "numbers") {
			words = append(words, Term(n)<<rapid.SampledFrom([]int{0, NameShift}).Draw(t, "shift"))
		}
		width := rapid.IntRange(1, 4).Draw(t, "width")
		if got := Unpack(len(words), width, Pack(words, width)); !slices.Equal(got, words) {
			t.Fatalf("got %v, want %v", got, words)
		}
	})
}
