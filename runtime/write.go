package runtime

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A writer prints values as writeq does.
type writer struct {
	engine                 *Engine
	prefix, infix, postfix map[string]Operator
	text                   []byte
	clock                  bool // integers are times, written h:mm
	// variable names the variable that a value numbers n. Without it they are _A, _B and so on.
	variable func(n int) string
}

func (e *Engine) newWriter() *writer {
	w := &writer{engine: e, prefix: map[string]Operator{}, infix: map[string]Operator{}, postfix: map[string]Operator{}}
	for _, op := range e.program.Operators {
		switch op.Type {
		case "fx", "fy":
			w.prefix[op.Name] = op
		case "xf", "yf":
			w.postfix[op.Name] = op
		default:
			w.infix[op.Name] = op
		}
	}
	return w
}

// AppendTerm appends the value t, so that it reads back as an argument.
func (e *Engine) AppendTerm(text []byte, t Term) []byte {
	return e.appendTerm(text, t, 999, false, nil)
}

// Format returns the text of the value t.
func (e *Engine) Format(t Term) string { return string(e.AppendTerm(nil, t)) }

func (e *Engine) appendTerm(text []byte, t Term, priority int, clock bool, variable func(int) string) []byte {
	w := *e.writer()
	w.text, w.variable, w.clock = text, variable, clock && e.line.Clock
	w.term(t, priority, 0)
	return w.text
}

// variableName returns _A for 0, _B for 1, and _A1 for 26.
func variableName(n int) string {
	name := "_" + string(rune('A'+n%26))
	if n >= 26 {
		name += strconv.Itoa(n / 26)
	}
	return name
}

// token appends text, after a space if it would otherwise run into what is there.
func (w *writer) token(text string) {
	last, _ := utf8.DecodeLastRune(w.text)
	first, _ := utf8.DecodeRuneInString(text)
	if len(w.text) > 0 && (isWordRune(last) && isWordRune(first) || isSymbolRune(last) && isSymbolRune(first)) {
		w.text = append(w.text, ' ')
	}
	w.text = append(w.text, text...)
}

func (w *writer) put(text string) { w.text = append(w.text, text...) }

func (w *writer) term(t Term, priority, depth int) {
	symbols := w.engine.Symbols
	view{symbols: symbols}.descend(depth, 0)
	functor, args, isCompound := symbols.Decompose(t)
	switch {
	case t.IsAtom():
		name := string(symbols.Name(t))
		if priority < 999 && max(w.prefix[name].Priority, w.infix[name].Priority, w.postfix[name].Priority) > priority {
			w.put("(" + QuoteAtom(name) + ")")
		} else {
			w.token(QuoteAtom(name))
		}
	case t.IsInstant(), w.clock && t.IsSmall():
		at, _ := symbols.Ticks(t)
		w.token(string(w.engine.line.AppendTime(nil, at)))
	case !isCompound:
		w.token(string(symbols.AppendNumber(nil, t)))
	case functor.name() == atomVariable && w.variable != nil:
		w.token(w.variable(int(args[0].Small())))
	case functor.name() == atomVariable:
		w.token(variableName(int(args[0].Small())))
	case functor == Cons:
		w.list(t, depth)
	case functor == atomCurly.Functor(1):
		w.put("{")
		w.term(args[0], 1200, depth+1)
		w.put("}")
	case functor == atomOpenEnd.Functor(2), functor == atomOpenStart.Functor(2), functor == atomOpen.Functor(2):
		brackets := string(symbols.Name(functor))
		w.arguments(brackets[:1], args, brackets[1:], depth)
	case !w.operation(string(symbols.Name(functor)), args, priority, depth):
		w.token(QuoteAtom(string(symbols.Name(functor))))
		w.arguments("(", args, ")", depth)
	}
}

func (w *writer) arguments(open string, args []Term, end string, depth int) {
	for _, arg := range args {
		w.put(open)
		w.term(arg, 999, depth+1)
		open = ","
	}
	w.put(end)
}

func (w *writer) list(t Term, depth int) {
	for separator := "["; ; separator = "," {
		functor, args, _ := w.engine.Symbols.Decompose(t)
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
func (w *writer) operation(name string, args []Term, priority, depth int) bool {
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
