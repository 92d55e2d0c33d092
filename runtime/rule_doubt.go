package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
)

// This file keeps the rule on errors for tables.
//
// Loops test each goal as early as they can, and stop at the first that cannot be computed. The row of the driver
// that they were at then goes to the goal machine, which solves the same clause and can go on in doubt. So clean
// rows pay nothing. A head that is still in doubt is an error, unless the table has it anyway.

// A Careful is the clause of a rule once more, for the goal machine. Its fields are those that [Run.Solve] takes.
type Careful struct {
	Site  int
	Label Label
}

// perform runs a rule on the part that r has.
func (r *Run) perform(rule *Rule) {
	if rule.Careful == nil {
		rule.Run(r)
		return
	}
	e := r.engine
	for part := r.Part; ; r.Part = part {
		if r.Left = 0; e.catch(func() { rule.Run(r) }) == nil {
			return
		}
		if r.forgetGathers(); r.Left == 0 { // it has no driver, or did not come to its first row
			r.solveCarefully(rule, part)
			return
		}
		part = part[len(part)-r.Left:]
		width := e.program.Tables[e.program.Accesses[rule.Driver].Table].Width()
		if r.solveCarefully(rule, part[:width]); len(part) == width {
			return
		}
		part = part[width:]
	}
}

// solveCarefully runs a rule on the machine for some rows of its driver or, if they are nil, lets that look for its own.
func (r *Run) solveCarefully(rule *Rule, rows []Term) {
	if r.Part = rows; rows != nil && rule.Driver != NoDriver {
		r.handed = &r.engine.program.Accesses[rule.Driver]
		defer func() { r.handed = nil }()
	}
	r.Solve(rule.Careful.Site, rule.Table, rule.Careful.Label)
}

// drive returns the rows of a rule's driver. If they cannot be derived, it runs the rule without them, and returns none.
func (r *Run) drive(rule *Rule) (chunks [][]Term) {
	e := r.engine
	if fault := e.catch(func() { chunks = e.scan(&e.program.Accesses[rule.Driver]) }); fault != nil && rule.Careful == nil {
		panic(fault)
	} else if fault != nil {
		r.solveCarefully(rule, nil)
	}
	return chunks
}

// isGiven reports whether an access reads the part of its rule, and not its table.
func (m *Machine) isGiven(a *Access) bool {
	return a.Reads.isDelta() || m.run != nil && m.run.handed == a
}

// A suspicion is a head that is in doubt.
type suspicion struct {
	table int
	tuple []Term
	span  lattice.Span
	fault *Error
}

// suspect puts off a fault until the table is complete, if that may make up for it.
func (r *Run) suspect(site, table int, tuple Term, p period, fault *Error) {
	m, t := r.machine, &r.engine.program.Tables[table]
	if !r.acquits || len(r.suspicions) >= maxDoubts || t.Shape > lattice.Temporal || t.Timed() && len(m.unbound(m.list(p[:]))) > 0 {
		panic(fault)
	}
	s := suspicion{table, m.tupleArgs(tuple), lattice.Always(), fault}
	for i, arg := range s.tuple {
		var known bool
		if s.tuple[i], known = m.groundValue(arg); !known {
			panic(fault)
		}
	}
	if t.Timed() && r.engine.catch(func() { s.span = m.span(site, p).Meet(r.clip).Period() }) != nil {
		panic(fault)
	}
	if !s.span.Empty() {
		r.suspicions = append(r.suspicions, s)
	}
}

// acquit throws the fault of the first head in doubt that is not in the complete relation of its table.
func (r *Run) acquit(relation func(table int) *storage.Relation) {
	suspicions := r.suspicions
	r.suspicions = nil
	for _, s := range suspicions {
		x := r.engine.pool.Index(relation(s.table), storage.FirstColumns(len(s.tuple)))
		from, to := x.Group(s.tuple)
		if from == to || x.Width > len(s.tuple) && len(x.StartingBy(x.Seek(from, to, s.span.Hi), to, s.span.Lo)) == 0 {
			panic(s.fault)
		}
	}
}

// A failure is a component that cannot be derived for a stretch of time. Each goal on it meets the same fault.
type failure struct {
	component int
	need      lattice.Span
	fault     *Error
}

// derive computes the tables of a component for the stretch need, unless that is known to fail.
func (e *Engine) derive(number int, need lattice.Span) {
	if i := slices.IndexFunc(e.failures, func(f failure) bool { return f.component == number && need.Covers(f.need) }); i >= 0 {
		panic(e.failures[i].fault)
	}
	if fault := e.catch(func() { e.evaluateEnough(number, need) }); fault != nil {
		for _, table := range e.program.Components[number].Tables {
			e.relations[table] = nil
		}
		e.failures = append(e.failures, failure{number, need, fault})
		panic(fault)
	}
}
