package feed

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// This file reads the input, and takes its plain lines apart on another core. It needs no symbols for that.

const (
	longestLine = 16 << 20
	blockSize   = 1 << 16
	blocksAhead = 8 // that may wait to be taken
)

// A block is whole lines, and what has ended the input after them, if anything has.
type block struct {
	text  []byte
	lines []scanned
	words []word
	err   error
}

// A scanned line is plain if it has words: the arguments of one event, each after
// its own, and then its name and its time.
type scanned struct {
	end, words int32 // how far it takes the text and the words of the block
	signal     runtime.Signal
}

// A word is a name with its arity, or a number, or a time. It is kept small, since it passes from core to core.
type word struct {
	n      int64
	start  int32
	length uint16
	kind   wordKind
}

func (b *block) textOf(w word) []byte { return b.text[w.start:][:w.length] }

type wordKind uint8

const (
	nameWord    wordKind = iota // n is its arity
	integerWord                 // n is its value
	otherWord                   // a decimal, or a time of another kind
)

// readBlocks reads in the background, where a wait can be given up. A block is valid until the next is received.
func readBlocks(ctx context.Context, in io.Reader) <-chan *block {
	blocks := make(chan *block, blocksAhead)
	go func() {
		var ring [blocksAhead + 2]block
		var rest []byte
		for i := 0; ; i = (i + 1) % len(ring) {
			b := &ring[i]
			b.text = append(slices.Grow(b.text[:0], blockSize), rest...)
			rest = b.fill(in)
			b.scan()
			select {
			case blocks <- b:
			case <-ctx.Done():
				return
			}
			if b.err != nil {
				return
			}
		}
	}()
	return blocks
}

// fill reads until b has a whole line or the input ends, and returns what it has read of a further line.
func (b *block) fill(in io.Reader) (rest []byte) {
	for end := 0; ; {
		before := len(b.text)
		b.text = slices.Grow(b.text, 1)
		n, err := in.Read(b.text[before:cap(b.text)])
		b.text, b.err = b.text[:before+n], err
		switch last := bytes.LastIndexByte(b.text[before:], '\n'); {
		case errors.Is(err, io.EOF):
			return nil
		case last >= 0:
			end = before + last + 1
		case len(b.text) > longestLine:
			b.err = bufio.ErrTooLong
		case err == nil:
			continue
		}
		b.text, rest = b.text[:end], b.text[end:]
		return rest
	}
}

func isText(text []byte) bool { return utf8.Valid(text) && bytes.IndexByte(text, 0) < 0 }

func (b *block) scan() {
	const usualWord = 5 // bytes
	b.lines, b.words = b.lines[:0], slices.Grow(b.words[:0], len(b.text)/usualWord)
	isValid := isText(b.text)
	for start := 0; start < len(b.text); {
		end, before := len(b.text), len(b.words)
		if i := bytes.IndexByte(b.text[start:], '\n'); i >= 0 {
			end = start + i
		}
		signal, isPlain := b.event(b.text[:end], start)
		if !isPlain || !isValid || end-start > math.MaxUint16 {
			b.words = b.words[:before]
		}
		b.lines, start = append(b.lines, scanned{int32(end), int32(len(b.words)), signal}), end+1
	}
}

// event = [ "+" | "-" ] term " at " time "."
func (b *block) event(text []byte, at int) (signal runtime.Signal, ok bool) {
	if at < len(text) && text[at] == '+' {
		signal, at = runtime.Starts, at+1
	} else if at < len(text) && text[at] == '-' {
		signal, at = runtime.Stops, at+1
	}
	if at = b.compound(text, at, 0); at < 0 || len(text) < at+6 || string(text[at:at+4]) != " at " {
		return signal, false
	}
	at += len(" at ")
	if text[len(text)-1] == '\r' {
		text = text[:len(text)-1]
	}
	time := word{start: int32(at), length: uint16(len(text) - 1 - at), kind: integerWord}
	if time.n, at = integer(text, at); at != len(text)-1 {
		time.kind = otherWord
	}
	b.words = append(b.words, time)
	return signal, text[len(text)-1] == '.' && (time.kind == integerWord || !bytes.ContainsAny(b.textOf(time), " \t\r%"))
}

// integer reads one of up to 18 digits, and returns the place after it, or -1.
func integer(text []byte, at int) (n int64, end int) {
	sign := int64(1)
	if at < len(text) && text[at] == '-' {
		sign, at = -1, at+1
	}
	for end = at; end < len(text) && text[end]-'0' < 10; end++ {
		n = 10*n + int64(text[end]-'0')
	}
	if end == at || end > at+18 {
		return 0, -1
	}
	return sign * n, end
}

// name reads one that is a word, or is in quotes and has no escape. It returns the place after it, or -1.
func name(text []byte, at int) (w word, end int) {
	if at < len(text) && (text[at] == '\'' || text[at] == '"') {
		length := bytes.IndexByte(text[at+1:], text[at])
		if length < 0 || bytes.IndexByte(text[at:][:length+1], '\\') >= 0 {
			return w, -1
		}
		return word{start: int32(at + 1), length: uint16(length)}, at + length + 2
	}
	var all byte
	for end = at; end < len(text); end++ {
		c := text[end]
		if (c|0x20)-'a' >= 26 && c-'0' >= 10 && c != '_' && c < utf8.RuneSelf {
			break
		}
		all |= c
	}
	if end == at || all < utf8.RuneSelf && text[at]-'a' >= 26 || all >= utf8.RuneSelf && term.QuoteAtom(string(text[at:end])) != string(text[at:end]) {
		return w, -1
	}
	return word{start: int32(at), length: uint16(end - at)}, end
}

// term = name [ "(" argument { "," argument } ")" ]
func (b *block) compound(text []byte, at, depth int) (end int) {
	const deepest = 16
	w, at := name(text, at)
	if at >= 0 && at < len(text) && text[at] == '(' {
		for more := true; more; w.n++ {
			if depth == deepest {
				return -1
			} else if at = b.argument(text, at+1, depth+1); at < 0 || at == len(text) || text[at] != ',' && text[at] != ')' {
				return -1
			}
			more = text[at] == ','
		}
		at++
	}
	b.words = append(b.words, w)
	return at
}

// argument = integer [ "." digits ] | term
func (b *block) argument(text []byte, at, depth int) (end int) {
	for at < len(text) && text[at] == ' ' {
		at++
	}
	w := word{start: int32(at), kind: integerWord}
	if w.n, end = integer(text, at); end < 0 {
		return b.compound(text, at, depth)
	}
	if end+1 < len(text) && text[end] == '.' && text[end+1] != '-' {
		_, end = integer(text, end+1)
		w.kind = otherWord
	}
	w.length = uint16(end - at)
	b.words = append(b.words, w)
	return end
}
