package plot

import (
	"strings"
	"time"

	"github.com/taclp/taclpc/lattice"
)

// A step is a distance between the notches of an axis. The page's script, which
// has to choose notches as it zooms, is given the same steps.
type step struct {
	Ticks  lattice.Time `json:"ticks,string"`  // for months, about that many
	Offset lattice.Time `json:"offset,string"` // of one notch from time 0
	Months int64        `json:"months"`        // if the notches are on the first days of months
}

// A notch is a labelled place on the axis.
type notch struct {
	place float64
	label string
	date  string // of a time of day, where it is not that of the notch before
}

// dayLength returns the number of ticks in a day of a calendar line.
func dayLength(scale lattice.Scale) lattice.Time {
	if scale == lattice.DateTime {
		return 86400 * scale.Unit()
	}
	return 1
}

// steps returns the round distances of a line, from the least up.
func steps(line lattice.Line) []step {
	var all []step
	add := func(unit lattice.Time, multiples ...lattice.Time) {
		for _, n := range multiples {
			all = append(all, step{Ticks: n * unit})
		}
	}
	unit, limit := line.Scale.Unit(), line.Scale.Limit()
	if line.Scale.IsDense() {
		add(unit/lattice.Million, roundNumbers(lattice.Million-1)...)
	}
	switch {
	case line.Scale == lattice.DateTime:
		add(unit, 1, 2, 5, 10, 15, 30)
		add(60*unit, 1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)
	case line.Scale == lattice.Date:
	case line.Clock:
		add(unit, 1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880)
		add(6000*unit, roundNumbers(limit/(6000*unit))...)
		return all
	default:
		add(unit, roundNumbers(limit/unit)...)
		return all
	}
	day := dayLength(line.Scale)
	add(day, 1, 2)
	const firstMonday = 4
	all = append(all, step{Ticks: 7 * day, Offset: firstMonday * day}, step{Ticks: 14 * day, Offset: firstMonday * day})
	for _, months := range [...]lattice.Time{1, 2, 3, 6} {
		all = append(all, step{Ticks: months * 30 * day, Months: int64(months)})
	}
	for _, years := range roundNumbers(limit / (365 * day)) {
		all = append(all, step{Ticks: years * 365 * day, Months: 12 * int64(years)})
	}
	return all
}

// roundNumbers returns 1, 2, 5, 10, 20, ... up to limit.
func roundNumbers(limit lattice.Time) (numbers []lattice.Time) {
	for power := lattice.Time(1); ; power *= 10 {
		for _, digit := range [...]lattice.Time{1, 2, 5} {
			if digit > limit/power {
				return numbers
			}
			numbers = append(numbers, digit*power)
		}
		if power > limit/10 {
			return numbers
		}
	}
}

// roundUp returns the least multiple of m that is n or more.
func roundUp[N ~int64](n, m N) N { return n + (m-n%m)%m }

// times returns those in view at which s has a notch.
func (s step) times(scale lattice.Scale, view lattice.Span) (times []lattice.Time) {
	if s.Months == 0 {
		for t := roundUp(view.Lo-s.Offset, s.Ticks) + s.Offset; t <= view.Hi; t += s.Ticks {
			times = append(times, t)
		}
		return times
	}
	day := dayLength(scale)
	year, month, _ := time.Unix(int64(view.Lo/day)*86400, 0).UTC().Date()
	for m := roundUp(int64(year)*12+int64(month)-1, s.Months); ; m += s.Months {
		days := lattice.Time(lattice.Day(m/12, m%12+1, 1))
		if days > view.Hi/day+1 || days*day > view.Hi {
			return times
		}
		if days*day >= view.Lo {
			times = append(times, days*day)
		}
	}
}

// label writes t without the parts that are the same at all notches of s.
func (s step) label(line lattice.Line, t lattice.Time) (label, date string) {
	text := string(line.AppendTime(nil, t))
	date, clock, _ := strings.Cut(strings.TrimSuffix(text, "Z"), "T")
	switch {
	case !line.Scale.IsCalendar():
		return text, ""
	case s.Months >= 12:
		return date[:len(date)-len("-01-01")], ""
	case s.Months > 0:
		return date[:len(date)-len("-01")], ""
	case s.Ticks >= dayLength(line.Scale):
		return date, ""
	case s.Ticks >= 60*line.Scale.Unit():
		return clock[:len("15:04")], date
	}
	return clock, date
}

// notches returns the closest round times whose labels have room, where a
// character is charWidth wide. They are at least spacing apart. If no two round
// times will do, it returns the ends of the view.
func (r ruler) notches(line lattice.Line, charWidth, spacing float64) []notch {
	for _, s := range steps(line) {
		room := float64(s.Ticks) * r.perTick()
		if room < spacing {
			continue
		}
		notches, widest := r.labelled(line, s, s.times(r.scale, r.view))
		if len(notches) < 2 {
			break
		}
		if float64(widest+2)*charWidth <= room {
			return notches
		}
	}
	notches, _ := r.labelled(line, step{Ticks: 1}, []lattice.Time{r.view.Lo, r.view.Hi})
	return notches
}

// labelled returns the notches at some times of s, and the length of the longest label.
func (r ruler) labelled(line lattice.Line, s step, times []lattice.Time) (notches []notch, widest int) {
	previous := ""
	for _, t := range times {
		label, date := s.label(line, t)
		n := notch{place: r.place(t), label: label}
		if date != previous {
			n.date, previous = date, date
		}
		notches, widest = append(notches, n), max(widest, len(label), len(date)-1)
	}
	return notches, widest
}

// zoneNote returns what to say beside the axis about its time zone.
func zoneNote(line lattice.Line) string {
	if line.Scale == lattice.DateTime {
		return "UTC"
	}
	return ""
}
