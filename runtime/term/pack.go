package term

import (
	"encoding/base64"
	"encoding/binary"

	"github.com/taclp/taclpc/lattice"
)

// A generated package holds its constants and facts as text, which the Go
// compiler passes over quickly however much there is. Only the copy of the
// runtime in the same package reads it, so the form may change.

// Pack returns rows of some width as text. It holds the difference of each word
// from the one above it, and after a zero byte that between the numbers of two atoms.
func Pack(words []Term, width int) string {
	var data []byte
	for i, t := range words {
		if i >= width {
			t -= words[i-width]
		}
		if t>>NameShift<<NameShift == t {
			data, t = append(data, 0), t>>NameShift
		}
		data = binary.AppendVarint(data, int64(t))
	}
	return base64.RawStdEncoding.EncodeToString(data)
}

// Unpack returns the n words that Pack wrote as text.
func Unpack(n, width int, text string) []Term {
	data, _ := base64.RawStdEncoding.DecodeString(text)
	words := make([]Term, n)
	for i := range words {
		shift := 0
		if data[0] == 0 {
			data, shift = data[1:], NameShift
		}
		t, size := binary.Varint(data)
		if data, words[i] = data[size:], Term(t)<<shift; i >= width {
			words[i] += words[i-width]
		}
	}
	return words
}

// Contents returns what was added to s: the names of its atoms, and its boxes.
func (s *Symbols) Contents() (names []string, boxes []Term) {
	for id := len(fixedAtoms); id < s.AtomCount(); id++ {
		names = append(names, string(s.Name(Term(id)<<NameShift)))
	}
	return names, s.Boxes
}

// RestoreSymbols returns a table in which each value has the word that it had
// in the one with these contents. The names are end to end, with their lengths apart.
func RestoreSymbols(scale lattice.Scale, names string, lengths, boxes []Term) *Symbols {
	s, text := NewSymbols(scale), []byte(names)
	for _, length := range lengths {
		s.Atom(text[:length])
		text = text[length:]
	}
	for len(boxes) > 0 {
		end := 1 + boxes[0].Arity()
		s.Compound(boxes[0], boxes[1:end]...)
		boxes = boxes[end:]
	}
	return s
}
