package annot

import (
	"slices"
	"strings"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

func (l *lowering) rule(r rule) {
	s := l.newScope(r.predicate)
	s.isLibrary = r.predicate.Origin == Library
	head, body, _ := s.read(r.item.Head, r.item.Body)
	for _, c := range s.clauses(r.predicate, head, body) {
		c.Pos, c.factsBefore = r.item.Pos, r.factsBefore
		r.predicate.Clauses = append(r.predicate.Clauses, c)
	}
}

// prepare settles the variables and the periods of a clause.
func (s *scope) prepare(head, body *Term, listed *VarSet) (*Term, *Term, map[*Term]listedPeriod) {
	s.findGrades(head, body, listed)
	head, body, printed := s.expandPeriods(head, body, listed)
	NewCompound("", head, body).Vars(func(v *Term) { s.counts[v]++ })
	for _, v := range listed.List {
		for _, t := range append(printed[v].period.Terms(), v) {
			s.counts[t]++
		}
	}
	return head, body, printed
}

// clauses rewrites a clause of p. A set in its head makes several.
func (s *scope) clauses(p *Predicate, head, body *Term) (clauses []*Clause) {
	head, body, _ = s.prepare(head, body, &VarSet{})
	goals := s.gradeScopeFrom(0, func() []*Goal { return s.goal(body) })
	var grade []*Term
	if p.Grades != nil {
		written := head
		for !written.Is(":", 2) {
			written = written.Args[0]
		}
		own, more := s.headGrade(p.Grades, written.Args[1], goals)
		if grade, goals = []*Term{own}, append(goals, more...); p.Timed() {
			goals = append(goals, p.Grades.aboveBottom(written.Pos, own)...)
		}
	}
	add := func(args []*Term, period Period, more []*Goal) {
		args = slices.Concat(args, grade)
		clauses = append(clauses, &Clause{Args: args, Period: period, Body: slices.Concat(goals, more), Ordered: s.ordered})
	}
	switch p.Shape {
	case lattice.Timeless:
		add(head.Args, Period{}, nil)
	case lattice.Graded:
		add(head.Args[0].Args, Period{}, nil)
	case lattice.Temporal, lattice.Windows:
		s.head(p, head, Period{}, nil, add)
	}
	return clauses
}

// head calls add with the atom of a head and each period that the annotations
// round it give, starting from outer.
func (s *scope) head(p *Predicate, t *Term, outer Period, goals []*Goal, add func([]*Term, Period, []*Goal)) {
	nested := outer.Start != nil
	if t.Is(":", 2) {
		add(t.Args[0].Args, outer, goals)
		return
	} else if nested && p.Grades == nil && t.Is(p.Known().Name, p.Arity) {
		if p.Shape == lattice.Windows && len(VarsOf(outer.Start, outer.End).List) > 0 {
			// The narrowest window may lie off the line, where a wider one is cut down to its bound.
			goals = slices.Concat(goals, Within(t.Pos, Period{outer.End, outer.EndLean, outer.Start, outer.StartLean}, Closed(NewAtom("-inf"), NewAtom("inf"))))
		}
		add(t.Args, outer, goals)
		return
	}
	var written *Term
	switch t.Name {
	case "next", "previous":
		step := NewInt(map[string]int64{"next": 1, "previous": -1}[t.Name])
		written = newList(step, step)
	case "at":
		written = newList(t.Args[1], t.Args[1]).at(t.Args[1].Pos)
	default:
		written = t.Args[1]
	}
	periods, isSet := elements(written)
	switch {
	case isSet && t.Name == "in":
		s.errorf(written.Pos, "a set cannot stand after in, in a head: a window is one period")
		return
	case p.Shape == lattice.Windows && nested && (t.Name == "th" || t.Name == "in" && !outer.IsPoint()):
		s.errorf(t.Pos, "a head cannot nest in with th; write the window out, as in p in [T+1,T+5]")
		return
	}
	for _, element := range periods {
		period, more := s.period(element, nested)
		if nested {
			shifted, proper := s.shift(t.Pos, outer, period)
			period, more = shifted, append(more, proper...)
		} else {
			more = append(more, s.proper(element.Pos, period)...)
		}
		s.head(p, t.Args[0], period, slices.Concat(goals, more), add)
	}
}

// completeWindows adds what ties the windows of p to its timeline.
func (l *lowering) completeWindows(p *Predicate) {
	s := l.newScope(p)
	args, pos := s.generalAtom(p).Args, p.Windows.Pos
	t := s.newVar("T")
	point := Closed(t, t)
	p.Clauses = append(p.Clauses, &Clause{Args: args, Period: point, Pos: pos, Body: append(s.proper(pos, point),
		&Goal{Op: Holds, Pred: p.Windows, Args: args, Period: point, Pos: pos})})

	w := s.newPeriod(true)
	p.Vague = l.newAuxiliary(p, "vague", p.Arity, lattice.Windows, pos)
	p.Vague.Narrow, p.Vague.Clock = true, p.Clock
	p.Vague.Clauses = []*Clause{{Args: args, Period: w, Pos: pos, Body: slices.Concat(
		s.proper(pos, w),
		[]*Goal{{Op: Holds, Relation: lattice.Equals, Pred: p.Windows, Args: args, Period: w, Pos: pos}},
		s.negate(pos, func() []*Goal {
			return []*Goal{{Op: Holds, Relation: lattice.Meets, Pred: p, Args: args, Period: w, Pos: pos}}
		}),
	)}}
}

func (l *lowering) query(item frontend.Item, given ...string) {
	s := l.newScope(nil)
	_, body, named := s.read(nil, item.Body)
	head := NewCompound("")
	for _, name := range given {
		if i := slices.IndexFunc(named.List, func(v *Term) bool { return v.Name == name }); i >= 0 && !slices.Contains(head.Args, named.List[i]) {
			head.Args = append(head.Args, named.List[i])
		} else {
			l.errorf(item.Pos, "%s is not a variable of this query, or is given twice", name)
		}
	}
	aggregated := s.aggregated(body)
	listed := VarsOf(slices.DeleteFunc(named.List, func(v *Term) bool {
		return strings.HasPrefix(v.Name, "_") || slices.Contains(head.Args, v) || aggregated.Has(v)
	})...)
	head, body, printed := s.prepare(head, body, listed)
	for _, v := range head.Args {
		if use := s.grades[v]; use != nil {
			use.given = true
		}
	}
	q := &Query{Text: item.QueryText(), Clause: &Clause{Args: slices.Clip(head.Args), Given: len(head.Args), Pos: item.Pos}}
	q.Clause.Body = s.gradeScopeFrom(0, func() []*Goal { return s.goal(body) })
	ends := &VarSet{}
	for _, p := range printed {
		ends.Add(p.period.End)
	}
	for _, v := range listed.List {
		column, args := Column{Name: v.Name}, []*Term{v}
		switch p, isPeriod := printed[v]; {
		case isPeriod:
			column, args = p.column, p.period.Terms()
			q.Clause.Body = append(q.Clause.Body, s.proper(item.Pos, p.period)...)
		case ends.Has(v):
			continue
		case s.grades[v] != nil && !s.grades[v].given:
			column.Use, column.Lattice = lattice.AsGrade, s.grades[v].of.Number
		case s.times[v]:
			column.Use, column.Clock = lattice.AsTime, true
		}
		q.Columns, q.Clause.Args = append(q.Columns, column), append(q.Clause.Args, args...)
	}
	q.Clause.Ordered = s.ordered
	l.Queries = append(l.Queries, q)
}
