// Package golang compiles a plan to Go.
//
// Each rule becomes a function of nested loops, and each block a function for
// the goal machine, under a comment that quotes the source. They mean what they
// mean in package vm. Facts and the names of atoms become packed text, which the
// Go compiler passes over quickly. The same plan always gives the same bytes.
//
// [Build] makes an executable of that code, in a temporary module that has the
// runtime and the file readers as packages. [Package] writes it for another's
// module, whose import path is not known, so there the runtime is renamed into
// the one package, and only a typed API is exported. What that API cannot reach is left out.
package golang
