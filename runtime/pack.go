package runtime

import (
	"encoding/base64"
	"encoding/binary"

	"github.com/taclp/taclpc/lattice"
)

// A generated package holds its constants and facts as text, which the Go
// compiler passes over quickly however much there is. Only the copy of the
// runtime in the same package reads it, so the form may change.

// Pack returns words as text.
func Pack(words []Term) string {
	var data []byte
	for _, t := range words {
		if t.tag() == tagAtom && t.name() == t && t >= 0 {
			data = binary.AppendUvarint(append(data, 0), uint64(t>>nameShift)+1)
		} else {
			data = binary.AppendVarint(data, int64(t))
			if t == 0 {
				data = append(data, 0)
			}
		}
	}
	return base64.RawStdEncoding.EncodeToString(data)
}

// Unpack returns the n words that Pack wrote as text.
func Unpack(n int, text string) []Term {
	data, _ := base64.RawStdEncoding.DecodeString(text)
	words := make([]Term, n)
	for i := range words {
		t, size := binary.Varint(data)
		if data = data[size:]; t == 0 {
			id, size := binary.Uvarint(data)
			if data = data[size:]; id != 0 {
				t = int64(id-1)<<nameShift | tagAtom
			}
		}
		words[i] = Term(t)
	}
	return words
}

// Contents returns what was added to s: the names of its atoms, and its boxes.
func (s *Symbols) Contents() (names []string, boxes []Term) {
	for id := len(fixedAtoms); id < s.atomCount(); id++ {
		names = append(names, string(s.Name(Term(id)<<nameShift)))
	}
	return names, s.boxes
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
