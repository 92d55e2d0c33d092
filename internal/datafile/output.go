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
	"syscall"
)

// An Output is a file that appears whole or not at all. Until Commit, what is
// written goes to a temporary file in the same folder. That has no name where
// the system allows, so that even a killed job leaves nothing behind.
type Output struct {
	path      string
	target    string   // path, or what that is a link to
	backup    string   // another name of the file that was replaced, while that may have to be undone
	isDirect  bool     // it is a device or a pipe
	written   int64    // since the disk was last told to catch up
	file      *os.File // nil once closed
	temporary string   // the name of file, if it has one and is not the destination
	unnamed   bool
	to        io.Writer
	zipped    io.WriteCloser
	finished  bool
	err       error // the first, after which nothing can be committed
}

// Create starts the file at path, compressed if that ends in .gz or .zst. It will have
// the permissions of the file that it replaces. A link is followed. A device or
// a pipe, which cannot be replaced, is written directly.
func Create(path string) (*Output, error) { return create(path, createUnnamed) }

func create(path string, unnamed func(folder string) (*os.File, error)) (*Output, error) {
	o := &Output{path: path, target: Target(path)}
	old, err := os.Stat(path)
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
	case old != nil && !old.Mode().IsRegular():
		o.file, err = os.OpenFile(path, os.O_WRONLY, 0)
		o.isDirect = true
	default:
		err = o.openTemporary(old, unnamed)
	}
	switch o.to = o.file; {
	case err != nil:
	case strings.EqualFold(filepath.Ext(path), ".gz"):
		o.zipped = gzip.NewWriter(o.file)
	case libraryOfName(path) == zstd && zstd.driver != nil:
		o.zipped, err = zstd.driver.Pack(o.file)
	}
	if o.fail(err) != nil {
		o.Discard()
		return nil, o.err
	}
	if o.zipped != nil {
		o.to = o.zipped
	}
	return o, nil
}

// Target returns the path to which a chain of links leads, even if no file is there yet.
func Target(path string) string {
	const mostLinks = 40 // past them, opening the path fails
	for range mostLinks {
		to, err := os.Readlink(path)
		if err != nil {
			break
		}
		if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil && !filepath.IsAbs(to) {
			to = folder + string(filepath.Separator) + to
		}
		// A .. must be taken after the links before it.
		folder, name := filepath.Split(to)
		if real, err := filepath.EvalSymlinks(folder); err == nil {
			folder = real
		}
		path = filepath.Join(folder, name)
	}
	return path
}

func (o *Output) openTemporary(old fs.FileInfo, unnamed func(folder string) (*os.File, error)) (err error) {
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	if o.file, err = unnamed(filepath.Dir(o.target)); err == nil {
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
	return filepath.Join(filepath.Dir(o.target), fmt.Sprintf(".taclpc-%016x.tmp", rand.Uint64())) //nolint:gosec // no file that exists is opened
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
	const stretch = 4 << 20
	if o.written += int64(n); o.written >= stretch && !o.isDirect {
		o.written = 0
		startSync(o.file)
	}
	return n, o.fail(err)
}

// Finish ends the writing, waits for the disk, and reports whether all of it succeeded.
func (o *Output) Finish() error {
	if o.finished || o.err != nil {
		return o.err
	}
	o.finished = true
	if o.zipped != nil && o.fail(o.zipped.Close()) != nil {
		return o.err
	}
	// Some file systems cannot sync, and say so with EINVAL.
	if !o.isDirect {
		if err := o.file.Sync(); !errors.Is(err, errors.ErrUnsupported) && !errors.Is(err, syscall.EINVAL) && o.fail(err) != nil {
			return o.err
		}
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
	return o.place(false)
}

// place is Commit. With keep, it can be undone until Discard.
func (o *Output) place(keep bool) error {
	if err := o.Finish(); err != nil || o.isDirect {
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
	if info, err := os.Lstat(o.target); keep && err == nil && info.Mode().IsRegular() {
		// Where a file cannot have two names, it is gone for the moment between two renames.
		backup := o.temporaryName()
		if os.Link(o.target, backup) != nil && o.fail(os.Rename(o.target, backup)) != nil {
			return o.err
		}
		o.backup = backup
	}
	if o.fail(os.Rename(o.temporary, o.target)) != nil {
		if o.backup != "" {
			_ = os.Rename(o.backup, o.target) // it does nothing if they are one file
		}
		return o.err
	}
	o.temporary = ""
	if folder, err := os.Open(filepath.Dir(o.target)); err == nil {
		_, _ = folder.Sync(), folder.Close() // not every system can sync a folder
	}
	return nil
}

// undo puts back what was there before place.
func (o *Output) undo() error {
	backup := o.backup
	switch o.backup = ""; {
	case o.isDirect:
		return nil
	case backup == "":
		return os.Remove(o.target)
	}
	return os.Rename(backup, o.target)
}

// Discard gives the file up. After Commit it does nothing, so it may be deferred.
func (o *Output) Discard() {
	if o.backup != "" {
		_ = os.Remove(o.backup)
		o.backup = ""
	}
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
