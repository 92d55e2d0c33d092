package golang

import (
	"fmt"
	"go/token"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/lattice"
)

// A column is an argument or an annotation, as a field of an answer or a parameter of a method.
type column struct {
	name, goType string
	method       string // of a rowReader and a rowWriter
}

func (s sort) column(name string) column {
	goType, method := "Value", "value"
	switch s {
	case atoms:
		goType, method = "string", "atom"
	case integers:
		goType, method = "int64", "integer"
	case numbers:
		goType, method = "float64", "number"
	case instants:
		goType, method = "Time", "time"
	case noValue, anyValue:
	}
	return column{name, goType, method}
}

// A methodWriter writes the part of a package's API that depends on its program.
type methodWriter struct {
	*plan.Plan
	code
	inference *inference
	methods   *scope
	files     map[*annot.Predicate][]*annot.DataFile // the inputs, and then the outputs
}

// standardMethods are the names that go vet allows only with the signatures of the standard library.
var standardMethods = []string{
	"GobDecode", "GobEncode", "MarshalJSON", "MarshalXML", "ReadByte", "ReadRune",
	"UnmarshalJSON", "UnmarshalXML", "UnreadByte", "UnreadRune", "WriteByte",
}

// methods returns the file that has the methods for the listed predicates and for the queries.
func methods(p *plan.Plan, pkg string) File {
	w := &methodWriter{
		Plan: p, inference: inferSorts(p.Source), methods: newScope(append(standardMethods, "NewStream")...), files: map[*annot.Predicate][]*annot.DataFile{},
	}
	for _, f := range slices.Concat(p.Source.Inputs, p.Source.Outputs) {
		w.files[f.Predicate.Known()] = append(w.files[f.Predicate.Known()], f)
	}
	predicates := slices.DeleteFunc(slices.Clone(p.Source.Predicates), func(q *annot.Predicate) bool { return q.Origin != annot.User })
	arities, names := map[string]int{}, map[*annot.Predicate]string{}
	for _, q := range predicates {
		arities[q.Name]++
	}
	for _, q := range predicates {
		name := exported(q.Name)
		if arities[q.Name] > 1 {
			name += strconv.Itoa(q.Arity)
		}
		name = w.methods.claim(name, "_")
		names[q] = name
		w.answers(name, q)
		if w.add("Add"+name, q); q.Windows != nil {
			w.add("Add"+name+"In", q.Windows)
		}
	}
	for i, q := range p.Program.Queries[len(p.Program.Checks):] {
		name := w.methods.claim("Query"+strconv.Itoa(i+1), "_")
		w.line("\n// %s yields the answers of this query as taclpc prints them, or none if it is false.", name)
		w.quote("?- " + q.Text)
		w.line("func (p *Program) %s(ctx context.Context) iter.Seq2[string, error] {\nreturn p.query(ctx, %d)\n}", name, len(p.Program.Checks)+i)
	}
	isEmpty := len(w.lines) == 0
	if w.stream(names); isEmpty {
		return w.file("methods.go", pkg)
	}
	return w.file("methods.go", pkg, "context", "iter")
}

// exported returns a name in camel case that starts with a capital.
func exported(name string) string {
	if spelt, ok := symbolNames[name]; ok {
		name = spelt
	}
	if name = string(camel(name)); !token.IsExported(name) {
		return "X" + name
	}
	return name
}

// arguments returns the columns of q's arguments. One is named after a column
// of a file, or else after the first variable in its place in a head.
func (w *methodWriter) arguments(q *annot.Predicate) []column {
	q = q.Known()
	clauses := q.Clauses
	if q.Windows != nil {
		isWritten := func(c *annot.Clause) bool { return c.Pos != q.Windows.Pos }
		clauses = slices.Concat(q.Windows.Clauses, slices.DeleteFunc(slices.Clone(clauses), func(c *annot.Clause) bool { return !isWritten(c) }))
	}
	columns := make([]column, q.Arity)
	for i, s := range w.inference.of(q) {
		name := "Arg" + strconv.Itoa(i+1)
		isNamed := func(c *annot.Clause) bool {
			return c.Args[i].Kind == annot.Var && !strings.HasPrefix(c.Args[i].Name, "_")
		}
		if files := w.files[q]; len(files) > 0 {
			name = files[0].Columns[i].Name
		} else if first := slices.IndexFunc(clauses, isNamed); first >= 0 {
			name = clauses[first].Args[i].Name
		}
		columns[i] = s.column(name)
	}
	return columns
}

