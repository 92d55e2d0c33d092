package job

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/taclp/taclpc/internal/datafile"
	"github.com/taclp/taclpc/runtime/term"
)

func (s *Session) outputPath(f File) string { return filepath.Join(s.flags.Out, f.Path) }

// checkOutputs refuses an output that would replace an input, or leave its folder through a link.
func (s *Session) checkOutputs() error {
	read := slices.Clone(s.Sources)
	for _, f := range s.inputs {
		read = append(read, f.Path)
	}
	for _, f := range s.Outputs {
		if !isInside(filepath.Dir(s.outputPath(f)), filepath.Join(s.flags.Out, ".")) {
			return f.fault("the output %s is outside the output folder, by way of a link", f.Path)
		}
		target, err := os.Stat(s.outputPath(f))
		if err != nil || !target.Mode().IsRegular() {
			continue
		}
		for _, path := range read {
			info, err := os.Stat(path)
			if file, isFile := s.std.In.(*os.File); path == "-" && isFile {
				info, err = file.Stat()
			}
			if err == nil && os.SameFile(info, target) {
				return f.fault("the output %s would overwrite the input %s; give it another name, or choose a folder with --out", f.Path, path)
			}
		}
	}
	return nil
}

// isInside reports whether a folder is root or lies in it, as far as it exists.
func isInside(folder, root string) bool {
	for folder != root {
		if real, err := filepath.EvalSymlinks(folder); err == nil {
			base, _ := filepath.EvalSymlinks(root)
			base, _ = filepath.Abs(base)
			real, _ = filepath.Abs(real)
			relative, err := filepath.Rel(base, real)
			return err == nil && filepath.IsLocal(relative)
		}
		folder = filepath.Dir(folder)
	}
	return true
}

func (s *Session) writeOutputs(ctx context.Context) error {
	return s.write(ctx, func(f File, visit func([]term.Term) error) error { return s.rows(ctx, f.Table, visit) })
}

// Write writes the rows that rowsOf gives for each output. It replaces no file until all are complete.
func (s *Session) Write(ctx context.Context, rowsOf func(File) ([]term.Term, error)) error {
	return s.write(ctx, func(f File, visit func([]term.Term) error) error {
		rows, err := rowsOf(f)
		if err != nil {
			return err
		}
		return visit(rows)
	})
}

// write is Write for rows that come in one batch or more.
func (s *Session) write(ctx context.Context, batches func(File, func([]term.Term) error) error) error {
	outputs := make([]*datafile.Output, len(s.Outputs))
	defer func() {
		for _, output := range outputs {
			if output != nil {
				output.Discard()
			}
		}
	}()
	for i, f := range s.Outputs {
		var w *datafile.Writer
		err := batches(f, func(rows []term.Term) (err error) {
			if w == nil {
				outputs[i], w, err = s.create(f)
			}
			if err == nil {
				err = w.Write(ctx, rows)
			}
			return s.writeFault(ctx, f, err)
		})
		if err == nil {
			err = s.writeFault(ctx, f, outputs[i].Finish())
		}
		if err != nil {
			return err
		}
	}
	for i, output := range outputs {
		if err := output.Commit(); err != nil {
			return s.writeFault(ctx, s.Outputs[i], err)
		}
	}
	return nil
}

func (s *Session) create(f File) (*datafile.Output, *datafile.Writer, error) {
	path, layout := s.outputPath(f), f.Layout
	s.progress.report("writing "+path, 0)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, nil, err
	}
	output, err := datafile.Create(path)
	layout.Operators = s.Program.Operators
	return output, datafile.NewWriter(output, datafile.FormatOf(path), layout, s.Engine.Line(), s.Engine.Symbols, s.flags.Jobs), err
}

func (s *Session) writeFault(ctx context.Context, f File, err error) error {
	if err == nil {
		return nil
	} else if ctx.Err() != nil {
		return fmt.Errorf("stopped while %s was written: %w", s.outputPath(f), context.Cause(ctx))
	}
	if system := new(fs.PathError); errors.As(err, &system) {
		err = system.Err
	}
	return f.fault("cannot write %s: %s", s.outputPath(f), strings.TrimPrefix(err.Error(), s.outputPath(f)+": "))
}
