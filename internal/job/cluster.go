package job

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"path/filepath"
	"slices"

	"github.com/taclp/taclpc/internal/datafile"
)

// A Spread is a run of a partitioned job whose three stages may take place in
// different processes. It is plain data, which whatever distributes them hands to each.
//
// [Spread.Scatter] reads an input into blocks for groups of keys. [Spread.Derive]
// turns the blocks of a group into blocks of results. [Spread.Gather] writes those.
// Each must be given the same job, and the blocks in any order, once each.
type Spread struct {
	Flags  Flags
	Inputs []File // with paths that mean the same from any folder
}

// A Block is a piece of a sequence of records. It may be empty.
type Block struct {
	Table  int // of results
	Source int // the input or the group that it comes from
	Number int // its place among the blocks of that table and source
	Data   []byte
}

// AllGroups is the group of a block that every group needs.
const AllGroups = -1

// Spread checks the flags of a job that has a partition, and finds its files.
func (j *Job) Spread(flags Flags) (Spread, error) {
	s, err := j.Start(&flags, Streams{Err: io.Discard})
	if err != nil {
		return Spread{}, err
	}
	defer s.Close()
	if err := s.checkOutputs(); err != nil {
		return Spread{}, err
	}
	faults := make([]error, len(s.inputs)+1)
	for i, f := range s.inputs {
		if f.Path == "-" {
			return Spread{}, Usagef("--facts %s=-: the workers of a pipeline cannot read its standard input", f.Predicate)
		}
		if datafile.WithoutPassword(f.Path) != f.Path {
			return Spread{}, Usagef("--facts %s: a pipeline is sent to its workers, so it cannot hold a password; give them PGPASSWORD", f.Predicate)
		} else if f.isPath() {
			s.inputs[i].Path, faults[i] = filepath.Abs(f.Path)
		}
	}
	flags.Out, faults[len(s.inputs)] = filepath.Abs(flags.Out)
	return Spread{flags, s.inputs}, errors.Join(faults...)
}

func (r Spread) stage(j *Job, log io.Writer, work func(*partedJob) error) error {
	s, err := j.Start(&r.Flags, Streams{Err: log})
	if err != nil {
		return err
	}
	defer s.Close()
	s.inputs = r.Inputs
	return work(s.startParts(nil))
}

// Scatter reads one of the inputs, and writes its warnings to log.
// The first input gives every group a block, since a rule may derive something from no facts.
func (r Spread) Scatter(ctx context.Context, j *Job, input int, log io.Writer, emit func(group int, b Block)) error {
	return r.stage(j, log, func(b *partedJob) error {
		b.inputs = r.readWith(input)
		if err := b.scatter(ctx); err != nil {
			return err
		}
		for group, p := range b.keyed.parts {
			if input > 0 && p.size() == 0 {
				continue
			}
			if err := p.piles[0].send(Block{Source: input}, func(block Block) { emit(group, block) }); err != nil {
				return err
			}
		}
		return b.shared.send(Block{Source: input}, func(block Block) { emit(AllGroups, block) })
	})
}

// readWith returns the files that are read in the turn of one. Rows are numbered through
// all the files of a predicate, so the first of those stands for them all.
func (r Spread) readWith(input int) []File {
	f := r.Inputs[input]
	all := slices.DeleteFunc(slices.Clone(r.Inputs), func(g File) bool { return !g.sameName(f) })
	switch {
	case !slices.ContainsFunc(all, func(g File) bool { return g.Layout.NumbersRows() }):
		return r.Inputs[input : input+1]
	case slices.IndexFunc(r.Inputs, f.sameName) == input:
		return all
	}
	return nil
}

// Derive runs the rules on the blocks of a group and those for all groups.
func (r Spread) Derive(ctx context.Context, j *Job, group int, own, shared iter.Seq[Block], emit func(Block)) error {
	return r.stage(j, io.Discard, func(b *partedJob) (err error) {
		p := &part{owned: b.keyed.parts[group].owned, found: noHashes, piles: []*pile{{spill: &b.spill}}}
		if err := cmp.Or(p.piles[0].receive(own), b.shared.receive(shared)); err != nil {
			return err
		}
		if err := p.piles[0].each(func(record []byte) error { p.found = p.found.join(hashesOfBatch(record)); return nil }); err != nil {
			return err
		}
		b.chooseSize(p.size() << firstFanBits)
		if err = b.workThrough(ctx, []*part{p}, p.size()); err == nil {
			err = errors.Join(b.Review(ctx), b.Verify(ctx))
		}
		for i := 0; i < len(b.tables) && err == nil; i++ {
			run := &pile{spill: &b.spill}
			if err = b.mergeAll(ctx, b.tables[i], run.add); err == nil {
				err = run.send(Block{Table: b.tables[i], Source: group}, emit)
			}
		}
		return err
	})
}

// Gather merges the blocks of all the groups, and writes the outputs.
func (r Spread) Gather(ctx context.Context, j *Job, results iter.Seq[Block]) error {
	return r.stage(j, io.Discard, func(b *partedJob) error {
		type origin struct{ table, source int }
		arrivals := map[origin][]arrival{}
		for block := range results {
			a, err := b.spill.keep(block)
			if err != nil {
				return err
			}
			arrivals[origin{block.Table, block.Source}] = append(arrivals[origin{block.Table, block.Source}], a)
		}
		for from, blocks := range arrivals {
			run := &pile{spill: &b.spill}
			run.arrange(blocks)
			b.runs[from.table] = append(b.runs[from.table], run)
		}
		return b.writeOutputs(ctx)
	})
}

// send emits the blocks of a pile, and at least one, with the table and the source of label.
func (p *pile) send(label Block, emit func(Block)) error {
	r := pileReader{pile: p}
	for data := r.nextBlock(); len(data) > 0 || label.Number == 0; data = r.nextBlock() {
		label.Data = slices.Clone(data)
		emit(label)
		label.Number++
	}
	return r.err
}

// An arrival is a block that is in a spill.
type arrival struct {
	source, number int
	extent
}

func (s *spill) keep(b Block) (a arrival, err error) {
	if a.source, a.number = b.Source, b.Number; len(b.Data) > 0 {
		a.extent, err = s.write(b.Data)
	}
	return a, err
}

// receive fills an empty pile with blocks.
func (p *pile) receive(blocks iter.Seq[Block]) error {
	var arrivals []arrival
	for block := range blocks {
		a, err := p.spill.keep(block)
		if err != nil {
			return err
		}
		arrivals = append(arrivals, a)
	}
	p.arrange(arrivals)
	return nil
}

// arrange puts blocks back in the order of the files, on which findall may depend.
func (p *pile) arrange(arrivals []arrival) {
	slices.SortFunc(arrivals, func(a, b arrival) int { return cmp.Or(a.source-b.source, a.number-b.number) })
	for _, a := range arrivals {
		if a.size > 0 {
			p.extents, p.size = append(p.extents, a.extent), p.size+int64(a.size)
		}
	}
}
