package term

import (
	"errors"
	"fmt"

	"github.com/taclp/taclpc/lattice"
)

// This file has the functions of the calendar. Their last argument names a
// unit, and each unit has a Function of its own, which takes the others.

type dateFunction struct {
	name  string
	arity int // without the unit
	apply func(c lattice.Calendar, unit lattice.Part, a, b Number) (Number, error)
}

var dateFunctions = [...]dateFunction{{"date_add", 2, dateAdd}, {"date_diff", 2, dateDiff}, {"date_trunc", 1, dateTrunc}}

const units = int(lattice.Weeks)

var errNoDate = errors.New("it needs a date")

// LookupDateFunction reports whether name/arity is a function of the calendar,
// and returns it for a unit. That is only of use if the unit is one.
func LookupDateFunction(name string, arity int, unit lattice.Part) (Function, bool) {
	for i, f := range dateFunctions {
		if f.arity+1 == arity && f.name == name {
			return Function(len(functionTable) + i*units + int(unit) - 1), true
		}
	}
	return 0, false
}

// Unit returns that of a function of the calendar, and else NoPart.
func (f Function) Unit() lattice.Part {
	if int(f) < len(functionTable) {
		return lattice.NoPart
	}
	return lattice.Part((int(f)-len(functionTable))%units + 1)
}

func (f Function) onDates() *dateFunction { return &dateFunctions[(int(f)-len(functionTable))/units] }

// ApplyOnCalendar computes a function that has a unit.
func (f Function) ApplyOnCalendar(scale lattice.Scale, c lattice.Calendar, a, b Number) (Number, error) {
	if !a.isDate() {
		return Number{}, errNoDate
	}
	n, err := f.onDates().apply(c, f.Unit(), a, b)
	if n.Kind == KindInstant && !scale.InRange(lattice.Time(n.I)) {
		return Number{}, fmt.Errorf("the result %w", lattice.ErrRange)
	}
	return n, err
}

func (n Number) isDate() bool { return n.Kind == KindInstant || n.Infinite() }

func dateAdd(c lattice.Calendar, unit lattice.Part, t, n Number) (Number, error) {
	if n.Kind != KindInteger {
		return Number{}, errors.New("the number of units must be whole")
	} else if t.Kind == KindInstant {
		t.I = int64(c.Add(lattice.Time(t.I), n.I, unit))
	}
	return t, nil
}

func dateDiff(c lattice.Calendar, unit lattice.Part, start, end Number) (Number, error) {
	switch {
	case !end.isDate():
		return Number{}, errNoDate
	case start.Infinite() || end.Infinite():
		return realResult(end.F-start.F, start, end)
	}
	return IntNumber(c.Diff(lattice.Time(start.I), lattice.Time(end.I), unit)), nil
}

func dateTrunc(c lattice.Calendar, unit lattice.Part, t, _ Number) (Number, error) {
	if t.Kind == KindInstant {
		t.I = int64(c.Trunc(lattice.Time(t.I), unit))
	}
	return t, nil
}
