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
	"github.com/taclp/taclpc/runtime"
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
	return s.Write(ctx, func(f File) ([]runtime.Term, error) { return s.solver.Rows(ctx, f.Table) })
}

// Write writes the rows that rowsOf gives for each output. It replaces no file until all are complete.
func (s *Session) Write(ctx context.Context, rowsOf func(File) ([]runtime.Term, error)) error {
	outputs := make([]*datafile.Output, len(s.Outputs))
	for i, f := range s.Outputs {
		rows, err := rowsOf(f)
		if err != nil {
			return err
		}
		path := s.outputPath(f)
		s.progress.report("writing "+path, 0)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return s.writeFault(ctx, f, err)
		}
		if outputs[i], err = datafile.Create(path); err != nil {
			return s.writeFault(ctx, f, err)
		}
		defer outputs[i].Discard()
		layout := f.Layout
		layout.Operators = s.Program.Operators
		if err = datafile.Write(ctx, outputs[i], datafile.FormatOf(path), layout, s.Program.Line, s.Engine.Symbols, rows, s.flags.Jobs); err == nil {
			err = outputs[i].Finish()
		}
		if err != nil {
			return s.writeFault(ctx, f, err)
		}
	}
	for i, output := range outputs {
		if err := output.Commit(); err != nil {
			return s.writeFault(ctx, s.Outputs[i], err)
		}
	}
	return nil
}

func (s *Session) writeFault(ctx context.Context, f File, err error) error {
	if ctx.Err() != nil {
		return fmt.Errorf("stopped while %s was written: %w", s.outputPath(f), context.Cause(ctx))
	}
	if system := new(fs.PathError); errors.As(err, &system) {
		err = system.Err
	}
	return f.fault("cannot write %s: %s", s.outputPath(f), strings.TrimPrefix(err.Error(), s.outputPath(f)+": "))
}
