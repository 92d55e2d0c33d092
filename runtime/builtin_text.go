package runtime

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/taclp/taclpc/runtime/term"
)

// This file has the built-ins on text. They count in characters, and take a number or a date as it prints.

// text returns that of an atomic value. It must not be changed.
func (c *call) text(t Term) []byte {
	if t.IsAtom() {
		return c.Symbols.Name(t)
	} else if _, _, isCompound := c.Symbols.Decompose(t); isCompound {
		c.fail(c.site, "%s is not text: expected an atom, a number or a date", c.Format(t))
	}
	return []byte(c.Format(t))
}

// atom returns the atom for a text. If a value is given, it only compares, and so makes no new atom.
func (c *call) atom(given Term, text []byte) Term {
	switch {
	case given == term.Unknown:
		return c.Symbols.Atom(text)
	case bytes.Equal(c.text(given), text):
		return given
	}
	return none
}

var numeral = regexp.MustCompile(`^[-+]?(\d+(\.\d+)?([eE][-+]?\d+)?|0x[[:xdigit:]]+|0o[0-7]+|0b[01]+)$`)

// parse returns the number that a text spells, or none.
func (c *call) parse(text []byte) Term {
	if !numeral.Match(text) {
		return none
	}
	n, fits := c.Symbols.ParseNumber(string(text))
	if bytes.ContainsAny(text, "xo") || bytes.Contains(text, []byte("0b")) {
		whole, err := strconv.ParseInt(string(text), 0, 64)
		n, fits = c.Symbols.Int(whole), err == nil
	}
	if !fits {
		c.fail(c.site, "the number %s is out of range", text)
	}
	return n
}

// number is atom for a number.
func (c *call) number(_ Term, text []byte) Term {
	n := c.parse(bytes.TrimLeft(text, " \t\r\n"))
	if n == none {
		c.fail(c.site, "%s is not a number", term.QuoteAtom(string(text)))
	}
	return n
}

func atomLength(c *call, a []Term) bool {
	return a[0] != term.Unknown && c.yield(a[0], term.Small(int64(utf8.RuneCount(c.text(a[0])))))
}

func upcaseAtom(c *call, a []Term) bool {
	return a[0] != term.Unknown && c.yield(a[0], c.atom(a[1], bytes.ToUpper(c.text(a[0]))))
}

func downcaseAtom(c *call, a []Term) bool {
	return a[0] != term.Unknown && c.yield(a[0], c.atom(a[1], bytes.ToLower(c.text(a[0]))))
}

func atomNumber(c *call, a []Term) bool {
	if a[0] != term.Unknown {
		return c.yield(a[0], c.parse(c.text(a[0])))
	} else if a[1] != term.Unknown && !c.Symbols.IsNumber(a[1]) {
		c.fail(c.site, "%s is not a number", c.Format(a[1]))
	}
	return a[1] != term.Unknown && c.yield(c.Symbols.Atom(c.text(a[1])), a[1])
}

func atomConcat(c *call, a []Term) bool {
	if a[0] != term.Unknown && a[1] != term.Unknown {
		c.scratch = append(append(c.scratch[:0], c.text(a[0])...), c.text(a[1])...)
		return c.yield(a[0], a[1], c.atom(a[2], c.scratch))
	} else if a[2] == term.Unknown {
		return false
	}
	whole := c.text(a[2])
	first, last := 0, len(whole)
	if a[0] != term.Unknown {
		if first, last = len(c.text(a[0])), len(c.text(a[0])); !bytes.HasPrefix(whole, c.text(a[0])) {
			return true
		}
	} else if a[1] != term.Unknown {
		if first, last = last-len(c.text(a[1])), last-len(c.text(a[1])); !bytes.HasSuffix(whole, c.text(a[1])) {
			return true
		}
	}
	for i := first; i <= last; i++ {
		if i == len(whole) || utf8.RuneStart(whole[i]) {
			c.yield(c.atom(a[0], whole[:i]), c.atom(a[1], whole[i:]), a[2])
		}
	}
	return true
}

// skip returns text without its first n characters.
func skip(text []byte, n int64) []byte {
	for ; n > 0; n-- {
		_, size := utf8.DecodeRune(text)
		text = text[size:]
	}
	return text
}

