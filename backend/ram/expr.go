package ram

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// An Expr is an expression of a rule: a time, a value or a condition.
type Expr struct {
	Op       ExprOp
	Args     []*Expr
	Register *Register
	Constant int64

	Site               int
	Function           term.Function
	Test               lattice.Comparison
	Strict, Difference bool
}

// IsTime reports whether e is in ticks.
func (e *Expr) IsTime() bool {
	return e.Op == Read && e.Register.IsTime || Tick <= e.Op && e.Op < Constant
}

func expr(op ExprOp, args ...*Expr) *Expr { return &Expr{Op: op, Args: args} }

func exprAt(site int, op ExprOp, args ...*Expr) *Expr { return &Expr{Op: op, Site: site, Args: args} }

func read(r *Register) *Expr { return &Expr{Op: Read, Register: r} }

func tick(t lattice.Time) *Expr { return &Expr{Op: Tick, Constant: int64(t)} }

func constant(t term.Term) *Expr { return &Expr{Op: Constant, Constant: int64(t)} }

func (e *Expr) tick() (lattice.Time, bool) { return lattice.Time(e.Constant), e.Op == Tick }

func (e *Expr) is(t lattice.Time) bool { return e.Op == Tick && e.Constant == int64(t) }

// same reports whether two expressions are written alike, and so have the same value.
func (e *Expr) same(f *Expr) bool {
	return e == f || e.Op == f.Op && e.Register == f.Register && e.Constant == f.Constant && e.Function == f.Function &&
		e.Test == f.Test && e.Strict == f.Strict && e.Difference == f.Difference && slices.EqualFunc(e.Args, f.Args, (*Expr).same)
}

// registers calls visit for each register that e reads.
func (e *Expr) registers(visit func(*Register)) {
	if e.Op == Read {
		visit(e.Register)
	}
	for _, arg := range e.Args {
		arg.registers(visit)
	}
}

// An algebra makes expressions on times, and works out what it can at once.
type algebra struct{ scale lattice.Scale }

func (algebra) fold(op ExprOp, f func(a, b lattice.Time) lattice.Time, a, b *Expr) *Expr {
	x, xKnown := a.tick()
	if y, yKnown := b.tick(); xKnown && yKnown {
		return tick(f(x, y))
	}
	return expr(op, a, b)
}

// sum adds two bounds, of which those that are beyond say nothing.
func (l algebra) sum(op ExprOp, f func(a, b lattice.Time) lattice.Time, beyond lattice.Time, a, b *Expr) *Expr {
	switch {
	case a.is(0), b.is(beyond):
		return b
	case b.is(0), a.is(beyond):
		return a
	}
	return l.fold(op, f, a, b)
}

func (l algebra) addHi(a, b *Expr) *Expr { return l.sum(AddHi, l.scale.AddHi, lattice.Inf, a, b) }
func (l algebra) addLo(a, b *Expr) *Expr { return l.sum(AddLo, l.scale.AddLo, -lattice.Inf, a, b) }

func (algebra) negate(a *Expr) *Expr {
	if t, known := a.tick(); known {
		return tick(-t)
	} else if a.Op == Negate {
		return a.Args[0]
	}
	return expr(Negate, a)
}

func (l algebra) minus(a, b *Expr) *Expr {
	switch {
	case b.is(0):
		return a
	case a.same(b):
		return tick(0)
	}
	return l.fold(Minus, func(a, b lattice.Time) lattice.Time { return a - b }, a, b)
}

// extreme returns the greater or the lesser of two times.
func (l algebra) extreme(op ExprOp, f func(a, b lattice.Time) lattice.Time, neutral lattice.Time, a, b *Expr) *Expr {
	switch {
	case b.is(neutral), a.same(b), a.Op == op && slices.ContainsFunc(a.Args, b.same):
		return a
	case a.is(neutral):
		return b
	}
	return l.fold(op, f, a, b)
}

func (l algebra) max(a, b *Expr) *Expr {
	return l.extreme(Max, func(a, b lattice.Time) lattice.Time { return max(a, b) }, -lattice.Inf, a, b)
}

func (l algebra) min(a, b *Expr) *Expr {
	return l.extreme(Min, func(a, b lattice.Time) lattice.Time { return min(a, b) }, lattice.Inf, a, b)
}

// rounded returns the value of an end, whether that is open or closed.
func (l algebra) rounded(op ExprOp, f func(lattice.Time) lattice.Time, a *Expr) *Expr {
	if t, known := a.tick(); known {
		return tick(f(t))
	} else if !l.scale.IsDense() {
		return a
	}
	return expr(op, a)
}

func (l algebra) floor(a *Expr) *Expr { return l.rounded(Floor, l.scale.Floor, a) }
func (l algebra) ceil(a *Expr) *Expr  { return l.rounded(Ceil, l.scale.Ceil, a) }

func (l algebra) leaning(op ExprOp, f func(t, lean lattice.Time) lattice.Time, t, lean *Expr) *Expr {
	if lean.is(0) || t.is(lattice.Inf) || t.is(-lattice.Inf) {
		return t
	}
	return l.fold(op, f, t, lean)
}

func (l algebra) lean(t, lean *Expr) *Expr    { return l.leaning(Lean, l.scale.Lean, t, lean) }
func (l algebra) admitLo(t, lean *Expr) *Expr { return l.leaning(AdmitLo, l.scale.AdmitLo, t, lean) }
func (l algebra) admitHi(t, lean *Expr) *Expr { return l.leaning(AdmitHi, l.scale.AdmitHi, t, lean) }
