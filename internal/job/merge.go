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
	form, symbols, origin := b.forms[table], b.Engine.Symbols, b.Engine.Symbols.Clone()
	// Another core merges the next batch meanwhile.
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	batches, spare := make(chan []byte), make(chan []byte, 2)
	spare <- nil
	var mergeErr, err error
	go func() {
		defer close(batches)
		var records []byte
		mergeErr = b.mergeAll(ctx, table, func(record []byte) error {
			if records = append(records, record...); len(records) >= 32*b.spill.blockSize {
				batches <- records
				records = <-spare
			}
			return nil
		})
		if mergeErr == nil {
			batches <- records
		}
	}()
	var rows []term.Term
	for records := range batches {
		for rest := records; len(rest) > 0 && err == nil; {
			rows, rest = form.cutRow(rows, symbols, rest)
		}
		if spare <- records[:0]; err == nil {
			err = visit(rows)
		}
		if rows = rows[:0]; err != nil {
			stop()
		}
		symbols.Trim(origin)
	}
	return cmp.Or(err, mergeErr)
}

// mergeAll calls emit with the record of each row of a table.
func (b *partedJob) mergeAll(ctx context.Context, table int, emit func(record []byte) error) error {
	for len(b.runs[table]) > maxRuns {
		merged := &pile{spill: &b.spill}
		err := b.merge(ctx, table, b.runs[table][:maxRuns], merged.add)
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
	leaf   int
	ended  bool
	ranks  [3]uint64 // of its first values and its start; they order rows, up to one that is 0
	values []byte
	span   lattice.Span
}

func (c *cursor) advance(form rowForm, arity int) {
	record, ok := c.next()
	if c.ended, c.ranks = !ok, [3]uint64{}; !ok {
		return
	}
	c.span, c.values = form.cutSpan(record)
	for i, rest, isExact := 0, c.values, true; i < len(c.ranks) && i <= arity && isExact; i++ {
		if c.ranks[i] = uint64(c.span.Lo) ^ 1<<63; i < arity {
			c.ranks[i], rest, isExact = term.RankOfValue(rest)
		}
	}
}

// merge is a tournament: node i has the cursor that lost the match between the winners of nodes 2i and 2i+1.
func (b *partedJob) merge(ctx context.Context, table int, runs []*pile, emit func(record []byte) error) error {
	if len(runs) == 0 {
		return nil
	}
	form, t := b.forms[table], &b.Program.Tables[table]
	bare := *b.Program // for an engine that only compares and joins values
	bare.Tables = nil
	engine, origin := runtime.NewEngine(&bare, runtime.Options{}), bare.Symbols()
	losers := make([]*cursor, len(runs))
	// climb takes a cursor up from its leaf, and returns the winner. At first each node waits for its second player.
	climb := func(c *cursor) *cursor {
		c.advance(form, t.Arity)
		for node := c.leaf / 2; node > 0 && c != nil; node /= 2 {
			if d := losers[node]; d == nil || d.precedes(c, engine.Symbols, t.Arity) {
				c, losers[node] = d, c
			}
		}
		return c
	}
	cursors := make([]cursor, len(runs))
	var c *cursor
	for i, run := range runs {
		cursors[i].pile, cursors[i].leaf = run, len(runs)+i
		c = climb(&cursors[i])
	}
	j := joiner{engine: engine, table: t, emit: untilStopped(ctx, "the parts of "+t.Name+" were joined", batchRows, emit)}
	for n := 0; !c.ended && j.err == nil; c, n = climb(c), n+1 {
		if j.add(c.values, c.span); n%256 == 0 {
			engine.Symbols.Trim(origin)
		}
	}
	j.settle(len(j.spans))
	for i := range cursors {
		j.err = cmp.Or(j.err, cursors[i].err)
	}
	return j.err
}

func (c *cursor) precedes(d *cursor, symbols *term.Symbols, arity int) bool {
	for i, rank := range &c.ranks {
		if rank == 0 || d.ranks[i] == 0 {
			break
		} else if rank != d.ranks[i] {
			return rank < d.ranks[i]
		}
	}
	if c.ended || d.ended {
		return !c.ended
	}
	order, _, _ := symbols.CompareValues(c.values, d.values, arity)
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
		j.values = symbols.AppendValue(j.values[:len(j.values)-len(old)], j.engine.JoinGrades(j.table.Site, a, b))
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
