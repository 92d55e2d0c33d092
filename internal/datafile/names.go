package datafile

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/taclp/taclpc/runtime/term"
)

// packName returns what stands in a row for the ASCII name of size n at offset
// i, until it is interned: its bytes if they fit, and else, below zero, its place.
func packName(word uint64, i, n int) term.Term {
	if n > 8 {
		return ^(term.Term(i)<<32 | term.Term(n))
	}
	return term.Term(word & (^uint64(0) >> (uint(-8*n) & 63)))
}

const knownBits = 14

// An interner turns the names that a parser has met into atoms. It remembers
// the first short names, as most columns have few and repeat them.
type interner struct {
	symbols *term.Symbols
	lasting *term.Symbols // if it is set, all other values may be forgotten
	known   [1 << knownBits]struct{ packed, atom term.Term }

	// Room for one batch of names that are not known.
	spelled [internBatch][8]byte
	names   [internBatch][]byte
	atoms   []term.Term
}

const internBatch = 256

func knownPlace(packed term.Term) uint64 {
	return uint64(packed) * 0x9e3779b97f4a7c15 >> (64 - knownBits)
}

// forget empties the symbols if they have grown large, and that is allowed.
func (in *interner) forget() {
	if in.lasting != nil && in.symbols.Trim(in.lasting) {
		clear(in.known[:])
	}
}

// intern fills in the values that p has left blank or packed.
func (in *interner) intern(p *parser) {
	rows, unknown := p.rows, 0
	for _, place := range p.packed {
		// Written so that it compiles without a jump, which could not be predicted.
		t, missed := rows[place], 1
		if known := in.known[knownPlace(t)]; known.packed == t {
			t, missed = known.atom, 0
		}
		rows[place], p.packed[unknown] = t, place
		unknown += missed
	}
	for places := range slices.Chunk(p.packed[:unknown], internBatch) {
		in.internPacked(p, places)
	}
	in.atoms = in.symbols.AppendAtoms(in.atoms[:0], p.atoms)
	for i, place := range p.atomPlaces {
		rows[place] = in.atoms[i]
	}
	for _, n := range p.wide {
		rows[n.place], _ = in.symbols.ParseNumber(n.text) // the parser has checked it
	}
}

func (in *interner) internPacked(p *parser, places []int32) {
	for i, place := range places {
		if packed := p.rows[place]; packed < 0 {
			in.names[i] = p.data[^packed>>32:][:uint32(^packed)]
		} else {
			binary.LittleEndian.PutUint64(in.spelled[i][:], uint64(packed))
			in.names[i] = in.spelled[i][:(bits.Len64(uint64(packed))+7)/8]
		}
	}
	in.atoms = in.symbols.AppendAtoms(in.atoms[:0], in.names[:len(places)])
	for i, place := range places {
		packed := p.rows[place]
		if known := &in.known[knownPlace(packed)]; known.packed == 0 && packed > 0 {
			known.packed, known.atom = packed, in.atoms[i]
		}
		p.rows[place] = in.atoms[i]
	}
}
