package annot

import (
	"errors"
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/lattice/zoneinfo"
)

var directives = []string{
	"time/1", "time/2", "time_zone/1", "lattice/1", "lattice/2", "branch/3", "temporal/1", "dynamic/1", "table/1",
	"input/2", "input/3", "output/2", "output/3",
	"op/3", "discontiguous/1", "partition/1", "never/2", "parameter/2", "include/1", "export/1",
}

// settings obeys the directives that say what literals mean, wherever they stand.
func (l *lowering) settings(items []frontend.Item) {
	found := map[string]*frontend.Term{}
	for _, item := range items {
		d := item.Body
		if item.Kind != frontend.Directive || !d.Is("time", 1) && !d.Is("time", 2) && !d.Is("time_zone", 1) && !d.Is("lattice", 1) {
			continue
		}
		if first := found[d.Name]; first == nil {
			found[d.Name] = d
		} else if !sameSyntax(first, d) {
			l.errorf(d.Pos, "a program has one %s directive, and there is another at %s", d.Name, first.Pos)
		}
	}
	if d := found["time"]; d != nil {
		names := []string{"discrete", "dense", "date", "datetime"}
		if i := slices.Index(names, d.Args[0].Name); i >= 0 && d.Args[0].Kind == frontend.Atom {
			l.Line.Scale = lattice.Scale(i)
		} else {
			l.errorf(d.Args[0].Pos, "%s is not a time line: expected discrete, dense, date or datetime", d.Args[0].Pos.Text())
		}
	}
	if d := found["time_zone"]; d != nil {
		l.timeZone(d.Args[0])
	}
	if d := found["time"]; d != nil && len(d.Args) == 2 {
		if bounds, ok := l.constantPeriod(d.Args[1]); ok {
			l.Line.Bounds = bounds
		}
	}
	if d := found["lattice"]; d != nil {
		l.readLattice(l.constant(d.Args[0]))
	} else {
		l.readLattice(NewAtom("certainty"))
	}
}

func sameSyntax(a, b *frontend.Term) bool {
	return a.Kind == b.Kind && a.Name == b.Name && a.Int == b.Int && slices.EqualFunc(a.Args, b.Args, sameSyntax)
}

func (l *lowering) timeZone(name *frontend.Term) {
	switch rules, err := zoneinfo.Rules(name.Name); {
	case l.Line.Scale != lattice.DateTime:
		l.errorf(name.Pos, "a time zone needs :- time(datetime).")
	case errors.Is(err, zoneinfo.ErrUnknown) || name.Kind != frontend.Atom:
		l.errorf(name.Pos, "%s is not a time zone: expected a name such as 'Europe/Rome'", name.Pos.Text())
	case err != nil:
		l.errorf(name.Pos, "%v", err)
	default:
		l.Line.Zone, l.Line.ZoneRules = name.Name, rules
	}
}

func (l *lowering) constantPeriod(t *frontend.Term) (lattice.Span, bool) {
	written, errors := l.constant(t), len(l.errors)
	p, isPeriod := l.literalPeriod(written)
	if isPeriod {
		l.checkPeriod(t.Pos, written, false)
		if s, isConstant := l.span(p); isConstant && !s.Empty() {
			return s, len(l.errors) == errors
		}
	}
	if len(l.errors) == errors {
		l.errorf(t.Pos, "expected a constant period that has a point, such as [0,100]")
	}
	return lattice.Span{}, false
}

// declaration obeys a directive that declares predicates.
func (l *lowering) declaration(d *frontend.Term) {
	switch key := (indicator{d.Name, len(d.Args)}).String(); {
	case d.Is("temporal", 1), d.Is("dynamic", 1):
		l.declareStored(l.constant(d.Args[0]), map[string]lattice.Shape{"temporal": lattice.Temporal}[d.Name])
	case IsInput(d):
		l.input(d)
	case d.Name == "never":
	case d.Is("include", 1):
		l.errorf(d.Pos, "a program that is not read from a file cannot include another")
	case d.IsCallable() && isControl(indicator{d.Name, len(d.Args)}):
		l.errorf(d.Pos, "a goal is not a directive; %s", adviceOnGoal(d))
	case !d.IsCallable() || !slices.Contains(directives, key):
		if nearest, ok := frontend.Nearest(key, directives); ok {
			l.errorf(d.Pos, "%s is not a directive; did you mean %s?", key, nearest)
		} else {
			l.errorf(d.Pos, "%s is not a directive; %s", key, adviceOnGoal(d))
		}
	}
}

// laterDirectives obeys the directives that speak of predicates defined elsewhere.
func (l *lowering) laterDirectives(items []frontend.Item) {
	for _, item := range items {
		switch d := item.Body; {
		case item.Kind != frontend.Directive:
		case d.Is("table", 1):
			l.eachIndicator(l.constant(d.Args[0]), func(key indicator, pos frontend.Pos) {
				if p := l.defined[key]; p != nil {
					p.Tabled = true
				} else {
					l.failUndefined(key, pos)
				}
			})
		case d.Is("parameter", 2):
			l.parameter(d)
		case d.Is("export", 1):
			for _, atom := range membersOf(l.constant(d.Args[0])) {
				l.export(atom)
			}
		case IsOutput(d):
			l.output(d)
		}
	}
}

// membersOf returns the items of a list or a conjunction, or else t alone.
func membersOf(t *Term) []*Term {
	if items, isList := t.items(); isList {
		return items
	}
	return t.operands(",")
}

func (l *lowering) eachIndicator(t *Term, f func(indicator, frontend.Pos)) {
	for _, item := range membersOf(t) {
		if !item.Is("/", 2) || item.Args[0].Kind != Atom || item.Args[1].Kind != Int || item.Args[1].Int < 0 || item.Args[1].Int > 1<<16 {
			l.errorf(item.Pos, "expected a name and an arity, such as p/2")
		} else if key := (indicator{item.Args[0].Name, int(item.Args[1].Int)}); isControl(key) {
			l.errorf(item.Pos, "%s is part of the language, and cannot be declared", key)
		} else {
			f(key, item.Pos)
		}
	}
}
