package golang

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/backend/ram"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// A generator is the state of the compilation of one plan.
type generator struct {
	*plan.Plan
	globals   scope
	constants map[term.Term]string
	numbers   map[numbered]string
	runners   map[runtime.Label]string          // the function that runs each block
	blocks    []string                          // the name of each block
	rules     [][][]string                      // and of each form of each rule
	clauses   map[*frontend.File][]frontend.Pos // of the source, in order
	err       error                             // the first thing that could not be compiled
}

const (
	latticePath = module + "/lattice"
	runtimePath = module + "/runtime"
	termPath    = runtimePath + "/term"
)

func newGenerator(p *plan.Plan) *generator {
	return &generator{
		Plan: p, constants: map[term.Term]string{}, numbers: map[numbered]string{}, runners: map[runtime.Label]string{}, clauses: clausesOf(p.Source),
	}
}

// generate returns the files that declare the variable program, a [runtime.Program], and all the constants that have been named.
func (g *generator) generate(pkg string) ([]File, error) {
	p := g.Plan
	for _, b := range p.Blocks {
		name := b.Name
		if b.Resumes {
			name += "_then"
		}
		g.blocks = append(g.blocks, g.globals.global("block", name))
	}
	var functions, program, data code
	functions.line("\nconst scale = %s", named(p.Program.Line.Scale))
	functions.line("\nvar _ func(*runtime.Run, term.Term) // a program may have no rules")
	for _, rules := range p.Rules {
		var names [][]string
		for _, r := range rules {
			names = append(names, each(append([]*ram.Rule{r}, r.Others...), func(form *ram.Rule) string { return g.rule(&functions, form) }))
		}
		g.rules = append(g.rules, names)
	}
	for i := range p.Blocks {
		g.block(&functions, runtime.FirstLabel+runtime.Label(i))
	}
	g.program(&program, &data)
	g.declare(&program)
	g.declareNumbers(&program)
	return []File{
		functions.file("rules.go", pkg, latticePath, runtimePath, termPath),
		program.file("program.go", pkg, latticePath, runtimePath, termPath),
		data.file("data.go", pkg, termPath),
	}, g.err
}

// unknown records that the plan has something for which there is no code.
func (g *generator) unknown(what string, number int) string {
	if g.err == nil {
		g.err = fmt.Errorf("the go back end has no code for %s %d of the plan; run the program with --backend vm", what, number)
	}
	return "nil"
}

// constant returns the name of a value or a functor.
func (g *generator) constant(t term.Term) string {
	if name, ok := g.constants[t]; ok {
		return name
	}
	var sort, name string
	switch functor, _, isCompound := g.Symbols.Decompose(t); {
	case t == term.Unknown:
		return "term.Unknown"
	case t == term.Unset:
		return "term.Unset"
	case t == term.Cons:
		return "term.Cons"
	case t == term.Nil:
		return "term.Nil"
	case isCompound:
		sort, name = "term", string(g.Symbols.Name(functor))
	case t.IsAtom() && t.Arity() > 0:
		sort, name = "functor", string(g.Symbols.Name(t))
		if spelt, ok := symbolNames[name]; ok {
			name = spelt
		}
		name += "_" + strconv.Itoa(t.Arity())
	case t.IsAtom():
		sort, name = "atom", string(g.Symbols.Name(t))
	default:
		sort, name = "number", string(g.Symbols.AppendNumber(nil, t))
		if digits, isNegative := strings.CutPrefix(name, "-"); isNegative {
			name = "minus_" + digits
		}
	}
	g.constants[t] = g.globals.global(sort, name)
	return g.constants[t]
}

func (g *generator) label(l runtime.Label) string {
	if l < runtime.FirstLabel {
		return named(l)
	}
	return "label" + strings.TrimPrefix(g.blocks[l-runtime.FirstLabel], "block")
}

// declare writes the constants that have been given names.
func (g *generator) declare(c *code) {
	if len(g.blocks) > 0 {
		c.line("\n// The labels of the blocks.\nconst (\n%s = runtime.FirstLabel + iota", g.label(runtime.FirstLabel))
		for i := range g.blocks[1:] {
			c.line("%s", g.label(runtime.FirstLabel+runtime.Label(i+1)))
		}
		c.line(")")
	}
	if len(g.constants) > 0 {
		c.line("\n// The words that stand for values and functors.\nconst (")
		byName := func(a, b term.Term) int { return strings.Compare(g.constants[a], g.constants[b]) }
		for _, t := range slices.SortedFunc(maps.Keys(g.constants), byName) {
			c.line("%s term.Term = %#x", g.constants[t], int64(t))
		}
		c.line(")")
	}
}

// ticks returns the Go for a time.
func ticks(t lattice.Time) string {
	name, ok := map[lattice.Time]string{lattice.Inf: "lattice.Inf", lattice.Far: "lattice.Far"}[max(t, -t)]
	switch {
	case !ok:
		return strconv.FormatInt(int64(t), 10)
	case t < 0:
		return "-" + name
	}
	return name
}

// operator returns the Go operator of a comparison, or false if that is always or never true.
func operator(test lattice.Comparison) (string, bool) {
	op := [8]string{
		lattice.Less: "<", lattice.Equal: "==", lattice.Greater: ">",
		lattice.Less | lattice.Equal: "<=", lattice.Greater | lattice.Equal: ">=", lattice.Less | lattice.Greater: "!=",
	}[test&7]
	return op, op != ""
}

// comparison returns the condition that a test holds of two integers.
func comparison(a string, test lattice.Comparison, b string) string {
	if op, ok := operator(test); ok {
		return a + " " + op + " " + b
	}
	return fmt.Sprintf("(%s < %s || %t) && %[3]t", a, b, test != 0)
}
