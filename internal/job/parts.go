package job

import (
	"cmp"
	"context"
	"math/bits"
	goruntime "runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// A Partition says how a job falls into parts. Its zero value is that of a job that does not.
//
// Such a job scatters its facts over piles on disk, by the hash of their key. A
// part is a range of hashes with its piles, and gets an engine of its own. Its
// results go back to disk as sorted runs, which are merged as they are written.
type Partition struct {
	Column string
	// Keys has the tables of facts and of results that depend on the column. The others are alike in all parts.
	Keys []Key
}

// A Key says which argument of a table holds the key.
type Key struct {
	Table    int
	Argument int // from 0, or one of the constants below
}

// What a table may have in the place of a key.
const (
	dropped     = -1 // it is the join of what the parts derive
	indivisible = -2 // it needs all the facts at once
	everywhere  = -3 // it is alike in all parts
)

// A part is the facts whose keys have their hashes in a range.
type part struct {
	owned hashRange
	found hashRange // from the least hash of its facts to the greatest
	piles []*pile
}

func (p *part) size() (size int64) {
	for _, facts := range p.piles {
		size += facts.size
	}
	return size
}

func (p *part) isDivisible() bool { return p.found.lo < p.found.hi }

// A division is a part as it is being divided into smaller ones, with one pile each.
type division struct {
	parts []part
	least uint32
	shift int
}

// divide returns up to 1<<fanBits empty parts that share the range of p, and spread its facts evenly.
func (p *part) divide(s *spill, fanBits int) *division {
	d := &division{least: p.found.lo, shift: max(bits.Len32(p.found.hi-p.found.lo)-fanBits, 0)}
	for i := range (p.found.hi-p.found.lo)>>d.shift + 1 {
		lo := d.least + i<<d.shift
		d.parts = append(d.parts, part{hashRange{lo, lo + 1<<d.shift - 1}, noHashes, []*pile{{spill: s}}})
	}
	d.parts[0].owned.lo, d.parts[len(d.parts)-1].owned.hi = p.owned.lo, p.owned.hi
	return d
}

// gather returns the parts with neighbours put together, as long as they stay within a size.
func (d *division) gather(limit int64) (parts []*part, err error) {
	for _, p := range d.parts {
		if n := len(parts); n > 0 && (p.size() == 0 || parts[n-1].size() == 0 || parts[n-1].size()+p.size() <= limit) {
			last := parts[n-1]
			*last = part{last.owned.join(p.owned), last.found.join(p.found), append(last.piles, p.piles...)}
		} else {
			parts = append(parts, &p)
		}
	}
	for i := 0; i < len(d.parts) && len(parts) > 1 && err == nil; i++ {
		err = d.parts[i].piles[0].putAway()
	}
	return parts, err
}

// The logarithms of the number of piles over which facts are scattered: at first, and when a part is too large.
const firstFanBits, laterFanBits = 8, 4

// A partedJob is a session that works part by part.
type partedJob struct {
	*Session
	spill   spill
	forms   []rowForm // of each table
	tables  []int     // whose rows are wanted
	budget  int64     // of memory
	workers int

	keyed  *division
	shared pile // the facts that have no key

	partSize atomic.Int64 // what the facts of a part should take in a pile
	// crowd is held by each part that is in memory, and by one alone if it did not fit beside others.
	crowd sync.RWMutex

	mutex    sync.Mutex      // for what follows
	runs     map[int][]*pile // by table: sorted rows
	stats    []runtime.Stat
	breaches map[int]*breach // by check
	done     int64           // the size of the parts that are
}

// prepare reads the inputs for what is to be printed and written. It works
// through the parts of a job that has them, unless that needs all the facts at once.
func (s *Session) prepare(ctx context.Context, shown []Predicate) error {
	var tables []int
	for _, p := range shown {
		tables = append(tables, p.Tables...)
	}
	needsAll := func(k Key) bool { return k.Argument == indivisible && slices.Contains(tables, k.Table) }
	switch {
	case s.Partition.Column == "" || s.NewSolver != nil:
	case s.asked() == 0 && !slices.ContainsFunc(s.Partition.Keys, needsAll):
		return s.startParts(tables).load(ctx)
	case s.options.MaxMemory > 0 && s.asked() > 0:
		s.warn("warning: a query needs all the facts at once, so this job does not run in parts")
	case s.options.MaxMemory > 0:
		s.warn("warning: to show windows that drop their key needs all the facts at once, so this job does not run in parts")
	}
	return s.Load(ctx)
}

// startParts makes the session one that works part by part, for its outputs and some more tables.
func (s *Session) startParts(tables []int) *partedJob {
	b := &partedJob{Session: s, tables: tables, runs: map[int][]*pile{}, workers: cmp.Or(s.flags.Jobs, goruntime.GOMAXPROCS(0))}
	b.breaches = map[int]*breach{}
	if b.budget = s.options.MaxMemory; b.budget == 0 {
		b.budget = runtime.DefaultMemory()
	}
	// The blocks of all the piles take up to an eighth of the memory, and their batches half as much.
	b.spill.blockSize = int(min(max(b.budget>>(firstFanBits+3), 1<<10), 32<<10))
	b.keyed, b.shared.spill = (&part{owned: allHashes, found: allHashes}).divide(&b.spill, firstFanBits), &b.spill
	for i := range s.Program.Tables {
		t := &s.Program.Tables[i]
		form := rowForm{values: t.Columns(), timed: t.Timed(), key: everywhere}
		if form.timed {
			form.values = t.Arity
		}
		b.forms = append(b.forms, form)
	}
	for _, k := range s.Partition.Keys {
		b.forms[k.Table].key = k.Argument
	}
	for _, f := range s.Outputs {
		b.tables = append(b.tables, f.Table)
	}
	slices.Sort(b.tables)
	b.tables, s.parts = slices.Compact(b.tables), b
	return b
}

// scatter reads the inputs into piles.
func (b *partedJob) scatter(ctx context.Context) error {
	s := b.newScatterer(b.keyed, b.Engine.Symbols)
	if err := b.Read(ctx, func(f File, rows []term.Term) error { return s.add(f.Table, rows) }); err != nil {
		return err
	}
	return s.flush()
}

// chooseSize settles how large parts are, for facts of a size in all.
func (b *partedJob) chooseSize(total int64) int64 {
	const (
		ample  = 4 << 20 // for all the workers: larger parts are no faster
		least  = 1 << 19 // smaller ones only give more runs to merge
		growth = 64      // from facts in a pile to all that an engine makes of them, as a guess
	)
	workers := int64(b.workers)
	// Each part reads the shared facts again, so it should have as many of its own.
	size := max(ample/workers, least, total>>firstFanBits, b.shared.size)
	b.partSize.Store(max(min(size, b.budget/growth/workers, largestPart), smallestPart))
	return b.partSize.Load()
}

// load reads the inputs, and works through the parts.
func (b *partedJob) load(ctx context.Context) error {
	if err := b.scatter(ctx); err != nil {
		return err
	}
	var total int64
	for _, p := range b.keyed.parts {
		total += p.size()
	}
	parts, err := b.keyed.gather(b.chooseSize(total))
	if err != nil {
		return err
	}
	return b.workThrough(ctx, parts, total)
}
