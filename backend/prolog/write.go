package prolog

import (
	"bytes"
	"cmp"
	"embed"
	"fmt"
	"io"
	"maps"
	"math/big"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/internal/pl"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// Data is the facts of a program's inputs.
type Data = pl.Data

// Options adjust the module. The zero value gives the defaults.
type Options struct {
	// Name is the name of the file, without which the module is taclp_program.
	Name string
	// Horizon bounds the time line further.
	Horizon *lattice.Span
	// Data has more facts. Its symbols also hold the values of the rows that Run returns.
	Data
	// MaxMemory is the limit for Run, in bytes.
	MaxMemory int64
}

//go:embed support/*.pl
var support embed.FS

// supportFiles lists the library from the top down.
var supportFiles = []string{
	"main", "facts", "table", "recursion", "control", "wait", "period", "window", "time", "zone", "compare", "arith", "builtin", "answer", "parts", "write",
}

var library = sync.OnceValue(func() *pl.Library { return pl.ReadLibrary(support, "support", supportFiles...) })

// entries are the predicates of the library that callers, or Prolog itself, may call.
const entries = "main add_fact remove_fact time_range attr_unify_hook attribute_goals"

// A recursion that nothing bounds in time may run for so many rounds, beyond one for each fact.
const (
	baseRounds    = 10_000
	patientRounds = 1_000_000 // more, if the user has set a memory limit
)

// A compiler writes one module.
type compiler struct {
	*annot.Program
	options Options
	line    lattice.Line
	out     bytes.Buffer
	refused frontend.Diagnostics

	traits     map[*annot.Predicate]*traits
	stems      map[*annot.Predicate]string
	features   map[string]bool // that choose the parts of the library
	components int
	facts      int
	sites      []site // site n is sites[n-1]
	siteNumber map[site]int
	free       map[int]bool // the sites that compare what is computed, which no bounds hold
}

// A site is a place at which something can go wrong, with the names of the variables there, as Prolog pl.
type site struct {
	pos   frontend.Pos
	names string
}

// Write writes a program as one module. The error is a [frontend.Diagnostics] if
// the program uses what this back end lacks, and then nothing is written.
func Write(w io.Writer, program *annot.Program, options Options) error {
	c := newCompiler(program, options)
	err := c.module("")
	if err == nil {
		_, err = c.out.WriteTo(w)
	}
	return err
}

func newCompiler(program *annot.Program, options Options) *compiler {
	c := &compiler{
		Program: program, options: options, line: program.Line,
		traits: map[*annot.Predicate]*traits{}, siteNumber: map[site]int{}, free: map[int]bool{},
		features: map[string]bool{
			"calendar": program.Line.Scale.IsCalendar(), "clock": program.Line.Clock,
			"queries": len(program.Queries) > 0, "no_queries": len(program.Queries) == 0,
		},
	}
	if options.Horizon != nil {
		c.line.Bounds = c.line.Bounds.Meet(*options.Horizon)
	}
	c.nameStems()
	return c
}

func (c *compiler) printf(format string, args ...any) { fmt.Fprintf(&c.out, format, args...) }

func (c *compiler) refuse(pos frontend.Pos, what string) {
	c.refused.Add(pos, "%s is not supported by the Prolog back end; use --backend vm or --target go", what)
}

func (c *compiler) site(pos frontend.Pos, names ...string) int {
	s := site{pos, pl.List(pl.Map(names, pl.Quote))}
	if c.siteNumber[s] == 0 {
		c.sites = append(c.sites, s)
		c.siteNumber[s] = len(c.sites)
	}
	return c.siteNumber[s]
}

// module writes the file, which can also run a goal.
func (c *compiler) module(goal string) error {
	c.header()
	for _, p := range c.Predicates {
		c.predicate(p)
	}
	for i, q := range c.Queries {
		c.query(i+1, q)
	}
	var outputs []*annot.Predicate
	for _, f := range c.Outputs {
		outputs = append(outputs, f.Predicate)
	}
	for _, g := range c.NeededLeftRecursions(outputs...) {
		c.refuse(g.Pos, fmt.Sprintf("asking for all the answers of the left recursion %s, unless :- table declares it,", g.Pred))
	}
	c.settings()
	c.printf("\n\n%% ======== What this program uses of the library ========\n%s", library().Part(entries+" "+goal+"\n"+c.out.String(), c.features))
	return c.refused.Err()
}

func (c *compiler) moduleName() string {
	name := filepath.Base(cmp.Or(c.options.Name, "program"))
	return pl.Quote("taclp_" + strings.TrimSuffix(name, filepath.Ext(name)))
}

const usage = `%% Compiled by taclpc for SWI-Prolog 9. Do not edit.
%%
%% To print the answers of the program's queries:  swipl -g %[1]s:main -t halt FILE
%% To call its predicates, load it with use_module/1. A predicate p is exported as
%% p_holds. If it is graded, one more argument gives its greatest grade. If it is
%% temporal, one more argument is an annotation:
%%
%%     at(T)  th([S,E])  in([S,E])    as in the language
%%     th(P), with P unbound          gives each longest period
%%
%% A period with open ends is '[)'(S,E), '(]'(S,E) or '()'(S,E), and infinity is
%% the float inf. An exact decimal is a rational. A date is '$date'(N), with N in
%% days or in seconds from 1970, and an atom that starts with $ gets another.
%% A time that is not fixed comes back as a constrained variable: bind it, or ask
%% %[1]s:time_range(T, Period). An error is error(taclp_error(Place, Message), _).
%% To change the facts: %[1]s:add_fact(p_holds(a, th([1,5]))), and remove_fact/1.
%%
%% The number that many goals below take first is their site/3, a place in the source.

`

const preamble = `
:- use_module(library(apply)).
:- use_module(library(clpq), [{}/1, inf/2, sup/2]).
:- use_module(library(error), [domain_error/2]).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(ordsets), [ord_subtract/3]).
:- use_module(library(pairs)).
:- use_module(library(terms), [mapsubterms/3]).

:- set_prolog_flag(optimise, true).
:- set_prolog_flag(double_quotes, string).
:- style_check([-singleton, -no_effect]).
:- discontiguous takes/4, relation/4, recursion/3, component/3, query/4, query_body/2, site/3, grades/2, bottom/2, grade_join/4.
`

func (c *compiler) header() {
	var exports []string
	for _, p := range c.Predicates {
		if p.Origin == annot.User {
			exports = append(exports, fmt.Sprintf("\n    %s/%d", c.name(p, "holds"), width(p)))
		}
	}
	c.printf(usage+":- encoding(utf8).\n:- module(%[1]s, [%s\n]).\n%s", c.moduleName(), strings.Join(exports, ","), preamble)
}

// grid is the number of the library's ticks from one constant of a dense line to the next.
const grid = 1_000_000

// bound returns an end of a span in the library's ticks, given the value that it leans away from.
func (c *compiler) bound(end, value lattice.Time) string {
	if !end.Finite() || !c.line.Scale.IsDense() {
		return c.newScope(nil).Arg(annot.TimeTerm(lattice.Discrete, end))
	}
	n := big.NewInt(int64(value / 2))
	return n.Add(n.Mul(n, big.NewInt(grid)), big.NewInt(int64(end-value))).String()
}

func (c *compiler) settings() {
	scale, bounds, step, unit := c.line.Scale, c.line.Bounds, 1, 1
	if scale.IsDense() {
		step, unit = grid, grid*lattice.Million
	}
	rounds := baseRounds + c.facts
	if c.options.MaxMemory > 0 {
		rounds += patientRounds
	}
	c.printf("\n\n%% ======== Settings ========\n\nprogram_module(%s).\nround_limit(%d).\n", c.moduleName(), rounds)
	c.printf("\n%% The time line is %s.\ngrid(%d).\nunit(%d).\nlimit(%d).\n", scale, step, unit, scale.Limit()/scale.Unit())
	c.printf("bounds(%s - %s).\n", c.bound(bounds.Lo, scale.Floor(bounds.Lo)), c.bound(bounds.Hi, scale.Ceil(bounds.Hi)))
	c.printf("calendar :- %t.\nclock :- %t.\n", scale.IsCalendar(), c.line.Clock)

	for _, g := range c.Lattices {
		kind := [...]string{lattice.Certainty: "certainty", lattice.Cost: "cost", lattice.Declared: "declared", lattice.Own: "own"}[g.Kind]
		c.printf("\ngrades(%d, %s).\n", g.Number, kind)
		if g.Join != nil {
			c.printf("grade_join(%d, A, B, C) :- own_join(%s, A, B, C).\n", g.Number, c.name(g.Join, "goal"))
			continue
		}
		c.printf("bottom(%d, %s).\n", g.Number, c.newScope(nil).Arg(g.Bottom))
		for a, b := range pl.Pairs(g.Finite) {
			names := g.Finite.Names
			c.printf("grade_join(%d, %s, %s, %s).\n", g.Number, atom(names[a]), atom(names[b]), atom(names[g.Finite.Join[a][b]]))
		}
	}
	c.printf("\n%% The operators with which answers are written.\n")
	for _, op := range c.Operators {
		c.printf("operator(%s, %s, %d).\n", pl.Operand(atom(op.Name)), op.Type, op.Priority)
	}
	c.printf("\n")
	for i, s := range c.sites {
		c.printf("site(%d, %s, %s).\n", i+1, pl.Quote(s.pos.String()), s.names)
	}
	c.printf("computes(Site) :- memberchk(Site, %s).\n", pl.List(pl.Map(slices.Sorted(maps.Keys(c.free)), strconv.Itoa)))
}

var uses = [...]string{
	lattice.AsValue: "value", lattice.AsTime: "time", lattice.AsLongest: "longest", lattice.AsNarrowest: "narrowest",
}

func (c *compiler) query(number int, q *annot.Query) {
	s := c.newScope(q.Clause)
	var columns, args []string
	rest := q.Clause.Args
	for _, column := range q.Columns {
		var arg string
		name := pl.Quote(column.Name)
		if column.EndName != "" {
			name += "-" + pl.Quote(column.EndName)
		}
		if column.Use.Width() > 1 {
			arg = s.period(annot.Period{Start: rest[0], StartLean: rest[1], End: rest[2], EndLean: rest[3]})
		} else {
			arg = s.Arg(rest[0])
		}
		c.features["windows"] = c.features["windows"] || column.Use == lattice.AsNarrowest
		c.features["graded"] = c.features["graded"] || column.Use == lattice.AsGrade
		use := uses[column.Use]
		if column.Use == lattice.AsGrade {
			use = fmt.Sprintf("grade(%d)", column.Lattice)
		}
		columns = append(columns, fmt.Sprintf("column(%s, %s, %t)", name, use, column.Clock))
		args, rest = append(args, arg), rest[column.Use.Width():]
	}
	c.printf("\n%squery(%d, %s, %d, %s).\n", pl.Comment(q.Clause.Pos), number, pl.Quote(q.Text), c.site(q.Clause.Pos), pl.List(columns))
	s.write(fmt.Sprintf("query_body(%d, %s)", number, pl.List(args)), nil)
}
