package datafile

import (
	"bytes"
	"errors"
	"io"
	"slices"
)

const (
	maxCell = 16 << 20
	maxLine = 64 << 20
	// maxHeld bounds the text that waits for a later row to settle a convention.
	maxHeld = 256 << 20
	// chunkSize lets a chunk and its rows stay in a core's cache.
	chunkSize = 128 << 10
	// slack is the room after a chunk's data: a last line end, and a word to read past it.
	slack = 16
)

var errLongLine = errors.New("the row is longer than the limit of 64 MiB; is a closing quote missing?")

// A chunk is a run of whole rows.
type chunk struct {
	data []byte // ends with a line end, and has room for a word after that
	line int64  // of its first byte
}

func (c *chunk) lineOf(at int) int64 { return c.line + countLines(c.data[:at]) }

// countLines counts line ends, each of which is LF, CRLF or CR.
func countLines(text []byte) int64 {
	lines := bytes.Count(text, []byte("\n"))
	for {
		i := bytes.IndexByte(text, '\r')
		if i < 0 {
			return int64(lines)
		}
		if text = text[i+1:]; len(text) == 0 || text[0] != '\n' {
			lines++
		}
	}
}

func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

// lineEnd returns the offset of the first line end at or after i, or else the length of data.
func lineEnd(data []byte, i int) int {
	for i < len(data) && !isLineEnd(data[i]) {
		i++
	}
	return i
}

// nextLine returns the offset after the line end at i.
func nextLine(data []byte, i int) int {
	if data[i] == '\r' && i+1 < len(data) && data[i+1] == '\n' {
		return i + 2
	}
	return i + 1
}

// A chunker cuts text into chunks. Where it cuts depends on the text alone.
type chunker struct {
	in        io.Reader
	size      int
	separator byte   // 0 if no row spans lines
	rest      []byte // read, and not yet in a chunk
	line      int64  // on which rest starts
	err       error  // that ended the input
}

// fill reads on until buffer holds size bytes or the input ends.
func (c *chunker) fill(buffer []byte, size int) []byte {
	buffer = slices.Grow(buffer, max(size-len(buffer), 0)+slack)
	for len(buffer) < size && c.err == nil {
		var n int
		n, c.err = c.in.Read(buffer[len(buffer):size])
		buffer = buffer[:len(buffer)+n]
	}
	return buffer
}

func (c *chunker) ended() bool { return errors.Is(c.err, io.EOF) }

// next returns the next chunk, in buffer if that is large enough, or io.EOF.
// With errLongLine it returns the start of the row.
func (c *chunker) next(buffer []byte) (chunk, error) {
	data := append(buffer[:0], c.rest...)
	for size := max(c.size, len(data)); ; size = min(2*size, maxLine+2) {
		data = c.fill(data, size)
		end := len(data)
		if !c.ended() {
			end = wholeRows(data, c.separator)
		}
		switch {
		case end > 0:
			c.rest = append(c.rest[:0], data[end:]...)
			next := chunk{terminated(data[:end]), c.line}
			c.line += countLines(next.data)
			return next, nil
		case c.err != nil:
			return chunk{}, c.err
		case size > maxLine:
			return chunk{data[:min(len(data), 1<<10)], c.line}, errLongLine
		}
	}
}

// terminated returns data with a line end after its last line.
func terminated(data []byte) []byte {
	if len(data) > 0 && !isLineEnd(data[len(data)-1]) {
		return append(data, '\n')
	}
	return data
}

// wholeRows returns the length of the rows in data that are known to be complete.
func wholeRows(data []byte, separator byte) int {
	data = bytes.TrimSuffix(data, []byte("\r")) // an LF may follow
	end, from := 0, 0
	for i := 0; ; {
		// A line end counts from the end of one quoted cell to the start of the next.
		quote := len(data)
		if separator != 0 {
			quote = nextQuote(data, i)
		}
		if quote < len(data) && !opensCell(data, quote, separator) {
			i = quote + 1
			continue
		}
		for j := quote; j > from; j-- {
			if isLineEnd(data[j-1]) {
				end = j
				break
			}
		}
		if quote == len(data) {
			return end
		}
		closing, _ := closingQuote(data, quote)
		if closing < 0 {
			return end
		}
		i, from = closing+1, closing+1
	}
}

// opensCell reports whether only padding lies between the start of a cell and the quote at i.
func opensCell(data []byte, i int, separator byte) bool {
	for i > 0 && isPadding(data[i-1], separator) {
		i--
	}
	return i == 0 || data[i-1] == separator || isLineEnd(data[i-1])
}
