// Package runtime runs compiled programs. The in-process back end links it, and
// each generated package carries a copy, so it needs only the standard library.
// It is what the back ends compile to, and not an interface for other programs.
//
// An [Engine] evaluates a [Program] in two ways, which call each other.
//
// Tables are derived bottom-up, when first asked for. A table is a flat slice of
// rows of values; the row of a temporal table ends with a longest period. A rule
// is a nest of loops over [Cursor] lookups that adds rows in any order, and a
// radix sort then coalesces them. Recursion is semi-naive on the points gained in the
// last round. A component of tables that may be endless is derived only for the
// stretch of time that a goal needs, and again if a later goal needs more.
//
// Goals that build terms, cut, or leave times open run top-down on a [Machine].
// Its code is blocks that return the label of the next one, with continuations
// on its own heap, so the depth of a recursion is bounded by memory alone. An open
// time is a variable of the solver. Negation, coalescing and aggregates run their
// goal to exhaustion, and work on the constraints of its answers.
//
// Under certainly and possibly the moment of each window is such a time too, and
// those answers become formulas over the moments, which the solver's search decides.
//
// A [Store] holds facts that change, and gives each call an engine of its own on one state of them.
//
// Inside the package an error unwinds as a panic of *[Error]. Each method of
// Engine that returns an error stops it there.
package runtime
