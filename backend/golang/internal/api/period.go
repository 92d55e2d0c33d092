package api

import (
	"cmp"
	"fmt"

	"github.com/taclp/taclpc/lattice"
)

// A Period is a stretch of time. Unless its other fields say otherwise, it has
// both its ends. In discrete time, the periods of answers are never open.
type Period struct {
	Start, End         Time
	OpenStart, OpenEnd bool // that end itself is left out
	NoStart, NoEnd     bool // that end is infinite, and its other two fields are ignored
}

// At returns the period of one point.
func At(t Time) Period { return Period{Start: t, End: t} }

// Between returns the period [start,end], which has both its ends.
func Between(start, end Time) Period { return Period{Start: start, End: end} }

// HalfOpen returns the period [start,end), which leaves out its end.
func HalfOpen(start, end Time) Period { return Period{Start: start, End: end, OpenEnd: true} }

// From returns the period [start,inf].
func From(start Time) Period { return Period{Start: start, NoEnd: true} }

// Until returns the period [-inf,end].
func Until(end Time) Period { return Period{NoStart: true, End: end} }

// Always returns the period [-inf,inf].
func Always() Period { return Period{NoStart: true, NoEnd: true} }

// Contains reports whether t lies in p. On a line of dates, any time of a day stands for that day.
func (p Period) Contains(t Time) bool {
	sinceStart, untilEnd := compareTimes(t, p.Start), compareTimes(p.End, t)
	return (p.NoStart || sinceStart > 0 || sinceStart == 0 && !p.OpenStart) && (p.NoEnd || untilEnd > 0 || untilEnd == 0 && !p.OpenEnd)
}

// String returns p as a program would write it, such as [1,5) or [2024-03-01,inf].
func (p Period) String() string {
	start, end := "[-inf", "inf]"
	if !p.NoStart {
		if start = "[" + timeText(p.Start); p.OpenStart {
			start = "(" + start[1:]
		}
	}
	if !p.NoEnd {
		if end = timeText(p.End) + "]"; p.OpenEnd {
			end = end[:len(end)-1] + ")"
		}
	}
	return start + "," + end
}

func timeText(t Time) string {
	ticks, err := ticksOf(t)
	if err != nil {
		return fmt.Sprint(t)
	}
	return string(program.Line.AppendTime(nil, ticks))
}

func ticksAt(t Time, truncates bool) (lattice.Time, error) {
	if truncates {
		t = truncated(t)
	}
	return ticksOf(t)
}

// span returns the ticks of p. There may be none, if an end is open.
func (p Period) span(truncates bool) (lattice.Span, error) {
	span := lattice.Always()
	var startErr, endErr error
	if !p.NoStart {
		span.Lo, startErr = ticksAt(p.Start, truncates)
	}
	if !p.NoEnd {
		span.Hi, endErr = ticksAt(p.End, truncates)
	}
	if err := cmp.Or(startErr, endErr); err != nil {
		return span, err
	} else if span.Lo > span.Hi {
		return span, fmt.Errorf("the period %s runs backwards", p)
	}
	if p.OpenStart {
		span.Lo = scale.LeanLo(span.Lo, 1)
	}
	if p.OpenEnd {
		span.Hi = scale.LeanHi(span.Hi, -1)
	}
	return span, nil
}

func periodOf(span lattice.Span) (Period, error) {
	p := Period{OpenStart: scale.IsOpen(span.Lo), OpenEnd: scale.IsOpen(span.Hi), NoStart: !span.Lo.Finite(), NoEnd: !span.Hi.Finite()}
	var startErr, endErr error
	if !p.NoStart {
		p.Start, startErr = timeAt(scale.Floor(span.Lo))
	}
	if !p.NoEnd {
		p.End, endErr = timeAt(scale.Ceil(span.Hi))
	}
	return p, cmp.Or(startErr, endErr)
}

func timeFault(t Time, why error) error { return fmt.Errorf("the time %v %w", t, why) }
