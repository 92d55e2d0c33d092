package job

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// This file merges the runs of the parts into the rows that one engine would have given.

// maxRuns is the number of runs that are merged at once. Each takes a block of memory.
const maxRuns = 1 << firstFanBits

// mergedRows calls visit with the rows of a table, a batch at a time and at least once.
// Their values are in the session's symbols until it returns.
func (b *partedJob) mergedRows(ctx context.Context, table int, visit func([]term.Term) error) error {
	form, symbols, origin := b.forms[table], b.Engine.Symbols, b.Program.Symbols()
	var rows []term.Term
	size := 0
	err := b.mergeAll(ctx, table, func(record []byte) error {
		rows = form.appendRow(rows, symbols, record)
		if size += len(record); size < 32*b.spill.blockSize {
			return nil
		}
		err := visit(rows)
		rows, size = rows[:0], 0
		symbols.Trim(origin)
		return err
	})
	if err != nil {
		return err
	}
	return visit(rows)
}

// mergeAll calls emit with the record of each row of a table.
func (b *partedJob) mergeAll(ctx context.Context, table int, emit func(record []byte) error) error {
	for origin := b.Program.Symbols(); len(b.runs[table]) > maxRuns; {
		merged := &pile{spill: &b.spill}
		err := b.merge(ctx, table, b.runs[table][:maxRuns], func(record []byte) error {
			b.Engine.Symbols.Trim(origin)
			return merged.add(record)
		})
		if err = cmp.Or(err, merged.putAway()); err != nil {
			return err
		}
		b.runs[table] = append(b.runs[table][maxRuns:], merged)
	}
	return b.merge(ctx, table, b.runs[table], emit)
}

// A cursor is at a row of a run.
type cursor struct {
	pileReader
	ended  bool
	rank   uint64 // orders rows by their first value, if it is not 0 and differs
	values []byte
	span   lattice.Span
}

func (c *cursor) advance(form rowForm, arity int) {
	record, ok := c.next()
	if c.ended, c.rank = !ok, 0; ok {
		if c.span, c.values = form.cutSpan(record); arity > 0 {
			c.rank = term.RankOfValue(c.values)
		}
	}
}

// merge is a tournament: node i has the cursor with the lesser row of nodes 2i and 2i+1.
func (b *partedJob) merge(ctx context.Context, table int, runs []*pile, emit func(record []byte) error) error {
	if len(runs) == 0 {
		return nil
	}
	form, t := b.forms[table], &b.Program.Tables[table]
	cursors, tree := make([]cursor, len(runs)), make([]int, 2*len(runs))
	play := func(node int) {
		left, right := tree[2*node], tree[2*node+1]
		if tree[node] = left; b.precedes(&cursors[right], &cursors[left], t.Arity) {
			tree[node] = right
		}
	}
	for i, run := range runs {
		cursors[i].pile, tree[len(runs)+i] = run, i
		cursors[i].advance(form, t.Arity)
	}
	for node := len(runs) - 1; node > 0; node-- {
		play(node)
	}
	j := joiner{engine: b.Engine, table: t, emit: untilStopped(ctx, "the parts of "+t.Name+" were joined", emit)}
	for c := &cursors[tree[1]]; !c.ended && j.err == nil; c = &cursors[tree[1]] {
		j.add(c.values, c.span)
		c.advance(form, t.Arity)
		for node := (len(runs) + tree[1]) / 2; node > 0; node /= 2 {
			play(node)
		}
	}
	j.settle(len(j.spans))
	for i := range cursors {
		j.err = cmp.Or(j.err, cursors[i].err)
	}
	return j.err
}

func (b *partedJob) precedes(c, d *cursor, arity int) bool {
	switch {
	case c.ended || d.ended:
		return !c.ended
	case c.rank != d.rank && c.rank != 0 && d.rank != 0:
		return c.rank < d.rank
	}
	order, _, _ := b.Engine.Symbols.CompareValues(c.values, d.values, arity)
	return cmp.Or(order, cmp.Compare(c.span.Lo, d.span.Lo), cmp.Compare(c.span.Hi, d.span.Hi)) < 0
}

// A joiner takes sorted rows, and leaves one for each tuple, with its greatest
// grade, or for each of its longest periods or narrowest windows.
type joiner struct {
	engine *runtime.Engine
	table  *runtime.Table
	emit   func(record []byte) error

	values []byte
	spans  []lattice.Span // of the rows with those values that later ones may still change
	record []byte
	err    error
}

func (j *joiner) add(values []byte, s lattice.Span) {
	last := len(j.spans) - 1
	switch shape := j.table.Shape; {
	case last >= 0 && shape == lattice.Graded && j.joinGrade(values):
		return
	case last < 0 || !bytes.Equal(values, j.values):
		j.settle(len(j.spans))
		j.values = append(j.values[:0], values...)
	case shape == lattice.Temporal && j.spans[last].Reaches(s.Lo):
		j.spans[last].Hi = max(j.spans[last].Hi, s.Hi)
		return
	case shape == lattice.Temporal:
		j.settle(1)
	case j.spans[last].Lo == s.Lo: // a repeat, or a wider window
		return
	default:
		j.spans = slices.DeleteFunc(j.spans, func(earlier lattice.Span) bool { return earlier.Hi >= s.Hi })
		for len(j.spans) > 0 && j.spans[0].Hi < s.Lo {
			j.settle(1)
		}
	}
	j.spans = append(j.spans, s)
}

// joinGrade raises the grade of the present row, if values are of the same atom.
func (j *joiner) joinGrade(values []byte) bool {
	symbols := j.engine.Symbols
	order, old, given := symbols.CompareValues(j.values, values, j.table.Arity)
	if order == 0 {
		a, _ := symbols.CutValue(old)
		b, _ := symbols.CutValue(given)
		j.values = symbols.AppendValue(j.values[:len(j.values)-len(old)], j.engine.JoinGrades(a, b))
	}
	return order == 0
}

// settle emits the first n rows.
func (j *joiner) settle(n int) {
	for _, s := range j.spans[:n] {
		if j.record = j.record[:0]; j.table.Timed() {
			j.record = appendSpan(j.record, s)
		}
		if j.record = append(j.record, j.values...); j.err == nil {
			j.err = j.emit(j.record)
		}
	}
	j.spans = slices.Delete(j.spans, 0, n)
}
