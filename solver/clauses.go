package solver

import (
	"cmp"
	"slices"
)

// A watcher is a clause that must be looked at when a literal turns false.
type watcher struct {
	clause  int32
	blocker Lit // another of its literals; while that holds, so does the clause
}

// A clauseStore keeps clauses end to end, each behind a header, and names them
// by their places. The first two literals of a clause are watched.
type clauseStore struct {
	words      []Lit
	watchers   [][]watcher // by literal
	learnt     []int32
	reductions int
}

// The words of a clause's header.
const (
	sizeWord = iota
	glueWord // how many levels a learnt clause spans; 0 for one that is never deleted
	usedWord // 1 if it has taken part in a conflict since the last reduction
	headerWords
)

func (s *clauseStore) lits(clause int32) []Lit {
	return s.words[clause+headerWords:][:s.words[clause+sizeWord]]
}

func (s *clauseStore) add(lits []Lit, glue int) int32 {
	clause := int32(len(s.words))
	s.words = append(append(s.words, Lit(len(lits)), Lit(glue), 0), lits...)
	s.watchers[lits[0]] = append(s.watchers[lits[0]], watcher{clause, lits[1]})
	s.watchers[lits[1]] = append(s.watchers[lits[1]], watcher{clause, lits[0]})
	if glue > 0 {
		s.learnt = append(s.learnt, clause)
	}
	return clause
}

func (s *clauseStore) touch(clause int32) { s.words[clause+usedWord] = 1 }

func (s *clauseStore) isCrowded() bool { return len(s.learnt) > 2000+300*s.reductions }

// reduce deletes the less useful half of the learnt clauses, and every clause
// that is satisfied for good. No decision may stand, since clauses move.
func (s *clauseStore) reduce(values []truth) {
	s.reductions++
	cost := func(clause int32) Lit { return s.words[clause+glueWord] << (1 - s.words[clause+usedWord]) }
	slices.SortFunc(s.learnt, func(a, b int32) int { return cmp.Or(cmp.Compare(cost(a), cost(b)), cmp.Compare(b, a)) })
	const deleted = -1
	for _, clause := range s.learnt[len(s.learnt)/2:] {
		s.words[clause+glueWord] = deleted
	}
	for l := range s.watchers {
		s.watchers[l] = s.watchers[l][:0]
	}
	old := clauseStore{words: s.words}
	s.words, s.learnt = make([]Lit, 0, len(old.words)), s.learnt[:0]
	for clause := int32(0); int(clause) < len(old.words); clause += headerWords + int32(old.words[clause+sizeWord]) {
		lits, glue := old.lits(clause), old.words[clause+glueWord]
		if glue != deleted && !slices.ContainsFunc(lits, func(l Lit) bool { return values[l] == yes }) {
			s.add(lits, int(glue))
		}
	}
}

// distinct sorts lits and drops repeats. It reports whether two are opposite.
func distinct(lits []Lit) (_ []Lit, opposite bool) {
	slices.Sort(lits)
	lits = slices.Compact(lits)
	for i := 1; i < len(lits); i++ {
		opposite = opposite || lits[i] == lits[i-1].Not()
	}
	return lits, opposite
}

// propagateClauses assigns the last open literal of each clause that is otherwise false.
func (c *cdcl) propagateClauses() (conflict []Lit, ok bool) {
	for ; c.propagated < len(c.trail); c.propagated++ {
		if clause := c.visitWatchers(c.trail[c.propagated].Not()); clause != none {
			c.clauses.touch(clause)
			return c.clauses.lits(clause), false
		}
	}
	return nil, true
}

// visitWatchers finds other watches for the clauses in which falsified is
// watched. It returns a clause that has become false, or none.
func (c *cdcl) visitWatchers(falsified Lit) int32 {
	store, values := &c.clauses, c.values
	list := store.watchers[falsified]
	kept := list[:0]
visits:
	for i, w := range list {
		if values[w.blocker] == yes {
			kept = append(kept, w)
			continue
		}
		lits := store.lits(w.clause)
		other := lits[0] ^ lits[1] ^ falsified
		if w.blocker = other; values[other] == yes {
			kept = append(kept, w)
			continue
		}
		lits[0], lits[1] = other, falsified
		for j := 2; j < len(lits); j++ {
			if l := lits[j]; values[l] != no {
				lits[1], lits[j] = l, falsified
				store.watchers[l] = append(store.watchers[l], w)
				continue visits
			}
		}
		if values[other] == no {
			store.watchers[falsified] = append(kept, list[i:]...)
			return w.clause
		}
		kept = append(kept, w)
		c.assign(other, w.clause)
	}
	store.watchers[falsified] = kept
	return none
}
