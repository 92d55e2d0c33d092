package main

import (
	"bufio"
	"fmt"

	"github.com/taclp/taclpc/solver"
)

// This file writes a problem for the peers. Each prints "unsat", or else "sat" and the numbers that are asked for.

// writeSMT writes a problem that does not ask for ranges.
func (p problem) writeSMT(text *bufio.Writer) {
	name := func(v solver.Var) string {
		if int(v) == p.vars {
			return "goal"
		}
		return fmt.Sprint("x", v)
	}
	atom := func(c solver.Constraint) string {
		if c.Max < 0 {
			return fmt.Sprintf("(<= (- %s %s) (- %d))", name(c.X), name(c.Y), -c.Max)
		}
		return fmt.Sprintf("(<= (- %s %s) %d)", name(c.X), name(c.Y), c.Max)
	}
	fmt.Fprintln(text, "(set-logic QF_IDL)")
	for v := range solver.Var(p.vars + 1) {
		fmt.Fprintf(text, "(declare-const %s Int)\n", name(v))
	}
	fmt.Fprintln(text, "(assert (= x0 0))")
	for _, c := range p.constraints {
		fmt.Fprintf(text, "(assert %s)\n", atom(c))
	}
	for _, c := range p.choices {
		fmt.Fprintf(text, "(assert (or %s %s))\n", atom(c[0]), atom(c[1]))
	}
	if p.question == minimum {
		fmt.Fprintln(text, "(minimize goal)(check-sat)(get-value (goal))")
	} else {
		fmt.Fprintln(text, "(check-sat)")
	}
}

// writeProlog writes a problem that has no choices and asks for ranges.
func (p problem) writeProlog(text *bufio.Writer) {
	fmt.Fprint(text, ":- use_module(library(clpq)).\n:- initialization(main, main).\nmain :- X0 = 0,\n")
	for _, c := range p.constraints {
		fmt.Fprintf(text, "    {X%d - X%d =< %d},\n", c.X, c.Y, c.Max)
	}
	fmt.Fprintf(text, "    inf(X%d, Lo), sup(X%[1]d, Hi), !, format('sat ~w ~w~n', [Lo, Hi]).\n", p.vars)
	fmt.Fprintln(text, "main :- writeln(unsat).")
}
