package runtime

import (
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// A meter measures what a visit holds. A store lives in the heap of a host, whose own data must not count.
type meter struct {
	runs    []*Run
	machine *Machine

	isStarted bool
	heap      int64 // in use when the visit first found it over the limit
	measured  int64 // the bytes of the state and the visit, the last time
	allocated int64 // by the whole process, by then
}

// checkOwnMemory is checkMemory for a visit, in a process whose heap is over the limit.
func (e *Engine) checkOwnMemory(wanted, limit int64) {
	m, allocated := &e.visit.meter, heapMetric("/gc/heap/allocs:bytes")
	if m.isStarted && m.measured+allocated-m.allocated+wanted <= limit {
		return
	} else if e.Symbols.Frozen { // only one core can measure
		panic(term.ErrFrozen{})
	} else if !m.isStarted {
		m.isStarted, m.heap = true, heapInUse()
	}
	m.measured, m.allocated = e.visit.state.bytes()+e.bytes(), allocated
	// The second test is for what is not measured, such as the solver's constraints.
	if m.measured+wanted > limit || heapInUse()-m.heap > max(limit, defaultMemory()) {
		e.failMemory(limit)
	}
}

// bytes returns about how much memory the work in hand takes.
func (e *Engine) bytes() (bytes int64) {
	const word, line, solution = 8, 32, 160
	rows := func(r *storage.Rows) { bytes += word * int64(storage.CountWords(r.Full)+cap(r.Last)) }
	for _, g := range e.growing {
		if g == nil {
			continue
		}
		rows(&g.offered)
		bytes += word * int64(g.backlog)
		for _, s := range g.shards {
			bytes += 2*word*int64(len(s.tuples.Words)) + line*int64(len(s.lines))
			for i := range s.lines {
				bytes += 2 * word * int64(cap(s.lines[i].store))
			}
		}
	}
	for _, r := range e.visit.meter.runs {
		if r.out != nil {
			rows(r.out)
		}
		for _, g := range r.gathers {
			rows(&g.rows)
		}
	}
	if m := e.visit.meter.machine; m != nil {
		bytes += word*int64(cap(m.heap)+cap(m.spare)+cap(m.saved)+2*cap(m.trail)+16*cap(m.choices)) + solution*m.solutions
		for _, entries := range m.memos.calls {
			for _, entry := range entries {
				bytes += solution * int64(2+len(entry.answers))
			}
		}
	}
	return bytes
}
