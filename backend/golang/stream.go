package golang

import (
	"fmt"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/runtime"
)

// stream writes the methods that give a stream its events, and the types of its changes. names has those of the predicates.
func (w *methodWriter) stream(names map[*annot.Predicate]string) {
	circuit, methods := w.Program.Circuit, newScope()
	for i, input := range circuit.Inputs {
		q := w.Source.Lookup(input.Name, input.Arity)
		parameters := asParameters(w.arguments(q), column{name: "at", goType: "Time"})
		for signal, verb := range [...]struct{ name, says string }{
			runtime.Occurs: {"Push", "holds at a point"},
			runtime.Starts: {"Start", "holds from a point on"},
			runtime.Stops:  {"Stop", "has started, and no longer holds at a point"},
		} {
			name := methods.claim(verb.name+names[q], "_")
			w.line("\n// %s says that an atom of %s %s.", name, prose(q.String()), verb.says)
			w.line("func (s *Stream) %s(%s) error {", name, signature(parameters))
			w.line("return s.push(ctx, %d, %s, at, %s)\n}", i, named(runtime.Signal(signal)), writing(parameters[:q.Arity]))
		}
	}
	var cases strings.Builder
	for i, output := range circuit.Outputs {
		q := w.Source.Lookup(output.Name, output.Arity)
		change, fields := names[q]+"Change", newScope("Edge", "When", "String", "Starts", "At", "After", "NoTime")
		w.line("\n// %s is a change of %s.\ntype %[1]s struct {", change, prose(q.String()))
		var values []string
		for _, c := range w.arguments(q) {
			field := fields.claim(exported(c.name), "_")
			w.line("%s %s", field, c.goType)
			values = append(values, fmt.Sprintf("%s: r.%s()", field, c.method))
		}
		w.line("Edge\n}")
		fmt.Fprintf(&cases, "case %d:\nreturn %s{%s}\n", i, change, list(append(values, "Edge: edge")))
	}
	w.line("\nfunc changeOf(output int, r *rowReader, edge Edge) Change {\nswitch output {\n%s}\nreturn edge\n}", cases.String())
}
