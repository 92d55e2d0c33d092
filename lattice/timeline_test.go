package lattice

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"
)

// A tickSet has a bit for each tick from -edgeTick to edgeTick. Those two stand for all beyond.
type tickSet uint64

const edgeTick = 30

func ticksOf(spans ...Span) (set tickSet) {
	for _, s := range spans {
		for tick := max(s.Lo, -edgeTick); tick <= min(s.Hi, edgeTick); tick++ {
			set |= 1 << (tick + edgeTick)
		}
	}
	return set
}

// runs returns the longest periods of the set.
func (set tickSet) runs() (line Timeline) {
	for tick := Time(-edgeTick); tick <= edgeTick; tick++ {
		if set&ticksOf(Span{tick, tick}) == 0 {
			continue
		}
		if set&ticksOf(Span{tick - 1, tick - 1}) == 0 {
			line = append(line, Span{Lo: widened(tick)})
		}
		line[len(line)-1].Hi = widened(tick)
	}
	return line
}

func widened(tick Time) Time {
	if tick == edgeTick || tick == -edgeTick {
		return tick / edgeTick * Inf
	}
	return tick
}

// drawSpan draws a period, which may be empty or infinite.
func drawSpan(t *rapid.T) Span {
	lo := drawTicks(t, -20, 20)
	s := Span{lo, lo + drawTicks(t, -1, 5)}
	switch rapid.IntRange(0, 30).Draw(t, "kind") {
	case 10:
		s.Lo = -Inf
	case 11:
		s.Hi = Inf
	case 12:
		return Always()
	case 13:
		return Span{Inf, Inf}
	case 14:
		return Span{-Inf, -Inf}
	}
	return s
}

func TestTimelinesAgreeWithSets(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		expect := func(operation string, got Timeline, want tickSet) {
			if diff := cmp.Diff(want.runs(), got, cmpopts.EquateEmpty()); diff != "" {
				t.Fatalf("%s (-want +got):\n%s", operation, diff)
			}
		}
		spans := rapid.SliceOfN(rapid.Custom(drawSpan), rapid.IntRange(0, 18).Draw(t, "least"), 24).Draw(t, "spans")
		a, b := Join(slices.Clone(spans)), Join(rapid.SliceOf(rapid.Custom(drawSpan)).Draw(t, "others"))
		expect("Join", a, ticksOf(spans...))
		expect("AppendUnion", a.AppendUnion(nil, b), ticksOf(a...)|ticksOf(b...))

		s := rapid.Custom(drawSpan).Filter(func(s Span) bool { return !s.Empty() }).Draw(t, "period")
		expect("AppendGaps", b.AppendGaps(nil, s), ticksOf(s)&^ticksOf(b...))
		if b.Covers(s) != (ticksOf(s)&^ticksOf(b...) == 0) {
			t.Fatalf("%v.Covers(%v) = %v", b, s, b.Covers(s))
		}
		expect("From", b.From(s.Lo), ticksOf(slices.DeleteFunc(slices.Clone(b), func(held Span) bool { return held.Hi < s.Lo })...))
	})
}

func TestSpansAgreeWithSets(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := drawSpan(t), drawSpan(t)
		if a.Empty() != (ticksOf(a) == 0) || ticksOf(a.Meet(b)) != ticksOf(a)&ticksOf(b) {
			t.Fatalf("Empty or Meet is wrong for %v and %v", a, b)
		}
		if a.Empty() || b.Empty() {
			return
		}
		both := ticksOf(a, b).runs()
		if a.Covers(b) != (ticksOf(b)&^ticksOf(a) == 0) || a.Hull(b) != (Span{both[0].Lo, both[len(both)-1].Hi}) {
			t.Fatalf("Covers or Hull is wrong for %v and %v", a, b)
		}
		if a.Lo <= b.Lo && a.Reaches(b.Lo) != (len(both) == 1) {
			t.Fatalf("Reaches is wrong for %v and %v", a, b)
		}
	})
}
