package reference

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// The priorities of the places where a term is written.
const (
	topPriority      = 1200
	argumentPriority = 999
	operandPriority  = 699 // beside =, th and the like
)

// A writer writes terms as writeq does.
type writer struct {
	line      lattice.Line // its Clock says whether numbers are times here
	operators []frontend.Operator
	unnamed   []term // the holes and slots written so far, which are _A, _B, ...
}

func (w *writer) term(t term, limit int) string {
	switch t := t.(type) {
	case atom:
		if _, ok := w.operator(string(t), "xfx", "xfy", "yfx", "fy", "fx"); ok && limit < operandPriority {
			return "(" + quoted(string(t)) + ")"
		}
		return quoted(string(t))
	case integer:
		if w.line.Clock && w.line.Scale.IsCalendar() {
			return string(lattice.Line{Clock: true}.AppendTime(nil, lattice.Time(t)))
		} else if w.line.Clock {
			if ticks, ok := (arithmetic{scale: w.line.Scale}).point(t); ok {
				return string(w.line.AppendTime(nil, ticks))
			}
		}
		return strconv.FormatInt(int64(t), 10)
	case decimal:
		return string(w.line.Scale.AppendNumber(nil, lattice.Time(t)))
	case date:
		return string(w.line.AppendTime(nil, lattice.Time(t)))
	case float:
		return formatFloat(float64(t))
	case *variable:
		return t.name
	case *compound:
		return w.compound(t, limit)
	}
	if !slices.Contains(w.unnamed, t) {
		w.unnamed = append(w.unnamed, t)
	}
	n := slices.Index(w.unnamed, t)
	if n < 26 {
		return fmt.Sprintf("_%c", 'A'+n)
	}
	return fmt.Sprintf("_%c%d", 'A'+n%26, n/26)
}

func formatFloat(f float64) string {
	switch size := math.Abs(f); {
	case math.IsInf(f, 0):
		return strings.ToLower(strings.TrimPrefix(fmt.Sprint(f), "+"))
	case 1e-4 <= size && size < 1e15:
		return strconv.FormatFloat(f, 'f', -1, 64)
	}
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(f, 'e', -1, 64), "e")
	if !strings.Contains(digits, ".") {
		digits += ".0"
	}
	power, _ := strconv.Atoi(exponent)
	return fmt.Sprintf("%se%d", digits, power)
}

func (w *writer) arguments(args []term) string {
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = w.term(arg, argumentPriority)
	}
	return strings.Join(texts, ",")
}

func (w *writer) compound(t *compound, limit int) string {
	if items, tail := unlist(t); len(items) > 0 {
		if tail == emptyList {
			return "[" + w.arguments(items) + "]"
		}
		return "[" + w.arguments(items) + "|" + w.term(tail, argumentPriority) + "]"
	}
	if _, ok := brackets(t); ok && t.name != "," {
		return t.name[:1] + w.arguments(t.args) + t.name[1:]
	}
	if t.name == frontend.Curly && len(t.args) == 1 {
		return "{" + w.term(t.args[0], topPriority) + "}"
	}
	text, priority := w.operation(t)
	if priority > limit {
		return "(" + text + ")"
	}
	return text
}

func (w *writer) operator(name string, types ...string) (frontend.Operator, bool) {
	for _, op := range w.operators {
		if op.Name == name && slices.Contains(types, op.Type) {
			return op, true
		}
	}
	return frontend.Operator{}, false
}

// operation writes t with its operator, if it has one, and returns the priority of the text.
func (w *writer) operation(t *compound) (string, int) {
	operand := func(op frontend.Operator, side byte, arg term) string {
		if side == 'y' {
			return w.term(arg, op.Priority)
		}
		return w.term(arg, op.Priority-1)
	}
	name := quoted(t.name)
	if op, ok := w.operator(t.name, "xfx", "xfy", "yfx"); ok && len(t.args) == 2 {
		left, right := operand(op, op.Type[0], t.args[0]), operand(op, op.Type[2], t.args[1])
		switch {
		case t.name == ",":
			return left + "," + right, op.Priority
		case !isSymbolic(name) && name != ";":
			return left + " " + name + " " + right, op.Priority
		}
		return glue(glue(left, name), right), op.Priority
	}
	if op, ok := w.operator(t.name, "fy", "fx"); ok && len(t.args) == 1 {
		right := operand(op, op.Type[1], t.args[0])
		if !isSymbolic(name) || right[0] == '(' || isNumber(t.args[0]) {
			return name + " " + right, op.Priority
		}
		return glue(name, right), op.Priority
	}
	if op, ok := w.operator(t.name, "xf", "yf"); ok && len(t.args) == 1 {
		return glue(operand(op, op.Type[0], t.args[0]), name), op.Priority
	}
	return name + "(" + w.arguments(t.args) + ")", 0
}

// glue joins two texts, with a space if they would otherwise read as one token.
func glue(left, right string) string {
	last, _ := utf8.DecodeLastRuneInString(left)
	first, _ := utf8.DecodeRuneInString(right)
	if isSymbol(last) && isSymbol(first) || isWordPart(last) && isWordPart(first) {
		return left + " " + right
	}
	return left + right
}

func isSymbol(c rune) bool { return strings.ContainsRune(`+-*/\^<>=~:.?@#&$`, c) }

func isWordPart(c rune) bool {
	return c == '_' || unicode.IsLetter(c) || unicode.IsDigit(c) || unicode.IsMark(c)
}

func consistsOf(text string, ok func(rune) bool) bool {
	return text != "" && !strings.ContainsFunc(text, func(c rune) bool { return !ok(c) })
}

func isSymbolic(name string) bool { return consistsOf(name, isSymbol) }

var escapes = map[rune]string{'\'': `\'`, '\\': `\\`, '\n': `\n`, '\t': `\t`, '\r': `\r`}

// quoted writes an atom so that it reads back.
func quoted(name string) string {
	first, _ := utf8.DecodeRuneInString(name)
	switch {
	case consistsOf(name, isWordPart) && unicode.IsLetter(first) && !unicode.IsUpper(first) && !unicode.IsTitle(first),
		isSymbolic(name) && name != "." && !strings.HasPrefix(name, "/*"),
		slices.Contains([]string{frontend.Nil, frontend.Curly, "!", ";"}, name):
		return name
	}
	var text strings.Builder
	for _, c := range name {
		if escape, ok := escapes[c]; ok {
			text.WriteString(escape)
		} else if unicode.IsControl(c) {
			fmt.Fprintf(&text, `\x%x\`, c)
		} else {
			text.WriteRune(c)
		}
	}
	return "'" + text.String() + "'"
}
