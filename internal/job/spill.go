package job

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"
	"sync"
	"sync/atomic"
)

// A spill is the temporary file of a job in parts. It is made when it is first
// written to, and loses its name at once, so that no way of ending leaves it behind.
type spill struct {
	blockSize int // what a pile keeps in memory before it writes

	open sync.Once
	file *os.File
	name string // if the system would not remove an open file
	err  error
	size atomic.Int64
}

// An extent is the place of a block in a spill.
type extent struct {
	at   int64
	size int
}

func (s *spill) write(block []byte) (extent, error) {
	s.open.Do(func() {
		if s.file, s.err = os.CreateTemp("", "taclpc-parts-"); s.err == nil && os.Remove(s.file.Name()) != nil {
			s.name = s.file.Name()
		}
	})
	if s.err != nil {
		return extent{}, spillFault(s.err)
	}
	e := extent{s.size.Add(int64(len(block))) - int64(len(block)), len(block)}
	_, err := s.file.WriteAt(block, e.at)
	return e, spillFault(err)
}

func (s *spill) close() {
	// Nothing more can be done about a file that will not go.
	if s.file != nil {
		_ = s.file.Close()
	}
	if s.name != "" {
		_ = os.Remove(s.name)
	}
}

func spillFault(err error) error {
	if err == nil {
		return nil
	}
	if system := new(fs.PathError); errors.As(err, &system) {
		err = system.Err
	}
	return fmt.Errorf("cannot keep the parts in %s: %w; set TMPDIR to a folder with room for them", os.TempDir(), err)
}

// A pile is a sequence of records, in blocks of whole ones. All but the last block are in a spill.
type pile struct {
	spill   *spill
	extents []extent
	last    []byte
	size    int64
}

// add appends a record, after its length.
func (p *pile) add(record []byte) error {
	if len(p.last)+len(record)+binary.MaxVarintLen64 > p.spill.blockSize {
		if err := p.flush(); err != nil {
			return err
		}
	}
	p.last = append(binary.AppendUvarint(p.last, uint64(len(record))), record...)
	p.size += int64(len(record)) + 1
	return nil
}

func (p *pile) flush() error {
	if len(p.last) == 0 {
		return nil
	}
	e, err := p.spill.write(p.last)
	p.extents, p.last = append(p.extents, e), p.last[:0]
	return err
}

// putAway frees the memory of a pile that is complete.
func (p *pile) putAway() error {
	err := p.flush()
	p.last = nil
	return err
}

// A pileReader goes through the records of a pile.
type pileReader struct {
	*pile
	read   int // blocks
	buffer []byte
	rest   []byte // of the present block
	err    error
}

// nextBlock returns the next block, or nil at the end and after an error.
func (r *pileReader) nextBlock() []byte {
	switch r.read++; {
	case r.err != nil || r.read > len(r.extents)+1:
		return nil
	case r.read > len(r.extents):
		return r.last
	}
	e := r.extents[r.read-1]
	r.buffer = slices.Grow(r.buffer[:0], e.size)[:e.size]
	if _, err := r.spill.file.ReadAt(r.buffer, e.at); err != nil {
		r.err = spillFault(err)
		return nil
	}
	return r.buffer
}

// next returns the next record, which lasts until the next call.
func (r *pileReader) next() (record []byte, ok bool) {
	if len(r.rest) == 0 {
		if r.rest = r.nextBlock(); len(r.rest) == 0 {
			return nil, false
		}
	}
	size, n := binary.Uvarint(r.rest)
	record, r.rest = r.rest[n:][:size], r.rest[n:][size:]
	return record, true
}

// each calls visit for the records in turn, until it fails.
func (p *pile) each(visit func(record []byte) error) error {
	r := pileReader{pile: p}
	for record, ok := r.next(); ok; record, ok = r.next() {
		if err := visit(record); err != nil {
			return err
		}
	}
	return r.err
}

// A hashRange is the hashes from lo to hi. It is empty if they are the wrong way round.
type hashRange struct{ lo, hi uint32 }

var allHashes, noHashes = hashRange{0, math.MaxUint32}, hashRange{math.MaxUint32, 0}

func (r hashRange) has(hash uint32) bool { return r.lo <= hash && hash <= r.hi }

func (r hashRange) join(s hashRange) hashRange { return hashRange{min(r.lo, s.lo), max(r.hi, s.hi)} }
