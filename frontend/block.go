package frontend

import (
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
)

// This file reads a run of facts in blocks, on all cores.

// A factReader reads the fact after an offset, and returns its head, the nodes
// that the head is made of, and where the fact ends. The head is nil if something
// else comes next, and else valid until the next call.
type factReader func(offset int) (head *Term, nodes *factTerms, end int)

// blockSize is the length of text, in bytes, that a core takes at a time.
const blockSize = 1 << 17

// A block is the facts of a run that start in some stretch of the text.
type block struct {
	forms    []Form // to which its rows refer until it has joined the run
	rows     []Row
	literals []Literal
	hasClock bool

	first int // where its first fact starts
	end   int // where its last one ends
	next  int // where the one after starts, or noFact
}

const noFact = -1

// read takes in the facts from an offset on, and returns where they end.
//
// Each block but the first starts at a line, as a guess. It counts only if the
// block before has stopped at its first fact, and not in a comment, say. There
// are as many guesses as there are blocks so far, so few are wasted on a short run.
func (r *Run) read(offset int) (end int) {
	scanner, numbers := r.newScanner(), map[Form]int32{}
	var guesses []*block
	end = offset
	for at := offset; at != noFact; {
		if len(guesses) == 0 && len(r.blocks) > 0 {
			offset, guesses = at, r.guess(at, len(r.blocks))
		}
		var b *block
		if len(guesses) > 0 {
			b, guesses = guesses[0], guesses[1:]
		}
		if offset += blockSize; b == nil || b.first != at {
			b = scanner.scan(at, offset)
		}
		if at = b.next; len(b.rows) > 0 {
			end = b.end
		}
		r.join(b, numbers)
	}
	return end
}

// guess reads so many blocks from an offset, at which a fact starts.
func (r *Run) guess(offset, count int) []*block {
	text := r.File.Text
	blocks := make([]*block, min(count, (len(text)-offset)/blockSize+1))
	var taken atomic.Int32
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(blocks)) {
		workers.Go(func() {
			scanner := r.newScanner()
			for i := int(taken.Add(1)) - 1; i < len(blocks); i = int(taken.Add(1)) - 1 {
				start := offset + i*blockSize
				limit := start + blockSize
				if i > 0 {
					start += strings.IndexByte(text[start-1:min(limit, len(text))], '\n')
				}
				blocks[i] = scanner.scan(start, limit)
			}
		})
	}
	workers.Wait()
	return blocks
}

// join appends a block to the run. numbers gives the place of each of the run's forms.
func (r *Run) join(b *block, numbers map[Form]int32) {
	places := make([]int32, len(b.forms))
	for i, form := range b.forms {
		n, isKnown := numbers[form]
		if !isKnown {
			n, r.Forms, r.Counts = int32(len(r.Forms)), append(r.Forms, form), append(r.Counts, 0)
		}
		numbers[form], places[i] = n, n
	}
	for i := range b.rows {
		row := &b.rows[i]
		row.Form = places[row.Form]
		r.Counts[row.Form]++
	}
	r.blocks = append(r.blocks, b)
}

// A blockScanner reads blocks on one core. It fills the same room for each, which stays in the cache.
type blockScanner struct {
	text string
	read factReader

	*block
	numbers  map[Form]int32
	rows     []Row
	literals []Literal
	terms    []*Term

	patterns [8]pattern
	known    int // how many have been learnt in this block, of which the last few are kept
	latest   int // the one that fitted last
}

func (r *Run) newScanner() *blockScanner {
	return &blockScanner{text: r.File.Text, read: r.newReader(), numbers: map[Form]int32{}}
}

// scan reads the facts from an offset that start before a limit.
func (s *blockScanner) scan(offset, limit int) *block {
	b := &block{first: noFact, end: offset, next: noFact}
	s.block, s.rows, s.literals, s.known, s.latest = b, s.rows[:0], s.literals[:0], 0, 0
	for clear(s.numbers); ; {
		taken := len(s.literals)
		row, end := s.matchFact(b.end)
		if end == noFact {
			if row, end = s.readFact(b.end); end == noFact {
				break
			}
		}
		if len(s.rows) == 0 {
			b.first = int(row.Start)
		}
		if int(row.Start) >= limit {
			b.next, s.literals = int(row.Start), s.literals[:taken]
			break
		}
		s.rows, b.end = append(s.rows, row), end
	}
	b.rows, b.literals = slices.Clone(s.rows), slices.Clone(s.literals)
	return b
}

// matchFact takes the fact after an offset if it fits a pattern, and returns where it ends, or else noFact.
func (s *blockScanner) matchFact(offset int) (row Row, end int) {
	for left := min(s.known, len(s.patterns)); left > 0; left-- {
		p := &s.patterns[s.latest]
		if s.literals, end = p.match(s.text, offset, s.literals); end != noFact {
			return Row{p.form, int32(offset) + p.before, int32(end) - p.after}, end
		}
		if s.latest++; s.latest == min(s.known, len(s.patterns)) {
			s.latest = 0
		}
	}
	return Row{}, noFact
}

// readFact is matchFact for any simple fact, from which it learns a pattern.
func (s *blockScanner) readFact(offset int) (Row, int) {
	head, nodes, end := s.read(offset)
	if head == nil {
		return Row{}, noFact
	}
	form := nodes.form(head)
	number, isKnown := s.numbers[form]
	if !isKnown {
		number, s.forms = int32(len(s.forms)), append(s.forms, form)
		s.numbers[form] = number
	}
	s.terms, s.hasClock = nodes.appendLiterals(s.terms[:0], head), s.hasClock || nodes.hasClock
	for _, t := range s.terms {
		s.literals = append(s.literals, literalOf(t))
	}
	if c := byteAt(s.text, end); c == '\n' || c == '\r' || c == ' ' {
		s.latest, s.known = s.known%len(s.patterns), s.known+1
		s.patterns[s.latest].learn(s.text, offset, end, head, s.terms, form.Arity)
		s.patterns[s.latest].form = number
	}
	return Row{number, head.Pos.Start, head.Pos.End}, end
}
