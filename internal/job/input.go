package job

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/taclp/taclpc/internal/datafile"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// locateInputs returns the inputs, each with the path by which it is opened.
func (j *Job) locateInputs(flags *Flags) ([]File, error) {
	var given []File
	for _, value := range flags.Facts {
		name, path, found := strings.Cut(value, "=")
		if found {
			value = name + "=" + datafile.WithoutPassword(path)
		}
		if datafile.Scheme(name) != "" {
			value, found = datafile.Scheme(name)+"://", false
		}
		matches := slices.DeleteFunc(slices.Clone(j.Inputs), func(f File) bool { return !Names(name, f.Predicate, f.Arity) })
		switch {
		case !found || path == "":
			return nil, Usagef("--facts %s: expected NAME=FILE", value)
		case len(matches) == 0:
			return nil, Usagef("--facts %s: the program has no input named %s; it has %s", value, name, inputNames(j.Inputs))
		case slices.ContainsFunc(matches, func(f File) bool { return f.Arity != matches[0].Arity }):
			return nil, Usagef("--facts %s: say which of %s is meant", value, inputNames(matches))
		case datafile.CheckPlace(path, datafile.FileOptions{}, false) != nil:
			return nil, Usagef("--facts %s: %v", value, datafile.CheckPlace(path, datafile.FileOptions{}, false))
		case path == "-" && slices.ContainsFunc(given, func(f File) bool { return f.Path == path }):
			return nil, Usagef("--facts %s: standard input can be read only once", value)
		}
		// Several files for one name take the places of its directives in turn.
		taken := len(slices.DeleteFunc(slices.Clone(given), func(f File) bool { return !f.sameName(matches[0]) }))
		f := matches[min(taken, len(matches)-1)]
		f.Path, f.Env = path, ""
		given = append(given, f)
	}
	var inputs []File
	for _, f := range j.Inputs {
		if slices.ContainsFunc(given, f.sameName) {
			continue
		}
		if flags.Data != "" {
			f.Folders = []string{flags.Data}
		}
		inputs = append(inputs, f.find()...)
	}
	for _, f := range given {
		f.Folders = nil
		inputs = append(inputs, f.find()...)
	}
	return inputs, nil
}

func (f File) sameName(g File) bool { return f.Predicate == g.Predicate && f.Arity == g.Arity }

func inputNames(inputs []File) string {
	var names []string
	for _, f := range inputs {
		names = append(names, indicator(f.Predicate, f.Arity))
	}
	return list(names)
}

// fault returns an error at the directive of f.
func (f File) fault(format string, args ...any) error {
	return &runtime.Error{Place: f.Place, Excerpt: f.Excerpt, Message: fmt.Sprintf(format, args...)}
}

// Inputs returns the input files, with the paths by which they are read.
func (s *Session) Inputs() []File { return s.inputs }

// Load gives the engine the facts of the input files.
func (s *Session) Load(ctx context.Context) error {
	return s.Read(ctx, func(f File, rows []term.Term) error {
		if s.NewSolver != nil && s.IsTallied(f.Table) {
			if err := s.Engine.Add(ctx, f.Table, slices.Clone(rows)); err != nil {
				return err
			}
		}
		return s.solver.Add(ctx, f.Table, rows)
	})
}

// Read passes the facts of the input files to add, a run at a time. It reports the faults of all the files.
func (s *Session) Read(ctx context.Context, add func(f File, rows []term.Term) error) error {
	if err := s.Doubt(ctx, Doubts{Warnings: s.Doubts.Warnings}); err != nil {
		return err
	}
	if s.parts == nil {
		s.prepareMemory()
	}
	var faults []error
	rows := map[string]int64{} // so far, of each predicate
	for _, f := range s.inputs {
		if err := s.read(ctx, f, rows, add); Status(err) == Limited {
			return err
		} else if err != nil {
			faults = appendFault(faults, err)
		}
	}
	if s.parts == nil {
		s.watches = s.watch(s.Engine)
	}
	return errors.Join(append(faults, s.verdict())...)
}

func (s *Session) prepareMemory() {
	var paths []string
	for _, f := range s.inputs {
		paths = append(paths, f.Address())
	}
	s.flags.PrepareMemory(paths)
}

// PrepareMemory gets the heap ready for files that may be large.
func (f *Flags) PrepareMemory(paths []string) {
	var size int64
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			size += info.Size()
		}
	}
	f.PrepareHeap(size)
}

// LargeInput is the size in bytes from which it pays to prepare the heap.
const LargeInput = 2 << 20

// PrepareHeap gets the heap ready for the facts of so many bytes of text.
func (f *Flags) PrepareHeap(size int64) {
	if size >= LargeInput && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(25) // most of the heap will be tables, which a collection does not look into
	}
	// Under a tight limit, the coarser pages would cost more than they give.
	const growth = 16
	if limit, _ := f.memory(); size >= LargeInput && (limit == 0 || limit > growth*size) {
		preferHugePages(min(growth*size, runtime.DefaultMemory()/2))
	}
}

func (s *Session) read(outer context.Context, f File, counted map[string]int64, add func(File, []term.Term) error) error {
	ctx, stop := context.WithCancelCause(outer)
	defer stop(nil)
	if err := f.checkAddress(false); err != nil {
		return err
	}
	options := s.flags.readOptions()
	options.Predicate = f.Predicate
	options.Forget = s.parts != nil
	name := indicator(f.Predicate, f.Arity)
	options.Lines, options.RowsBefore = s.Lines, counted[name]
	options.Stdin, options.Progress = s.std.In, func(rows int64) { s.progress.report("reading "+f.String(), rows) }
	options.Progress(0)
	report, err := datafile.Read(ctx, f.Address(), f.Layout, s.Program.Line, s.Engine.Symbols, options, func(rows []term.Term) {
		if ctx.Err() == nil {
			s.measure(f.Table, rows)
			if err := add(f, rows); err != nil {
				stop(err)
			}
		}
	})
	counted[name] += report.Counted()
	switch bad, isData := errors.AsType[*datafile.Error](err); {
	case outer.Err() != nil:
		return fmt.Errorf("stopped while %s was read from %s: %w", name, f, context.Cause(outer))
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.Is(err, fs.ErrNotExist) && datafile.Scheme(f.Address()) != "": // its socket or its certificate
		return err
	case errors.Is(err, fs.ErrNotExist) && strings.Contains(f.Path, "*"):
		return f.fault("no file matches the input %s; name its folder with --data DIR, or another file with --facts %s=FILE", f.Path, f.Predicate)
	case errors.Is(err, fs.ErrNotExist):
		return f.fault("the input %s does not exist; name its folder with --data DIR, or another file with --facts %s=FILE", f, f.Predicate)
	case isData && bad.IsRow:
		return fmt.Errorf("%w\n--skip-bad-rows goes on without such rows, and counts them", err)
	case err != nil:
		return err
	}
	s.warn(report.Warnings()...)
	return nil
}
