package solver

// An analysisMark is what the analysis of one conflict has found out about a variable.
type analysisMark uint8

const (
	unmarked analysisMark = iota
	follows               // it is in the learnt clause, or follows from those that are
	independent
)

// A learner holds the buffers of conflict analysis.
type learner struct {
	clause []Lit
	marked []int32
	levels []bool // those that the clause has a literal of
}

// learn turns a false clause into one that has a single literal of the latest
// level, jumps back to where that literal follows, and assigns it.
func (c *cdcl) learn(conflict []Lit) {
	var latest int32
	for _, l := range conflict {
		latest = max(latest, c.level(l))
	}
	if latest == 0 {
		c.impossible = true
		return
	}
	c.backtrack(int(latest))
	c.resolve(conflict)
	glue := c.minimize()
	c.order.decay()
	clause := c.learner.clause
	if len(clause) == 1 {
		c.retract()
		c.assign(clause[0], byDecision)
		return
	}
	for i := 2; i < len(clause); i++ {
		if c.level(clause[i]) > c.level(clause[1]) {
			clause[1], clause[i] = clause[i], clause[1]
		}
	}
	c.backtrack(int(c.level(clause[1])))
	c.assign(clause[0], c.clauses.add(clause, glue))
}

func (c *cdcl) level(l Lit) int32 { return c.vars[l.index()].level }

// reason returns the false literals that made l true.
func (c *cdcl) reason(l Lit) []Lit {
	v := &c.vars[l.index()]
	if v.reason >= 0 {
		return c.clauses.lits(v.reason)[1:]
	}
	if v.reason == byTheory {
		v.explanation, v.reason = c.theory.explain(v.explanation[:0], l), byExplained
	}
	return v.explanation
}

func (c *cdcl) setMark(l Lit, mark analysisMark) {
	c.vars[l.index()].mark = mark
	c.learner.marked = append(c.learner.marked, l.index())
}

// resolve replaces literals of the latest level by their reasons until one is
// left, the first unique implication point, which leads the learner's clause.
func (c *cdcl) resolve(lits []Lit) {
	clause := append(c.learner.clause[:0], False)
	for open, at := 0, len(c.trail); ; {
		for _, l := range lits {
			if v := &c.vars[l.index()]; v.mark == unmarked && v.level > 0 {
				c.setMark(l, follows)
				c.order.bump(l.index())
				if int(v.level) == len(c.levels) {
					open++
				} else {
					clause = append(clause, l)
				}
			}
		}
		for at--; c.vars[c.trail[at].index()].mark == unmarked; {
			at--
		}
		l := c.trail[at]
		if open--; open == 0 {
			clause[0], c.learner.clause = l.Not(), clause
			return
		}
		if reason := c.vars[l.index()].reason; reason >= 0 {
			c.clauses.touch(reason)
		}
		lits = c.reason(l)
	}
}

// minimize drops the literals of the learner's clause that follow from the
// others, clears the marks, and returns the number of levels that are left.
func (c *cdcl) minimize() (glue int) {
	w := &c.learner
	w.levels = append(w.levels, make([]bool, max(0, len(c.levels)+1-len(w.levels)))...)
	for _, l := range w.clause {
		w.levels[c.level(l)] = true
	}
	kept := w.clause[:1]
	for _, l := range w.clause[1:] {
		if !c.isRedundant(l, 0) {
			kept = append(kept, l)
		}
	}
	for _, l := range kept {
		if w.levels[c.level(l)] {
			w.levels[c.level(l)] = false
			glue++
		}
	}
	for _, index := range w.marked {
		c.vars[index].mark, w.levels[c.vars[index].level] = unmarked, false
	}
	w.clause, w.marked = kept, w.marked[:0]
	return glue
}

// isRedundant reports whether the false literal l is false because of the others in the clause.
func (c *cdcl) isRedundant(l Lit, depth int) bool {
	const maxDepth = 32
	if c.vars[l.index()].reason == byDecision || depth > maxDepth {
		return false
	}
	for _, cause := range c.reason(l.Not()) {
		v := &c.vars[cause.index()]
		if v.level == 0 || v.mark == follows {
			continue
		}
		if v.mark == independent || !c.learner.levels[v.level] {
			return false
		}
		if !c.isRedundant(cause, depth+1) {
			c.setMark(cause, independent)
			return false
		}
		c.setMark(cause, follows)
	}
	return true
}
