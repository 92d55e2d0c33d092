package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
)

// An Upkeep says how the tables of a component follow a change of those that they read.
//
// Triggers find what is due: the keys, and the stretches of time, at which a
// row may have come or gone. They run twice, on the lost rows in the old state
// and on the gained rows in the new. As in a stage of a stream, keyed rules
// then derive just what is due, and that takes the place of what was there.
//
// A recursion is kept by deleting and rederiving (Gupta, Mumick and Subrahmanian,
// 1993). Its own semi-naive rules find all that followed from the rows in doubt.
// Those go, the keyed rules bring back the ones that still have a reason, and the
// semi-naive rules go on from there.
//
// If that comes to a good part of the work of deriving the component, it is derived.
type Upkeep struct {
	Inputs []Input
	Dues   []Due // for each table of the component
	// The rules of the component Triggers add to the tables of Dues, each from the
	// delta of an input. Those of Keyed are driven by what is due.
	Triggers, Keyed int
	Senses          []Sense // of each trigger
}

// An Input is a table that a component reads.
type Input struct {
	Table int
	Whole bool // no trigger tells what a change of it reaches
}

// A Due is a table of the values in the columns Key of another, with periods if that has timelines.
type Due struct {
	Table int
	Key   []int
}

// A Sense says what the head of a clause may do when the table of one of its goals gains.
type Sense uint8

// The senses.
const (
	Gains Sense = 1 << iota
	Loses
)

// errUnkept is thrown at an upkeep that had better give way to a derivation. It is a limit, so that no rule goes on in doubt.
var errUnkept = &Error{Message: "the tables cannot be brought up to date", Limit: true}

// An upkeeper is the state of an [Upkeep].
type upkeeper struct {
	*Engine
	*Upkeep
	number      int
	old, fresh  []reading
	was, tables []*storage.Version // of the component: in the old state, and so far
	budget      int                // of rows
	sorter      storage.Sorter
}

// upkeep brings a derivation up to date with the inputs that e has read.
func (e *Engine) upkeep(number int, prior *derivation) *derivation {
	c := &e.program.Components[number]
	u := &upkeeper{Engine: e, Upkeep: c.Upkeep, number: number, old: prior.inputs, fresh: e.readings(number), was: prior.tables, tables: slices.Clone(prior.tables)}
	e.visit.upkept = number
	defer u.forgetRuns()
	// A row takes some sixteen times as long here as in a derivation.
	for _, version := range u.was {
		u.budget += version.Rows() / 16
	}
	for _, input := range u.old {
		u.budget += input.version.Rows() / 16
	}
	u.budget += 1024
	doubtful, hopeful := u.trigger()
	if c.Recursive {
		u.recur(doubtful, hopeful)
	} else {
		due := u.asDue(0, append(doubtful[0], hopeful[0]...))
		cut, put := u.within(0, due), u.rederive([][]Term{due})[0]
		if t := &e.program.Tables[c.Tables[0]]; t.Narrow && len(put) > 0 {
			put = (&Gather{engine: e, rows: storage.Rows{Width: t.Width(), Last: put}}).Narrowest(t.Site)
		}
		u.edit(0, cut, put)
	}
	return &derivation{tables: u.tables, inputs: e.readings(number), serial: e.visit.state.serial, isFragile: e.visit.missed > 0}
}

func (u *upkeeper) own() []int { return u.program.Components[u.number].Tables }

func (u *upkeeper) spend(table int, rows []Term) {
	if u.budget -= len(rows) / u.program.Tables[table].Width(); u.budget < 0 {
		panic(errUnkept)
	}
}

// look lets rules read the old state, or the new one with the component as it stands.
func (u *upkeeper) look(isPast bool) {
	inputs, own := u.fresh, u.tables
	if !u.visit.isPast {
		u.fresh = u.readings(u.number) // a rule may have asked for more
		inputs = u.fresh
	}
	if u.visit.isPast = isPast; isPast {
		inputs, own = u.old, u.was
	}
	for _, table := range u.visit.read {
		u.visit.versions[table] = nil
	}
	u.visit.read = u.visit.read[:0]
	for _, input := range inputs {
		u.visit.set(input.table, input.version)
	}
	for i, table := range u.own() {
		u.visit.set(table, own[i])
	}
	u.forgetRuns()
}

// forgetRuns makes the rules look their tables up again, and drop all that they found in them.
func (u *upkeeper) forgetRuns() {
	for _, number := range [...]int{u.number, u.Triggers, u.Keyed} {
		if r := u.visit.runs[number]; r != nil {
			for i := range r.cursors {
				r.cursors[i] = Cursor{found: r.cursors[i].found[:0]}
			}
			*r = Run{
				Bounds: r.Bounds, Symbols: r.Symbols, engine: r.engine, component: r.component, confined: r.confined,
				cursors: r.cursors, fuel: r.fuel,
			}
		}
	}
}

