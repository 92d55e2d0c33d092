package annot

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/frontend"
)

// A Kind says which sort of term a Term is.
type Kind uint8

// The kinds of term, each with the fields that hold its value.
const (
	Var      Kind = iota // its identity is its address; Name is for messages
	Atom                 // Name; inf and -inf are the infinite numbers
	Int                  // Int
	Decimal              // Name, the digits of a number that is not whole
	Instant              // Int, in ticks of a calendar line
	Compound             // Name and Args
	Tuple                // Args, which the planner has grouped
	Label                // Int, a block of the goal machine
)

// A Term is a term whose literals have their values. It never changes.
type Term struct {
	Kind Kind
	Name string
	Int  int64
	Args []*Term
	Pos  frontend.Pos

	said      string // what a message calls a variable that the user did not name
	clock     bool   // it was written h:mm
	stepped   bool   // a date_add that was written as a sum, such as T+3mo
	bracketed bool   // it was written in round brackets
	internal  bool   // a variable for a point that the user did not name
	hidden    bool   // a variable that does not tell the solutions of an aggregate apart
}

// Open names the period (S,E) as a value.
const Open = "()"

// NewInt returns an integer.
func NewInt(n int64) *Term { return &Term{Kind: Int, Int: n} }

// NewAtom returns an atom.
func NewAtom(name string) *Term { return &Term{Kind: Atom, Name: name} }

// NewVar returns a new variable.
func NewVar(name string) *Term { return &Term{Kind: Var, Name: name} }

// Fresh returns a new variable that is called what t is.
func (t *Term) Fresh() *Term { return &Term{Kind: Var, Name: t.Name, said: t.said} }

// Called gives a new variable the words by which messages speak of it, and returns it.
func (t *Term) Called(words string) *Term {
	t.said = words
	return t
}

// Said returns what a message calls the variable t.
func (t *Term) Said() string { return cmp.Or(t.said, t.Name) }

// NewCompound returns a compound, or an atom if there are no arguments.
func NewCompound(name string, args ...*Term) *Term {
	if len(args) == 0 {
		return NewAtom(name)
	}
	return &Term{Kind: Compound, Name: name, Args: args}
}

func newList(items ...*Term) *Term {
	list := NewAtom(frontend.Nil)
	for _, item := range slices.Backward(items) {
		list = NewCompound(frontend.Cons, item, list)
	}
	return list
}

func (t *Term) at(pos frontend.Pos) *Term {
	t.Pos = pos
	return t
}

// Is reports whether t is the atom or the compound name/arity.
func (t *Term) Is(name string, arity int) bool {
	return (t.Kind == Atom || t.Kind == Compound) && t.Name == name && len(t.Args) == arity
}

// IsInt reports whether t is the integer n.
func (t *Term) IsInt(n int64) bool { return t.Kind == Int && t.Int == n }

// Infinite returns 1 for inf, -1 for -inf, and else 0.
func (t *Term) Infinite() int {
	switch {
	case t.Is("inf", 0):
		return 1
	case t.Is("-inf", 0):
		return -1
	}
	return 0
}

// Equal reports whether t and u are the same term, with the same variables.
func (t *Term) Equal(u *Term) bool {
	return t == u || t != nil && u != nil && t.Kind != Var && t.Kind == u.Kind && t.Name == u.Name && t.Int == u.Int &&
		slices.EqualFunc(t.Args, u.Args, (*Term).Equal)
}

// Vars calls visit for each occurrence of a variable in t.
func (t *Term) Vars(visit func(*Term)) {
	for ; len(t.Args) > 0; t = t.Args[len(t.Args)-1] {
		for _, arg := range t.Args[:len(t.Args)-1] {
			arg.Vars(visit)
		}
	}
	if t.Kind == Var {
		visit(t)
	}
}

// Ground reports whether t has no variable.
func (t *Term) Ground() bool {
	ground := true
	t.Vars(func(*Term) { ground = false })
	return ground
}

// Has reports whether the variable v occurs in t.
func (t *Term) Has(v *Term) bool {
	found := false
	t.Vars(func(w *Term) { found = found || v == w })
	return found
}

// Replace returns t with f(v) for each variable v.
func (t *Term) Replace(f func(*Term) *Term) *Term {
	if t.Kind == Var {
		return f(t)
	}
	var changed *Term
	for i, arg := range t.Args {
		if replaced := arg.Replace(f); replaced != arg {
			if changed == nil {
				changed = t.withArgs(slices.Clone(t.Args)...)
			}
			changed.Args[i] = replaced
		}
	}
	if changed == nil {
		return t
	}
	return changed
}

func (t *Term) withArgs(args ...*Term) *Term {
	u := *t
	u.Args = args
	return &u
}

// operands returns the operands of a chain of one operator: a, b and c of (a, b, c).
func (t *Term) operands(operator string) (operands []*Term) {
	for ; t.Is(operator, 2); t = t.Args[1] {
		operands = append(operands, t.Args[0].operands(operator)...)
	}
	return append(operands, t)
}

// items returns the items of a proper list.
func (t *Term) items() (items []*Term, isList bool) {
	for ; t.Is(frontend.Cons, 2); t = t.Args[1] {
		items = append(items, t.Args[0])
	}
	return items, t.Is(frontend.Nil, 0)
}

// A VarSet is a set of variables that remembers the order in which they came.
type VarSet struct {
	List []*Term
	has  map[*Term]bool
}

// Add adds the variable v.
func (s *VarSet) Add(v *Term) {
	if s.has == nil {
		s.has = map[*Term]bool{}
	}
	if !s.has[v] {
		s.has[v], s.List = true, append(s.List, v)
	}
}

// Has reports whether v is in s.
func (s *VarSet) Has(v *Term) bool { return s.has[v] }

// VarsOf returns the variables of terms.
func VarsOf(terms ...*Term) *VarSet {
	s := &VarSet{}
	for _, t := range terms {
		t.Vars(s.Add)
	}
	return s
}

var plainName = regexp.MustCompile(`^([\p{Ll}\p{Lo}\p{Lm}][\pL\pN\pM_]*|[-+*/\\^<>=~:.?@#&$]+|\[\]|\{\}|!|;)$`)

// quoted returns a name as a message shows it.
func quoted(name string) string {
	if plainName.MatchString(name) {
		return name
	}
	escaped := strconv.Quote(name)
	return "'" + strings.NewReplacer(`\"`, `"`, `'`, `\'`).Replace(escaped[1:len(escaped)-1]) + "'"
}
