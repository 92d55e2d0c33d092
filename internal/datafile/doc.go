// Package datafile reads facts from CSV, TSV and JSON Lines, and writes them back.
//
// Three promises hold. A file as people really save it gives the same facts as
// a clean one. No row is dropped or misread in silence: what can be read in two
// ways is an [Error] that names the flag that settles it. And what [Write]
// writes, [Read] reads back as the same facts. docs/data.md lists the forms.
//
// Facts travel as flat rows: the values of the [Layout]'s columns and then,
// unless it is timeless, the two ends of a [lattice.Span] in raw ticks.
//
// Reading is a pipeline. The caller's goroutine cuts the input into chunks of
// whole rows; any core parses a chunk, and looks up the names that it meets; and the
// caller's goroutine numbers the new ones, chunk after chunk. So the number of
// cores changes nothing in the result. A chunk that depends on a convention
// that the file has not yet shown, such as the order of day and month, is held
// until a later one shows it, and is then parsed again.
//
// Formats whose cells have types come through a [Driver]. Its [Source] gives batches of
// values, which take the place of chunks, and its [Sink] takes them.
//
// The package is copied into built jobs, so it imports only the standard
// library, lattice and runtime.
package datafile
