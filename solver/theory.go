package solver

// A consequence is a constraint that holds if a literal does.
type consequence struct {
	edge edge
	lit  Lit
	next int32 // the literal's previous consequence
}

// A sentry checks a consequence when a bound that could refute it changes.
type sentry struct {
	lit         Lit
	consequence int32
}

// post numbers a bound, at which sentries stand.
func post(v Var, s side) int { return 2*int(v) + int(s) }

// A meaning is what the theory knows of a literal.
type meaning struct {
	first int32 // its latest consequence

	// If the literal was deduced to be false: which consequence the bounds
	// refuted, and how long the network's trail was then.
	refuted, when int32
}

// A differenceTheory is the theory of a network. Asserting a literal adds its
// consequences, and a literal is deduced to be false once the bounds refute one.
type differenceTheory struct {
	network      *Network
	meanings     []meaning // by literal
	consequences []consequence
	sentries     [][]sentry // by post
	fresh        int        // the consequences from here on have never been checked
	resources    resources

	root   Mark   // the state at the first decision; what it holds needs no explaining
	levels []Mark // the state at each decision
	owners []Lit  // the literal that added each edge after root
	seen   int    // how much of the network's trail deduce has seen
	lits   []Lit  // the result of the latest call
}

// reset forgets everything, but keeps its memory.
func (t *differenceTheory) reset() {
	t.network.Undo(Mark{})
	*t = differenceTheory{
		network: t.network, meanings: t.meanings[:0], consequences: t.consequences[:0], sentries: t.sentries[:0],
		levels: t.levels[:0], owners: t.owners[:0], lits: t.lits[:0],
	}
}

// attach makes c a consequence of l. It must not be trivial, nor l asserted yet.
func (t *differenceTheory) attach(l Lit, c Constraint) {
	for len(t.meanings) <= int(l|1) {
		t.meanings = append(t.meanings, meaning{first: none})
	}
	t.sentries = withLists(t.sentries, 2*len(t.network.nodes))
	id, e := int32(len(t.consequences)), t.network.edgeOf(c)
	t.consequences = append(t.consequences, consequence{e, l, t.meanings[l].first})
	t.meanings[l].first = id
	for s, v := range e.from {
		if v != Zero {
			at := post(v, side(s))
			t.sentries[at] = append(t.sentries[at], sentry{l, id})
		}
	}
}

func (t *differenceTheory) firstConsequence(l Lit) int32 {
	if int(l) >= len(t.meanings) {
		return none
	}
	return t.meanings[l].first
}

func (t *differenceTheory) enter() {
	mark := t.network.Mark()
	if len(t.levels) == 0 {
		t.root = mark
	}
	t.levels = append(t.levels, mark)
}

func (t *differenceTheory) leave(level int) {
	mark := t.levels[level]
	t.network.Undo(mark)
	t.levels, t.owners, t.seen = t.levels[:level], t.owners[:mark.edges-t.root.edges], int(mark.trail)
}

func (t *differenceTheory) assert(l Lit) (conflict []Lit, ok bool) {
	n := t.network
	for id := t.firstConsequence(l); id != none; id = t.consequences[id].next {
		e, edges := &t.consequences[id].edge, len(n.edges)
		result := n.insert(e)
		switch {
		case result == accepted:
			if len(t.levels) > 0 && len(n.edges) > edges {
				t.owners = append(t.owners, l)
			}
			continue
		case len(t.levels) == 0:
			return nil, false
		case result == refuted:
			t.lits = t.blameBounds(t.lits[:0], e, int32(len(n.trail)))
		default:
			t.lits = t.lits[:0]
			for id := range n.cycle(e) {
				t.lits = t.blame(t.lits, id)
			}
		}
		t.lits = append(t.lits, l.Not())
		return t.lits, false
	}
	return nil, true
}

func (t *differenceTheory) deduce(values []truth) (lits []Lit, ok bool) {
	n := t.network
	t.lits = t.lits[:0]
	for ; t.fresh < len(t.consequences); t.fresh++ {
		if values[t.consequences[t.fresh].lit] == unknown {
			t.check(int32(t.fresh))
		}
	}
	for ; t.seen < len(n.trail); t.seen++ {
		c := &n.trail[t.seen]
		if c.potential || int(n.nodes[c.v].changed[c.side]) != t.seen || post(c.v, c.side) >= len(t.sentries) {
			continue
		}
		t.resources.touch(c.v)
		for _, s := range t.sentries[post(c.v, c.side)] {
			if values[s.lit] == unknown {
				t.check(s.consequence)
			}
		}
	}
	if len(t.lits) == 0 && t.findOverload() {
		return t.lits, false
	}
	return t.lits, true
}

func (t *differenceTheory) check(id int32) {
	if c := &t.consequences[id]; t.network.refutedByBounds(&c.edge) {
		m := &t.meanings[c.lit]
		m.refuted, m.when = id, int32(len(t.network.trail))
		t.lits = append(t.lits, c.lit.Not())
	}
}

// guess picks the literal whose consequences the earliest solution comes nearer to satisfying.
func (t *differenceTheory) guess(l Lit) Lit {
	if t.leastSlack(l.Not()).less(t.leastSlack(l)) {
		return l
	}
	return l.Not()
}

func (t *differenceTheory) leastSlack(l Lit) wide {
	n, least := t.network, wide{hi: wideInf}
	for id := t.firstConsequence(l); id != none; id = t.consequences[id].next {
		e := &t.consequences[id].edge
		slack := e.weight
		if x, y := n.nodes[e.from[lower]].bound[lower], n.nodes[e.from[upper]].bound[lower]; x.finite() && y.finite() {
			slack = slack.shifted(x.minus(y))
		} else if slack.finite() {
			slack = n.slack(e)
		}
		if slack.less(least) {
			least = slack
		}
	}
	return least
}
