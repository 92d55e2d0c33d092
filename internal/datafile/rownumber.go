package datafile

import (
	"slices"

	"github.com/taclp/taclpc/runtime/term"
)

func isRowNumber(c Column) bool { return c.Type == Row }

// NumbersRows reports whether some argument is the number of its row.
func (l Layout) NumbersRows() bool { return slices.ContainsFunc(l.Columns, isRowNumber) }

// withoutRowNumbers returns the layout of what the file itself holds.
func (l Layout) withoutRowNumbers() Layout {
	l.Columns = slices.DeleteFunc(slices.Clone(l.Columns), isRowNumber)
	return l
}

// A numberer turns the rows of a file into facts that have their numbers, and back.
// A nil one leaves them as they are.
type numberer struct {
	isNumber []bool // for each word of a fact
	narrow   int    // the width of a row of the file
	room     []term.Term
}

func newNumberer(layout Layout) *numberer {
	if !layout.NumbersRows() {
		return nil
	}
	inFile := layout.withoutRowNumbers()
	n := &numberer{isNumber: make([]bool, layout.width()), narrow: inFile.width()}
	for i, c := range layout.Columns {
		n.isNumber[i] = isRowNumber(c)
	}
	return n
}

// number numbers rows from next on. A row that was dropped after so many of them takes a number too.
func (n *numberer) number(rows []term.Term, dropped []int, next int64) []term.Term {
	if n == nil {
		return rows
	}
	facts := make([]term.Term, 0, len(rows)/n.narrow*len(n.isNumber)) // the caller may keep them
	for i := 0; len(rows) > 0; i, next = i+1, next+1 {
		for ; len(dropped) > 0 && dropped[0] == i; dropped = dropped[1:] {
			next++
		}
		for _, isNumber := range n.isNumber {
			if isNumber {
				facts = append(facts, term.Small(next))
			} else {
				facts, rows = append(facts, rows[0]), rows[1:]
			}
		}
	}
	return facts
}

// strip returns facts without their numbers.
func (n *numberer) strip(facts []term.Term) []term.Term {
	if n == nil {
		return facts
	}
	rows := slices.Grow(n.room[:0], len(facts)/len(n.isNumber)*n.narrow)
	for fact := range slices.Chunk(facts, len(n.isNumber)) {
		for i, word := range fact {
			if !n.isNumber[i] {
				rows = append(rows, word)
			}
		}
	}
	n.room = rows
	return rows
}
