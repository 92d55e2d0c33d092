package feed

import (
	"bytes"
	"errors"
	"unicode/utf8"

	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// This file reads terms: the plain ones quickly, and the rest by the compiler's own parser.

// constant returns the value of a ground term. An error is a [frontend.Diagnostic] in text.
func (f *Feed) constant(text string) (runtime.Term, error) {
	syntax, faults := f.Syntax.ParseTerm(text)
	if len(faults) > 0 {
		return runtime.Nil, faults[0]
	}
	t, faults := f.Source.Constant(syntax)
	if len(faults) > 0 {
		return runtime.Nil, faults[0]
	}
	return plan.ValueOf(f.Engine.Symbols, t), nil
}

// Distance reads a length of time in the program's notation.
func (f *Feed) Distance(text string) (lattice.Time, error) {
	t, err := f.constant(text)
	if d, ok := errors.AsType[frontend.Diagnostic](err); ok {
		return 0, errors.New(d.Message)
	}
	ticks, err := f.Engine.Symbols.Ticks(t)
	if err != nil || ticks < 0 || !ticks.Finite() || t.IsInstant() {
		return 0, errors.New("expected a length on the program's time line, such as 10, or 30s on a calendar")
	}
	return ticks, nil
}

func smallInteger(text []byte) (n int64, ok bool) {
	digits, isNegative := bytes.CutPrefix(text, []byte("-"))
	for _, c := range digits {
		if c-'0' > 9 {
			return 0, false
		}
		n = 10*n + int64(c-'0')
	}
	if isNegative {
		n = -n
	}
	return n, len(digits) > 0 && len(digits) <= 18
}

func isWord(c byte) bool { return (c|0x20)-'a' < 26 || c-'0' < 10 || c == '_' }

// quickName reads a name that is a word, or is in quotes and has no escape.
func (r *run) quickName() (name []byte, ok bool) {
	rest := r.text[r.at:]
	if len(rest) > 0 && (rest[0] == '\'' || rest[0] == '"') {
		end := bytes.IndexByte(rest[1:], rest[0])
		r.at += end + 2
		return rest[1:max(end+1, 1)], end >= 0 && bytes.IndexByte(rest[:end+1], '\\') < 0
	}
	end, isASCII := 0, true
	for ; end < len(rest) && (isWord(rest[end]) || rest[end] >= utf8.RuneSelf); end++ {
		isASCII = isASCII && rest[end] < utf8.RuneSelf
	}
	if r.at += end; isASCII {
		return rest[:end], end > 0 && rest[0]-'a' < 26
	}
	return rest[:end], runtime.QuoteAtom(string(rest[:end])) == string(rest[:end])
}

// quickAtom reads a name, and adds its arguments to r.values, if all of them are plain.
func (r *run) quickAtom(depth int) (name []byte, ok bool) {
	const deepest = 16
	if name, ok = r.quickName(); !ok || r.at == len(r.text) || r.text[r.at] != '(' {
		return name, ok
	}
	for next := byte(','); next != ')'; next = r.skipSpace() {
		if r.at++; next != ',' || depth == deepest || !r.quickArgument(depth+1) {
			return nil, false
		}
	}
	r.at++
	return name, true
}

func (r *run) quickArgument(depth int) bool {
	symbols, first := r.Engine.Symbols, len(r.values)
	if c := r.skipSpace(); c == '-' || c-'0' < 10 {
		return r.quickNumber()
	}
	name, ok := r.quickAtom(depth)
	if !ok {
		return false
	}
	t := symbols.Atom(name)
	if args := r.values[first:]; len(args) > 0 {
		t = symbols.Compound(t.Functor(len(args)), args...)
	}
	r.values = append(r.values[:first], t)
	return true
}

func (r *run) quickNumber() bool {
	start := r.at
	for r.at++; r.at < len(r.text) && (r.text[r.at]-'0' < 10 || r.text[r.at] == '.'); {
		r.at++
	}
	whole, fraction, isDecimal := bytes.Cut(r.text[start:r.at], []byte("."))
	n, ok := smallInteger(whole)
	t := r.Engine.Symbols.Int(n)
	if _, isDigits := smallInteger(fraction); ok && isDecimal {
		t, ok = r.Engine.Symbols.ParseNumber(string(r.text[start:r.at]))
		ok = ok && isDigits
	}
	r.values = append(r.values, t)
	return ok
}
