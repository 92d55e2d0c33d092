// Package reference is the interpreter against which the other back ends are
// tested. It is slow, and follows the language's definitions word for word.
//
// It works on the syntax tree of a program that has passed the compiler's
// checks, and shares no code with the rewriting, the planner or the runtime, so
// that a fault there cannot hide. It is exact on all four time lines, at every
// open and infinite end.
//
// What it cannot do it refuses, with a diagnostic that matches [ErrUnsupported],
// and only if a query needs it: input files; cut, if-then-else, type tests,
// findall and the other goals that depend on Prolog's order; worlds and
// disjunctive constraints; recursion through negation; and a model that has not
// ended after a fixed amount of work.
//
// # Solutions are sets
//
// A state is a set of solutions: values for some variables, and for the times
// that are still open a zone, which is a closed system of bounds on their
// differences. Solving a goal turns a state into a list of narrower ones.
// Unions of zones are closed under union, intersection, complement and
// projection, so each connective and quantifier is just that operation, and no
// points are listed. A zone holds finite times only. An infinite end, and on a
// dense line each kind of bracket, is a state of its own.
//
// A temporal atom is true or false at a point. "F in P" is "there is a t in P
// with F at t", and "F th P" is "there is no t in P without F at t". A longest
// period is one for which there is no longer one. The operators of the language
// are written with these in the same way.
//
// # Order of goals
//
// A goal that lacks a value waits, and a conjunction takes the first goal that
// does not. When all wait, they are allowed more, step by step: to let a
// variable range over the time line, and in the end to list the values of a
// time that has finitely many. If all still wait, that is the program's error.
// A goal that cannot be computed waits likewise, for any other to be false.
//
// # Models
//
// Predicates that call each other are evaluated together, by applying their
// clauses until nothing is new. Those that they call are finished first, which
// gives the strata. The whole model is tried first. If that does not end, or a
// clause needs a value from its caller, a smaller part is sought: the one for
// the arguments of the call, or for the points up to or from those it asks about.
package reference
