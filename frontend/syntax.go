package frontend

// A Kind says which sort of term a Term is.
type Kind uint8

// The kinds of term, each with the fields that hold its value.
const (
	Var      Kind = iota // Name; "_" is anonymous
	Atom                 // Name, with its quotes and escapes removed
	Int                  // Int
	Float                // Float; Name keeps the digits, for lines that need them exactly
	Clock                // Int, in minutes: 5:35 is 335
	Date                 // Name, as written: 2024-03-01
	DateTime             // Name, as written: 2024-03-01T10:30:00Z
	Duration             // Name is the unit (s, min, h, d, w, mo, y); Args[0] is the Int or Float before it
	Compound             // Name and Args
)

// Names of the terms that have a notation of their own. A closed period [S,E]
// is a list of two, and an open one (S,E) is a conjunction in brackets.
const (
	Cons      = "[|]" // [H|T]
	Nil       = "[]"
	Curly     = "{}" // the atom {}, and {A, B} as {}((A, B))
	OpenEnd   = "[)" // [S,E)
	OpenStart = "(]" // (S,E]
)

// A Term is a node of the syntax tree. A minus sign directly before a number,
// a clock literal or a duration is part of it.
type Term struct {
	Kind      Kind
	Bracketed bool // written inside round brackets
	Name      string
	Int       int64
	Float     float64
	Args      []*Term
	Pos       Pos // all of the term's text, without the brackets round it
}

// Is reports whether t is the atom or compound name/arity.
func (t *Term) Is(name string, arity int) bool {
	return (t.Kind == Atom || t.Kind == Compound) && t.Name == name && len(t.Args) == arity
}

// A Pos is a stretch of a source file, in bytes.
type Pos struct {
	File       *File
	Start, End int32
}

// A Program is the parsed text of one or more files.
type Program struct {
	Files     []*File
	Included  []*File    // the others that they include
	Items     []Item     // in source order
	Operators []Operator // in force after the last item
	HasClock  bool       // some term is a clock literal

	predicates definitions // for the queries of a dialect
}

// An ItemKind says what an Item is.
type ItemKind uint8

// The kinds of item.
const (
	Clause    ItemKind = iota // Head, and Body unless it is a fact
	Directive                 // Body; the parser has already obeyed op/3
	Query                     // Body, and Expected
	Facts                     // Facts
	Broken                    // a syntax error; Head is its head, if that much was read
)

// An Item is a clause, a directive, a query, or a run of simple facts.
type Item struct {
	Kind       ItemKind
	Head, Body *Term
	Pos        Pos
	// Expected holds the "%= " lines that follow a query, without that prefix.
	Expected []string
	Facts    *Run
}

// An Operator is a row of the operator table.
type Operator struct {
	Name     string
	Type     string // xfx, xfy, yfx, fy, fx, xf or yf
	Priority int
}
