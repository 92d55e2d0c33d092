package annot

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// This file looks through a whole program for what it computes.

// UnknownFunctions reports each term that is to be computed and applies no function.
// That stops only a run which reaches it, so it is not among the errors of [Lower].
func (p *Program) UnknownFunctions() (faults frontend.Diagnostics) {
	seen := map[frontend.Pos]bool{}
	var check func(t *Term)
	check = func(t *Term) {
		f, advice := LookupFunction(t), ""
		switch part := lattice.PartNamed(t.Name); {
		case t.Kind != Compound || seen[t.Pos]:
			return
		case f.Has(OnCalendar) && t.Unit() == lattice.NoPart && t.Args[len(t.Args)-1].Kind != Var:
			faults.Add(t.Pos, "%s is not a unit: expected day, week, month, quarter or year", t.Args[len(t.Args)-1].Pos.Text())
		case f != nil:
			for _, arg := range t.Args {
				check(arg)
			}
			return
		case part != lattice.NoPart:
			advice = "; the calendar has timelines: write " + part.Goal() + " at T"
			fallthrough
		default:
			alike := slices.DeleteFunc(slices.Collect(maps.Keys(functions)), func(k indicator) bool { return !strings.HasPrefix(t.Name, k.name[:1]) })
			faults.Add(t.Pos, "%s is not an arithmetic function%s", indicatorOf(t), cmp.Or(advice, nearest(indicatorOf(t), alike)))
		}
		seen[t.Pos] = true
	}
	p.eachComputed(check)
	return faults
}

// goals returns the bodies of all the clauses and queries.
func (p *Program) goals() (goals []*Goal) {
	for _, q := range p.Predicates {
		for _, c := range q.Clauses {
			goals = append(goals, c.Body...)
		}
	}
	for _, q := range p.Queries {
		goals = append(goals, q.Clause.Body...)
	}
	return goals
}

// eachComputed calls visit for each term that some goal computes.
func (p *Program) eachComputed(visit func(*Term)) {
	Walk(p.goals(), func(g *Goal) bool {
		var computed []*Term
		switch g.Op {
		case Is:
			computed = g.Args[1:]
		case Compare:
			computed = g.Args
		default:
			computed = g.Period.Terms()
		}
		for _, t := range computed {
			visit(t)
		}
		return true
	})
}

// nearest returns the end of a message that suggests one of the known names for key, if any is near. The first win ties.
func nearest(key indicator, others []indicator, first ...string) string {
	slices.SortFunc(others, compareIndicators)
	for _, k := range others {
		first = append(first, k.String())
	}
	if name, ok := frontend.Nearest(key.String(), first); ok {
		return "; did you mean " + name + "?"
	}
	return ""
}
