package datafile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"
)

// open returns the bytes at path, and a function that releases them.
func open(ctx context.Context, path string, stdin io.Reader) (io.Reader, func(), error) {
	if path == "-" {
		if stdin == nil {
			stdin = os.Stdin
		}
		return &patientReader{ctx: ctx, in: stdin}, func() {}, nil
	}
	file, err := openPatiently(ctx, path)
	if err != nil {
		return nil, nil, err
	}
	release := func() { _ = file.Close() } // nothing was written, so nothing can be lost
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		return file, release, nil
	}
	return &patientReader{ctx: ctx, in: file}, release, nil
}

// openPatiently opens path, or gives up when ctx ends: a named pipe waits for its writer.
func openPatiently(ctx context.Context, path string) (*os.File, error) {
	var file *os.File
	done := make(chan error)
	go func() {
		var err error
		file, err = os.Open(path)
		select {
		case done <- err:
		case <-ctx.Done():
			_ = file.Close() // nobody is left to read it
		}
	}()
	select {
	case err := <-done:
		return file, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// A patientReader reads from something that may block for ever, until its context ends.
type patientReader struct {
	ctx    context.Context
	in     io.Reader
	buffer []byte // its own, since a read that is given up may still fill it
}

func (r *patientReader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	if r.buffer == nil {
		r.buffer = make([]byte, 64<<10)
	}
	var n int
	buffer, done := r.buffer[:min(len(p), len(r.buffer))], make(chan error, 1)
	go func() {
		var err error
		n, err = r.in.Read(buffer)
		done <- err
	}()
	select {
	case err := <-done:
		return copy(p, buffer[:n]), err
	case <-r.ctx.Done():
		return 0, r.ctx.Err()
	}
}

// foreign lists the first bytes of files that are mistaken for text.
var foreign = [...]struct{ magic, advice string }{
	{"\xd0\xcf\x11\xe0", "is an Excel workbook in the old format, or one with a password; save it as .xlsx without one"},
	{"ARROW1\x00", "is an Arrow file; save it as Parquet"},
	{"Obj\x01", "is an Avro file; save it as Parquet"},
	{"\xfd7zXZ\x00", "is compressed with xz; unpack it, or use gzip or zstd"},
	{"BZh91AY&SY", "is compressed with bzip2; unpack it, or use gzip or zstd"},
	{"\xff\xfe\x00\x00", "is in UTF-32; save it as UTF-8"},
	{"\x00\x00\xfe\xff", "is in UTF-32; save it as UTF-8"},
}

// sniffed is the number of bytes from which the kind of a file is told.
const sniffed = 64

// A content is the bytes of a file, without their compression.
type content struct {
	in    *bufio.Reader
	head  []byte
	file  *os.File // if those are just its bytes, and it can be read at any offset
	close func()
}

// unpack undoes gzip or zstd.
func unpack(raw io.Reader) (c content, err error) {
	c.close = func() {}
	if c.in, c.head, err = peek(raw); err != nil {
		return c, err
	}
	u := &unpacker{packed: counter{in: c.in}}
	switch {
	case bytes.HasPrefix(c.head, []byte("\x1f\x8b")):
		u.method = "gzip"
		u.in, err = gzip.NewReader(&u.packed)
	case libraryOfContent(c.head) == zstd:
		if err := zstd.linked(); err != nil {
			return c, err
		}
		u.method = zstd.name
		u.in, err = zstd.driver.Unpack(&u.packed)
	default:
		c.file, _ = raw.(*os.File)
		return c, nil
	}
	if err != nil {
		return c, u.damaged(err)
	}
	c.close = func() { _ = u.in.Close() } // any fault has been met while reading
	if c.in, c.head, err = peek(u); err != nil {
		c.close()
	}
	return c, err
}

// text undoes UTF-16, and drops a byte-order mark. It returns the text, and
// its encoding as far as the start of the file or the user has said.
func (c content) text(declared encoding) (io.Reader, encoding, error) {
	for _, kind := range foreign {
		if bytes.HasPrefix(c.head, []byte(kind.magic)) {
			return nil, 0, errors.New(kind.advice)
		}
	}
	found, mark := sniffEncoding(c.head, declared)
	if _, err := c.in.Discard(mark); err != nil {
		return nil, 0, err
	}
	if found == utf16LE || found == utf16BE {
		return &utf16Reader{in: c.in, bigEndian: found == utf16BE}, utf8Text, nil
	}
	return c.in, found, nil
}

func peek(raw io.Reader) (*bufio.Reader, []byte, error) {
	in := bufio.NewReader(raw)
	head, err := in.Peek(sniffed)
	if errors.Is(err, io.EOF) {
		// A terminal would wait for more after the end that Peek has used up.
		return bufio.NewReader(bytes.NewReader(head)), head, nil
	}
	return in, head, err
}

// ErrTooPacked says that a file passes [MostUnpacked].
var ErrTooPacked = errors.New("unpacks to more than the limit of 256 MiB and 2,000 times its size")

// MostUnpacked returns the size to which so many bytes may unpack. Real data is far from it, and gzip cannot reach it.
func MostUnpacked(packed int64) int64 { return max(256<<20, 2000*packed) }

// A counter counts the bytes that are read.
type counter struct {
	in   io.Reader
	size atomic.Int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.in.Read(p)
	c.size.Add(int64(n))
	return n, err
}

// An unpacker says that its errors come from the compression, and keeps to the limit on it.
type unpacker struct {
	in       io.ReadCloser
	method   string
	packed   counter
	unpacked int64
}

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := u.in.Read(p)
	if u.unpacked += int64(n); u.unpacked > MostUnpacked(u.packed.size.Load()) {
		return n, ErrTooPacked
	} else if err != nil && !errors.Is(err, io.EOF) {
		err = u.damaged(err)
	}
	return n, err
}

func (u *unpacker) damaged(err error) error {
	return fmt.Errorf("the %s data is damaged or cut short: %w", u.method, err)
}
