package reference

import (
	"slices"
	"time"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/lattice/zoneinfo"
)

// members returns the items of a list or of a conjunction, or else t alone.
func members(t *frontend.Term) []*frontend.Term {
	var items []*frontend.Term
	for ; t.Is(",", 2) || t.Is(frontend.Cons, 2); t = t.Args[1] {
		items = append(items, t.Args[0])
	}
	if t.Is(frontend.Nil, 0) {
		return items
	}
	return append(items, t)
}

// obeyDirectives sets up the time line and the lattice, and declares predicates.
func (e *engine) obeyDirectives(horizon *lattice.Span) error {
	var bounds *frontend.Term
	for _, item := range e.source.Items {
		if item.Kind != frontend.Directive {
			continue
		}
		for _, d := range members(item.Body) {
			if d.Is("time", 2) {
				bounds = d.Args[1]
			}
			if err := e.obey(d); err != nil {
				return locate(err, d.Pos)
			}
		}
	}
	// The bounds come last, since they are written in the line's notation and zone.
	span := lattice.Always()
	if bounds != nil {
		r := e.newReader()
		written := r.term(bounds)
		if r.err != nil {
			return r.err
		}
		p, err := e.readPeriod(e.start(), written, setting{})
		if err != nil {
			return locate(err, bounds.Pos)
		}
		span = lattice.Span{Lo: p.lo.offset + lattice.Time(p.lo.lean), Hi: p.hi.offset + lattice.Time(p.hi.lean)}
	}
	if horizon != nil {
		span = span.Meet(*horizon)
	}
	e.bounds = periodOf(span, e.scale)
	return nil
}

var scales = []lattice.Scale{lattice.Discrete, lattice.Dense, lattice.Date, lattice.DateTime}

func (e *engine) obey(d *frontend.Term) error {
	switch {
	case d.Is("time", 1) || d.Is("time", 2):
		i := slices.IndexFunc(scales, func(s lattice.Scale) bool { return d.Args[0].Is(s.String(), 0) })
		if i < 0 {
			return mistake("unknown time line")
		}
		e.scale = scales[i]
	case d.Is("time_zone", 1):
		rules, err := zoneinfo.Rules(d.Args[0].Name)
		if err == nil {
			e.location, err = time.LoadLocationFromTZData(d.Args[0].Name, []byte(rules))
		}
		if err != nil {
			return mistake("%v", err)
		}
	case d.Is("lattice", 1):
		var err error
		e.grading, err = e.readLattice(d.Args[0])
		return err
	case d.Is("lattice", 2):
		l, err := e.readLattice(d.Args[0])
		for _, t := range members(d.Args[1]) {
			e.predicate(indicator{t.Args[0].Name, int(t.Args[1].Int)}).grading = l
		}
		return err
	case d.Name == "input" && len(d.Args) > 0:
		e.define(d.Args[0]).refusal = locate(unsupported("programs with input files"), d.Pos)
	case d.Is("temporal", 1) || d.Is("dynamic", 1):
		for name, arity := range frontend.Declared(d) {
			p := e.predicate(indicator{name, arity})
			p.temporal = p.temporal || d.Name == "temporal"
		}
	}
	return nil
}

func (e *engine) readLattice(t *frontend.Term) (*grading, error) {
	switch {
	case t.Is("certainty", 0):
		return certainty, nil
	case t.Is("cost", 0):
		return cost, nil
	case t.Is("by", 1):
		return &grading{by: e.joinBy(t.Args[0].Args[0].Name)}, nil
	}
	var pairs [][2]term
	for _, pair := range members(t) {
		if !pair.Is("<", 2) || pair.Args[0].Kind != frontend.Atom || pair.Args[1].Kind != frontend.Atom {
			return nil, unsupported("a lattice that is not a list of pairs of atoms")
		}
		pairs = append(pairs, [2]term{atom(pair.Args[0].Name), atom(pair.Args[1].Name)})
	}
	return declare(pairs)
}
