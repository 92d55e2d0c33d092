package command

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/datafile"
	"github.com/taclp/taclpc/internal/job"
)

// Sources are the files of a program.
type Sources struct {
	Files []string `arg:"" name:"file" help:"The files of the program."`
	Notation
	Planning plan.Options `kong:"-"`
}

// Notation says how files are read whose endings do not.
type Notation struct {
	Dialect string `name:"dialect" enum:"taclp,templog,mtl" default:"taclp" placeholder:"NAME" help:"Read files with other endings as taclp, templog or mtl."`
}

func (n *Notation) decode(path, data string) (*frontend.File, error) {
	file, err := frontend.NewFile(path, data)
	if err == nil && file.Dialect == frontend.Taclp && filepath.Ext(path) != ".taclp" {
		file.Dialect = map[string]frontend.Dialect{"templog": frontend.Templog, "mtl": frontend.MTL}[n.Dialect]
	}
	return file, err
}

func (s *Sources) read() ([]*frontend.File, error) {
	files, faults := make([]*frontend.File, len(s.Files)), make([]error, len(s.Files))
	from := &shelf{Notation: s.Notation}
	for i, path := range s.Files {
		files[i], faults[i] = from.read(path)
	}
	return files, errors.Join(faults...)
}

// parse reads the files. It returns their syntax errors apart, since more may be found.
func (s *Sources) parse() (*frontend.Program, frontend.Diagnostics, error) {
	files, err := s.read()
	if err != nil {
		return nil, nil, err
	}
	syntax, diagnostics := frontend.Parse(files...)
	return syntax, diagnostics, nil
}

// fileFault says what could not be done with a file, in the user's terms.
func fileFault(verb, path string, err error) error {
	if system := new(fs.PathError); errors.As(err, &system) {
		return fmt.Errorf("cannot %s %s: %w", verb, path, system.Err)
	}
	return err
}

func readFile(path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	return data, fileFault("read", path, err)
}

// readText is readFile for a string, without a second copy of what may be large.
func readText(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", fileFault("read", path, err)
	}
	defer file.Close()
	var text strings.Builder
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		text.Grow(int(info.Size()))
	}
	_, err = io.Copy(&text, file)
	return text.String(), fileFault("read", path, err)
}

// writeFile makes a file appear whole or not at all.
func writeFile(path string, write func(io.Writer) error) error {
	out, err := datafile.Create(path)
	if err == nil {
		defer out.Discard()
		if err = write(out); err == nil {
			err = out.Commit()
		}
	}
	return fileFault("write", path, err)
}

// writeText writes a result that is one file, to standard output unless a path is given.
func (s *Sources) writeText(path string, std job.Streams, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		return write(std.Out)
	}
	if err := s.refuseSource(path); err != nil {
		return err
	}
	return writeFile(path, write)
}

// refuseSource returns an error if path is one of the files.
func (s *Sources) refuseSource(path string) error {
	target, err := os.Stat(path)
	for _, file := range s.Files {
		if source, _ := os.Stat(file); err == nil && os.SameFile(source, target) {
			return job.Usagef("-o %s would overwrite the program", path)
		}
	}
	return nil
}
