package frontend

import (
	"iter"
	"strings"
	"sync/atomic"
)

// A long run of facts is read twice: to find where it ends, and to use it. This file gives both readings a second core.

// A factReader reads the fact after an offset, and returns where that ends. The
// fact is nil if something else comes next, and else valid until the next call.
type factReader func(offset int) (fact *Term, end int)

// longRun is the length in bytes from which a run is worth a second core.
const longRun = 1 << 20

// A survey is what the first reading finds.
type survey struct {
	end, count int
	heads      map[factHead]bool
	hasClock   bool
}

// A factHead is a predicate, and whether its fact has an annotation.
type factHead struct {
	predicate
	annotated bool
}

// A surveyor extends a survey by the facts that follow it, for as long as more says.
type surveyor func(s *survey, more func() bool)

// surveyRun surveys the run of facts at an offset of text.
func surveyRun(text string, offset int, extend surveyor) survey {
	s := survey{end: offset, heads: map[factHead]bool{}}
	upTo := func(limit int) bool {
		extend(&s, func() bool { return s.end < limit })
		return s.end >= limit
	}
	if !upTo(offset + longRun) {
		return s
	}
	// The second half counts only if a fact of the first ends its line there.
	middle := (s.end + len(text)) / 2
	middle += max(0, strings.IndexByte(text[middle:], '\n'))
	var dropped atomic.Bool
	half := make(chan survey)
	go func() {
		s := survey{end: middle, heads: map[factHead]bool{}}
		extend(&s, func() bool { return !dropped.Load() })
		half <- s
	}()
	dropped.Store(!upTo(middle-1) || s.end > middle || strings.TrimSpace(text[s.end:middle]) != "")
	rest := <-half
	if dropped.Load() {
		upTo(len(text))
		return s
	}
	for head := range rest.heads {
		s.heads[head] = true
	}
	if rest.count == 0 {
		return s
	}
	return survey{rest.end, s.count + rest.count, s.heads, s.hasClock || rest.hasClock}
}

// readAhead yields so many facts from an offset. Of many, it reads the next while one is being used.
func readAhead(offset, count int, newReader func() factReader) iter.Seq[*Term] {
	const size, batches = 256, 4
	type batch struct {
		readers [size]factReader // each holds the terms of one fact
		facts   []*Term
	}
	return func(yield func(*Term) bool) {
		at := offset
		if count < 64*size {
			for read, i := newReader(), 0; i < count; i++ {
				var fact *Term
				if fact, at = read(at); !yield(fact) {
					return
				}
			}
			return
		}
		free, full := make(chan *batch, batches), make(chan *batch, batches)
		defer close(free)
		for range batches {
			b := new(batch)
			for i := range b.readers {
				b.readers[i] = newReader()
			}
			free <- b
		}
		go func() {
			defer close(full)
			for left := count; left > 0; left -= size {
				b, isWanted := <-free
				if !isWanted {
					return
				}
				b.facts = b.facts[:0]
				for _, read := range b.readers[:min(left, size)] {
					var fact *Term
					fact, at = read(at)
					b.facts = append(b.facts, fact)
				}
				full <- b
			}
		}()
		for b := range full {
			for _, fact := range b.facts {
				if !yield(fact) {
					return
				}
			}
			free <- b
		}
	}
}
