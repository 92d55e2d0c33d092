package datafile

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

// An Output is a file that appears whole or not at all. Until Commit, what is
// written goes to a temporary file in the same folder. That has no name where
// the system allows, so that even a killed job leaves nothing behind.
//
// A job with several outputs finishes them all before it commits the first.
type Output struct {
	path      string
	file      *os.File // nil once closed
	temporary string   // the name of file, if it has one and is not the destination
	unnamed   bool
	to        io.Writer
	zipped    *gzip.Writer
	finished  bool
	err       error // the first, after which nothing can be committed
}

// Create starts the file at path, compressed if that ends in .gz. It will have
// the permissions of the file that it replaces. A device or a pipe, which
// cannot be replaced, is written directly.
func Create(path string) (*Output, error) { return create(path, createUnnamed) }

func create(path string, unnamed func(folder string) (*os.File, error)) (*Output, error) {
	o := &Output{path: path}
	old, err := os.Stat(path)
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
	case old != nil && !old.Mode().IsRegular():
		o.file, err = os.OpenFile(path, os.O_WRONLY, 0)
	default:
		err = o.openTemporary(old, unnamed)
	}
	if o.fail(err) != nil {
		o.Discard()
		return nil, o.err
	}
	if o.to = o.file; strings.EqualFold(filepath.Ext(path), ".gz") {
		o.zipped = gzip.NewWriter(o.file)
		o.to = o.zipped
	}
	return o, nil
}

func (o *Output) openTemporary(old fs.FileInfo, unnamed func(folder string) (*os.File, error)) (err error) {
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	if o.file, err = unnamed(filepath.Dir(o.path)); err == nil {
		o.unnamed = true
	} else {
		name := o.temporaryName()
		if o.file, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode); err != nil {
			return err
		}
		o.temporary = name
	}
	if old != nil {
		// It fails only where a file system has no permissions to keep.
		_ = o.file.Chmod(mode)
	}
	return nil
}

func (o *Output) temporaryName() string {
	return filepath.Join(filepath.Dir(o.path), fmt.Sprintf(".taclpc-%016x.tmp", rand.Uint64())) //nolint:gosec // no file that exists is opened
}

// fail records err if it is the first, and returns the first.
func (o *Output) fail(err error) error {
	if o.err == nil && err != nil {
		o.err = &fs.PathError{Op: "cannot write", Path: o.path, Err: bare(err)}
	}
	return o.err
}

// Write adds p to the file. It is not buffered.
func (o *Output) Write(p []byte) (int, error) {
	if o.finished || o.err != nil {
		return 0, o.fail(fs.ErrClosed)
	}
	n, err := o.to.Write(p)
	return n, o.fail(err)
}

// Finish ends the writing, and reports whether all of it succeeded.
func (o *Output) Finish() error {
	if o.finished || o.err != nil {
		return o.err
	}
	o.finished = true
	if o.zipped != nil && o.fail(o.zipped.Close()) != nil {
		return o.err
	}
	if o.unnamed {
		return nil // closing it would delete it
	}
	return o.fail(o.close())
}

func (o *Output) close() error {
	file := o.file
	o.file = nil
	return file.Close()
}

// Commit finishes the file, and puts it in the place of any old one. If it fails, the old one stays.
func (o *Output) Commit() error {
	defer o.Discard()
	if err := o.Finish(); err != nil {
		return err
	}
	if o.unnamed {
		// A link cannot replace a file, so the rename needs a name to start from.
		name := o.temporaryName()
		if err := link(o.file, name); err != nil {
			return o.fail(err)
		}
		if o.temporary, o.unnamed = name, false; o.fail(o.close()) != nil {
			return o.err
		}
	}
	if o.temporary != "" && o.fail(os.Rename(o.temporary, o.path)) == nil {
		o.temporary = ""
	}
	return o.err
}

// Discard gives the file up. After Commit it does nothing, so it may be deferred.
func (o *Output) Discard() {
	if o.file == nil && o.temporary == "" {
		return
	}
	// Nothing more can be done about a file that will not go.
	if o.file != nil {
		_ = o.close()
	}
	if o.temporary != "" {
		_ = os.Remove(o.temporary)
	}
	o.temporary = ""
	_ = o.fail(fs.ErrClosed)
}
