package runtime

import (
	"cmp"
	"fmt"
)

// Apply returns f(a, b). A function of one argument ignores b.
func (r *Run) Apply(site int, f Function, a, b Term) Term {
	if t := f.Quick(a, b); t != Unknown {
		return t
	}
	e, v := r.engine, view{symbols: r.Symbols}
	return e.Symbols.term(e.compute(site, f, e.number(site, v, a), e.number(site, v, b)))
}

// Number returns the number that the value t stands for.
func (r *Run) Number(site int, t Term) Term {
	if t.IsSmall() {
		return t
	}
	return r.Symbols.term(r.engine.number(site, view{symbols: r.Symbols}, t))
}

// Compare orders two numbers.
func (r *Run) Compare(site int, a, b Term) int {
	if BothSmall(a, b) {
		return cmp.Compare(a, b)
	}
	e, v := r.engine, view{symbols: r.Symbols}
	return e.compareNumbers(site, e.number(site, v, a), e.number(site, v, b))
}

func (e *Engine) compareNumbers(site int, a, b number) int {
	if !a.comparable(b) {
		e.fail(site, "this compares a date with a number: %s and %s", e.Format(e.Symbols.term(a)), e.Format(e.Symbols.term(b)))
	}
	return a.compare(b)
}

func (e *Engine) compute(site int, f Function, a, b number) number {
	n, err := f.apply(e.line.Scale, a, b)
	if err != nil {
		operands := []Term{e.Symbols.term(a), e.Symbols.term(b)}[:functionTable[f].arity]
		text := fmt.Sprintf("%s(%s)", f, e.Format(operands[0]))
		if len(operands) == 2 {
			text = fmt.Sprintf("%s %s %s", e.Format(operands[0]), f, e.Format(operands[1]))
		}
		e.fail(site, "cannot compute %s: %v", text, err)
	}
	return n
}

// number evaluates t, which has no unbound variable.
func (e *Engine) number(site int, v view, t Term) number {
	n, _ := e.evaluate(site, v, t, nil, 0)
	return n
}

// evaluate computes the expression t. It asks known for the value of each
// unbound variable, and gives up if that returns a variable.
func (e *Engine) evaluate(site int, v view, t Term, known func(Term) Term, depth int) (number, bool) {
	v.descend(depth, 0)
	if t = deref(v.heap, t); t.IsVar() {
		if t = known(t); t.IsVar() {
			return number{}, false
		}
	}
	if n, ok := v.symbols.number(t); ok {
		return n, true
	}
	functor, args, isCompound := v.parts(t)
	if !isCompound {
		functor = t
	}
	f, ok := LookupFunction(string(v.symbols.Name(functor)), len(args))
	if !ok && isCompound {
		e.fail(site, "%s/%d is not an arithmetic function", e.Format(functor.name()), len(args))
	} else if !ok {
		e.fail(site, "%s is not a number", e.Format(t))
	}
	var operands [2]number
	for i, arg := range args {
		if operands[i], ok = e.evaluate(site, v, arg, known, depth+1); !ok {
			return number{}, false
		}
	}
	return e.compute(site, f, operands[0], operands[1]), true
}
