package lint

// unused warns of the predicates that no query or output reaches. A program with
// neither is a library, or is asked from the command line.
func (c *checker) unused() {
	var pending []*clause
	reach := func(p *predicate) {
		if p != nil && !p.used {
			p.used, pending = true, append(pending, p.rules...)
		}
	}
	for _, cl := range c.clauses {
		if cl.isQuery() {
			pending = append(pending, cl)
		}
	}
	if len(pending) == len(c.Checks) && len(c.Outputs) == 0 {
		return
	}
	for _, f := range c.Outputs {
		reach(c.predicates[f.Predicate.Known()])
	}
	for _, e := range c.Exports {
		reach(c.predicates[e.Predicate])
	}
	for _, g := range c.Lattices {
		reach(c.predicates[g.Join])
	}
	for i := 0; i < len(pending); i++ {
		if pending[i].callsUnknown {
			return // it may call anything
		}
		for _, p := range pending[i].calls {
			reach(p)
		}
	}
	for _, p := range c.predicates {
		// A file of DatalogMTL facts is a data set, of which a program reads what it needs.
		if !p.used && (len(p.rules) > 0 || !inMTL(p.Pos)) {
			c.warnings.Add(p.Pos, "unused predicate %s: no query or output depends on it; ask about it, call it, or remove it", p)
		}
	}
}
