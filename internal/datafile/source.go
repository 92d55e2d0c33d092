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
	{"PK\x03\x04", "is a workbook or a zip archive; save the sheet as CSV, or unpack it"},
	{"\xd0\xcf\x11\xe0", "is an Excel workbook; save the sheet as CSV"},
	{"PAR1\x15", "is a Parquet file; export it as CSV"},
	{"SQLite format 3\x00", "is an SQLite database; export the table as CSV"},
	{"\x28\xb5\x2f\xfd", "is compressed with zstd; unpack it, or use gzip"},
	{"\xfd7zXZ\x00", "is compressed with xz; unpack it, or use gzip"},
	{"BZh91AY&SY", "is compressed with bzip2; unpack it, or use gzip"},
	{"\xff\xfe\x00\x00", "is in UTF-32; save it as UTF-8"},
	{"\x00\x00\xfe\xff", "is in UTF-32; save it as UTF-8"},
}

// sniffed is the number of bytes from which the kind of a file is told.
const sniffed = 64

// unwrap undoes gzip and UTF-16, and drops a byte-order mark. It returns the
// text, and its encoding as far as the start of the file or the user has said.
func unwrap(raw io.Reader, declared encoding) (io.Reader, encoding, error) {
	in, head, err := peek(raw)
	if err != nil {
		return nil, 0, err
	}
	if bytes.HasPrefix(head, []byte("\x1f\x8b")) {
		unzipped, err := gzip.NewReader(in)
		if err != nil {
			return nil, 0, damaged(err)
		}
		if in, head, err = peek(gzipReader{unzipped}); err != nil {
			return nil, 0, err
		}
	}
	for _, kind := range foreign {
		if bytes.HasPrefix(head, []byte(kind.magic)) {
			return nil, 0, errors.New(kind.advice)
		}
	}
	found, mark := sniffEncoding(head, declared)
	if _, err := in.Discard(mark); err != nil {
		return nil, 0, err
	}
	if found == utf16LE || found == utf16BE {
		return &utf16Reader{in: in, bigEndian: found == utf16BE}, utf8Text, nil
	}
	return in, found, nil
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

// A gzipReader says that its errors come from the compression.
type gzipReader struct{ in *gzip.Reader }

func (r gzipReader) Read(p []byte) (int, error) {
	n, err := r.in.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(err)
	}
	return n, err
}

func damaged(err error) error { return fmt.Errorf("the gzip data is damaged or cut short: %w", err) }
