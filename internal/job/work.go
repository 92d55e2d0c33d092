package job

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// This file derives the results of the parts.

// The bounds on the size of a part that has not run out of memory. Only tests change them.
var smallestPart, largestPart int64 = 16 << 10, 1 << 30

// workThrough derives the runs of parts, whose facts have a size in all, on all the cores.
func (b *partedJob) workThrough(outer context.Context, parts []*part, total int64) error {
	ctx, stop := context.WithCancel(outer)
	defer stop()
	workers := min(b.workers, len(parts))
	b.options.Jobs = b.workers / workers
	if len(parts) > 1 {
		b.options.Progress = nil
		b.progress.report("working through the parts", 0)
	}
	var next atomic.Int64
	var crew sync.WaitGroup
	var first sync.Once
	var fault error
	for range workers {
		crew.Go(func() {
			for i := next.Add(1) - 1; i < int64(len(parts)); i = next.Add(1) - 1 {
				if err := b.work(ctx, parts[i], b.partSize.Load(), workers == 1); err != nil {
					first.Do(func() { fault = err })
					stop()
					return
				}
				b.mutex.Lock()
				b.done += parts[i].size()
				b.progress.report(fmt.Sprintf("working through the parts, %d%%", 100*b.done/max(total, 1)), 0)
				b.mutex.Unlock()
			}
		})
	}
	crew.Wait()
	return fault
}

// work derives a part, in pieces of about a size. If memory runs out, it tries
// again with no other part in memory, and in smaller pieces, down to a single key.
func (b *partedJob) work(ctx context.Context, p *part, size int64, alone bool) error {
	if p.isDivisible() && p.size() > 2*size {
		return b.workInPieces(ctx, p, size, alone)
	}
	if !alone {
		b.crowd.RLock()
	}
	err := b.derive(ctx, p)
	if !alone {
		b.crowd.RUnlock()
	}
	// Past the default limit, which is far above any part, a program has run away.
	var full *runtime.Error
	switch {
	case !errors.As(err, &full) || !full.Limit || full.Cause != nil || b.options.MaxMemory == 0:
		return err
	case alone && !p.isDivisible():
		full.Message += fmt.Sprintf(". The part has only one value of %s, so it cannot be divided further", term.QuoteAtom(b.Partition.Column))
		return err
	case p.isDivisible() && size == b.partSize.Load():
		b.partSize.CompareAndSwap(size, max(size/2, smallestPart))
	}
	if !alone {
		b.crowd.Lock()
		defer b.crowd.Unlock()
	}
	return b.work(ctx, p, p.size()/8, true)
}

func (b *partedJob) workInPieces(ctx context.Context, p *part, size int64, alone bool) error {
	d := p.divide(&b.spill, laterFanBits)
	s, rows := b.newScatterer(d, b.Program.Symbols()), make([][]term.Term, len(b.forms))
	for _, facts := range p.piles {
		err := facts.each(untilStopped(ctx, "a part was divided", 16, func(record []byte) error {
			table := b.unpack(rows, s.symbols, record)
			defer func() { rows[table] = rows[table][:0] }()
			return s.add(table, rows[table])
		}))
		if err != nil {
			return err
		}
	}
	if err := s.flush(); err != nil {
		return err
	}
	pieces, err := d.gather(size)
	for i := 0; i < len(pieces) && err == nil; i++ {
		err = b.work(ctx, pieces[i], size, alone)
	}
	return err
}

// untilStopped returns visit, made to fail within so many calls after ctx ends.
func untilStopped(ctx context.Context, doing string, calls int, visit func([]byte) error) func([]byte) error {
	count := 0
	return func(record []byte) error {
		if count++; count < calls {
			return visit(record)
		} else if count = 0; ctx.Err() != nil {
			return fmt.Errorf("stopped while %s: %w", doing, context.Cause(ctx))
		}
		return visit(record)
	}
}

