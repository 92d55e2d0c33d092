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

func (s *Session) outputPath(f File) string {
	if f.isPath() {
		return filepath.Join(s.flags.Out, f.Path)
	}
	return f.Address()
}

// checkOutputs refuses an output that would replace an input or another output, or leave its folder through a link.
func (s *Session) checkOutputs() error {
	for i, f := range s.Outputs {
		if err := f.checkAddress(true); err != nil {
			return err
		}
		path, root := s.outputPath(f), filepath.Join(s.flags.Out, ".")
		info, err := os.Stat(path)
		isDevice := err == nil && !info.Mode().IsRegular()
		if f.isPath() && (!isInside(filepath.Dir(path), root) || !isDevice && !isInside(filepath.Dir(datafile.Target(path)), root)) {
			return f.fault("the output %s is outside the output folder, by way of a link", f)
		} else if isDevice {
			continue
		}
		for _, g := range s.Outputs[:i] {
			if other := s.outputPath(g); datafile.SamePlace(path, other) && f.Collides(g, path) {
				return f.fault("the outputs %s and %s go to the same place", g, f)
			}
		}
		if input := s.inputAt(f, path, info); input != "" {
			return f.fault("the output %s would overwrite the input %s; give it another name, or choose a folder with --out", f, input)
		}
	}
	return nil
}

// inputAt returns the name of what an output would replace of all that is read. In a database that is only its own table.
func (s *Session) inputAt(f File, path string, info fs.FileInfo) string {
	if i := slices.IndexFunc(s.Sources, func(source string) bool { return datafile.SamePlace(source, path) }); i >= 0 && info != nil {
		return s.Sources[i]
	}
	for _, g := range s.inputs {
		if stdin, isFile := s.std.In.(*os.File); g.Path == "-" && isFile {
			if read, err := stdin.Stat(); err == nil && os.SameFile(read, info) {
				return g.Path
			}
		}
		switch {
		case !datafile.SamePlace(g.Address(), path):
		case !datafile.IsDatabase(path) && info != nil:
			return g.String()
		case datafile.IsDatabase(path) && g.Layout.Options.Query == "" && f.Collides(g, path):
			return "table " + g.table()
		}
	}
	return ""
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

// writeOutputs changes no output until all are complete.
func (s *Session) writeOutputs(ctx context.Context) error {
	outputs := datafile.Outputs{Line: s.Engine.Line(), Symbols: s.Engine.Symbols, Jobs: s.flags.Jobs, Warn: s.progress.say}
	defer outputs.Close()
	for _, f := range s.Outputs {
		if err := s.write(ctx, f, &outputs); err != nil {
			return err
		}
	}
	if failure, failed := errors.AsType[*datafile.PlaceError](outputs.Commit(ctx)); failed {
		i := slices.IndexFunc(s.Outputs, func(f File) bool { return s.outputPath(f) == failure.Place })
		return s.writeFault(ctx, s.Outputs[i], failure.Err)
	}
	return nil
}

func (s *Session) write(ctx context.Context, f File, outputs *datafile.Outputs) error {
	rows := func(visit func([]term.Term) error) error { return s.rows(ctx, f.Table, visit) }
	if s.parts == nil { // they may be gone over twice, and are sorted once
		all, err := s.solver.Rows(ctx, f.Table)
		if err != nil {
			return err
		}
		rows = func(visit func([]term.Term) error) error { return visit(all) }
	}
	path, layout := s.outputPath(f), f.Layout
	layout.Operators = s.Program.Operators
	s.progress.report("writing "+datafile.WithoutPassword(path), 0)
	var err error
	if datafile.Scheme(path) == "" {
		err = os.MkdirAll(filepath.Dir(path), 0o777)
	}
	if err == nil {
		err = outputs.Write(ctx, path, f.Predicate, layout, rows)
	}
	return s.writeFault(ctx, f, err)
}

func (s *Session) writeFault(ctx context.Context, f File, err error) error {
	path := datafile.WithoutPassword(s.outputPath(f))
	switch system := new(fs.PathError); {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return fmt.Errorf("stopped while %s was written: %w", path, context.Cause(ctx))
	case Status(err) == Limited:
		return err
	case errors.As(err, &system) && datafile.Scheme(path) == "":
		err = system.Err
	}
	return f.fault("cannot write %s: %s", path, strings.TrimPrefix(err.Error(), path+": "))
}
