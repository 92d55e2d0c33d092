// Package prolog compiles plain clauses to one module for SWI-Prolog 9, and runs it.
//
// Each clause becomes a Prolog clause. The file ends with a copy of the library
// in the folder support, which those clauses call: times that are not fixed are
// variables of library(clpq), and the joined answers of each call are tabled.
//
// What the module cannot do, it refuses. It never gives another answer than the
// other back ends, except in the last digit of a function such as sin.
//
// # Names
//
// A predicate p of the program gets up to five in Prolog:
//
//	p_holds  for callers outside the module
//	p_goal   what a goal on p calls
//	p_rule   its facts, and its clauses that do not recurse
//	p_step   its clauses that do
//	p_known  the rows that its recursion has found
//
// No predicate of Prolog or of the library ends like that. A predicate that runs
// depth first, or has only timeless facts, has its clauses in p_goal.
package prolog
