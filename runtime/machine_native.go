package runtime

import (
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// The labels of the machine's own goals. Each takes the number of its site, and
// then the arguments shown. A Period is four arguments: the start and its lean,
// and the end and its lean. Shared is a compound of the variables that the site names.
const (
	Fail Label = iota
	labelSolved
	labelExhausted
	labelContinue
	labelFinish
	labelCompare
	labelPrecedes
	labelDiffer
	labelAll
	labelAnchor
	labelWithheld
	labelUnshield
	labelAnswer
	labelPending // stands for the result of a goal that has not returned

	LabelShield     // Goal, 1 if one proof will do
	LabelLeft       // Goal
	LabelDerives    // Table
	LabelRow        // Access, Args...
	LabelHolds      // Access, Relation, Period, Args...
	LabelCoalesce   // Shape, Relation, Period, Goal, Tuple, Period of the goal, Rounds
	LabelTabled     // Goal, Flow
	LabelDistinct   // Goal
	LabelSpread     // Time
	LabelNeed       // Period
	LabelDomain     // Role, Variable
	LabelOrder      // Time, Lean, Time, Lean
	LabelProper     // Period
	LabelEnds       // Term, Period
	LabelNot        // Goal, Shared
	LabelDecide     // Goal, Shared
	LabelAggregate  // Goal, Shared, Aggregation, Tuple, Result
	LabelFindall    // Goal, Template, List
	LabelFunctor    // Term, Name, Arity
	LabelArg        // N, Term, Argument
	LabelUniv       // Term, List
	LabelBetween    // Low, High, N
	LabelLength     // List, N
	LabelSort       // List, Sorted
	LabelMsort      // List, Sorted
	LabelKeysort    // List, Sorted
	LabelSortBy     // Key, Order, List, Sorted
	LabelBuiltin    // Builtin, Tuple of its arguments
	LabelAddArgs    // Goal, List, Longer
	LabelUncallable // Goal
	LabelEither     // List
	LabelDisjoint   // List
	LabelAllen      // Period as a term, List, Period as a term
	LabelMinimize   // Time
	LabelMaximize   // Time
	LabelSchedule   // List

	LabelCandidates     // Goal, Shared
	LabelQuantify       // Quantifier, Goal, Shared
	LabelUnless         // Goal, Shared
	LabelTally          // Goal, Shared, Aggregation, Tuple, Result
	LabelTabledInWorlds // Goal, Flow
	LabelPick           // Atom, Period, Time
	LabelFixTimes       // Term
	LabelUnknown        // the indicator of an indefinite predicate, as an atom

	// FirstLabel is that of a program's first block.
	FirstLabel
)

// NativeLabel returns the label of a built-in that the machine has, and is no [Builtin].
func NativeLabel(name string, arity int) Label {
	if name == "sort" && arity == 4 {
		return LabelSortBy
	}
	return map[string]Label{
		"functor": LabelFunctor, "arg": LabelArg, "=..": LabelUniv, "between": LabelBetween, "length": LabelLength,
		"sort": LabelSort, "msort": LabelMsort, "keysort": LabelKeysort, "either": LabelEither, "disjoint": LabelDisjoint, "allen": LabelAllen,
		"minimize": LabelMinimize, "maximize": LabelMaximize, "schedule": LabelSchedule,
	}[name]
}

// nativeRegisters is enough for what the machine's own goals take beyond a predicate's arguments.
const nativeRegisters = 16

// nativeArity returns the number of registers that one of the machine's own goals reads.
func (m *Machine) nativeArity(label Label) int {
	arity := [FirstLabel]int{
		labelCompare: 4, LabelRow: 2, LabelHolds: 7, LabelCoalesce: 14, LabelBuiltin: 3, LabelSortBy: 5, LabelKeysort: 3, LabelTabled: 3, LabelDistinct: 2, LabelSpread: 2, LabelNeed: 5, LabelDomain: 3,
		LabelOrder: 5, LabelProper: 5, LabelEnds: 6, LabelNot: 3, LabelDecide: 3, LabelAggregate: 6, LabelFindall: 4,
		LabelFunctor: 4, LabelArg: 4, LabelUniv: 3, LabelBetween: 4, LabelLength: 3, LabelSort: 3, LabelMsort: 3,
		LabelAddArgs: 4, LabelUncallable: 2, labelPrecedes: 4, labelDiffer: 3, labelAll: 1,
		LabelEither: 2, LabelDisjoint: 2, LabelAllen: 4, LabelMinimize: 2, LabelMaximize: 2, LabelSchedule: 2,
		LabelCandidates: 3, LabelQuantify: 4, LabelUnless: 3, LabelTally: 6, LabelTabledInWorlds: 3, LabelPick: 7, LabelFixTimes: 2, LabelUnknown: 2,
		labelAnchor: 2, labelWithheld: 4, LabelShield: 3, LabelLeft: 2, LabelDerives: 2,
	}[label]
	if label == LabelRow || label == LabelHolds {
		program := m.engine.program
		table := &program.Tables[program.Accesses[m.A[1].Small()].Table]
		arity += table.Arity + [...]int{lattice.Graded: 1}[table.Shape]
	}
	return arity
}

func (m *Machine) native(label Label) Label {
	switch label {
	case labelContinue:
		return m.enter(m.Resume()[0])
	case labelFinish:
		return m.finish()
	case labelAnswer:
		return m.answerLeft()
	case labelUnshield:
		return m.unshield()
	case labelAll:
		goals, _ := m.items(m.A[0])
		for _, goal := range goals {
			m.Push(labelContinue, goal)
		}
		return m.Return()
	}
	site, a := int(m.A[0].Small()), m.A[1:]
	switch label {
	case labelCompare:
		return m.compareGoal(site, lattice.Comparison(a[0].Small()), a[1], a[2])
	case labelPrecedes:
		return m.proceed(m.Precedes(site, lattice.Comparison(a[0].Small()), a[1], a[2]))
	case labelDiffer:
		return m.proceed(m.Differ(site, a[0], a[1]))
	case labelWithheld:
		m.withhold(a[1])
		return m.Return()
	case LabelShield:
		return m.shield(a[0], a[1] != term.Small(0))
	case LabelLeft:
		return m.callLeft(site, a[0])
	case LabelDerives:
		return m.proceed(m.derives(int(a[0].Small())))
	case LabelRow:
		return m.row(int(a[0].Small()), a[1:])
	case LabelHolds:
		return m.holds(site, int(a[0].Small()), lattice.Relation(a[1].Small()), period(a[2:6]), a[6:])
	case LabelCoalesce:
		return m.coalesce(site, lattice.Shape(a[0].Small()), lattice.Relation(a[1].Small()), period(a[2:6]), a[6], a[7], period(a[8:12]), a[12] != term.Small(0))
	case LabelTabled, LabelTabledInWorlds:
		return m.memo(a[0], Flow(a[1].Small()), label == LabelTabledInWorlds)
	case LabelDistinct:
		return m.distinct(a[0])
	case LabelSpread:
		return m.spread(site, m.Deref(a[0]))
	case LabelNeed:
		return m.proceed(m.relate(site, lattice.Meets, period(a[:4]), m.run.Need))
	case LabelDomain:
		return m.proceed(m.domain(lattice.Role(a[0].Small()), m.Deref(a[1])))
	case LabelOrder:
		return m.proceed(m.order(m.endpoint(site, a[0], a[1]), m.endpoint(site, a[2], a[3])))
	case LabelProper:
		return m.proceed(m.proper(site, period(a[:4])))
	case LabelEnds:
		return m.proceed(m.ends(site, m.Deref(a[0]), period(a[1:5])))
	case LabelNot:
		return m.not(site, a[0], a[1], m.eager(site))
	case LabelDecide:
		return m.decide(a[0], a[1])
	case LabelAggregate:
		return m.aggregate(site, a[0], a[1], Aggregation(a[2].Small()), a[3], a[4])
	case LabelBuiltin:
		return m.builtin(site, Builtin(a[0].Small()), a[1])
	case LabelFindall:
		return m.findall(site, a[0], a[1], a[2])
	case LabelEither:
		return m.either(site, a[0])
	case LabelDisjoint:
		return m.disjoint(site, a[0])
	case LabelAllen:
		return m.allen(site, a[0], a[1], a[2])
	case LabelMinimize:
		return m.optimize(site, least, a[0])
	case LabelMaximize:
		return m.optimize(site, greatest, a[0])
	case LabelSchedule:
		return m.schedule(site, a[0])
	case LabelCandidates:
		return m.candidates(site, a[0], a[1])
	case LabelQuantify:
		return m.quantify(site, Quantifier(a[0].Small()), a[1], a[2])
	case LabelUnless:
		return m.unless(site, a[0], a[1])
	case LabelTally:
		return m.tally(site, a[0], a[1], Aggregation(a[2].Small()), a[3], a[4])
	case labelAnchor:
		return m.anchorAll(site, a[0])
	case LabelPick:
		return m.pick(site, a[0], period(a[1:]), a[5])
	case LabelFixTimes:
		return m.fixTimes(site, a[0])
	case LabelUnknown:
		m.engine.fail(site, "%s is indefinite, so it can stand under not only within certainly or possibly", m.engine.Symbols.Name(a[0]))
		return Fail
	default:
		return m.library(label, site, a)
	}
}

func (m *Machine) eager(site int) bool { return m.engine.program.Sites[site].Eager }
