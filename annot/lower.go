package annot

import (
	"fmt"
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// An indicator is name/arity.
type indicator struct {
	name  string
	arity int
}

func (k indicator) String() string { return fmt.Sprintf("%s/%d", quoted(k.name), k.arity) }

func indicatorOf(t *Term) indicator { return indicator{t.Name, len(t.Args)} }

func isControl(key indicator) bool { return builtins[key].Has(Reserved) }

// A lowering is the state of the rewriting of one program.
type lowering struct {
	*Program

	errors frontend.Diagnostics

	broken     map[indicator]bool // their clauses have errors, so more about them would be noise
	claimed    map[indicator]bool // the operators whose names it declares for predicates of its own
	operands   map[indicator]operand
	library    map[indicator]*Predicate
	atoms      nameTable
	numbers    nameTable          // by their digits
	auxiliary  map[*Predicate]int // how many each owner has
	serial     int64              // of the next variable
	gradings   map[indicator]grading
	rules      []rule
	calls      map[*Predicate][]*Predicate // in the rules, once that is needed
	histories  *histories                  // nil in a program that does not speak of any
	calendars  map[frontend.Pos]*Predicate // of the goals on the calendar
	unanchored []frontend.Pos              // the steps, such as 3mo, that have yet to be added to a time
	doubts     []doubt
}

// Lower checks and rewrites a program, with the given queries in place of its own.
// The program is only of use if there are no errors.
func Lower(source *frontend.Program, queries []frontend.Item) (*Program, frontend.Diagnostics) {
	l := &lowering{
		Program: &Program{
			Line:      lattice.Line{Bounds: lattice.Always(), Clock: source.HasClock},
			Operators: source.Operators,
			Resolver:  Resolver{map[indicator]*Predicate{}},
		},
		broken: map[indicator]bool{}, library: map[indicator]*Predicate{},
		claimed: map[indicator]bool{}, operands: map[indicator]operand{}, gradings: map[indicator]grading{},
		auxiliary: map[*Predicate]int{}, calendars: map[frontend.Pos]*Predicate{},
	}
	l.lowering = l
	l.settings(source.Items)
	l.declareBranches(source.Items)
	l.rules = l.declare(source.Items)
	l.checkLattices()
	l.laterDirectives(source.Items)
	for _, r := range l.rules {
		l.rule(r)
	}
	l.checkParameters()
	l.checks(source.Items)
	l.checkBranchFacts()
	for _, item := range queries {
		l.query(item)
	}
	for _, p := range slices.Clone(l.Predicates) {
		if l.checkArguments(p); p.Windows != nil {
			l.completeWindows(p)
		} else if p.Levels != nil && p.Origin == User {
			l.completeLevels(p)
		}
	}
	l.checkSteps()
	l.defineDynamicCall()
	l.freeComputed(l.Predicates, l.Queries...)
	l.stratify(l.Predicates)
	l.checkDoubts(len(l.Worlds) > 0 || slices.ContainsFunc(Queries(source), asksWorlds))
	l.checkWorlds(l.Worlds)
	l.separateHistories(0, l.Queries...)
	l.checkJoins()
	l.partition(source.Items)
	if l.Line.Clock {
		l.findClockTimes()
	}
	return l.Program, l.errors
}

// Queries returns the queries among a program's items.
func Queries(source *frontend.Program) (queries []frontend.Item) {
	for _, item := range source.Items {
		if item.Kind == frontend.Query {
			queries = append(queries, item)
		}
	}
	return queries
}

func (l *lowering) errorf(pos frontend.Pos, format string, args ...any) {
	l.errors.Add(pos, format, args...)
}

func (l *lowering) add(p *Predicate) *Predicate {
	p.Clock = make([]bool, p.Columns())
	l.Predicates = append(l.Predicates, p)
	return p
}

// A rule is a clause that is not a ground fact, waiting until all predicates are known.
type rule struct {
	item        frontend.Item
	predicate   *Predicate
	factsBefore int
}

// declare finds the predicates and their shapes, stores the facts, and returns the other clauses.
func (l *lowering) declare(items []frontend.Item) (rules []rule) {
	clause := func(item frontend.Item) *Predicate {
		var p *Predicate
		if l.isOnBranch(item.Head) {
			p = l.branchFact(&item)
		} else {
			p = l.headPredicate(item.Head)
		}
		if p != nil && (item.Body != nil || !l.fact(p, item.Head)) {
			if item.Kind == frontend.Facts { // whose terms are used again
				item.Kind, item.Head = frontend.Clause, item.Head.Clone()
			}
			rules = append(rules, rule{item, p, p.Facts.Len()})
		}
		return p
	}
	l.claimOperators(items)
	l.findGradings(items)
	for _, item := range items {
		switch item.Kind {
		case frontend.Clause:
			clause(item)
		case frontend.Facts:
			l.storeRun(item.Facts, func(head *frontend.Term) *Predicate {
				return clause(frontend.Item{Kind: frontend.Facts, Head: head, Pos: head.Pos})
			})
		case frontend.Directive:
			l.declaration(item.Body)
		case frontend.Broken:
			if item.Head != nil {
				atom, _ := l.splitHead(item.Head)
				l.broken[indicator{atom.Name, len(atom.Args)}] = true
			}
		case frontend.Query:
		}
	}
	l.checkOperands()
	return rules
}

// headPredicate returns the predicate that a head adds to: for an `in` head, that of the windows.
func (l *lowering) headPredicate(head *frontend.Term) *Predicate {
	atom, shape := l.splitHead(head)
	key := indicator{atom.Name, len(atom.Args)}
	switch {
	case !atom.IsCallable():
		l.errorf(atom.Pos, "%s cannot be the head of a clause: a head is an atom, such as p(X), with or without an annotation", atom.Pos.Text())
	case shape != lattice.Timeless && (key == indicator{",", 2} || key == indicator{";", 2}):
		l.errorf(atom.Pos, "a head is one atom: write a clause for each")
	case key == indicator{"-->", 2}:
		l.errorf(atom.Pos, "grammar rules are not supported: write a clause with :-, and the two lists as arguments")
	case isControl(key):
		l.errorf(atom.Pos, "%s is part of the language, and cannot be the head of a clause", key)
	case shape == lattice.Windows && (hasGrade(head, atom) || l.gradings[key].of != nil):
		l.errorf(head.Pos, "a head with in cannot have a grade, or be one of a graded predicate: a grade is known for each point, with at or th")
		l.broken[key] = true
	case shape == lattice.Temporal && l.gradings[key].of != nil && !hasGrade(head, atom):
		l.errorf(atom.Pos, "%s is graded, so each of its heads needs a grade: write (%s : V)", key, atom.Pos.Text())
	default:
		l.noteOperands(atom, shape)
		return l.define(key, shape, atom.Pos)
	}
	return nil
}

var shapeNames = [...]string{lattice.Timeless: "timeless", lattice.Temporal: "temporal", lattice.Graded: "graded"}

// define declares that a predicate has a shape, and returns the part of it that has that shape.
func (l *lowering) define(key indicator, shape lattice.Shape, pos frontend.Pos) *Predicate {
	own := shape
	if shape == lattice.Windows {
		own = lattice.Temporal
	}
	p := l.defined[key]
	switch {
	case p == nil && own == lattice.Temporal && l.gradings[key].of != nil:
		p = l.add(&Predicate{Name: key.name, Arity: key.arity + 1, Shape: own, Pos: pos})
		l.defined[key] = p
		l.addLevels(p, l.gradesOf(key))
	case p == nil:
		p = l.add(&Predicate{Name: key.name, Arity: key.arity, Shape: own, Pos: pos})
		if l.defined[key] = p; own == lattice.Graded {
			p.Grades = l.gradesOf(key)
		}
	case p.Shape != own:
		l.errorf(pos, "%s is %s here, but %s at %s: all its heads must carry the same kind of annotation",
			key, shapeNames[own], shapeNames[p.Shape], p.Pos)
		l.broken[key] = true
		return nil
	}
	if shape != lattice.Windows {
		return p.Headed()
	}
	if p.Windows == nil {
		p.Windows = l.add(&Predicate{Name: p.Name + "_window", Arity: p.Arity, Shape: shape, Origin: Auxiliary, Owner: p, Pos: pos})
		p.Windows.Clock = p.Clock
	}
	return p.Windows
}

// newAuxiliary returns a new predicate that serves owner, which is nil in a query.
func (l *lowering) newAuxiliary(owner *Predicate, purpose string, arity int, shape lattice.Shape, pos frontend.Pos) *Predicate {
	name := "query"
	if owner != nil {
		owner = owner.Known()
		name = owner.Name
	}
	l.auxiliary[owner]++
	name = fmt.Sprintf("%s_%s%d", name, purpose, l.auxiliary[owner])
	return l.add(&Predicate{Name: name, Arity: arity, Shape: shape, Origin: Auxiliary, Owner: owner, Pos: pos})
}

// failUndefined reports a goal on a predicate that the program does not have.
func (l *lowering) failUndefined(key indicator, pos frontend.Pos) {
	if l.broken[key] || l.failOperand(key) {
		return
	}
	if advice := elsewhere(key); advice != "" {
		l.errorf(pos, "%s is not defined, and is no built-in here: %s", key, advice)
		return
	}
	var known []string
	for _, p := range l.Predicates {
		if p.Origin == User {
			known = append(known, p.String())
		}
	}
	if advice := nearest(key, slices.DeleteFunc(predefined(), isControl), known...); advice != "" {
		l.errorf(pos, "%s is not defined%s", key, advice)
	} else {
		l.errorf(pos, "%s is not defined; if it has no clauses yet, declare it with :- temporal(%[1]s). or :- dynamic(%[1]s).", key)
	}
}
