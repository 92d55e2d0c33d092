package runtime

import (
	"math"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
	"github.com/taclp/taclpc/solver"
)

// A Machine runs goals top-down.
type Machine struct {
	A []Term // the arguments of the block that is entered
	// Retry is the set of clauses that are still to be tried, when a block is
	// entered by backtracking. It is 0 on a call.
	Retry uint64

	heap    []Term
	cont    Term // the frame to return to: its label, its parent, and the variables that live on
	choices []choice
	saved   []Term // the arguments of the choices
	trail   []binding
	fence   int // cells below it are older than the newest choice
	fuel    int // blocks until the next interrupt
	granted int // at most as many as will have run by then

	sinceRecursion int // the samples since one was in a recursion

	woken   []Term // goals to run before the next block
	waiting Term   // the list of the goals that were suspended at this level
	level   int    // how deeply searches are nested
	walked  int    // the compounds that variables has met in one term

	faults    []*Error // of the goals that have been left out on this branch; their number is in doubtCell
	givenUp   *Error   // for which a call is to be undone before the next block
	counting  bool     // the solutions of the innermost search count as often as they are found
	willCount bool     // so will those of the next
	searches  int      // how many have been started

	network *solver.Network
	times   []Term // the variable of each of the network's
	site    int    // of the last constraint

	call      call // the last of a Builtin
	engine    *Engine
	run       *Run // whose rule the machine is running, if any
	memos     memos
	reaches   map[reachKey][]lattice.Time // of the sieves that it has used
	leftCalls []*leftCall
	solutions int64   // of the searches that are running, which may keep them
	worlds    *worlds // nil until a goal asks about them
	collectAt int     // the size of the heap at which garbage is next collected
	spare     []Term  // scratch of the collector and of unification
}

// A binding is what a cell held before it was changed.
type binding struct {
	address int
	old     Term
}

// A choice is a state to come back to, and what to try there.
type choice struct {
	heap, trail, saved int
	cont, waiting      Term
	mark               solver.Mark

	label Label
	left  uint64 // the clauses of label, or the number of alternatives, that are left
	next  int
	try   func(alternative int) bool // in place of label
}

func (e *Engine) newMachine(run *Run) *Machine {
	m := &Machine{
		A:    make([]Term, e.program.Registers+nativeRegisters),
		heap: []Term{term.Nil, pathCell: term.Small(0), doubtCell: term.Small(0), leftCell: term.Small(0)}, cont: term.Nil, waiting: term.Nil, // no variable is at address 0, so Unknown is no term
		network: solver.New(e.line.Scale), times: []Term{term.Small(0)}, site: noSite,
		engine: e, run: run, collectAt: nurseryCells,
	}
	if e.visit != nil {
		e.visit.meter.machine = m
	}
	return m
}

// loop runs blocks until the search finds a solution, or has no more.
func (m *Machine) loop(label Label) bool {
	blocks := m.engine.program.Blocks
	for {
		if m.fuel--; m.fuel < 0 {
			label = m.interrupt(label)
		}
		switch {
		case label >= FirstLabel:
			label = blocks[label-FirstLabel].Run(m, label)
		case label == Fail:
			label = m.backtrack()
		case label == labelSolved, label == labelExhausted:
			return label == labelSolved
		default:
			label = m.attempt(label)
		}
	}
}

// Again reports whether a block may go on to another without going through the loop.
func (m *Machine) Again() bool {
	m.fuel--
	return m.fuel > 0
}

// interrupt runs between two blocks, when all that is live is in the machine's
// own fields. It checks the limits, collects garbage, and starts woken goals.
func (m *Machine) interrupt(label Label) Label {
	if label == Fail {
		m.woken = m.woken[:0]
	}
	var arity int
	if label < FirstLabel {
		arity = m.nativeArity(label)
	} else {
		block := &m.engine.program.Blocks[label-FirstLabel]
		arity = block.Arity
		m.sample(block)
	}
	isWary := m.doubtState() > 0 || m.givenUp != nil
	if isWary {
		defer m.interruptSoon()
	}
	if len(m.woken) > 0 && m.givenUp == nil {
		m.fuel = 64
		return m.startWoken(label, arity)
	}
	m.engine.countSteps(m.granted)
	m.fuel, m.granted = machineTank, machineTank
	if label >= FirstLabel && len(m.heap) > m.collectAt {
		m.collect(arity)
	}
	if cells := len(m.heap) + len(m.saved) + 12*len(m.choices); cells > defaultHeapCells && m.engine.options.MaxMemory == 0 {
		m.engine.stop("its goals hold more than %d MiB (--max-memory lifts this limit)", defaultHeapCells>>17)
	}
	if room := cap(m.heap) - len(m.heap); len(m.heap) > 1<<20 && room < len(m.heap)/16 {
		m.engine.reserve(2 * len(m.heap))
		m.heap = append(make([]Term, 0, 2*len(m.heap)), m.heap...)
	}
	if isWary {
		return m.oversee(label, arity)
	}
	return label
}

// machineTank is the number of blocks between two interrupts. With theirs it is prime, so that they do not all fall on one step of a loop.
const machineTank = 4092

// sample notes which predicate is at work. A recursion stays so while the goals round it take its answers.
func (m *Machine) sample(block *Block) {
	const patience = 64
	switch m.sinceRecursion++; {
	case block.Blame == Recurs:
		m.engine.active, m.sinceRecursion = block.Site, -patience
	case block.Blame != Blameless && m.sinceRecursion > 0:
		m.engine.active = block.Site
	}
}

// interruptSoon has the next block wait for an interrupt.
func (m *Machine) interruptSoon() { m.fuel, m.granted = 0, 1 }

