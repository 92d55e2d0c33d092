package runtime

import (
	"cmp"
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
)

// This file keeps a doubt to its own times, where the solutions of a goal are aggregated or coalesced.

// A doubt is a solution that is in doubt for some stretch of time.
type doubt struct {
	tuple Term
	span  lattice.Span
	fault *Error
}

type doubts []doubt

// add notes one of an aggregate, and reports whether it is worth looking for more. If not, all times are in doubt.
func (all *doubts) add(s lattice.Span, fault *Error) bool {
	if len(*all) == maxDoubts {
		*all = doubts{{span: lattice.Always(), fault: (*all)[0].fault}}
		return false
	}
	*all = append(*all, doubt{span: s, fault: fault})
	return true
}

// without returns the rows of an aggregate, less the times that are in doubt.
func (all doubts) without(rows []Term) (kept []Term) {
	if len(all) == 0 {
		return rows
	}
	var spans []lattice.Span
	for _, d := range all {
		spans = append(spans, d.span)
	}
	unsure := lattice.Join(spans)
	for row := range slices.Chunk(rows, 3) {
		for _, gap := range unsure.AppendGaps(nil, storage.SpanOf(row)) {
			kept = storage.AppendRow(kept, row[:1], gap)
		}
	}
	return kept
}

// A doubtfulPeriod may be a longest period of a tuple. That hangs on the part of it which is in doubt.
type doubtfulPeriod struct {
	doubt
	whole lattice.Span
}

// doubtfulPeriods takes the longest periods of the solutions that are sure. It
// returns those that stand in a relation whatever becomes of the others, and the periods that may.
func (m *Machine) doubtfulPeriods(rows []Term, unsure doubts, general generalities, relation lattice.Relation) (sure []Term, others []doubtfulPeriod) {
	possible, faults, timelines := m.newGather(3), map[Term]*Error{}, map[Term]lattice.Timeline{}
	for _, d := range unsure {
		possible.AddSpan(d.span.Lo, d.span.Hi, d.tuple)
		faults[d.tuple] = cmp.Or(faults[d.tuple], d.fault)
	}
	for row := range slices.Chunk(rows, 3) {
		possible.Add(row...)
		timelines[row[0]] = append(timelines[row[0]], storage.SpanOf(row))
	}
	m.inherit(possible, general)
	for row := range slices.Chunk(possible.Longest(), 3) {
		whole, own := storage.SpanOf(row), timelines[row[0]]
		note := func(part, whole lattice.Span) {
			others = append(others, doubtfulPeriod{doubt{row[0], part, cmp.Or(faults[row[0]], unsure[0].fault)}, whole})
		}
		switch gaps := own.AppendGaps(nil, whole); {
		case relation != lattice.Equals:
			for _, gap := range gaps {
				note(gap, whole)
			}
		case len(gaps) == 0:
			sure = append(sure, row...)
		default:
			note(whole, whole)
			for _, between := range gaps.AppendGaps(nil, whole) {
				note(between, between)
			}
		}
	}
	if relation != lattice.Equals {
		return rows, others
	}
	return sure, others
}

// adopt goes on in doubt with d as the period of tuple that stands in a relation to p.
func (d doubtfulPeriod) adopt(m *Machine, site int, relation lattice.Relation, p period, tuple Term, general generalities) bool {
	return m.Unify(tuple, general.develop(m, d.tuple)) && m.relate(site, relation, p, d.whole) &&
		(relation == lattice.Equals || m.relate(site, lattice.Meets, p, d.span)) && m.leaveOut(site, d.fault, tuple)
}