// derive runs the rules on one part, and adds a run to each table that is wanted.
func (b *partedJob) derive(ctx context.Context, p *part) error {
	engine := runtime.NewEngine(b.programFor(p.owned), b.options)
	if err := b.fill(ctx, engine, append([]*pile{&b.shared}, p.piles...)); err != nil {
		return err
	}
	watches := b.watch(engine)
	violations, err := b.Program.Violations(ctx, engine)
	if err != nil {
		return err
	}
	runs := map[int]*pile{}
	for _, table := range b.tables {
		if b.forms[table].key == everywhere && !p.owned.has(0) {
			continue // one part is enough
		}
		rows, err := engine.Rows(ctx, table)
		if err == nil {
			runs[table], err = b.runOf(b.forms[table], engine.Symbols, rows, p.owned)
		}
		if err != nil {
			return errors.Join(err, b.count(engine, ctx.Err() != nil))
		}
	}
	lost, err := b.losses(ctx, watches, p.owned.has(0))
	if err != nil {
		return err
	}
	b.mutex.Lock()
	b.note(violations)
	for tally, n := range lost {
		b.lost[tally] += n
	}
	for table, run := range runs {
		b.runs[table] = append(b.runs[table], run)
	}
	b.mutex.Unlock()
	return b.count(engine, true)
}

// programFor returns the program with only those of its own facts that belong in a part.
func (b *partedJob) programFor(owned hashRange) *runtime.Program {
	program := *b.Program
	program.Tables = slices.Clone(program.Tables)
	for i, t := range program.Tables {
		if form := b.forms[i]; form.key >= 0 && t.Facts != nil {
			program.Tables[i].Facts = func() (kept []term.Term) {
				var key []byte
				for row := range slices.Chunk(t.Facts(), form.width()) {
					if key = b.Engine.Symbols.AppendValue(key[:0], row[form.key]); owned.has(hashOf(key)) {
						kept = append(kept, row...)
					}
				}
				return kept
			}
		}
	}
	return &program
}

// batchRows is the number of rows that go to an engine at a time.
const batchRows = 1 << 14

// fill gives an engine the facts in piles.
func (b *partedJob) fill(ctx context.Context, engine *runtime.Engine, piles []*pile) error {
	batches := make([][]term.Term, len(b.forms))
	flush := func(table int) error {
		rows := slices.Clone(batches[table])
		batches[table] = batches[table][:0]
		return engine.Add(ctx, table, rows)
	}
	for _, facts := range piles {
		err := facts.each(func(record []byte) error {
			table := b.unpack(batches, engine.Symbols, record)
			if len(batches[table]) < batchRows*b.forms[table].width() {
				return nil
			}
			return flush(table)
		})
		if err != nil {
			return err
		}
	}
	for table, rows := range batches {
		if len(rows) > 0 {
			if err := flush(table); err != nil {
				return err
			}
		}
	}
	return nil
}

// runOf piles up the rows of a part. One with the key of another part is a guess made without its facts, and is left out.
func (b *partedJob) runOf(form rowForm, symbols *term.Symbols, rows []term.Term, owned hashRange) (*pile, error) {
	run := &pile{spill: &b.spill}
	var record []byte
	for row := range slices.Chunk(rows, form.width()) {
		var hash uint32
		if record, hash = form.appendRecord(record[:0], symbols, row); form.key >= 0 && !owned.has(hash) {
			continue
		}
		if err := run.add(record); err != nil {
			return nil, err
		}
	}
	if owned == allHashes {
		return run, nil // a small job needs no disk
	}
	return run, run.putAway()
}

// count adds the figures of an engine to those of --stats, unless its part may be tried again.
func (b *partedJob) count(engine *runtime.Engine, final bool) error {
	if !b.flags.Stats || !final {
		return nil
	}
	stats, err := engine.Stats(context.Background())
	b.mutex.Lock()
	defer b.mutex.Unlock()
	for _, stat := range stats {
		if i := slices.IndexFunc(b.stats, func(old runtime.Stat) bool { return old.Table == stat.Table }); i >= 0 {
			b.stats[i].Rows += stat.Rows
			b.stats[i].Time += stat.Time
		} else {
			b.stats = append(b.stats, stat)
		}
	}
	return err
}
