package golang

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/taclp/taclpc/annot"
)

// This file names the numbers by which code refers to tables, to their columns, and to the ways into them.

// number returns the name of a constant, which it declares if it is new.
func (g *generator) number(sort, name string, table, n int) string {
	if g.numbers == nil { // the code is in another file
		return strconv.Itoa(n)
	}
	key := numbered{sort, table, n}
	if g.numbers[key] == "" {
		g.numbers[key] = g.globals.global(sort, name)
	}
	return g.numbers[key]
}

type numbered struct {
	sort     string
	table, n int // table is that of a column
}

func (g *generator) table(n int) string {
	if n < 0 {
		return "runtime.None"
	}
	return g.number("table", g.Contents[n].Name, 0, n)
}

func (g *generator) access(n int) string {
	if n < 0 {
		return "runtime.NoDriver"
	}
	return g.number("access", g.Contents[g.Program.Accesses[n].Table].Name, 0, n)
}

func (g *generator) column(table, n int) string {
	q := g.Contents[table]
	if n < 0 || n >= q.Arity {
		return strconv.Itoa(n)
	}
	name := "Arg" + strconv.Itoa(n+1)
	if q.Known().Arity == q.Arity && (q.Owner == nil || q.Name == q.Owner.Name+"_facts" || whole(q) != q) {
		name = argumentName(g.Source, q.Known(), n)
	}
	return g.number("column", q.Name+"_"+name, table, n)
}

func (g *generator) declareNumbers(c *code) {
	c.line("\n// The tables, their columns, and the ways in which goals read them.\nconst (")
	for _, key := range slices.SortedFunc(maps.Keys(g.numbers), func(a, b numbered) int {
		return cmp.Or(cmp.Compare(b.sort, a.sort), a.table-b.table, a.n-b.n)
	}) {
		c.line("%s = %d", g.numbers[key], key.n)
	}
	c.line(")")
}

// argumentName returns the name of an argument of a user's predicate: that of its
// declaration, of a column of a file, or of the first variable in its place in a head.
func argumentName(source *annot.Program, q *annot.Predicate, place int) string {
	if place == q.Written() {
		return "grade"
	} else if q.Arguments != nil {
		return q.Arguments[place].Name
	}
	for _, f := range slices.Concat(source.Inputs, source.Outputs) {
		if f.Predicate.Known() == q && !source.IsOnBranches(f) {
			return f.Columns[place].Name
		}
	}
	clauses := q.Headed().Clauses
	if q.Windows != nil {
		clauses = slices.Concat(q.Windows.Clauses, slices.DeleteFunc(slices.Clone(clauses), func(c *annot.Clause) bool { return c.Pos == q.Windows.Pos }))
	}
	for _, c := range clauses {
		if arg := c.Args[place]; arg.Kind == annot.Var && arg.Name[0] != '_' {
			return arg.Name
		}
	}
	return "Arg" + strconv.Itoa(place+1)
}
