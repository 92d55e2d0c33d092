package runtime

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// A Run is what the rules of a component work with, on one core.
type Run struct {
	Part    []Term       // the rows of the driver that the rule is to take
	Left    int          // the words of Part from the row that the rule is at, if it has a Careful
	Need    lattice.Span // the stretch of time that an endless component is derived for
	Bounds  lattice.Span // of the time line
	Symbols *term.Symbols

	engine    *Engine
	component *Component
	own       storage.Rows // that out is on several cores
	out       *storage.Rows
	clip      lattice.Span // of what is added to out
	confined  lattice.Span // a stretch that clip stays inside
	cursors   []Cursor
	gathers   []*Gather
	calls     []*call
	machine   *Machine
	caller    *Machine // for the goals that loops hand over
	keeps     bool     // no table that it has finished with changes, so what it has found there stays true
	fuel      int
	pace

	handed     *Access // the driver, while the machine takes some of its rows
	suspicions []suspicion
	acquits    bool // whoever made it will see to them

	_ [64]byte // so that cores do not write to one cache line
}

func (e *Engine) newRuns(component *Component, need lattice.Span) []*Run {
	e.poll()
	runs := make([]*Run, e.pool.Jobs)
	for i := range runs {
		runs[i] = &Run{
			Need: need, Bounds: e.line.Bounds, Symbols: e.Symbols, engine: e, component: component, confined: lattice.Always(),
			cursors: make([]Cursor, component.EndAccess-component.FirstAccess+1), fuel: fullTank, // the spare one is padding too
		}
	}
	if e.visit != nil {
		e.visit.meter.runs = runs
	}
	return runs
}

// fullTank is the work that a run does between two checks of the limits. A small program needs none.
const fullTank = 1 << 14

// spend accounts for some work, and now and then checks the limits.
func (r *Run) spend(work int) {
	if r.fuel -= work + 1; r.fuel < 0 {
		r.refuel()
		r.watchPace()
		r.engine.poll()
		r.engine.checkMemory(0) // rules fill it faster than anything else
	}
}

func (r *Run) refuel() {
	r.engine.work.Add(int64(fullTank - r.fuel))
	r.spent, r.fuel = r.steps(), fullTank
}

// Emit derives a row of a timeless table.
func (r *Run) Emit(row ...Term) { r.out.Add(row...) }

// EmitSpan derives that a tuple holds from lo to hi.
func (r *Run) EmitSpan(site int, lo, hi lattice.Time, tuple ...Term) {
	s := lattice.Span{Lo: lo, Hi: hi}.Meet(r.clip).Period()
	if s.Empty() {
		return
	}
	if scale := r.Symbols.Scale; !scale.InRange(s.Lo) || !scale.InRange(s.Hi) {
		r.engine.failRange(site)
	}
	r.out.AddSpan(s.Lo, s.Hi, tuple...)
}

// EmitWindows derives that a tuple holds somewhere in each of some windows.
func (r *Run) EmitWindows(site int, windows lattice.Extremes, tuple ...Term) {
	r.engine.addWindows(r.out, site, windows, tuple)
}

// EmitGrade derives a row whose last value is a grade.
func (r *Run) EmitGrade(site int, row ...Term) {
	if grade := row[len(row)-1]; grade.IsSmall() && grade > 0 && r.engine.gradesAt(site).Kind == lattice.Cost || r.engine.aboveBottom(site, grade) {
		r.out.Add(row...)
	}
}

func (e *Engine) failRange(site int) {
	scale := e.line.Scale
	e.fail(site, "a time is out of range: the %s line reaches to ±%s", scale, scale.AppendNumber(nil, scale.Limit()))
}

// addWindows adds a row for each family of narrowest windows.
func (e *Engine) addWindows(rows *storage.Rows, site int, windows lattice.Extremes, tuple []Term) {
	scale := e.line.Scale
	if !scale.InRange(windows.LatestStart) || !scale.InRange(windows.EarliestEnd) {
		e.failRange(site)
	}
	var families [4]lattice.Family
	var row [16]Term
	for _, f := range scale.AppendFamilies(families[:0], windows, e.line.Bounds) {
		rows.Add(e.Symbols.AppendFamily(append(row[:0], tuple...), f)...)
	}
}

// Apply returns f(a, b). A function of one argument ignores b.
func (r *Run) Apply(site int, f term.Function, a, b Term) Term {
	if t := f.ApplySmall(a, b); t != term.Unknown {
		return t
	}
	e, v := r.engine, term.View{Symbols: r.Symbols}
	return e.Symbols.Term(e.compute(site, f, e.number(site, v, a), e.number(site, v, b)))
}

