package annot

import (
	"cmp"
	"slices"
	"strings"
)

// This file has the table of built-ins, functions and aggregates. Every stage
// but the reference asks it what a name takes and how it behaves.

// A Signature is a row of the table.
type Signature struct {
	Name   string
	Params []Param
	Traits Trait
	// Modes are the ways to call a Builtin goal so that it ends. Each has a sign for
	// each argument: + must be known, - becomes known, and ? need do neither.
	Modes []string
}

// A Param says what an argument is.
type Param uint8

// The properties of arguments.
const (
	FormulaArg Param = 1 << iota // a goal or a formula
	NeededArg                    // which must hold somewhere if the whole does
	OwnArg                       // a variable that occurs only in such arguments of one goal is chosen there
	PeriodArg                    // a period on the line
	TimeArg                      // its variables range over the line
	IntegerArg

	anyArg Param = 0
	needed       = FormulaArg | NeededArg
	own          = FormulaArg | OwnArg
)

// A Trait is a way in which a built-in behaves.
type Trait uint32

// The traits of goals, and then those of functions and aggregates.
const (
	Reserved    Trait = 1 << iota // a program cannot define it
	Static                        // it must be written out, and cannot be called through a variable
	LeftToRight                   // a clause that has it runs left to right
	Operator                      // a formula on time, which stands under an annotation
	Testing                       // it needs the values of the goals beside it, and reads no timeline for them
	Closing                       // what occurs only in the own arguments of such goals is a different variable in each
	Classifies                    // a TypeTest
	Native                        // a Builtin, which the runtime has
	Constructs                    // it builds or takes apart terms, so a recursion through it may not end
	Sorts                         // it orders terms, whether or not they are known
	Disjunctive                   // it leaves a disjunction among the constraints
	Optimizing                    // it fixes times at the best values that the goals before it allow

	Calendar  // a timeline of the calendar
	Branching // it reads its formula in other histories
	OnValues  // a Native that needs only values, and has finitely many solutions, so that loops can run it

	Partial    // it is an error on some numbers
	Rising     // it never falls as an argument rises
	Integral   // it makes an integer of integers
	Rounding   // it makes an integer of any number
	OnCalendar // its last argument is a unit of the calendar
	OnTerms    // it takes any term, and not only numbers
	ByValue    // solutions with the same value count as one
)

var builtins = index(
	row("true false fail", Reserved),
	row("!", Reserved|Static|LeftToRight),
	row(":- ?-", Reserved|Static, anyArg),
	row(":-", Reserved|Static, anyArg, anyArg),
	row(",", Reserved, needed, needed),
	row(";", Reserved, own, own), // each branch chooses apart
	row("->", Reserved|LeftToRight, needed|own, needed|own),
	row(`not \+`, Reserved|Testing, own),
	row(rigidNot, Static, FormulaArg),
	row("^", Reserved, anyArg, needed),
	row("call", 0, needed),
	row("call", 0, anyArg, anyArg), row("call", 0, anyArg, anyArg, anyArg), row("call", 0, anyArg, anyArg, anyArg, anyArg),
	row("once", LeftToRight, needed),
	row("maplist", 0, anyArg, anyArg), row("maplist", 0, anyArg, anyArg, anyArg),
	row("forall", Testing|Closing, own, own),
	row("findall", LeftToRight|Closing, OwnArg, own, anyArg),
	row("aggregate_all", Static|Testing, OwnArg, own, anyArg),

	row("at", Reserved|Static, needed, TimeArg),
	row("th in", Reserved|Static, needed, TimeArg|PeriodArg),
	row(":", Reserved|Static, FormulaArg, anyArg), // the bottom grade is true of every atom
	row(exactGrade, Static, needed, anyArg),
	row(onBranch, Static|Branching, anyArg, needed),
	row("all_branches some_branch", Static|Operator|Branching, needed),
	row("maximal", Static, needed),
	row("certainly possibly", Static, needed|own),
	row("episode episode_back", Static, needed, own, TimeArg|PeriodArg, TimeArg|PeriodArg),
	row("duration", Testing, PeriodArg, anyArg),
	row("duration", Static|Testing, own, PeriodArg|TimeArg, anyArg),
	row("deadline", Static|Testing, own, TimeArg, anyArg, TimeArg),
	row("within", Testing, TimeArg, PeriodArg|TimeArg),
	row("year weekday hour", Static|Calendar, anyArg),
	row("quarter month week daily", Static|Calendar, anyArg, anyArg),
	row("day", Static|Calendar, anyArg, anyArg, anyArg),
	row("latest", Static|Operator, anyArg, needed),
	row("bridged", Static|Operator, needed, anyArg),
	row("next previous sometime_future sometime_past rises falls", Static|Operator, needed),
	row("always_future always_past", Static|Operator, FormulaArg),
	row("since until", Static|Operator, FormulaArg, needed),
	row("since until", Static|Operator, FormulaArg, needed, anyArg),
	row("from_to", Static|Operator, needed, own),

	row("=", Reserved, anyArg, anyArg),
	row(`\=`, Reserved|Testing, OwnArg, OwnArg),
	row(`is < =< > >= =:= =\= == \== @< @=< @> @>=`, Reserved|Testing, anyArg, anyArg),
	row("var nonvar atom number integer atomic compound", Classifies|LeftToRight, anyArg),
	row("compare", Testing, anyArg, anyArg, anyArg),
	native("functor", Constructs, "+??", "?++"),
	native("arg", Constructs, "-+-"),
	native("=..", Constructs, "+-", "-+"),
	native("between", OnValues, "++-").typed(2, IntegerArg),
	native("length", 0, "+-", "?+").typed(1, IntegerArg),
	native("sort msort keysort", Sorts, "+-"),
	native("sort", Sorts, "+++-"),
	native("atom_length", OnValues, "+-").typed(1, IntegerArg),
	native("atom_concat", OnValues|Constructs, "++-", "--+"),
	native("sub_atom", OnValues, "+----"),
	native("atom_chars atom_codes char_code atom_number number_codes", OnValues|Constructs, "+-", "-+"),
	native("upcase_atom downcase_atom max_list min_list", OnValues, "+-"),
	native("atomic_list_concat sum_list", OnValues|Constructs, "+-"),
	native("atomic_list_concat", OnValues|Constructs, "++-", "-++"),
	native("numlist", OnValues|Constructs, "++-"),
	native("matches", OnValues|Testing, "++"),
	native("either disjoint", Static|Disjunctive, "+"),
	native("allen", Static|Disjunctive, "+++"),
	native("minimize maximize schedule", Static|Optimizing|LeftToRight, "+"),
)