func (w *methodWriter) answers(name string, q *annot.Predicate) {
	var annotations []column
	switch q.Shape {
	case lattice.Temporal, lattice.Windows:
		annotations = []column{{"Period", "Period", "period"}}
	case lattice.Graded:
		annotations = []column{w.inference.grades().column("Grade")}
	case lattice.Timeless:
	}
	fields, columns, tables := newScope(each(annotations, func(c column) string { return c.name })...), w.arguments(q), strconv.Itoa(w.Listed[q])
	if q.Vague != nil {
		fields.claim("IsWindow", "")
		tables += ", " + strconv.Itoa(w.Listed[q.Vague])
	}
	for i := range columns {
		columns[i].name = fields.claim(exported(columns[i].name), "_")
	}
	answer, predicate := name+"Answer", prose(q.String())
	w.line("\n// %s is an answer of %s.\ntype %[1]s struct {", answer, predicate)
	var values []string
	for _, c := range append(columns, annotations...) {
		w.line("%s %s", c.name, c.goType)
		values = append(values, fmt.Sprintf("%s: r.%s()", c.name, c.method))
	}
	if q.Vague != nil {
		w.line("IsWindow bool // it holds at some point of the period, and not throughout")
		values = append(values, "IsWindow: r.isWindow")
	}
	w.line("}\n\n// %s yields the answers of %s, in order%s.", name, predicate, [...]string{
		lattice.Temporal: ", one for each longest period", lattice.Graded: ", each with its greatest grade",
	}[q.Shape])
	if q.Vague != nil {
		w.line("// After them come its narrowest windows.")
	}
	w.line("func (p *Program) %s(ctx context.Context) iter.Seq2[%s, error] {", name, answer)
	w.line("return answers(ctx, p, func(r *rowReader) %s {\nreturn %[1]s{%s}\n}, %s)\n}", answer, list(values), tables)
}

// add writes the method that adds a fact to q, if q takes any.
func (w *methodWriter) add(name string, q *annot.Predicate) {
	if !q.Stored {
		return
	}
	name = w.methods.claim(name, "_")
	params, body, says := w.parameters(q)
	w.line("\n// %s adds a fact of %s%s.", name, prose(q.Known().String()), says)
	for _, f := range w.files[q.Known()] {
		if f.Predicate == q && slices.Contains(w.Source.Inputs, f) {
			w.line("// The package does not read the input %s: add its rows here.", prose(strconv.Quote(f.Path)))
		}
	}
	w.line("func (p *Program) %s(%s) error {", name, params)
	w.line("return p.add(ctx, %d, func(w *rowWriter) {\n%s})\n}", w.Stored[q], body)
}

// parameters returns those of a method that takes a fact of q, the statements that write them, and what they say.
func (w *methodWriter) parameters(q *annot.Predicate) (params, body, says string) {
	var annotations []column
	switch {
	case q.Shape == lattice.Windows:
		annotations, says = []column{{"window", "Period", "period"}}, " that holds at some point of a window"
	case w.HasEventFacts(q):
		annotations, says = []column{{"at", "Time", "point"}}, " that holds at a point"
	case q.Shape == lattice.Temporal:
		annotations, says = []column{{"throughout", "Period", "period"}}, " that holds throughout a period"
	case q.Shape == lattice.Graded:
		annotations, says = []column{w.inference.grades().column("grade")}, ", with a grade"
	}
	names := newScope(append(each(annotations, func(c column) string { return c.name }), "p", "ctx", "w", "rowWriter")...)
	columns := w.arguments(q)
	for i := range columns {
		columns[i].name = names.local(columns[i].name)
	}
	params = "ctx context.Context"
	for _, c := range append(columns, annotations...) {
		params += ", " + c.name + " " + c.goType
		body += fmt.Sprintf("w.%s(%s)\n", c.method, c.name)
	}
	return params, body, says
}