// triggerSteps is the work that triggers may do for each row of the budget.
// They leave out the tests that they cannot make, so they may pair far more rows than their rules do.
const triggerSteps = 256

// fire runs a rule of a component on some rows of its driver, and returns out with what it derives.
func (u *upkeeper) fire(number int, rule *Rule, rows, out []Term) []Term {
	if len(rows) == 0 {
		return out
	}
	r, t := u.visit.runs[number], &u.program.Tables[rule.Table]
	if r == nil {
		r = u.newRuns(&u.program.Components[number], lattice.Always())[0]
		u.visit.runs[number] = r
	}
	derived := storage.Rows{Width: t.Width(), Last: out}
	if r.Need, r.Part, r.out, r.clip, u.active = u.was[0].Exact, rows, &derived, r.Bounds, t.Site; t.Unclipped {
		r.clip = lattice.Always()
	}
	if number == u.Triggers {
		r.overdrawnAt = triggerSteps * int64(u.budget+1)
	}
	r.spend(len(rows))
	if r.perform(rule); len(derived.Full) == 0 {
		return derived.Last
	}
	return slices.Concat(derived.Chunks()...)
}

func (u *upkeeper) coalesce(table int, rows []Term) []Term {
	l := u.layoutOf(table)
	u.sorter.Width = l.Width
	u.sorter.Sort(rows, l.Order())
	return l.Coalesce(rows)
}

// trigger returns, for each table, what is due because a row may have gone, and because one may have come.
func (u *upkeeper) trigger() (doubtful, hopeful [][]Term) {
	defer func() {
		if thrown := recover(); thrown == (errOverdrawn{}) {
			panic(errUnkept)
		} else if thrown != nil {
			panic(thrown)
		}
	}()
	doubtful, hopeful = make([][]Term, len(u.Dues)), make([][]Term, len(u.Dues))
	deltas, rules := make([]storage.Delta, len(u.old)), u.program.Components[u.Triggers].Rules
	for i, input := range u.old {
		deltas[i] = u.pool.Diff(input.version, u.visit.versions[input.table])
		u.spend(input.table, deltas[i].Lost)
		u.spend(input.table, deltas[i].Gained)
	}
	for _, isPast := range [...]bool{true, false} {
		u.look(isPast)
		for n := range rules {
			a := &u.program.Accesses[rules[n].Driver]
			i := slices.IndexFunc(u.old, func(input reading) bool { return input.table == a.Table })
			if i < 0 {
				panic(errUnkept)
			}
			rows, others, harms := deltas[i].Gained, deltas[i].Lost, Loses
			if isPast {
				rows, others, harms = others, rows, Gains
			}
			if l := u.layoutOf(a.Table); l.Timed && a.Reads == DeltaPieces && len(others) > 0 {
				rows = l.Subtract(rows, others)
			}
			own := slices.IndexFunc(u.Dues, func(d Due) bool { return d.Table == rules[n].Table })
			due := u.fire(u.Triggers, &rules[n], rows, nil)
			if u.Senses[n]&harms != 0 {
				doubtful[own] = append(doubtful[own], due...)
			}
			if u.Senses[n]&^harms != 0 {
				hopeful[own] = append(hopeful[own], due...)
			}
		}
	}
	return doubtful, hopeful
}

// asDue returns each point of some rows of what is due in table i once, if the table is derived for it.
func (u *upkeeper) asDue(i int, rows []Term) []Term {
	t, exact := &u.program.Tables[u.Dues[i].Table], u.was[i].Exact
	if rows = u.coalesce(u.Dues[i].Table, rows); t.Timed() && exact != lattice.Always() {
		kept := rows[:0]
		for row := range slices.Chunk(rows, t.Width()) {
			if s := storage.SpanOf(row).Meet(exact); !s.Empty() {
				kept = storage.AppendRow(kept, row[:t.Arity], s)
			}
		}
		rows = kept
	}
	u.spend(u.Dues[i].Table, rows)
	return rows
}

// within returns the pieces of table i that are due.
func (u *upkeeper) within(i int, due []Term) (pieces []Term) {
	t, key := &u.program.Tables[u.Dues[i].Table], u.Dues[i].Key
	for row := range slices.Chunk(due, t.Width()) {
		pieces = u.appendPieces(pieces, u.tables[i], key, row, t.Timed())
	}
	return pieces
}

