package frontend

import (
	"encoding/binary"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"unicode/utf16"
	"unicode/utf8"
)

// A Dialect is a notation in which a file may be written.
type Dialect uint8

// The dialects.
const (
	Taclp   Dialect = iota // the main language
	Templog                // files that end in .templog
	MTL                    // DatalogMTL: files that end in .mtl
)

// A File is a source file. Its Text must not change once it has been parsed.
type File struct {
	Name    string
	Text    string // in UTF-8, without a byte-order mark
	Dialect Dialect
	// Include, if it is set, returns the file that an include directive names, and the same one each time.
	Include func(name string) (*File, error)

	indexed sync.Once
	lines   []int32 // how many end before each page of the text
}

// NewFile decodes data, which is UTF-8 or, after a byte-order mark, UTF-16.
// The ending of name gives the dialect. An error is a [Diagnostic].
func NewFile(name, data string) (*File, error) {
	text, problem := decode(data)
	if len(text) >= math.MaxInt32 {
		text, problem = "", "the file is larger than 2 GB; read bulk data with an input directive"
	}
	f := &File{Name: name, Text: mendLineEnds(text)}
	if problem != "" {
		return nil, Diagnostic{f.span(len(text), len(text)), problem}
	}
	if i := firstNonText(f.Text); i >= 0 {
		return nil, Diagnostic{f.span(i, i+1), fmt.Sprintf("the byte 0x%02X is not UTF-8 text; save the file as UTF-8", f.Text[i])}
	}
	switch strings.ToLower(filepath.Ext(name)) {
	case ".templog":
		f.Dialect = Templog
	case ".mtl":
		f.Dialect = MTL
	}
	return f, nil
}

// decode returns the text of data, up to the first problem if there is one.
func decode(data string) (text, problem string) {
	switch data[:min(2, len(data))] {
	case "\xff\xfe":
		return decodeUTF16([]byte(data[2:]), binary.LittleEndian)
	case "\xfe\xff":
		return decodeUTF16([]byte(data[2:]), binary.BigEndian)
	}
	return strings.TrimPrefix(data, "\uFEFF"), ""
}

func decodeUTF16(data []byte, order binary.ByteOrder) (text, problem string) {
	var b strings.Builder
	for len(data) >= 2 {
		r, size := rune(order.Uint16(data)), 2
		if utf16.IsSurrogate(r) {
			if len(data) < 4 {
				break
			}
			if r, size = utf16.DecodeRune(r, rune(order.Uint16(data[2:]))), 4; r == utf8.RuneError {
				break
			}
		}
		b.WriteRune(r)
		data = data[size:]
	}
	if len(data) > 0 {
		problem = "the file starts as UTF-16, but is not valid UTF-16 from here; save it as UTF-8"
	}
	return b.String(), problem
}

// mendLineEnds turns each lone CR into LF, or a comment would swallow the lines after it.
func mendLineEnds(text string) string {
	if !strings.Contains(text, "\r") || strings.Count(text, "\r") == strings.Count(text, "\r\n") {
		return text
	}
	return strings.NewReplacer("\r\n", "\r\n", "\r", "\n").Replace(text)
}

// firstNonText returns the offset of the first byte that is invalid or NUL, or -1.
// A NUL is the sign of a binary file, or of UTF-16 without its mark.
func firstNonText(text string) int {
	if utf8.ValidString(text) {
		return strings.IndexByte(text, 0)
	}
	for i, r := range text {
		if r == 0 || r == utf8.RuneError && !strings.HasPrefix(text[i:], "\uFFFD") {
			return i
		}
	}
	return -1
}

func (f *File) span(start, end int) Pos { return Pos{f, int32(start), int32(end)} }

// lineAt returns the number of the line that holds offset, and where it starts.
func (f *File) lineAt(offset int) (number, start int) {
	const page = 1 << 10
	f.indexed.Do(func() {
		f.lines = make([]int32, len(f.Text)/page+1)
		for i := 1; i < len(f.lines); i++ {
			f.lines[i] = f.lines[i-1] + int32(strings.Count(f.Text[(i-1)*page:i*page], "\n"))
		}
	})
	number = 1 + int(f.lines[offset/page]) + strings.Count(f.Text[offset/page*page:offset], "\n")
	after, _ := slices.BinarySearch(f.lines, int32(number-1)) // the line starts by this page, which may be far back
	return number, strings.LastIndexByte(f.Text[:min(offset, after*page)], '\n') + 1
}

// lineEnd returns the offset of the first newline from i on, or the length of text.
func lineEnd(text string, i int) int {
	if n := strings.IndexByte(text[i:], '\n'); n >= 0 {
		return i + n
	}
	return len(text)
}
