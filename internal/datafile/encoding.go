package datafile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

type encoding uint8

const (
	unknownEncoding encoding = iota
	utf8Text
	utf16Text // in either byte order
	utf16LE
	utf16BE
	windows1252
	latin1
)

func encodingNamed(name string) (encoding, bool) {
	e, ok := map[string]encoding{
		"": unknownEncoding, "utf8": utf8Text, "utf16": utf16Text, "utf16le": utf16LE, "utf16be": utf16BE,
		"windows1252": windows1252, "cp1252": windows1252, "latin1": latin1, "iso88591": latin1,
	}[strings.NewReplacer("-", "", "_", "").Replace(strings.ToLower(name))]
	return e, ok
}

const byteOrderMark = "\xef\xbb\xbf"

// sniffEncoding returns the encoding of a file that starts with head, and the
// size of its byte-order mark. A mark wins over the flag, which covers all of a job's files.
func sniffEncoding(head []byte, declared encoding) (found encoding, mark int) {
	switch {
	case bytes.HasPrefix(head, []byte(byteOrderMark)):
		return utf8Text, len(byteOrderMark)
	case bytes.HasPrefix(head, []byte("\xff\xfe")):
		return utf16LE, 2
	case bytes.HasPrefix(head, []byte("\xfe\xff")):
		return utf16BE, 2
	case declared != unknownEncoding && declared != utf16Text:
		return declared, 0
	}
	// Without a mark, UTF-16 shows by the zero in every other byte of a header.
	var zeros [2]int
	first, _, _ := bytes.Cut(head, []byte("\n"))
	for i, b := range first {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[0] > max(zeros[1], len(first)/4):
		return utf16BE, 0
	case zeros[1] > len(first)/4, declared == utf16Text:
		return utf16LE, 0
	}
	return unknownEncoding, 0
}

// A utf16Reader turns UTF-16 into UTF-8. Half a character becomes a byte that
// UTF-8 does not have, so that its row is refused.
type utf16Reader struct {
	in        *bufio.Reader
	bigEndian bool
	text      bytes.Buffer
	err       error
}

func (r *utf16Reader) Read(p []byte) (int, error) {
	for r.text.Len() == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.fill()
	}
	return r.text.Read(p)
}

func (r *utf16Reader) fill() {
	raw, err := r.in.Peek(r.in.Size())
	unit := func(i int) rune {
		if r.bigEndian {
			return rune(binary.BigEndian.Uint16(raw[i:]))
		}
		return rune(binary.LittleEndian.Uint16(raw[i:]))
	}
	end := len(raw) - 1
	if err == nil {
		end -= 2 // the last unit may be the first of a pair
	}
	text, i := r.text.AvailableBuffer(), 0
	for ; i < end; i += 2 {
		switch c := unit(i); {
		case !utf16.IsSurrogate(c):
			text = utf8.AppendRune(text, c)
		case i+3 < len(raw) && utf16.DecodeRune(c, unit(i+2)) != utf8.RuneError:
			text = utf8.AppendRune(text, utf16.DecodeRune(c, unit(i+2)))
			i += 2
		default:
			text = append(text, 0xff)
		}
	}
	r.text.Write(text)
	if errors.Is(err, io.EOF) && i < len(raw) {
		err = errors.New("ends in the middle of a UTF-16 character")
	}
	_, _ = r.in.Discard(i) // cannot fail: the bytes have been peeked at
	r.err = err
}

// windowsExtras are the characters that Windows-1252 has from 0x80 to 0x9f, where Latin-1 has controls.
var windowsExtras = []rune("€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ")

// appendWestern appends text, which is in Windows-1252 or Latin-1, as UTF-8.
func appendWestern(out, text []byte, from encoding) []byte {
	for _, b := range text {
		if from == windows1252 && 0x80 <= b && b < 0xa0 {
			out = utf8.AppendRune(out, windowsExtras[b-0x80])
		} else {
			out = utf8.AppendRune(out, rune(b))
		}
	}
	return out
}

// looksWestern reports whether text could be words in Windows-1252, whose
// accented letters stand among plain ones. Other code pages give long runs of
// high bytes, and UTF-8 with a stray byte has pairs such as Ã©.
func looksWestern(text []byte) bool {
	run := 0
	for i, b := range text {
		switch run++; {
		case b < utf8.RuneSelf:
			run = 0
		case run > 3, b < 0xa0 && windowsExtras[b-0x80] == rune(b), run > 1 && b < 0xc0 && text[i-1] == 0xc3:
			return false
		}
	}
	return true
}

func isASCII(text []byte) bool {
	var all uint64
	for le := binary.LittleEndian; len(text) >= 32; text = text[32:] {
		all |= le.Uint64(text) | le.Uint64(text[8:]) | le.Uint64(text[16:]) | le.Uint64(text[24:])
	}
	for _, b := range text {
		all |= uint64(b)
	}
	return all&highBits == 0
}

var (
	errNotUnicode  = errors.New("is not valid Unicode; if the file is in Windows-1252, pass --encoding windows-1252")
	errNotWestern  = errors.New("is not UTF-8, and does not look like Windows-1252; save the file as UTF-8, or pass --encoding windows-1252")
	errLongForCell = errors.New("is longer than the limit of 16 MiB for a cell")
)

// decode returns the text of a cell in UTF-8.
func (p *parser) decode(c cell) ([]byte, error) {
	if p.ascii || isASCII(c.text) {
		return c.text, nil
	}
	from := p.encoding
	if from == unknownEncoding {
		valid := utf8.Valid(c.text)
		if !valid && !looksWestern(c.text) {
			return nil, errNotWestern
		}
		if _, err := p.ask(textEncoding, c, valid, !valid); err != nil || valid {
			return c.text, err
		}
		from = windows1252
	} else if from != utf8Text && p.seen[p.slot].unicode.form == absent && utf8.Valid(c.text) {
		p.seen[p.slot].unicode = c
	}
	if from != utf8Text {
		start := len(p.arena)
		p.arena = appendWestern(p.arena, c.text, from)
		return p.arena[start:], nil
	}
	if !utf8.Valid(c.text) {
		return nil, errNotUnicode
	}
	return c.text, nil
}

// decodeName returns the name of a column in UTF-8. It settles nothing: a name
// that is misread matches no column, which is an error.
func decodeName(name []byte, from encoding) string {
	if from == unknownEncoding && !utf8.Valid(name) {
		from = windows1252
	}
	if from == windows1252 || from == latin1 {
		name = appendWestern(nil, name, from)
	}
	return string(name)
}

// encodeAs returns text, which is in UTF-8, in another encoding.
func encodeAs(to encoding, text []byte) (out []byte, err error) {
	var order binary.AppendByteOrder = binary.LittleEndian
	if to == utf16BE {
		order = binary.BigEndian
	}
	for _, r := range string(text) {
		switch {
		case to < windows1252:
			for _, unit := range utf16.AppendRune(make([]uint16, 0, 2), r) {
				out = order.AppendUint16(out, unit)
			}
		case r < 0x80, r < 0x100 && (r >= 0xa0 || to == latin1):
			out = append(out, byte(r))
		case to == windows1252 && slices.Contains(windowsExtras, r):
			out = append(out, byte(0x80+slices.Index(windowsExtras, r)))
		default:
			return nil, fmt.Errorf("its encoding has no %q; leave the option out, to write UTF-8", r)
		}
	}
	return out, nil
}
