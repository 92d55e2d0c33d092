package randprog

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// lastPoint ends the stretch of time, from 0, on which the facts lie.
const lastPoint = 20

// epoch is point 0 of a calendar line. The stretch crosses the end of a leap day.
var epoch = time.Date(2024, time.February, 29, 23, 59, 50, 0, time.UTC)

func (g *generator) timeLine() {
	name := map[Features]string{0: "discrete", Dense: "dense", Calendar: "date", Dense | Calendar: "datetime"}[g.features&(Dense|Calendar)]
	if g.has(Bounded) {
		lo, hi := g.pointAt(float64(g.between(-2, 2))), g.pointAt(float64(g.stretch+g.between(-2, 4)))
		switch g.between(0, 5) {
		case 0:
			lo = "-inf"
		case 1:
			hi = "inf"
		default:
			g.enclosed = true
		}
		name += ", [" + lo + "," + hi + "]"
	}
	g.clause(":- time(" + name + ")")
}

// amount returns a number from lo to hi. Halves are the only fractions, so a
// bounded stretch has finitely many ends, and they often coincide.
func (g *generator) amount(lo, hi int) float64 {
	n := float64(g.between(lo, hi))
	if g.has(Dense) && n < float64(hi) && g.chance(15) {
		n += 0.5
	}
	return n
}

func decimal(n float64) string { return strconv.FormatFloat(n, 'f', -1, 64) }

func (g *generator) pointAt(n float64) string {
	switch {
	case g.has(Calendar | Dense):
		return epoch.Add(time.Duration(n * float64(time.Second))).Format(time.RFC3339Nano)
	case g.has(Calendar):
		return epoch.AddDate(0, 0, int(n)-lastPoint/2).Format(time.DateOnly)
	case g.has(Clock) && !g.has(Dense):
		minutes := 60 + int(n) - lastPoint/2
		return fmt.Sprintf("%d:%02d", minutes/60, minutes%60)
	}
	return decimal(n)
}

func (g *generator) point() string { return g.pointAt(g.amount(0, g.stretch)) }

func (g *generator) distance(n float64) string {
	switch {
	case g.has(Calendar | Dense):
		return decimal(n) + "s"
	case g.has(Calendar):
		return decimal(n) + "d"
	}
	return decimal(n)
}

// plus writes the time t moved by n.
func (g *generator) plus(t string, n float64) string {
	switch {
	case n > 0:
		return t + "+" + g.distance(n)
	case n < 0:
		return t + "-" + g.distance(-n)
	}
	return t
}

// near writes t, or a time close to it.
func (g *generator) near(t string) string {
	if g.chance(50) {
		return t
	}
	return g.plus(t, g.amount(-3, 3))
}

// period writes a period that has a point, whose ends are written by end.
func (g *generator) period(lo, width float64, end func(float64) string) string {
	from, to := end(lo), end(lo+width)
	if g.has(Infinite) && g.chance(6) {
		from = "-inf"
	}
	if g.has(Infinite) && g.chance(6) {
		to = "inf"
	}
	if width == 0 || width < 2 && !g.has(Dense) {
		return "[" + from + "," + to + "]"
	}
	return g.brackets(from, to)
}

func (g *generator) brackets(from, to string) string {
	if g.chance(40) || !g.has(Dense) && g.chance(70) {
		return "[" + from + "," + to + "]"
	}
	return fmt.Sprintf(pick(g, "[%s,%s)", "(%s,%s]", "(%s,%s)"), from, to)
}

// fixedPeriod writes a constant period of at most the given width.
func (g *generator) fixedPeriod(width int) string {
	return g.period(g.amount(-1, g.stretch-width/2), g.amount(0, width), g.pointAt)
}

// fixedSet writes a constant period, or now and then a set of points and periods.
func (g *generator) fixedSet(width int) string {
	if g.chance(12) {
		return "{" + g.shuffled(g.point(), g.fixedPeriod(width)) + "}"
	}
	return g.fixedPeriod(width)
}

// around writes a short period close to the time t.
func (g *generator) around(t string) string {
	return g.short(func(n float64) string { return g.plus(t, n) })
}

// short writes a short period whose ends are written from their distances to the current point.
func (g *generator) short(end func(float64) string) string {
	lo, width := g.amount(-4, 2), g.amount(0, 4)
	if g.isLive() {
		return strings.Replace(g.period(min(lo, 0)-width, width, end), ",inf", ","+end(0), 1)
	}
	return g.period(lo, width, end)
}

// offsets writes a short period of distances from the current point.
func (g *generator) offsets() string { return g.short(g.distance) }

// reach writes the distances of since or until, none of which is negative.
func (g *generator) reach() string {
	lo := g.amount(0, 2)
	if g.has(Infinite) && g.chance(15) {
		return g.brackets(g.distance(lo), "inf")
	}
	return g.brackets(g.distance(lo), g.distance(lo+g.amount(2, 6)))
}
