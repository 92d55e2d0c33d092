package command

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/taclp/taclpc/internal/job"
)

// The tables are large enough for cores to share each rule, sort and merge, and the join starts from its second goal.
func TestCoresGiveWhatPointsDo(t *testing.T) {
	const keys, points = 7, 200_000
	random := rand.New(rand.NewPCG(1, 1))
	var program, want strings.Builder
	program.WriteString("long(K) at T :- a(K) th [T-2,T].\nboth(K) at T :- long(K) at T, b(K) at T.\n")
	var a, b [keys][points + 1]bool
	for i := range 200_000 {
		name, table := "a", &a
		if i%10 == 0 {
			name, table = "b", &b
		}
		key, start := random.IntN(keys), random.IntN(points-8)
		end := start + random.IntN(8)
		fmt.Fprintf(&program, "%s(%d) th [%d,%d].\n", name, key, start, end)
		for at := start; at <= end; at++ {
			table[key][at] = true
		}
	}
	for key := range keys {
		holds := func(at int) bool { return at >= 2 && a[key][at-2] && a[key][at-1] && a[key][at] && b[key][at] }
		for at, start := 0, 0; at < points; at++ {
			switch {
			case !holds(at):
				start = at + 1
			case !holds(at+1) && start == at:
				fmt.Fprintf(&want, "both(%d) at %d.\n", key, at)
			case !holds(at + 1):
				fmt.Fprintf(&want, "both(%d) th [%d,%d].\n", key, start, at)
			}
		}
	}
	sources := sourceOf(t, program.String())
	for _, cores := range []int{1, 2, 5} {
		var got strings.Builder
		run := &Run{Sources: sources, Shows: []string{"both/1"}}
		run.Jobs = cores
		if err := run.Execute(t.Context(), job.Streams{Out: &got, Err: &got}); err != nil || got.String() != want.String() {
			t.Errorf("on %d cores: %v, with %d bytes for %d", cores, err, got.Len(), want.Len())
		}
	}
}
