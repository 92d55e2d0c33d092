package runtime

// A term that repeats a subterm can be small in memory, and astronomic when it is
// written out. These bound the compounds that it may then have, beyond all that memory holds.
const (
	maxWalked = 1 << 27 // of one that is copied or searched
	maxResult = 1 << 24 // of an answer, or a value in a row
)

// walk is told how many compounds a walk over a term has met so far.
func (m *Machine) walk(count int) {
	if count&(1<<20-1) == 0 {
		m.checkWalk(count)
	}
}

func (m *Machine) checkWalk(count int) {
	if m.engine.poll(); count > maxWalked+len(m.heap) {
		m.engine.failTooLarge(maxWalked)
	}
}

func (e *Engine) failTooLarge(limit int) {
	e.fail(e.active, "a term would have more than %d parts if it were written out", limit)
}

// unwritable returns a function that refuses a value too deep or too large to be written, or nil if there is none.
func (e *Engine) unwritable() func(Term) {
	type extent struct{ size, depth int }
	s, limit := e.Symbols, maxResult+len(e.Symbols.boxes)
	e.reserve(2 * len(s.boxes))
	extents, found := make([]extent, len(s.boxes)), false
	// A box comes after those of its arguments.
	for at := 0; at < len(s.boxes); at += 1 + s.boxes[at].Arity() {
		functor, args, isCompound := s.Decompose(Term(at)<<tagBits | tagBoxed)
		own := &extents[at]
		for i, arg := range args {
			if !isCompound || arg.tag() != tagBoxed {
				continue
			}
			inner := extents[arg>>tagBits]
			if functor != Cons || i == 0 {
				inner.depth++
			}
			*own = extent{min(own.size+inner.size+1, limit+1), max(own.depth, inner.depth)}
		}
		found = found || own.size > limit || own.depth >= maxDepth
	}
	if !found {
		return nil
	}
	return func(t Term) {
		switch {
		case t.tag() != tagBoxed:
		case extents[t>>tagBits].size > limit:
			e.failTooLarge(maxResult)
		case extents[t>>tagBits].depth >= maxDepth:
			panic(errTooDeep{})
		}
	}
}

// checkRows refuses rows that could not be written. Each starts with so many values.
func (e *Engine) checkRows(chunks [][]Term, width, values int) {
	if len(e.Symbols.boxes) == 0 {
		return
	}
	var check func(Term)
	for _, rows := range chunks {
		for at, t := range rows {
			if t.tag() != tagBoxed || at%width >= values {
				continue
			} else if check == nil {
				if check = e.unwritable(); check == nil {
					return
				}
			}
			check(t)
		}
	}
}

// checkAnswers refuses answers that could not be written.
func (e *Engine) checkAnswers(answers []answer) {
	var values []Term
	for _, a := range answers {
		for _, c := range a.cells {
			if c.value.tag() == tagBoxed {
				values = append(values, c.value)
			}
		}
	}
	e.checkRows([][]Term{values}, 1, 1)
}
