// Package frontend turns source text into a syntax tree whose every node knows
// its place, and reports errors at those places.
//
// [NewFile] decodes a file, and [Parse] reads files into a [Program]. The syntax
// is ISO Prolog's, with the annotations at, th, in and ":", half-open periods,
// and literals for clock times, dates and durations. No input makes the package
// panic or hang. A clause with a syntax error becomes a [Broken] item and one
// [Diagnostic], and reading goes on at the next clause. No term is deeper than
// 10,000 levels, not counting the tails of lists and the right operands of ","
// and ";", which may run to any length: walk those in a loop.
//
// The package knows no meanings. It does not check that a head can be called or
// that a date is in the calendar, and of the directives it obeys only op/3
// and include/1, and adds the fact of each parameter/2.
//
// Files in the [Templog] and [MTL] dialects come out as trees of the main
// language, with the directives that they imply. The nodes made for them point
// at the text that they stand for.
//
// [Format] lays a file out afresh. It changes only the space between tokens.
//
// # How it reads
//
// Participle holds all of its input as tokens, so it is given one clause at a
// time. Its grammars are the frame of a clause, and the rules and queries of
// DatalogMTL. Terms go to a precedence parser, because op/3 changes their grammar
// as the file is read. Simple facts take neither path: a small scanner reads them,
// on all cores, into the rows of a [Run], and on demand reads one again into a
// single reused term. In DatalogMTL a constant may be any text up to a comma, so
// that scanner also makes the tokens of rules: each atom, and each operator with
// its interval.
package frontend
