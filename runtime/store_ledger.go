package runtime

import (
	"slices"
	"sync/atomic"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
)

// A ledger is the facts of a stored table: some rows, added to those of the ledger
// before or taken from them. Nothing is sorted until the table is read, so to load it only appends.
type ledger struct {
	before  *ledger
	rows    []Term
	removes bool
	balance atomic.Pointer[balance]

	// These are the writer's.
	isFull      bool // no later ledger may append to rows
	hasRemovals bool // since the last balance
	pending     int  // the words since then
	settled     int  // and those in it
}

// A balance is what a ledger comes to.
type balance struct {
	table  *storage.Version
	grades *storage.Version // of a graded table: each that was given, since any may be taken back
}

// with returns l with a copy of some more rows.
func (l *ledger) with(rows []Term, removes bool) *ledger {
	next := &ledger{before: l, removes: removes, hasRemovals: l.hasRemovals || removes, pending: l.pending + len(rows), settled: l.settled}
	if b := l.balance.Load(); b != nil { // what led to it may be freed
		next.before, next.hasRemovals, next.pending, next.settled = new(ledger), removes, len(rows), b.table.Rows()*b.table.Layout.Width
		next.before.balance.Store(b)
	} else if l.before != nil && l.removes == removes && !l.isFull && len(l.rows) < storage.ChunkRows {
		next.before, next.rows = l.before, l.rows
	}
	next.rows = append(next.rows, rows...)
	return next
}

// isOverdue reports whether l has grown by so many changes that nobody has read, that it had better be added up.
func (l *ledger) isOverdue() bool { return l.hasRemovals && l.pending > 2*l.settled+storage.ChunkRows }

// bytes returns about how much memory l takes.
func (l *ledger) bytes() (bytes int64) {
	for ; l != nil; l = l.before {
		if b := l.balance.Load(); b != nil && b.grades != nil {
			return bytes + b.table.Bytes() + b.grades.Bytes()
		} else if b != nil {
			return bytes + b.table.Bytes()
		}
		bytes += 8 * int64(len(l.rows))
	}
	return bytes
}

// resolve returns the balance of a ledger of a table.
func (e *Engine) resolve(table int, l *ledger) *balance {
	var open []*ledger
	for ; l != nil && l.balance.Load() == nil; l = l.before {
		open = append(open, l)
	}
	var b *balance
	if l != nil {
		b = l.balance.Load()
	}
	for slices.Reverse(open); len(open) > 0; {
		// Additions in a row are taken together, since they may be many beside what is there.
		chunks := [][]Term{open[0].rows}
		for !open[0].removes && len(open) > 1 && !open[1].removes {
			chunks, open = append(chunks, open[1].rows), open[1:]
		}
		l, open = open[0], open[1:]
		l.balance.CompareAndSwap(nil, e.carryForward(table, b, chunks, l.removes))
		b = l.balance.Load()
	}
	return b
}

// carryForward returns a balance, which may be nil, with some rows added or removed.
func (e *Engine) carryForward(table int, b *balance, chunks [][]Term, removes bool) *balance {
	t, l := &e.program.Tables[table], e.layoutOf(table)
	if chunks = slices.DeleteFunc(chunks, func(rows []Term) bool { return len(rows) == 0 }); b == nil {
		b = &balance{}
	}
	if t.Shape != lattice.Graded {
		return &balance{table: e.edited(table, b.table, l, chunks, removes)}
	}
	next := &balance{grades: e.edited(table, b.grades, storage.Layout{Width: l.Width, Keys: l.Width}, chunks, removes)}
	if !next.grades.IsPatched() {
		next.table = e.pool.NewVersion(&storage.Relation{Layout: l, Exact: lattice.Always(), Loose: e.pool.Flat(next.grades).Loose})
		return next
	}
	touched, left := slices.Concat(chunks...), []Term(nil)
	for row := range slices.Chunk(touched, l.Width) {
		left = e.pool.AppendRows(left, next.grades, storage.FirstColumns(l.Keys), row[:l.Keys], lattice.Inf, -lattice.Inf)
	}
	next.table = e.pool.Edit(b.table, l, touched, left)
	return next
}

// edited returns a version of the facts of a table, which may be nil, with some rows added or removed.
func (e *Engine) edited(table int, v *storage.Version, l storage.Layout, chunks [][]Term, removes bool) *storage.Version {
	written := e.program.Tables[table].Shape == lattice.Timeless
	keepsOrder := written && e.visit.state.isReadInOrder(table)
	var old [][]Term
	switch {
	case v == nil:
	case removes && !keepsOrder:
		return e.pool.Edit(v, l, slices.Concat(chunks...), nil)
	case !keepsOrder && v.Rows()*l.Width > 4*storage.CountWords(chunks):
		return e.pool.Edit(v, l, nil, slices.Concat(chunks...))
	default:
		old = e.pool.Flat(v).Loose
	}
	if removes {
		gone, kept := storage.NewTuples(l.Width), storage.Rows{Width: l.Width}
		for row := range slices.Chunk(chunks[0], l.Width) {
			gone.Add(row)
		}
		for row := range slices.Chunk(slices.Concat(old...), l.Width) {
			if gone.Find(row) < 0 {
				kept.Add(row...)
			}
		}
		old, chunks = kept.Chunks(), nil
	}
	return e.pool.NewVersion(&storage.Relation{Layout: l, Exact: lattice.Always(), Written: written, Loose: slices.Concat(old, chunks)})
}

// isReadInOrder reports whether some goal takes the facts of a table in the order in which they were given. Patches do not keep that.
func (d *edition) isReadInOrder(table int) bool {
	return slices.ContainsFunc(d.program.Accesses, func(a Access) bool { return a.Table == table && a.Ordered })
}