var functions = index(
	row("pi e", 0),
	row("+ - abs", Rising|Integral, anyArg),
	row(`\`, Integral, anyArg),
	row("floor ceiling truncate round", Rising|Rounding, anyArg),
	row("integer sign", Rounding, anyArg),
	row("float exp tanh", Rising, anyArg),
	row("sqrt log log2", Rising|Partial, anyArg),
	row("asin acos", Partial, anyArg),
	row("sin cos tan atan sinh cosh float_integer_part float_fractional_part", 0, anyArg),
	row("+ - * min max", Rising|Integral, anyArg, anyArg),
	row("/ log", Rising|Partial, anyArg, anyArg),
	row("// mod rem div", Partial|Integral, anyArg, anyArg),
	row("** ^", Partial, anyArg, anyArg),
	row(`gcd << >> /\ \/ xor`, Integral, anyArg, anyArg),
	row("atan atan2 copysign", 0, anyArg, anyArg),
	row("round", Integral, anyArg, anyArg),
	row("date_add", OnCalendar, anyArg, anyArg, anyArg),
	row("date_diff", OnCalendar|Rounding, anyArg, anyArg, anyArg),
	row("date_trunc", OnCalendar, anyArg, anyArg),
)

var aggregates = index(
	row("count", Rounding),
	row("sum", Integral, anyArg),
	row("min max", Integral|ByValue, anyArg),
	row("avg median stddev", 0, anyArg),
	row("quantile", 0, anyArg, anyArg),
	row("min max", OnTerms|ByValue, anyArg, anyArg),
	row("count", Rounding|OnTerms|ByValue, anyArg),
	row("set", OnTerms|ByValue, anyArg),
	row("bag", OnTerms, anyArg),
)

// row describes each of some names, which spaces keep apart.
func row(names string, traits Trait, params ...Param) Signature {
	return Signature{Name: names, Traits: traits, Params: params}
}

func native(names string, traits Trait, modes ...string) Signature {
	return Signature{names, make([]Param, len(modes[0])), traits | Native, modes}
}

func (s Signature) typed(place int, p Param) Signature {
	s.Params[place] = p
	return s
}

func index(rows ...Signature) map[indicator]*Signature {
	table := map[indicator]*Signature{}
	for _, r := range rows {
		for name := range strings.FieldsSeq(r.Name) {
			table[indicator{name, len(r.Params)}] = &Signature{name, r.Params, r.Traits, r.Modes}
		}
	}
	return table
}

// LookupFunction returns the row of the function that t applies, or nil.
func LookupFunction(t *Term) *Signature { return functions[indicatorOf(t)] }

// Signature returns the row of a Builtin, a TypeTest or an Aggregate, or nil.
func (g *Goal) Signature() *Signature {
	switch g.Op {
	case Builtin, TypeTest:
		return builtins[indicator{g.Name, len(g.Args)}]
	case Aggregate:
		if name, isPaired := strings.CutPrefix(g.Name, "arg_"); isPaired {
			return aggregates[indicator{name, 2}]
		}
		return cmp.Or(aggregates[indicator{g.Name, 1}], aggregates[indicator{g.Name, 2}])
	default:
		return nil
	}
}

// Has reports whether s, which may be nil, has any of some traits.
func (s *Signature) Has(traits Trait) bool { return s != nil && s.Traits&traits != 0 }

// Places returns those of the arguments of s, which may be nil, that have a property.
func (s *Signature) Places(property Param) (places []int) {
	for i := 0; s != nil && i < len(s.Params); i++ {
		if s.Params[i]&property != 0 {
			places = append(places, i)
		}
	}
	return places
}

// Mode reports whether the Builtin g has the arguments with which it ends, and returns those that are known after it.
func (g *Goal) Mode(isKnown func(*Term) bool) (given []*Term, isReady bool) {
	if !g.Signature().Has(Native) { // one of the rewriting's own
		return g.Args, isKnown(g.Args[0])
	}
	for _, mode := range g.Signature().Modes {
		fits, known := true, []*Term(nil)
		for i, arg := range g.Args {
			if fits = fits && (mode[i] != '+' || isKnown(arg)); mode[i] != '?' {
				known = append(known, arg)
			}
		}
		if fits {
			given, isReady = slices.Concat(given, known), true
		}
	}
	return given, isReady
}

// PostsChoice reports whether g leaves a disjunction among the constraints.
func (g *Goal) PostsChoice() bool { return g.Signature().Has(Disjunctive) }

// Optimizes reports whether g fixes times at the best values that the goals before it allow.
func (g *Goal) Optimizes() bool { return g.Signature().Has(Optimizing) }
