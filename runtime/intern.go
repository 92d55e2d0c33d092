package runtime

import "slices"

// AppendAtoms appends the atom for each name, as [Symbols.Atom] gives it. It
// fetches the slots of many names before it looks at any, so that the cache
// misses of a large table overlap.
func (s *Symbols) AppendAtoms(atoms []Term, names [][]byte) []Term {
	const batchSize = 128
	var heads, homes [batchSize]uint64
	var found [batchSize]atomSlot
	for batch := range slices.Chunk(names, batchSize) {
		for i, name := range batch {
			heads[i] = nameHead(name)
			homes[i] = nameHash(heads[i], name) & uint64(len(s.slots)-1)
		}
		for i, home := range homes[:len(batch)] {
			found[i] = s.slots[home]
		}
		for i, name := range batch {
			if slot := found[i]; len(name) <= 8 && slot.head == heads[i] && int(slot.size) == len(name)+1 {
				atoms = append(atoms, Term(slot.id)<<nameShift|tagAtom)
			} else {
				atoms = append(atoms, s.Atom(name))
			}
		}
	}
	return atoms
}

// nameHash returns the hash by which findAtom places a name with the given head.
func nameHash(head uint64, name []byte) uint64 {
	h := mix(head)
	for i := 8; i < len(name); i += 8 {
		h = mix(h ^ nameHead(name[i:]))
	}
	return h
}
