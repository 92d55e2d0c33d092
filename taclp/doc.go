// Package taclp loads temporal rules while a program runs. It has the engine of the
// packages that taclpc generates, with values of type any in the place of their typed methods.
//
// [Compile] checks rules and returns a [Program], which holds their facts. [Program.Add], [Program.Remove]
// and [Program.Update] change those, at a cost that follows what they change. [Program.Prepare] compiles a [Query]
// once, and any number of goroutines may then evaluate it. They wait for no writer.
//
// # Values
//
//	In the rules           From Go                      To Go
//	an atom                string, bool                 string
//	an integer             any integer type             int64
//	another number         float32, float64             float64
//	a date or a datetime   time.Time                    time.Time, in UTC
//	a duration             time.Duration                its number of days or seconds
//	a list                 []any                        []any
//	another compound       Compound                     Compound
//	a period               Period                       Period, if the query lists it as one
//
// An answer may also have a [Range] or a [Variable].
//
// # Limits
//
// Rules can reach nothing but their facts. They include a file only from [WithIncludes], their inputs are read only by
// [Program.ReadInputs], and their outputs are never written. A call ends with [ErrLimit] after 30 seconds, or when the
// program's data would pass 1 GiB, unless [WithTimeout] and [WithMaxMemory] say otherwise.
package taclp
