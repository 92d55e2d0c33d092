package runtime

import (
	"errors"
	"slices"
	"time"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// relation returns the content of a table, complete at least for the stretch need.
func (e *Engine) relation(table int, need lattice.Span) *storage.Relation {
	if version := e.shared(table, need); version != nil {
		return e.pool.Flat(version)
	}
	old := e.relations[table]
	if need.Empty() {
		need = lattice.Span{}
		if old != nil {
			return old
		}
	}
	if need = need.Period(); old != nil && old.Exact.Covers(need) {
		return old
	}
	component := e.program.Tables[table].Component
	if !e.program.Components[component].Endless {
		need = lattice.Always()
	}
	if old == nil {
		e.derive(component, need)
		return e.relations[table]
	}
	// Goals that creep along the line must not derive the table anew at each
	// step. But a fault in what nobody asked about is not to be reported.
	need = need.Hull(old.Asked)
	var fault *Error
	if err := e.guard(func() { e.derive(component, e.widen(need, old.Asked)) }); errors.As(err, &fault) && fault.Cause != nil {
		panic(fault)
	} else if err != nil {
		e.derive(component, need)
	}
	return e.relations[table]
}

// widen doubles need, on the sides where it goes beyond old.
func (e *Engine) widen(need, old lattice.Span) lattice.Span {
	scale := e.line.Scale
	step := scale.AddHi(scale.Ceil(need.Hi), -scale.Floor(need.Lo))
	if !step.Finite() { // one end is infinite, so measure the other from 0
		step = scale.Ceil(min(max(need.Lo, -need.Lo), max(need.Hi, -need.Hi)))
	}
	if need.Lo < old.Lo {
		need.Lo = scale.AddLo(need.Lo, -step)
	}
	if need.Hi > old.Hi {
		need.Hi = scale.AddHi(need.Hi, step)
	}
	return need
}

// unfinished returns the table of an access, if its recursion is running.
func (e *Engine) unfinished(a *Access) *growing {
	t := &e.program.Tables[a.Table]
	if t.Component != Stored && e.deriving[t.Component] && !a.Inside {
		e.fail(t.Site, "%s depends on itself through call/N; write the recursive goal out", t.Name)
	}
	return e.growing[a.Table]
}

// evaluateComponent computes its tables for the stretch need.
func (e *Engine) evaluateComponent(number int, need lattice.Span) {
	component := &e.program.Components[number]
	asked, flow := need, e.flowOf(component)
	if flow&Forwards != 0 {
		need.Lo = -lattice.Inf
	}
	if flow&Backwards != 0 {
		need.Hi = lattice.Inf
	}
	outer, foreseenFrom := e.active, e.foreseenFrom
	e.deriving[number], e.derived, e.foreseenFrom = true, true, lattice.Inf
	defer func() {
		e.deriving[number], e.foreseenFrom = false, foreseenFrom
		for _, table := range component.Tables {
			e.growing[table] = nil
		}
	}()
	if e.options.Progress != nil {
		e.options.Progress(e.program.Tables[component.Tables[0]].Name)
	}
	defer e.clock(component.Tables[0])()
	runs := e.newRuns(component, need)
	runs[0].acquits = true
	for _, r := range runs {
		r.keeps = true
	}
	switch {
	case component.Circuit != nil:
		e.deriveStepwise(component.Circuit, need.Hi)
	case component.Recursive:
		e.iterate(component, flow, runs)
	default:
		table := component.Tables[0]
		rows := storage.Rows{Width: e.program.Tables[table].Width()}
		for i := range component.Rules {
			if e.apply(&component.Rules[i], runs, &rows); component.Proposition && storage.CountWords(rows.Chunks()) > 0 {
				break
			}
		}
		t := &e.program.Tables[table]
		if e.checkGrades(t, &rows); t.Narrow {
			rows = storage.Rows{Last: (&Gather{engine: e, rows: rows}).Narrowest(t.Site)}
		}
		e.relations[table] = &storage.Relation{Layout: e.layoutOf(table), Loose: rows.Chunks()}
	}
	for _, r := range runs {
		r.refuel()
	}
	runs[0].acquit(func(table int) *storage.Relation { return e.relations[table] })
	for _, table := range component.Tables {
		e.relations[table].Exact, e.relations[table].Asked = need, asked
		if e.deepening.cut {
			e.deepening.partial = append(e.deepening.partial, table)
		}
	}
	e.active = outer
}

// flowOf returns the directions in which a component moves through time, with the present facts.
func (e *Engine) flowOf(component *Component) Flow {
	flow := component.Flow
	for _, step := range component.Steps {
		r := e.relation(step.Table, lattice.Always())
		for row := range slices.Chunk(e.pool.Merged(r), r.Layout.Width) {
			if n, _ := e.Symbols.Number(row[step.Column]); n.Sign() > 0 {
				flow |= step.Positive
			} else if n.Sign() < 0 {
				flow |= step.Negative
			}
		}
	}
	return flow
}

// clock starts to time a table, and returns the function that stops. The time
// of the tables that it needs is theirs alone.
func (e *Engine) clock(table int) func() {
	start, before := time.Now(), e.clocked
	return func() {
		own := time.Since(start) - (e.clocked - before)
		e.spent[table] += own
		e.clocked += own
	}
}

// iterate runs a recursion until a round adds nothing.
func (e *Engine) iterate(component *Component, flow Flow, runs []*Run) {
	var changed []*growing
	for _, table := range component.Tables {
		if g := e.growing[table]; g == nil {
			e.growing[table] = e.newGrowing(table)
		} else if g.isOffered() { // a circuit has given it its past
			changed = append(changed, g)
		}
	}
	var due, repeating []*Rule
	for i := range component.Rules {
		switch rule := &component.Rules[i]; {
		case rule.Repeats:
			due, repeating = append(due, rule), append(repeating, rule)
		case rule.Driver != NoDriver && e.program.Accesses[rule.Driver].Reads.isDelta():
			a := &e.program.Accesses[rule.Driver]
			g := e.growing[a.Table]
			g.readers, g.tracks = append(g.readers, rule), g.tracks || a.Reads == DeltaLongest
		default:
			due = append(due, rule)
		}
	}
	need := runs[0].Need.Meet(e.line.Bounds)
	bounded := component.Endless && (flow&Forwards == 0 || need.Hi.Finite()) && (flow&Backwards == 0 || need.Lo.Finite())
	plateau, work := e.newPlateau(component, flow), 0
	for round := 0; len(due)+len(changed) > 0; round++ {
		if flow != 0 && !bounded && e.deepening.isSpent(round+work) {
			break
		}
		if round > defaultRounds+e.factRows && !bounded && e.options.MaxMemory == 0 {
			e.stop("it has run for %d rounds (--max-memory lifts this limit)", defaultRounds)
		}
		for _, rule := range due {
			g := e.growing[rule.Table]
			wasOffered := g.isOffered()
			if e.apply(rule, runs, &g.offered); !wasOffered && g.isOffered() {
				changed = append(changed, g)
			}
		}
		due = due[:0]
		gained := false
		for _, g := range changed {
			if e.absorb(g); len(g.delta) > 0 {
				due, gained, work = append(due, g.readers...), true, work+len(g.delta)/g.layout.Width
			}
		}
		if ahead := plateau.cross(round, changed, need); ahead != nil {
			changed = ahead
		}
		changed = slices.DeleteFunc(changed, func(g *growing) bool { return !g.isOffered() })
		if gained && len(repeating) > 0 {
			due, runs[0].machine = append(due, repeating...), nil // what it remembers is out of date
		}
		runs[0].spend(16)
	}
	for _, table := range component.Tables {
		g := e.growing[table]
		e.relations[table] = &storage.Relation{Layout: g.layout, Loose: e.rowsOf(g)}
	}
}

// worthSharing is the words that a rule must read to gain from waking other cores.
const worthSharing = 4 * storage.SharedRows

// applyForm runs one form of a rule, and adds what it derives to out.
func (e *Engine) applyForm(rule *Rule, runs []*Run, out *storage.Rows) {
	r := runs[0]
	if r.out = out; rule.Driver == NoDriver {
		r.perform(rule)
		return
	}
	a := &e.program.Accesses[rule.Driver]
	var chunks [][]Term
	if a.Reads.isDelta() {
		g := e.growing[a.Table]
		if r.Part = g.delta; a.Reads == DeltaLongest {
			r.Part = g.grown
		}
		if len(r.Part) < worthSharing {
			r.perform(rule)
			return
		}
		chunks = [][]Term{r.Part}
		isGrouped := g.layout.Timed && slices.Equal(a.Key, storage.FirstColumns(len(a.Key)))
		if len(a.Key) > 0 && !isGrouped && len(r.Part) >= storage.ChunkRows*g.layout.Width { // so that lookups sweep their index
			chunks[0] = e.pool.Sorted(chunks, g.layout.Width, a.Key)
		}
	} else {
		chunks = r.drive(rule)
	}
	width, words := e.program.Tables[a.Table].Width(), storage.CountWords(chunks)
	size := storage.ChunkRows
	if len(runs) > 1 && !rule.Alone && words > width {
		// This derives and indexes all that the rule reads. After it, cores only read.
		r.Part = nil
		if e.catch(func() { rule.Run(r) }) == nil && (words >= worthSharing || r.hasLargeIndex()) {
			// The first rows have the atoms that came first, which are the commonest, so the pieces are small.
			pieces := storage.SplitInto(chunks, width*min(words/width/(64*len(runs))+1, size))
			if e.share(rule, runs, pieces, out) {
				return
			}
		}
	}
	for _, piece := range storage.SplitInto(chunks, width*size) {
		r.Part, r.out = piece, out
		r.spend(len(piece))
		r.perform(rule)
	}
}

// hasLargeIndex reports whether a few rows of a driver may lead to much work.
func (r *Run) hasLargeIndex() bool {
	return slices.ContainsFunc(r.cursors, func(c Cursor) bool { return c.index != nil && len(c.index.Rows) > 16*worthSharing })
}

// scan returns all the rows of a driver, arranged as its rule would like them.
func (e *Engine) scan(a *Access) [][]Term {
	e.unfinished(a)
	switch r := e.relation(a.Table, lattice.Always()); {
	case len(a.Key) > 0:
		return [][]Term{e.pool.Index(r, a.Key).Rows}
	case a.Reads == Pieces:
		return r.Loose
	default:
		return [][]Term{e.pool.Merged(r)}
	}
}

// share runs a rule on pieces on several cores. If that fails, because of an
// error or a new value, it adds nothing: one core then meets the same in order.
// The rows come in the order of the pieces, which often spares sorting them.
func (e *Engine) share(rule *Rule, runs []*Run, pieces [][]Term, out *storage.Rows) (done bool) {
	for _, table := range runs[0].component.Tables {
		if g := e.growing[table]; g != nil {
			e.index(g)
		}
	}
	e.Symbols.Frozen = true
	defer func() {
		e.Symbols.Frozen = false
		for _, r := range runs {
			r.forgetGathers()
		}
		switch thrown := recover().(type) {
		case nil, term.ErrFrozen:
		case *Error:
			if thrown.Limit {
				panic(thrown)
			}
		default:
			panic(thrown)
		}
	}()
	for _, r := range runs {
		if r.out = &r.own; r.own.Width != out.Width {
			r.own = storage.Rows{Width: out.Width}
		}
		r.own.Take() // what a failure left
	}
	derived := make([][][]Term, len(pieces))
	e.pool.Parallel(len(pieces), func(worker, task int) {
		r := runs[worker]
		r.Part = pieces[task]
		r.spend(len(r.Part))
		rule.Run(r)
		derived[task] = r.out.Take()
	})
	if chunks := slices.Concat(derived...); len(chunks) > 0 {
		out.Full, out.Last = append(out.Chunks(), chunks[:len(chunks)-1]...), chunks[len(chunks)-1]
	}
	return true
}
