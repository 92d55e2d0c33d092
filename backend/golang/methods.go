package golang

import (
	"cmp"
	"fmt"
	"go/token"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/internal/datafile"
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
	*generator
	code
	questions
	inference *inference
	methods   *scope // of a Program, a Snapshot and a Tx
	types     *scope // and the other names at the top level
}

// A subject is a user's predicate, with the names that every release gives it.
type subject struct {
	*annot.Predicate
	name   string
	fields []column                    // of its answers
	adds   map[*annot.Predicate]string // the methods that add to its timeline, and to its windows
}

// standardMethods are the names that go vet allows only with the signatures of the standard library.
var standardMethods = []string{
	"GobDecode", "GobEncode", "MarshalJSON", "MarshalXML", "ReadByte", "ReadRune",
	"UnmarshalJSON", "UnmarshalXML", "UnreadByte", "UnreadRune", "WriteByte",
}

// methods returns the file that has the methods for the predicates and the queries, and the names that
// some fixed methods must take. Names are given out in the order of the releases that brought them, so an older one never changes.
func (g *generator) methods(asked questions, folder Folder) (_ File, renamed map[string]string) {
	w := &methodWriter{generator: g, questions: asked, inference: inferSorts(g.Source), methods: newScope(append(standardMethods, "NewStream")...), types: newScope(fixedNames...)}
	subjects := w.subjects()
	var queries []string
	for i := range w.written - len(g.Program.Checks) {
		queries = append(queries, w.methods.claim("Query"+strconv.Itoa(i+1), "_"))
	}
	for _, s := range subjects {
		w.types.reserve(s.name+"Answer", s.name+"Change")
	}

	w.types.reserve(folder.Names...)
	for _, method := range folder.Methods {
		if owner, name, _ := strings.Cut(method, "."); owner == "Program" || owner == "Snapshot" || owner == "Tx" {
			w.methods.reserve(name)
		}
	}
	renamed = map[string]string{"Program.Update": w.methods.claim("Update", "_"), "Program.Snapshot": w.methods.claim("Snapshot", "_")}
	names := map[*annot.Predicate]string{}
	for _, s := range subjects {
		names[s.Predicate] = s.name
		w.listing(s)
		w.asking(s)
		w.filtering(s)
		w.changing(s)
	}
	for i, e := range g.Source.Exports {
		w.finding(e, names[e.Predicate], w.exports[i])
	}
	for i, name := range queries {
		number := len(g.Program.Checks) + i
		w.line("\n// %s yields the answers of this query as taclpc prints them, or none if it is false.", name)
		w.quote("?- " + g.Program.Queries[number].Text)
		w.reader(name, nil, "iter.Seq2[string, error]", fmt.Sprintf("s.query(ctx, %d)", number))
	}
	w.checking()
	for _, p := range g.Source.Parameters {
		w.setting(p.Predicate, names[p.Predicate])
	}
	w.stream(names)
	return w.file("methods.go", folder.Package, "context", "iter"), renamed
}