// Push makes the next call return to label, which gets the variables back from Resume.
func (m *Machine) Push(label Label, live ...Term) {
	heap := m.Begin(label, len(live))
	for _, t := range live { //nolint:staticcheck // for a few words, faster than a call of memmove
		*heap = append(*heap, t)
	}
}

// Begin is Push for a caller that then appends the n variables to the heap itself.
func (m *Machine) Begin(label Label, n int) *[]Term {
	frame := Term(len(m.heap))<<term.TagBits | term.TagStruct
	m.heap = append(m.heap, term.AtomFrame.Functor(n+2), term.Small(int64(label)), m.cont)
	m.cont = frame
	return &m.heap
}

// Return gives the label at which the caller goes on.
func (m *Machine) Return() Label { return Label(m.heap[m.cont>>term.TagBits+1] >> term.TagBits) }

// Resume pops the frame that was returned to. The slice starts with its variables.
func (m *Machine) Resume() []Term {
	frame := m.heap[m.cont>>term.TagBits+2:]
	m.cont = frame[0]
	return frame[1:]
}

// closure returns a goal as a term: a label, and the arguments to enter it with.
func (m *Machine) closure(label Label, args ...Term) Term {
	closure := Term(len(m.heap))<<term.TagBits | term.TagStruct
	m.heap = append(append(m.heap, term.AtomFrame.Functor(len(args)+1), term.Small(int64(label))), args...)
	return closure
}

// enter loads the arguments of a closure, and returns its label.
func (m *Machine) enter(closure Term) Label {
	_, cells, _ := m.view().Parts(m.Deref(closure))
	copy(m.A, cells[1:])
	return Label(cells[0].Small())
}

// Depth returns the number of choices, to which Cut goes back.
func (m *Machine) Depth() Term { return term.Small(int64(len(m.choices))) }

// Leave leaves a choice of a set of clauses, for which label is entered again with args.
func (m *Machine) Leave(label Label, clauses uint64, args ...Term) {
	c := m.choose()
	c.label, c.left = label, clauses
	for _, t := range args { //nolint:staticcheck // for a few words, faster than a call of memmove
		m.saved = append(m.saved, t)
	}
}

// choose pushes a choice that comes back to the present state.
func (m *Machine) choose() *choice {
	m.fence = len(m.heap)
	m.choices = append(m.choices, choice{})
	c := &m.choices[len(m.choices)-1]
	c.heap, c.trail, c.saved = len(m.heap), len(m.trail), len(m.saved)
	if c.cont, c.waiting = m.cont, m.waiting; len(m.times) > 1 {
		c.mark = m.network.Mark()
	}
	return c
}

// alternatives goes on with each of n alternatives for which try succeeds.
// The terms that try refers to are older than its choice, so they do not move.
func (m *Machine) alternatives(n int, try func(alternative int) bool) Label {
	if each := try; math.MaxInt == math.MaxInt32 && n == math.MaxInt { // there may be more, which a 32-bit machine cannot count
		try = func(alternative int) bool {
			if alternative == n-1 {
				m.engine.stop("a goal has more than %d solutions", alternative)
			}
			return each(alternative)
		}
	}
	if n > 1 {
		c := m.choose()
		c.try, c.next, c.left = try, 1, uint64(n-1)
	}
	return m.proceed(n > 0 && try(0))
}

func (m *Machine) proceed(succeeded bool) Label {
	if succeeded {
		return m.Return()
	}
	return Fail
}

func (m *Machine) backtrack() Label {
	depth := len(m.choices) - 1
	c := &m.choices[depth]
	m.restore(c)
	if try, alternative := c.try, c.next; try != nil {
		c.next++
		if c.left--; c.left == 0 {
			m.dropChoices(depth)
		}
		return m.proceed(m.retry(try, alternative))
	}
	label := c.label
	m.Retry = c.left
	storage.MoveRow(m.A, m.saved[c.saved:])
	m.dropChoices(depth)
	if label < FirstLabel {
		return label
	}
	return m.engine.program.Blocks[label-FirstLabel].Run(m, label) // at once, since Retry is for this block alone
}

func (m *Machine) restore(c *choice) {
	heap, undone := m.heap, m.trail[c.trail:]
	for i := len(undone) - 1; i >= 0; i-- {
		heap[undone[i].address] = undone[i].old
	}
	m.heap, m.trail, m.woken = m.heap[:c.heap], m.trail[:c.trail], m.woken[:0]
	m.cont, m.waiting = c.cont, c.waiting
	if len(m.times) > 1 {
		m.network.Undo(c.mark)
		for len(m.times) > 1 && m.times[len(m.times)-1].Address() >= c.heap {
			m.times = m.times[:len(m.times)-1]
		}
	}
}

// dropChoices removes the choices from depth on, of which there is at least one.
func (m *Machine) dropChoices(depth int) {
	m.saved, m.choices, m.fence = m.saved[:m.choices[depth].saved], m.choices[:depth], 0
	if depth > 0 {
		m.fence = m.choices[depth-1].heap
	}
}

// IsSettled reports whether a cut to depth would do nothing. It is short enough to be inlined.
func (m *Machine) IsSettled(depth Term) bool { return len(m.woken) == 0 && m.Depth() == depth }

// Cut removes the choices made since Depth returned depth. It fails if the
// goals that have just been woken do, or the disjunctions that were posted.
func (m *Machine) Cut(depth Term) bool {
	if len(m.woken) > 0 {
		if !m.runWoken() {
			return false
		} else if fault := m.doubt(); fault != nil {
			m.giveUp(fault)
			return false
		}
	}
	if n := int(depth.Small()); n < len(m.choices) {
		if !m.holdsSince(m.choices[n].mark) {
			return false
		}
		m.dropChoices(n)
	}
	return true
}
