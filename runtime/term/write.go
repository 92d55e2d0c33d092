package term

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/taclp/taclpc/lattice"
)

// An Operator is a row of the table by which terms are printed.
type Operator struct {
	Name, Type string
	Priority   int
}

// Operators are the rows of that table, by their names.
type Operators struct{ prefix, infix, postfix map[string]Operator }

// NewOperators indexes the rows of a table.
func NewOperators(rows []Operator) *Operators {
	o := &Operators{map[string]Operator{}, map[string]Operator{}, map[string]Operator{}}
	for _, op := range rows {
		switch op.Type {
		case "fx", "fy":
			o.prefix[op.Name] = op
		case "xf", "yf":
			o.postfix[op.Name] = op
		default:
			o.infix[op.Name] = op
		}
	}
	return o
}

// A Writer prints values as writeq does.
type Writer struct {
	*Operators
	Symbols *Symbols
	Line    lattice.Line
	Clock   bool // integers are times, written h:mm
	// Variable names the variable that a value numbers n. Without it they are _A, _B and so on.
	Variable func(n int) string
	text     []byte
}

// Append appends the value t, so that it reads back as an operand of some priority.
func (w *Writer) Append(text []byte, t Term, priority int) []byte {
	w.text = text
	w.term(t, priority, 0)
	return w.text
}

// VariableName returns _A for 0, _B for 1, and _A1 for 26.
func VariableName(n int) string {
	name := "_" + string(rune('A'+n%26))
	if n >= 26 {
		name += strconv.Itoa(n / 26)
	}
	return name
}

// token appends text, after a space if it would otherwise run into what is there.
func (w *Writer) token(text string) {
	last, _ := utf8.DecodeLastRune(w.text)
	first, _ := utf8.DecodeRuneInString(text)
	if len(w.text) > 0 && (isWordRune(last) && isWordRune(first) || isSymbolRune(last) && isSymbolRune(first)) {
		w.text = append(w.text, ' ')
	}
	w.text = append(w.text, text...)
}

func (w *Writer) put(text string) { w.text = append(w.text, text...) }

func (w *Writer) term(t Term, priority, depth int) {
	symbols := w.Symbols
	View{Symbols: symbols}.Descend(depth, 0)
	functor, args, isCompound := symbols.Decompose(t)
	switch {
	case t.IsAtom():
		name := string(symbols.Name(t))
		if priority < 999 && max(w.prefix[name].Priority, w.infix[name].Priority, w.postfix[name].Priority) > priority {
			w.put("(" + QuoteAtom(name) + ")")
		} else {
			w.token(QuoteAtom(name))
		}
	case w.Clock && t.IsSmall() && w.Line.Scale.IsCalendar(): // it is a time of day, and no instant
		w.token(string(lattice.Line{Clock: true}.AppendTime(nil, lattice.Time(t.Small()))))
	case t.IsInstant(), w.Clock && t.IsSmall():
		at, _ := symbols.Ticks(t)
		w.token(string(w.Line.AppendTime(nil, at)))
	case !isCompound:
		w.token(string(symbols.AppendNumber(nil, t)))
	case functor.Name() == AtomVariable && w.Variable != nil:
		w.token(w.Variable(int(args[0].Small())))
	case functor.Name() == AtomVariable:
		w.token(VariableName(int(args[0].Small())))
	case functor == Cons:
		w.list(t, depth)
	case functor == atomCurly.Functor(1):
		w.put("{")
		w.term(args[0], 1200, depth+1)
		w.put("}")
	case functor == AtomOpenEnd.Functor(2), functor == AtomOpenStart.Functor(2), functor == AtomOpen.Functor(2):
		brackets := string(symbols.Name(functor))
		w.arguments(brackets[:1], args, brackets[1:], depth)
	case !w.operation(string(symbols.Name(functor)), args, priority, depth):
		w.token(QuoteAtom(string(symbols.Name(functor))))
		w.arguments("(", args, ")", depth)
	}
}

func (w *Writer) arguments(open string, args []Term, end string, depth int) {
	for _, arg := range args {
		w.put(open)
		w.term(arg, 999, depth+1)
		open = ","
	}
	w.put(end)
}

func (w *Writer) list(t Term, depth int) {
	for separator := "["; ; separator = "," {
		functor, args, _ := w.Symbols.Decompose(t)
		if functor != Cons {
			break
		}
		w.put(separator)
		w.term(args[0], 999, depth+1)
		t = args[1]
	}
	if t != Nil {
		w.put("|")
		w.term(t, 999, depth+1)
	}
	w.put("]")
}

// operation writes a compound in operator notation, if its name is an operator.
func (w *Writer) operation(name string, args []Term, priority, depth int) bool {
	op, ok := w.infix[name]
	if len(args) == 1 {
		if op, ok = w.prefix[name]; !ok {
			op, ok = w.postfix[name]
		}
	}
	if !ok || len(args) != len(op.Type)-1 {
		return false
	}
	if op.Priority > priority {
		w.put("(")
		defer w.put(")")
	}
	first, _ := utf8.DecodeRuneInString(name)
	for i, part := range op.Type {
		if part != 'f' {
			start := len(w.text)
			w.term(args[0], op.Priority-strings.Count(string(part), "x"), depth+1)
			// Without a space, -(1) would read back as a number, and - (a,b) as -/2.
			if next := w.text[start]; i == 1 && (next == '(' || '0' <= next && next <= '9' && isSymbolRune(first)) {
				w.text = append(w.text[:start+1], w.text[start:]...)
				w.text[start] = ' '
			}
			args = args[1:]
			continue
		}
		switch {
		case name == ",":
			w.put(",")
		case len(op.Type) == 3 && !isSymbolRune(first) && name != ";":
			w.put(" " + QuoteAtom(name) + " ")
		default:
			w.token(QuoteAtom(name))
		}
	}
	return true
}

func isWordRune(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

func isSymbolRune(r rune) bool { return strings.ContainsRune(`+-*/\^<>=~:.?@#&$`, r) }

// QuoteAtom returns the text of an atom, in quotes if it needs them.
func QuoteAtom(name string) string {
	first, _ := utf8.DecodeRuneInString(name)
	only := func(f func(rune) bool) bool {
		return name != "" && !strings.ContainsFunc(name, func(r rune) bool { return !f(r) })
	}
	switch {
	case name == "[]", name == "{}", name == "!", name == ";",
		unicode.IsLetter(first) && !unicode.IsUpper(first) && !unicode.IsTitle(first) && only(isWordRune),
		only(isSymbolRune) && name != "." && !strings.HasPrefix(name, "/*"):
		return name
	}
	text := []byte{'\''}
	for _, r := range name {
		switch i := strings.IndexRune("'\\\n\t\r", r); {
		case i >= 0:
			text = append(text, '\\', `'\ntr`[i])
		case unicode.IsControl(r) || r == '\u2028' || r == '\u2029':
			text = fmt.Appendf(text, `\x%x\`, r)
		default:
			text = utf8.AppendRune(text, r)
		}
	}
	return string(append(text, '\''))
}

// NeedsBrackets reports whether an atom that stands alone might be read as a part of what follows it.
func (o *Operators) NeedsBrackets(name string) bool {
	return isSymbolRune(rune(QuoteAtom(name)[0])) || o.prefix[name].Priority > 0 || o.infix[name].Priority > 0
}