// subAtom is sub_atom(Atom, Before, Length, After, Sub).
func subAtom(c *call, a []Term) bool {
	if a[0] == term.Unknown {
		return false
	}
	whole := c.text(a[0])
	size := int64(utf8.RuneCount(whole))
	var least, most [3]int64 // of the three counts
	for i, t := range a[1:4] {
		if most[i] = size; t != term.Unknown {
			least[i], most[i] = max(c.integer(t), 0), min(t.Small(), size)
		}
	}
	if a[4] != term.Unknown {
		n := int64(utf8.RuneCount(c.text(a[4])))
		least[1], most[1] = max(least[1], n), min(most[1], n)
	}
	first := max(least[0], size-most[1]-most[2])
	for before, rest := first, skip(whole, min(first, size)); before <= min(most[0], size-least[1]-least[2]); before, rest = before+1, skip(rest, 1) {
		for n := max(least[1], size-before-most[2]); n <= min(most[1], size-before-least[2]); n++ {
			c.yield(a[0], term.Small(before), term.Small(n), term.Small(size-before-n), c.atom(a[4], rest[:len(rest)-len(skip(rest, n))]))
		}
	}
	return true
}

// character returns the one that an atom or a code stands for.
func (c *call) character(t Term) rune {
	if n := t.Small(); t.IsSmall() && n == int64(rune(n)) && utf8.ValidRune(rune(n)) {
		return rune(n)
	} else if !t.IsAtom() || utf8.RuneCount(c.text(t)) != 1 {
		c.fail(c.site, "%s is not a character, or the code of one", c.Format(t))
	}
	r, _ := utf8.DecodeRune(c.text(t))
	return r
}

func charCode(c *call, a []Term) bool {
	if a[0] != term.Unknown {
		return c.yield(a[0], term.Small(int64(c.character(c.Symbols.Atom(c.text(a[0]))))))
	}
	return a[1] != term.Unknown && c.yield(c.Symbols.Atom(utf8.AppendRune(nil, c.character(term.Small(c.integer(a[1]))))), a[1])
}

// spelling returns the Builtin between a value, which read makes of a text, and the list of its characters or their codes.
func spelling(read func(*call, Term, []byte) Term, codes bool) func(*call, []Term) bool {
	return func(c *call, a []Term) bool {
		if a[0] != term.Unknown {
			var items []Term
			for _, r := range string(c.text(a[0])) {
				if items = append(items, term.Small(int64(r))); !codes {
					items[len(items)-1] = c.Symbols.Atom(utf8.AppendRune(c.scratch[:0], r))
				}
			}
			return c.yield(a[0], listOf(c.Symbols, items))
		} else if a[1] == term.Unknown {
			return false
		}
		c.scratch = c.scratch[:0]
		for _, item := range c.items(a[1]) {
			c.scratch = utf8.AppendRune(c.scratch, c.character(item))
		}
		return c.yield(read(c, term.Unknown, c.scratch), a[1])
	}
}

// concatenate is atomic_list_concat, with or without a separator. With one, it also splits.
func concatenate(c *call, a []Term) bool {
	var separator []byte
	whole := len(a) - 1
	if len(a) == 3 && a[1] == term.Unknown || a[0] == term.Unknown && (len(a) == 2 || a[2] == term.Unknown) {
		return false
	} else if len(a) == 3 {
		separator = c.text(a[1])
	}
	if a[0] != term.Unknown {
		c.scratch = c.scratch[:0]
		for i, item := range c.items(a[0]) {
			c.scratch = append(append(c.scratch, separator[:min(i, 1)*len(separator)]...), c.text(item)...)
		}
		return c.yield(append(slices.Clip(a[:whole]), c.atom(a[whole], c.scratch))...)
	} else if len(separator) == 0 {
		c.fail(c.site, "atomic_list_concat/3 cannot split a text at an empty separator")
	}
	var items []Term
	for part := range bytes.SplitSeq(c.text(a[2]), separator) {
		items = append(items, c.Symbols.Atom(part))
	}
	return c.yield(listOf(c.Symbols, items), a[1], a[2])
}

func matches(c *call, a []Term) bool {
	if a[0] == term.Unknown || a[1] == term.Unknown {
		return false
	}
	const kept = 256
	pattern := c.patterns[a[1]]
	if pattern == nil {
		var err error
		if pattern, err = regexp.Compile(string(c.text(a[1]))); err != nil {
			c.fail(c.site, "%s is not a regular expression: %s", c.Format(a[1]), strings.TrimPrefix(err.Error(), "error parsing regexp: "))
		}
		if c.patterns == nil || len(c.patterns) >= kept {
			c.patterns = map[Term]*regexp.Regexp{}
		}
		c.patterns[a[1]] = pattern
	}
	return !pattern.Match(c.text(a[0])) || c.yield(a...)
}
