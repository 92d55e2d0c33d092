package runtime

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// This file measures the distances in time that a circuit's rules take from the data.

// measureDelays gives each live table its memories, with the delays of timeless tables added in.
func (c *circuit) measureDelays() {
	each := func(d Delay, visit func(row []Term)) {
		r := c.relation(d.Table, lattice.Always())
		for row := range slices.Chunk(c.merged(r), r.layout.width) {
			visit(row)
		}
	}
	for _, d := range c.plan.Delays {
		if l := c.tables[d.Table]; l != nil {
			l.delays = append(l.delays, d)
		} else {
			each(d, func(row []Term) { c.checkDelay(d, row) })
		}
	}
	for _, m := range c.plan.Memories {
		var longest lattice.Time
		m.Delays = slices.DeleteFunc(slices.Clone(m.Delays), func(d Delay) bool {
			if d.Table != m.Table {
				each(d, func(row []Term) { longest = max(longest, c.delayOf(d, row)) })
			}
			return d.Table != m.Table
		})
		m.Back = c.line.Scale.AddHi(m.Back, longest)
		c.tables[m.Table].memories = append(c.tables[m.Table].memories, m)
	}
}

// delayOf returns the delay in a row. What is no distance never moves a time, and counts as 0.
func (c *circuit) delayOf(d Delay, row []Term) lattice.Time {
	if t, err := c.Symbols.Ticks(row[d.Column]); err == nil {
		return t
	}
	return 0
}

func (c *circuit) checkDelay(d Delay, row []Term) {
	if c.delayOf(d, row) < 0 {
		c.fail(d.Site, "this goal gives the delay %s, with which its rule looks at the future", c.Format(row[d.Column]))
	}
}
