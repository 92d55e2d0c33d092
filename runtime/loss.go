package runtime

import (
	"context"
	"slices"

	"github.com/taclp/taclpc/runtime/storage"
)

// A Loss is a way in which the rows that were given to a table come to less as facts, which are a set.
type Loss uint8

// The losses.
const (
	Repeated Loss = iota // a row says what another does, at some point
	Joined               // or its period only touches that of another
	Revalued             // or it has the same values, at any time
)

// A census is the size of some rows.
type census struct {
	rows   int
	points uint64 // which may wrap
}

func censusOf(chunks [][]Term, l storage.Layout) census {
	c := census{rows: storage.CountWords(chunks) / l.Width}
	c.points = uint64(c.rows)
	for i := 0; i < len(chunks) && l.Timed; i++ {
		for at := l.Width; at <= len(chunks[i]); at += l.Width {
			c.points += uint64(chunks[i][at-1] - chunks[i][at-2])
		}
	}
	return c
}

// rises reports whether each row has a greater word in a column than the one before. Numbers
// of rows do, and so do ids, since atoms are numbered as they are first seen.
func rises(chunks [][]Term, width, column int) bool {
	last, isFirst := Term(0), true
	for _, rows := range chunks {
		for at := column; at < len(rows); at += width {
			if rows[at] <= last && !isFirst {
				return false
			}
			last, isFirst = rows[at], false
		}
	}
	return true
}

// A Watch counts the rows that a table has lost.
type Watch func(context.Context, Loss) (int, error)

// Watch must come after a stored table is given its facts, and before anything reads it.
// The count costs least after the rules have run, since they leave the rows sorted.
func (e *Engine) Watch(table int) Watch {
	r := e.relations[table]
	l := r.Layout
	if slices.ContainsFunc(storage.FirstColumns(l.Keys), func(column int) bool { return rises(r.Loose, l.Width, column) }) {
		return func(context.Context, Loss) (int, error) { return 0, nil }
	}
	given := censusOf(r.Loose, l)
	return func(ctx context.Context, loss Loss) (lost int, err error) {
		err = e.run(ctx, func() {
			if loss == Revalued {
				lost = given.rows
				for rows := e.pool.Merged(r); len(rows) > 0; lost-- {
					rows = rows[storage.RunLength(rows, l.Width, l.Keys):]
				}
				return
			}
			switch kept := censusOf(e.pool.Whole(r), l); {
			case loss == Repeated && given.points == uint64(given.rows): // events on the days after each other are one row
				lost = int(given.points - kept.points)
			case loss == Joined || given.points != kept.points:
				lost = given.rows - kept.rows
			}
		})
		return lost, err
	}
}
