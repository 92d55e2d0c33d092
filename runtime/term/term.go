// Package term has Prolog terms in one word each, the table of symbols behind them, and their order, arithmetic and printing.
package term

// A Term is a Prolog term in one word, with its tag in the low three bits.
//
// A value is a term that means the same wherever it is kept: an atom, a
// number, or a ground compound interned in [Symbols]. Each value has one
// spelling, so values are equal if their words are. Tables hold only values.
// Variables and other compounds point into the heap of a [Machine].
type Term int64

const (
	TagVar     = iota // heap address, above a bit that marks a constrained variable
	tagInt            // 61-bit integer
	TagAtom           // number of the name, above an arity that is 0 except in a functor
	TagStruct         // heap address of a functor, which its arguments follow
	tagFloat          // float64 whose exponent fits in 8 bits
	tagInstant        // day, or microsecond, of a calendar line
	tagDecimal        // millionths, of a number that is not whole on a dense line
	TagBoxed          // position in Symbols.boxes, of a compound or of a number too wide for a word

	TagBits   = 3
	TagMask   = 1<<TagBits - 1
	ArityBits = 24
	NameShift = TagBits + ArityBits
)

// MaxArity is the greatest number of arguments that a compound may have.
const MaxArity = 1<<ArityBits - 1

// The atoms that the runtime itself speaks of. They open every symbol table.
const (
	Nil Term = iota<<NameShift | TagAtom
	// Inf and NegInf are the infinite numbers.
	Inf
	NegInf
	atomCons
	atomCurly
	AtomComma
	AtomPlus
	AtomMinus
	AtomTimes
	AtomOpenEnd
	AtomOpenStart
	AtomOpen
	atomAt
	atomTh
	atomIn
	AtomFrame
	AtomVariable
	atomWideInt
	atomWideFloat
)

// fixedAtoms names the constants above. The last four are not valid UTF-8, so
// no program can spell them.
var fixedAtoms = [...]string{
	"[]", "inf", "-inf", "[|]", "{}", ",", "+", "-", "*", "[)", "(]", "()", "at", "th", "in",
	"\xffframe", "\xffvar", "\xffint", "\xfffloat",
}

// Cons is the functor of a list cell.
const Cons = atomCons | 2<<TagBits

func (t Term) Tag() int { return int(t & TagMask) }

// Small returns the term for n, which must fit in 61 bits.
func Small(n int64) Term { return Term(n<<TagBits | tagInt) }

func FitsSmall(n int64) bool { return n<<TagBits>>TagBits == n }

// IsSmall reports whether t is an integer that fits in the word.
func (t Term) IsSmall() bool { return t&TagMask == tagInt }

// BothSmall reports whether a and b are small integers, whose words compare as they do.
func BothSmall(a, b Term) bool { return (a^tagInt|(b^tagInt))&TagMask == 0 }

// AreInOrder reports whether a and b are both small integers, decimals or instants, whose words compare as they do.
func AreInOrder(a, b Term) bool {
	return (a^b)&TagMask == 0 && (1<<tagInt|1<<tagDecimal|1<<tagInstant)>>(a&TagMask)&1 != 0
}

// IsPlainNumber reports whether t is a number or an instant that is all in its word.
func (t Term) IsPlainNumber() bool {
	return (1<<tagInt|1<<tagDecimal|1<<tagInstant|1<<tagFloat)>>(t&TagMask)&1 != 0
}

// Small returns the integer that t holds.
func (t Term) Small() int64 { return int64(t >> TagBits) }

// IsAtom reports whether t is an atom.
func (t Term) IsAtom() bool { return t&TagMask == TagAtom && t != Inf && t != NegInf }

// Functor returns the word that heads a compound with the atom t as its name.
func (t Term) Functor(arity int) Term { return t | Term(arity)<<TagBits }

// Arity returns the number of arguments of the functor t.
func (t Term) Arity() int { return int(t >> TagBits & MaxArity) }

// Name returns the atom that names the functor t.
func (t Term) Name() Term { return t &^ (MaxArity << TagBits) }

// IsVar reports whether t, which has been dereferenced, is an unbound variable.
func (t Term) IsVar() bool { return t&TagMask == TagVar }

// Constrained marks a variable that has a place in the solver, or goals that wait for it.
const Constrained = 1 << TagBits

func VariableAt(address int) Term { return Term(address) << (TagBits + 1) }

func (t Term) Address() int { return int(t >> (TagBits + 1)) }

// Deref follows bound variables. The cell of an unbound one holds the variable itself.
func Deref(heap []Term, t Term) Term {
	for t&TagMask == TagVar {
		next := heap[t>>(TagBits+1)]
		if next == t {
			break
		}
		t = next
	}
	return t
}

// Unset stands for a variable of an aggregate that one of its solutions leaves unbound.
const Unset = AtomVariable
