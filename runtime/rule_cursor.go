package runtime

import (
	"sort"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
)

// A Cursor looks up rows for one goal of a rule. The rows that a method returns
// are valid until the next call on the same cursor, and must not be changed.
type Cursor struct {
	run      *Run
	access   *Access
	relation *storage.Relation
	index    *storage.Index
	growing  *growing         // in place of the two above
	version  *storage.Version // or else this
	almanac  *almanac         // in place of them all
	found    []Term

	// Where the last search stood. A rule that asks in order
	// of time goes on from there, which makes the join a sweep.
	group, resume int
	earliestEnd   lattice.Time
}

// Open returns the cursor of an access, deriving its table if need be.
func (r *Run) Open(access int) *Cursor {
	c := r.Cursor(access)
	c.Need(lattice.Always())
	return c
}

// Cursor is like Open for an endless table. Need must come before each lookup.
func (r *Run) Cursor(access int) *Cursor {
	c := &r.cursors[access-r.component.FirstAccess]
	c.run, c.access = r, &r.engine.program.Accesses[access]
	if c.almanac == nil {
		c.almanac = r.engine.almanacOf(c.access.Table)
	}
	return c
}

// Need makes the table complete for a stretch of time.
func (c *Cursor) Need(need lattice.Span) {
	if c.growing != nil || c.relation != nil && (c.relation.Exact.Covers(need) || need.Empty()) {
		return
	}
	e := c.run.engine
	if c.growing = e.unfinished(c.access); c.growing != nil {
		return
	}
	// An upkeep makes no index that it does not come to use.
	if c.version = e.shared(c.access.Table, need); c.version != nil && (c.version.IsPatched() || e.visit.upkept != None) {
		c.relation, c.index = nil, nil
		return
	}
	c.relation = e.relation(c.access.Table, need)
	c.index, c.group = e.pool.Index(c.relation, c.access.Key), -1
}

// Find returns the rows of a timeless table that have the given key.
func (c *Cursor) Find(key ...Term) []Term {
	if c.index == nil {
		return c.paid(c.findUnindexed(lattice.Inf, -lattice.Inf, key))
	}
	from, to := c.index.Group(key)
	c.run.spend(to - from)
	return c.index.Rows[from*c.index.Width : to*c.index.Width]
}

// During returns the rows with the given key that start by latestStart and last until earliestEnd.
func (c *Cursor) During(latestStart, earliestEnd lattice.Time, key ...Term) []Term {
	return c.paid(c.during(latestStart, earliestEnd, key))
}

// Nearest is During for the rows of one tuple, of which a period is to meet or cover one. It leaves out those
// that add nothing, given that the period starts by lastStart and does not end before firstEnd.
func (c *Cursor) Nearest(latestStart, earliestEnd, lastStart, firstEnd lattice.Time, tuple ...Term) []Term {
	if c.run.engine.program.Tables[c.access.Table].Shape == lattice.Windows {
		near := c.nearWindows(tuple, lastStart, firstEnd)
		return c.paid(c.during(min(latestStart, near.Hi), max(earliestEnd, near.Lo), tuple))
	}
	return c.paid(nearest(c.during(latestStart, earliestEnd, tuple), len(tuple)+2, lastStart, firstEnd))
}

// nearWindows returns the anchors that matter to a period that is to cover a window. One that covers a window outside
// them covers a nearer one too: the last that ends before firstEnd, or the first that starts after lastStart.
func (c *Cursor) nearWindows(tuple []Term, lastStart, firstEnd lattice.Time) lattice.Span {
	near, x := lattice.Always(), c.index
	if x == nil {
		return near
	}
	from, to := x.Group(tuple)
	anchors := func(i int) lattice.Span { return storage.SpanOf(x.Rows[:(i+1)*x.Width]) }
	after := func(t lattice.Time) int {
		return from + sort.Search(to-from, func(i int) bool { return anchors(from+i).Lo > t })
	}
	single := func(i int) (window lattice.Span, ok bool) {
		f := c.run.Symbols.Family(x.Rows[i*x.Width+len(tuple):], anchors(i))
		window = lattice.Span{Lo: f.Anchors.Lo + f.Start.Offset, Hi: f.Anchors.Lo + f.End.Offset}
		return window, f.Anchors.Lo == f.Anchors.Hi && f.Attained() && f.Start.Offset.Finite() && f.End.Offset.Finite()
	}
	for i := after(firstEnd) - 1; i >= from && near.Lo == -lattice.Inf; i-- {
		if w, ok := single(i); ok && w.Hi+1 < firstEnd {
			near.Lo = w.Lo
		}
	}
	for i := after(lastStart); i < to && near.Hi == lattice.Inf; i++ {
		if w, ok := single(i); ok && w.Lo-1 > lastStart {
			near.Hi = w.Hi
		}
	}
	return lattice.Span{Lo: min(near.Lo, near.Hi), Hi: max(near.Lo, near.Hi)}
}

