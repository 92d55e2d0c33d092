package annot

import "slices"

// findClockTimes finds the arguments and the listed variables that are times,
// and so print as h:mm. Each pass carries what is known one goal further.
func (l *lowering) findClockTimes() {
	for changed := true; changed; {
		changed = false
		for _, p := range l.Predicates {
			for _, c := range p.Clauses {
				_, more := l.clockVariables(p, c)
				changed = changed || more
			}
		}
	}
	for _, q := range l.Queries {
		l.findClockColumns(q)
	}
}

func (l *lowering) findClockColumns(q *Query) {
	times, _ := l.clockVariables(nil, q.Clause)
	args := q.Clause.Args
	for i := range q.Columns {
		column := &q.Columns[i]
		column.Clock = column.Clock || times.Has(args[0])
		args = args[column.Use.Width():]
	}
}

// clockVariables returns the variables of a clause that are times, and whether
// that shows of some argument that it is one. On a calendar line they are the times of day.
func (l *lowering) clockVariables(p *Predicate, c *Clause) (times *VarSet, changed bool) {
	times = &VarSet{}
	var isTime func(t *Term) bool
	isTime = func(t *Term) bool {
		switch {
		case t.Is("-", 2): // a difference of two times is not one
			return isTime(t.Args[0]) && !times.Has(t.Args[1])
		case t.Kind == Compound:
			return slices.ContainsFunc(t.Args, isTime)
		}
		return t.clock || times.Has(t)
	}
	mark := func(t *Term) {
		if v := addends(t)[0]; v.Kind == Var {
			times.Add(v)
		}
	}
	arguments := func(q *Predicate, args []*Term) {
		for i := 0; q != nil && q.Origin != Library && i < q.Arity; i++ {
			if !q.Clock[i] && p != nil && isTime(args[i]) {
				q.Clock[i], changed = true, true
			}
			if q.Clock[i] {
				mark(args[i])
			}
		}
	}
	for known := -1; known != len(times.List); {
		known = len(times.List)
		arguments(p, c.Args)
		Walk(c.Body, func(g *Goal) bool {
			arguments(g.Pred, g.Args)
			switch {
			case g.Period.Start != nil && !l.Line.Scale.IsCalendar():
				mark(g.Period.Start)
				if mark(g.Period.End); g.Op == Ends {
					mark(g.Args[0])
				}
			case g.Op == Aggregate && (g.Name == "min" || g.Name == "max") && isTime(g.Args[len(g.Args)-1]):
				mark(g.Args[0])
			case g.Op == Findall && isTime(g.Args[0]):
				mark(g.Args[1])
			case g.Op == Compare || g.Op == Is || g.Op == Unify:
				for i, side := range g.Args {
					if isTime(side) && !g.Args[1-i].Is("-", 2) {
						mark(g.Args[1-i])
					}
				}
			}
			return true
		})
	}
	return times, changed
}