// appendPieces appends the rows of a version whose columns key have the first values of a row. If that ends with a span, they are cut to it.
func (u *upkeeper) appendPieces(pieces []Term, version *storage.Version, key []int, row []Term, isTimed bool) []Term {
	s, first, width := lattice.Always(), len(pieces), version.Layout.Width
	if isTimed {
		s = storage.SpanOf(row)
	}
	pieces = u.pool.AppendRows(pieces, version, key, row[:len(key)], s.Hi, s.Lo)
	for end := first + width; isTimed && end <= len(pieces); end += width {
		storage.AppendRow(pieces[:end-2], nil, storage.SpanOf(pieces[:end]).Meet(s))
	}
	return pieces
}

// rederive returns, for each table, the rows that one step of its clauses gives for what is due.
func (u *upkeeper) rederive(due [][]Term) [][]Term {
	derived, rules := make([][]Term, len(due)), u.program.Components[u.Keyed].Rules
	for n := range rules {
		i := slices.Index(u.own(), rules[n].Table)
		derived[i] = u.fire(u.Keyed, &rules[n], due[i], derived[i])
	}
	return derived
}

func (u *upkeeper) edit(i int, cut, put []Term) {
	if u.spend(u.own()[i], cut); len(cut)+len(put) > 0 {
		u.tables[i] = u.pool.Edit(u.tables[i], u.layoutOf(u.own()[i]), cut, put)
	}
}

func isAny(tables [][]Term) bool {
	return slices.ContainsFunc(tables, func(rows []Term) bool { return len(rows) > 0 })
}

// recur keeps a recursion.
func (u *upkeeper) recur(doubtful, due [][]Term) {
	pieces, longest := make([][]Term, len(due)), make([][]Term, len(due))
	for i := range doubtful {
		pieces[i], u.tables[i] = u.within(i, u.asDue(i, doubtful[i])), u.tables[i].Draft()
	}
	for u.look(true); isAny(pieces); {
		for i, table := range u.own() {
			l, t := u.layoutOf(table), &u.program.Tables[u.Dues[i].Table]
			pieces[i], longest[i] = u.coalesce(table, pieces[i]), longest[i][:0]
			for row := range slices.Chunk(pieces[i], l.Width) {
				if due[i] = appendColumns(due[i], u.Dues[i].Key, row); t.Timed() {
					due[i] = append(due[i], row[l.Keys:]...)
					longest[i] = u.pool.AppendRows(longest[i], u.was[i], storage.FirstColumns(l.Keys), row[:l.Keys], storage.SpanOf(row).Hi, storage.SpanOf(row).Lo)
				}
			}
			u.edit(i, slices.Clone(pieces[i]), nil)
		}
		for i, followed := range u.step(pieces, longest) {
			l := u.layoutOf(u.own()[i])
			pieces[i] = nil
			for row := range slices.Chunk(u.coalesce(u.own()[i], followed), l.Width) {
				pieces[i] = u.appendPieces(pieces[i], u.tables[i], storage.FirstColumns(l.Keys), row, l.Timed)
			}
		}
	}
	for i := range due {
		due[i] = u.asDue(i, due[i])
	}
	u.look(false)
	for offered := u.rederive(due); isAny(offered); offered = u.step(pieces, longest) {
		for i, table := range u.own() {
			before := u.tables[i]
			u.edit(i, nil, offered[i])
			delta := u.pool.Diff(before, u.tables[i])
			if pieces[i], longest[i] = delta.Gained, delta.Gained; before.Layout.Timed {
				pieces[i] = before.Layout.Subtract(delta.Gained, delta.Lost)
			}
			u.spend(table, pieces[i])
		}
		u.look(false)
	}
	for i, was := range u.was { // as one step, which is none if all has come back
		u.tables[i] = u.pool.Apply(was, u.pool.Diff(was, u.tables[i]))
	}
}

// step runs one round of a recursion's own rules, on some pieces of its tables and the longest periods that they lie in.
func (u *upkeeper) step(pieces, longest [][]Term) [][]Term {
	derived, rules := make([][]Term, len(pieces)), u.program.Components[u.number].Rules
	for n := range rules {
		if rules[n].Driver == NoDriver || !u.program.Accesses[rules[n].Driver].Reads.isDelta() {
			continue
		}
		a, delta := &u.program.Accesses[rules[n].Driver], pieces
		if a.Reads == DeltaLongest {
			delta = longest
		}
		i := slices.Index(u.own(), rules[n].Table)
		derived[i] = u.fire(u.number, &rules[n], delta[slices.Index(u.own(), a.Table)], derived[i])
	}
	return derived
}