// Number returns the number that the value t stands for.
func (r *Run) Number(site int, t Term) Term {
	if t.IsPlainNumber() {
		return t
	}
	return r.Symbols.Term(r.engine.number(site, term.View{Symbols: r.Symbols}, t))
}

// Compare orders two numbers.
func (r *Run) Compare(site int, a, b Term) int {
	if term.AreInOrder(a, b) {
		return cmp.Compare(a, b)
	}
	e, v := r.engine, term.View{Symbols: r.Symbols}
	return e.compareNumbers(site, e.number(site, v, a), e.number(site, v, b))
}

func (e *Engine) compareNumbers(site int, a, b term.Number) int {
	if !a.Comparable(b) {
		e.fail(site, "this compares a date with a number: %s and %s", e.Format(e.Symbols.Term(a)), e.Format(e.Symbols.Term(b)))
	}
	return a.Compare(b)
}

func (e *Engine) compute(site int, f term.Function, a, b term.Number) term.Number {
	var n term.Number
	var err error
	if f.Unit() == lattice.NoPart {
		n, err = f.Apply(e.line.Scale, a, b)
	} else {
		n, err = f.ApplyOnCalendar(e.line.Scale, e.calendar, a, b)
	}
	if err != nil {
		operands := []string{e.Format(e.Symbols.Term(a)), e.Format(e.Symbols.Term(b))}[:f.Arity()]
		if f.Unit() != lattice.NoPart {
			operands = append(operands, f.Unit().String())
		}
		text := fmt.Sprintf("%s(%s)", f, strings.Join(operands, ", "))
		if len(operands) == 2 && f.Unit() == lattice.NoPart && f.String() != "round" {
			text = fmt.Sprintf("%s %s %s", operands[0], f, operands[1])
		}
		e.fail(site, "cannot compute %s: %v", text, err)
	}
	return n
}

// function returns the one that t applies, and its operands. It is false if its unit is unbound.
func (e *Engine) function(site int, v term.View, t Term) (f term.Function, operands []Term, ok bool) {
	functor, args, isCompound := v.Parts(t)
	if !isCompound {
		functor = t
	}
	name := string(v.Symbols.Name(functor))
	if f, ok = term.LookupFunction(name, len(args)); ok {
		return f, args, true
	}
	_, hasUnit := term.LookupDateFunction(name, len(args), lattice.Days)
	switch part := lattice.PartNamed(name); {
	case !isCompound:
		e.fail(site, "%s is not a number", e.Format(t))
	case part != lattice.NoPart:
		e.fail(site, "%s/%d is not an arithmetic function; the calendar has timelines: write %s at T", name, len(args), part.Goal())
	case !hasUnit:
		e.fail(site, "%s/%d is not an arithmetic function", e.Format(functor.Name()), len(args))
	}
	written, unit := term.Deref(v.Heap, args[len(args)-1]), lattice.NoPart
	if written.IsAtom() {
		unit = lattice.PartNamed(string(v.Symbols.Name(written)))
	}
	if !unit.IsUnit() && !written.IsVar() {
		e.fail(site, "the last argument of %s is not a unit: expected day, week, month, quarter or year", name)
	}
	f, _ = term.LookupDateFunction(name, len(args), unit)
	return f, args[:len(args)-1], !written.IsVar()
}

// number evaluates t, which has no unbound variable.
func (e *Engine) number(site int, v term.View, t Term) term.Number {
	n, isNumber := v.Symbols.Number(t)
	if !isNumber {
		n, _ = e.evaluate(site, v, t, nil, 0)
	}
	return n
}

// evaluate computes the expression t. It asks known for the value of each
// unbound variable, and gives up if that returns a variable.
func (e *Engine) evaluate(site int, v term.View, t Term, known func(Term) Term, depth int) (term.Number, bool) {
	v.Descend(depth, 0)
	if t = term.Deref(v.Heap, t); t.IsVar() {
		if t = known(t); t.IsVar() {
			return term.Number{}, false
		}
	}
	if n, ok := v.Symbols.Number(t); ok {
		return n, true
	}
	f, args, ok := e.function(site, v, t)
	if !ok {
		return term.Number{}, false
	}
	var operands [2]term.Number
	for i, arg := range args {
		if operands[i], ok = e.evaluate(site, v, arg, known, depth+1); !ok {
			return term.Number{}, false
		}
	}
	return e.compute(site, f, operands[0], operands[1]), true
}