// nearest does so with the rows of a timeline. If a row lasts until lastStart, any such period that
// meets a later one meets this too; and likewise for those before a row that starts by firstEnd.
func nearest(rows []Term, width int, lastStart, firstEnd lattice.Time) []Term {
	span := func(i int) lattice.Span { return storage.SpanOf(rows[:(i+1)*width]) }
	n := len(rows) / width
	if n < 2 {
		return rows
	}
	last := sort.Search(n-1, func(i int) bool { return span(i).Hi >= lastStart })
	first := sort.Search(last, func(i int) bool { return span(i+1).Lo > firstEnd })
	return rows[first*width : (last+1)*width]
}

func (c *Cursor) during(latestStart, earliestEnd lattice.Time, key []Term) []Term {
	if c.almanac != nil {
		c.found = c.almanac.appendRows(c.found[:0], c.access.Key, key, latestStart, earliestEnd)
		return c.found
	} else if c.index == nil {
		return c.findUnindexed(latestStart, earliestEnd, key)
	}
	x := c.index
	from, to := x.Group(key)
	switch {
	case from == to || latestStart >= lattice.Far && earliestEnd <= -lattice.Far:
		return x.Rows[from*x.Width : to*x.Width]
	case from != c.group || earliestEnd < c.earliestEnd:
		c.group, c.resume = from, from
	}
	if c.earliestEnd = earliestEnd; x.Reach == nil {
		c.resume = x.Seek(c.resume, to, earliestEnd)
		return x.StartingBy(c.resume, to, latestStart)
	}
	c.found, c.resume = x.AppendOverlapping(c.found[:0], c.resume, to, latestStart, earliestEnd)
	return c.found
}

// paid accounts for the work that some rows will cause, each of which may derive another.
func (c *Cursor) paid(rows []Term) []Term {
	c.run.spend(choose(c.access.First, 0, len(rows)))
	return rows
}

// Gaps is like During for the longest periods in which a tuple does not hold.
// Each row is just the two ends.
func (c *Cursor) Gaps(latestStart, earliestEnd lattice.Time, tuple ...Term) []Term {
	if c.growing != nil {
		c.found = c.growing.live.appendGaps(c.found[:0], tuple, latestStart, earliestEnd)
	} else if c.almanac != nil {
		c.found = c.almanac.appendGaps(c.found[:0], tuple, latestStart, earliestEnd)
	} else if c.index == nil {
		c.found = c.run.engine.pool.AppendGaps(c.found[:0], c.version, tuple, latestStart, earliestEnd)
	} else {
		from, to := c.index.Group(tuple)
		c.found = c.index.AppendGaps(c.found[:0], from, to, latestStart, earliestEnd)
	}
	c.run.spend(len(c.found))
	return c.found
}

func (c *Cursor) findUnindexed(latestStart, earliestEnd lattice.Time, key []Term) []Term {
	if c.growing == nil {
		c.found = c.run.engine.pool.AppendRows(c.found[:0], c.version, c.access.Key, key, latestStart, earliestEnd)
	} else if c.access.Any {
		c.found = c.growing.live.appendAny(c.found[:0], c.access.Key, key, latestStart, earliestEnd)
	} else {
		c.found = c.run.engine.appendMatches(c.found[:0], c.growing, c.access.Key, key, latestStart, earliestEnd)
	}
	return c.found
}
