package randprog

import (
	"slices"
	"strconv"
)

// This file writes what the feature Analysis adds: the calendar, lengths, latest values and more aggregates.

func (g *generator) hasCalendar() bool { return g.has(Analysis | Calendar) }

// calendarRules writes a stretch that bounds the calendar, and a predicate on it that has no end.
func (g *generator) calendarRules() {
	if g.hasCalendar() {
		g.clause("season th [" + g.pointAt(1) + "," + g.pointAt(float64(g.stretch-1)) + "]")
		g.clause("open th I", "("+g.calendarPart()+", not "+pick(g, "tick", "on", "weekday(sun)")+") th I")
		g.clause("open at T", g.calendarPart()+" at T", "not (on at "+g.plus("T", -g.amount(0, 3))+")")
	}
}

// calendarPart writes a formula on the calendar alone that changes within the stretch, and keeps changing for ever.
func (g *generator) calendarPart() string {
	parts := []string{"weekday(thu)", "weekday(fri)", "(weekday(mon) ; weekday(thu))", "(Y^day(Y,3,1) ; weekday(sat))", "(Y^M^day(Y,M,29) ; weekday(tue))"}
	if g.has(Dense) {
		parts = append(parts, "hour(23)", "daily(22:00,0:00)", "daily(0:00,6:30)", "daily(23:00,1:00)")
	}
	return pick(g, parts...)
}

// onCalendar writes a formula that may hold without end.
func (s scope) onCalendar() string {
	return s.oneOf(
		option{2, s.calendarPart},
		option{3, func() string { return "open" }},
		option{1, func() string { return "(not " + pick(s.generator, "open", s.calendarPart()) + ")" }},
		option{1, func() string {
			return pick(s.generator, "month(2024,2)", "month(_,3)", "week(_,9)", "quarter(2024,1)", "year(_)", "day(2024,2,29)")
		}},
	)
}

// filling writes a formula that carries another over its gaps, or keeps it to a part of the calendar.
func (s scope) filling(depth int, gives []variable) string {
	return s.oneOf(
		option{3, func() string {
			inner := s.counting().optional()
			if len(gives) > 0 && s.chance(70) {
				return compound("latest", gives[len(gives)-1].name, inner.formula(min(depth, 1), gives...))
			}
			value := s.fresh("_", thing)
			return "(" + value.name + "^" + compound("latest", value.name, inner.formula(min(depth, 1), append(slices.Clip(gives), value)...)) + ")"
		}},
		option{when(!s.isLive(), 2), func() string {
			return compound("bridged", s.counting().optional().formula(min(depth, 1), gives...), s.distance(s.amount(0, 4)))
		}},
		option{when(s.hasCalendar(), 12), func() string { return s.both(s.formula(depth, gives...), "(season, "+s.onCalendar()+")") }},
	)
}

// measured writes a formula whose points are counted.
func (s scope) measured() string {
	if s.hasCalendar() && s.chance(50) {
		return s.onCalendar()
	}
	return s.counting().some()
}

// length writes a goal that gives a number from the points at which a formula holds.
func (s scope) length(result string) string {
	period := s.brackets(s.pointAt(s.amount(0, 8)), s.pointAt(s.amount(11, lastPoint)))
	return compound("duration", s.measured(), period, result)
}

// fromEvent writes goals about a time near that of an event, t.
func (s scope) fromEvent(t string) string {
	event, n := s.fresh("_", moment).name, s.fresh("_", number).name
	if s.isLive() || s.chance(50) {
		period := s.brackets(s.plus(t, -s.amount(2, 6)), t)
		return s.shuffled("tick at "+t, compound("duration", s.measured(), period, n), n+s.comparison()+strconv.Itoa(s.between(0, 3)))
	}
	return s.shuffled("tick at "+event, s.oneOf(
		option{3, func() string {
			formula := s.counting().some()
			if s.hasCalendar() && s.chance(60) {
				formula = pick(s.generator, "open", s.calendarPart())
			}
			return compound("deadline", formula, event, s.distance(s.amount(0, 4)), t)
		}},
		option{2, func() string { return compound("within", t, s.around(event)) }},
		option{when(s.hasCalendar() && !s.has(Dense), 3), func() string {
			start, end := s.fresh("_", moment).name, s.fresh("_", moment).name
			return s.shuffled(compound("maximal", pick(s.generator, "open", s.calendarPart(), "week(_,_)")+" th ["+start+","+end+"]"),
				compound("within", event, "["+start+","+end+"]"), t+" = "+pick(s.generator, start, end))
		}},
		option{when(s.hasCalendar(), 2), func() string {
			return t + " is " + pick(s.generator, "date_trunc("+event+",week)", "date_trunc("+event+",month)", event+"+1mo-29d", "date_add("+event+",-1,day)")
		}},
	))
}

// statistic writes an aggregate of numbers that gives a number.
func (g *generator) statistic(value string) string {
	return pick(g, "median("+value+")", "quantile(0.3, "+value+")", "count("+value+")", "count(min("+value+", 2))", "sum("+value+"/10)")
}

// askCollection writes a query for an aggregate whose result is no plain number.
func (g *generator) askCollection() {
	s := scope{generator: g}
	x, n := s.fresh("_", thing), s.fresh("_", number)
	spec := pick(g, compound("set", x.name), compound("bag", n.name), compound("set", n.name+"-"+x.name),
		compound("max", n.name, x.name), compound("min", n.name, x.name), compound("stddev", n.name))
	g.query(compound("aggregate_all", spec, s.counting().some(n, x), "R") + " th I")
}
