package golang

import (
	"fmt"

	"github.com/taclp/taclpc/backend/ram"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// convert returns a word as a time, or as a value.
func convert(word string, isTime, asTime bool) string {
	switch {
	case isTime == asTime:
		return word
	case asTime:
		return "lattice.Time(" + word + ")"
	}
	return "term.Term(" + word + ")"
}

func (w *ruleWriter) time(e *ram.Expr) string  { return convert(w.expression(e), e.IsTime(), true) }
func (w *ruleWriter) value(e *ram.Expr) string { return convert(w.expression(e), e.IsTime(), false) }

// operand returns a time that can follow a minus sign.
func (w *ruleWriter) operand(e *ram.Expr) string {
	if e.Op == ram.Minus || e.Op == ram.Negate || e.Op == ram.Tick && e.Constant < 0 {
		return "(" + w.time(e) + ")"
	}
	return w.time(e)
}

// The expressions that are only a field, a function of times, or a method of values at a site.
var (
	fieldExprs = map[ram.ExprOp]string{
		ram.LineStart: "r.Bounds.Lo", ram.LineEnd: "r.Bounds.Hi", ram.NeedStart: "r.Need.Lo", ram.NeedEnd: "r.Need.Hi",
	}
	timeExprs = map[ram.ExprOp]string{
		ram.AddLo: "scale.AddLo", ram.AddHi: "scale.AddHi", ram.Max: "max", ram.Min: "min", ram.Floor: "scale.Floor",
		ram.Ceil: "scale.Ceil", ram.Lean: "scale.Lean", ram.AdmitLo: "scale.AdmitLo", ram.AdmitHi: "scale.AdmitHi",
	}
	valueExprs = map[ram.ExprOp]string{ram.Time: "r.Time", ram.Distance: "r.Distance", ram.Ticks: "r.Ticks", ram.Number: "r.Number"}
)

func (w *ruleWriter) expression(e *ram.Expr) string {
	switch {
	case fieldExprs[e.Op] != "":
		return fieldExprs[e.Op]
	case timeExprs[e.Op] != "":
		return w.call(timeExprs[e.Op], e.Args, len(e.Args))
	case valueExprs[e.Op] != "":
		return w.call(valueExprs[e.Op], e.Args, 0, e.Site)
	}
	switch e.Op {
	case ram.Read:
		return w.registers[e.Register].read()
	case ram.Tick:
		return ticks(lattice.Time(e.Constant))
	case ram.Minus:
		return w.time(e.Args[0]) + " - " + w.operand(e.Args[1])
	case ram.Negate:
		return "-" + w.operand(e.Args[0])
	case ram.AtMost:
		return fmt.Sprintf("r.AtMost(%d, %s, %t, %t)", e.Site, w.value(e.Args[0]), e.Strict, e.Difference)
	case ram.AtLeast:
		return fmt.Sprintf("r.AtLeast(%d, %s, %t, %t)", e.Site, w.value(e.Args[0]), e.Strict, e.Difference)
	case ram.LeanOf:
		return "lattice.Time(" + w.value(e.Args[0]) + ".Small())"
	case ram.Constant:
		return w.constant(term.Term(e.Constant))
	case ram.Value:
		return w.call("r.Value", e.Args, 1, e.Site)
	case ram.LeanValue:
		return "term.Small(int64(" + w.time(e.Args[0]) + "))"
	case ram.Apply:
		return w.apply(e)
	case ram.Compound:
		return w.call("r.Symbols.Compound", e.Args, 0, w.constant(term.Term(e.Constant)))
	case ram.Argument:
		return fmt.Sprintf("r.Symbols.Argument(%s, %d)", w.value(e.Args[0]), e.Constant)
	case ram.Period:
		return w.call("r.Period", e.Args, 0)
	default:
		return w.unknown("expression", int(e.Op))
	}
}

// apply gives 0 for each operand that a function ignores.
func (w *ruleWriter) apply(e *ram.Expr) string {
	operands, function := each(e.Args, w.value), named(e.Function)
	for len(operands) < 2 {
		operands = append(operands, w.constant(term.Small(0)))
	}
	if e.Function > term.Modulo {
		function += fmt.Sprintf(" /* %s */", e.Function)
	}
	return fmt.Sprintf("r.Apply(%d, %s, %s)", e.Site, function, list(operands))
}

// condition returns the test that e is true, or that it is false.
func (w *ruleWriter) condition(e *ram.Expr, wanted bool) string {
	compare := func(a string, test lattice.Comparison, b string) string {
		if !wanted {
			test = test.Not()
		}
		return comparison(a, test, b)
	}
	words := func(test lattice.Comparison) string {
		a, b := e.Args[0], e.Args[1]
		return compare(w.expression(a), test, convert(w.expression(b), b.IsTime(), a.IsTime()))
	}
	switch e.Op {
	case ram.NoLater:
		return words(lattice.Less | lattice.Equal)
	case ram.Same:
		return words(lattice.Equal)
	case ram.Different:
		return words(lattice.Equal.Not())
	case ram.Compares:
		return compare(w.call("r.Compare", e.Args, 0, e.Site), e.Test, "0")
	case ram.Precedes:
		return compare(w.call("r.Symbols.Compare", e.Args, 0), e.Test, "0")
	case ram.HasClass:
		return compare(fmt.Sprintf("%s&%d", w.call("runtime.ClassOf", e.Args, 0, "r.Symbols"), e.Constant), lattice.Equal.Not(), "0")
	case ram.HasFunctor:
		return compare(w.call("r.Symbols.Key", e.Args, 0), lattice.Equal, w.constant(term.Term(e.Constant)))
	case ram.IsTime:
		if wanted {
			return w.call("r.IsTime", e.Args, 0)
		}
		return w.call("!r.IsTime", e.Args, 0)
	default:
		return w.unknown("condition", int(e.Op))
	}
}