func (w *methodWriter) subjects() (subjects []subject) {
	arities := map[string]int{}
	for _, q := range userPredicates(w.Source) {
		arities[q.Name]++
	}
	for _, q := range userPredicates(w.Source) {
		s := subject{Predicate: q, name: exported(q.Name), fields: w.arguments(q), adds: map[*annot.Predicate]string{}}
		if arities[q.Name] > 1 {
			s.name += strconv.Itoa(q.Arity)
		}
		s.name = w.methods.claim(s.name, "_")
		if q.Taker().Stored && !w.Source.IsFixed(q) {
			s.adds[q] = w.methods.claim("Add"+s.name, "_")
		}
		if q.Windows != nil && q.Windows.Taker().Stored {
			s.adds[q.Windows] = w.methods.claim("Add"+s.name+"In", "_")
		}
		s.fields = w.asFields(q, s.fields)
		subjects = append(subjects, s)
	}
	return subjects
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

func (w *methodWriter) arguments(q *annot.Predicate) []column {
	q = q.Known()
	columns := make([]column, q.Arity)
	for i, s := range w.inference.of(q) {
		columns[i] = s.column(argumentName(w.Source, q, i))
	}
	return columns
}

// annotationOf returns the field that an answer of q has after its arguments, if it has one.
func (w *methodWriter) annotationOf(q *annot.Predicate) []column {
	if q.Shape == lattice.Graded {
		return []column{w.inference.grades(q).column("Grade")}
	}
	return [...][]column{lattice.Temporal: {{"Period", "Period", "period"}}}[q.Shape]
}

// asFields returns some arguments of q with the names of fields.
func (w *methodWriter) asFields(q *annot.Predicate, columns []column) []column {
	names := newScope(each(w.annotationOf(q), func(c column) string { return c.name })...)
	if q.Vague != nil {
		names.reserve("IsWindow")
	}
	columns = slices.Clone(columns)
	for i := range columns {
		columns[i].name = names.claim(exported(columns[i].name), "_")
	}
	return columns
}

// asParameters returns some arguments with the names of parameters, followed by others that have theirs.
func asParameters(columns []column, others ...column) []column {
	names := newScope(append(each(others, func(c column) string { return c.name }),
		"p", "s", "tx", "ctx", "w", "r", "rowWriter", "rowReader", "addFact", "removeFact", "answersTo")...)
	columns = slices.Clone(columns)
	for i := range columns {
		columns[i].name = names.local(columns[i].name)
	}
	return append(columns, others...)
}

func signature(parameters []column) string {
	return list(append([]string{"ctx context.Context"}, each(parameters, func(c column) string { return c.name + " " + c.goType })...))
}

// writing returns a function that gives some parameters to a rowWriter.
func writing(parameters []column) string {
	return "func(w *rowWriter) {\n" + strings.Join(each(parameters, func(c column) string { return fmt.Sprintf("w.%s(%s)\n", c.method, c.name) }), "") + "}"
}

// changing writes the methods that add facts of s and take them back.
func (w *methodWriter) changing(s subject) {
	for _, q := range [...]*annot.Predicate{s.Predicate, s.Windows} {
		add := s.adds[q]
		if add == "" {
			continue
		}
		var annotation []column
		adds, removes := "", "that fact"
		switch {
		case q.Shape == lattice.Windows:
			annotation, adds, removes = []column{{"window", "Period", "period"}}, " that holds at some point of a window", "just that window"
		case w.HasEventFacts(q.Taker()):
			annotation, adds, removes = []column{{"at", "Time", "point"}}, " that holds at a point", "that point"
		case q.Shape == lattice.Temporal:
			annotation, adds, removes = []column{{"throughout", "Period", "period"}}, " that holds throughout a period", "the points of a period"
		case q.Shape == lattice.Graded:
			annotation, adds, removes = []column{w.inference.grades(q).column("grade")}, ", with a grade", "the fact with just that grade"
		}
		parameters := asParameters(w.arguments(q), annotation...)
		write := func(name, edit string) {
			call := fmt.Sprintf("change(ctx, %s, %s, %s)", edit, w.table(w.Stored[q.Taker()]), writing(parameters))
			w.line("func (p *Program) %s(%s) error {\nreturn p.%s\n}", name, signature(parameters), call)
			w.line("\n// %s is [Program.%[1]s] as a part of a transaction.", name)
			w.line("func (tx *Tx) %s(%s) error {\nreturn tx.%s\n}", name, signature(parameters), call)
		}
		w.line("\n// %s adds a fact of %s%s.", add, prose(s.String()), adds)
		for _, f := range w.Source.Inputs {
			if f.Predicate == q.Taker() {
				w.line("// The package does not read the input %s: add its rows here.", prose(strconv.Quote(cmp.Or(datafile.WithoutPassword(f.Path), "$"+f.Env))))
			}
		}
		write(add, "addFact")
		remove := w.methods.claim("Remove"+s.name+map[bool]string{true: "In"}[q == s.Windows], "_")
		w.line("\n// %s takes %s off the given facts of %s, if they have it. What rules derive stays.", remove, removes, prose(s.String()))
		write(remove, "removeFact")
	}
}

// setting writes the option that gives a parameter its value.
func (w *methodWriter) setting(q *annot.Predicate, name string) {
	name, value := w.types.claim("With"+name, "_"), []column{w.inference.of(q)[0].column("value")}
	w.line("\n// %s gives the parameter %s another value.", name, prose(q.Name))
	w.line("func %s(value %s) Option {\nreturn withParameter(%s, %s)\n}", name, value[0].goType, w.table(w.Stored[q]), writing(value))
}

// checking writes what a change calls before it is made, and the method that calls the same at any time.
func (w *methodWriter) checking() {
	if len(w.Program.Checks) == 0 {
		w.line("\nvar verify func(context.Context, *runtime.Engine) error // there is no never directive")
		return
	}
	w.line("\nvar verify = verifyChecks")
	name := w.methods.claim("Check", "_")
	w.line("\n// %s returns an error for each never directive that has answers. No change can bring that about, but the source's own facts may.", name)
	w.reader(name, nil, "error", "s.check(ctx)")
}
