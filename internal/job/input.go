package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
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
		matches := slices.DeleteFunc(slices.Clone(j.Inputs), func(f File) bool { return !Names(name, f.Predicate, f.Arity) })
		switch {
		case !found || path == "":
			return nil, Usagef("--facts %s: expected NAME=FILE", value)
		case len(matches) == 0:
			return nil, Usagef("--facts %s: the program has no input named %s; it has %s", value, name, inputNames(j.Inputs))
		case slices.ContainsFunc(matches, func(f File) bool { return f.Arity != matches[0].Arity }):
			return nil, Usagef("--facts %s: say which of %s is meant", value, inputNames(matches))
		case path == "-" && slices.ContainsFunc(given, func(f File) bool { return f.Path == path }):
			return nil, Usagef("--facts %s: standard input can be read only once", value)
		}
		// Several files for one name take the places of its directives in turn.
		taken := len(slices.DeleteFunc(slices.Clone(given), func(f File) bool { return !f.sameName(matches[0]) }))
		f := matches[min(taken, len(matches)-1)]
		f.Path = path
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

// find returns the files of an input in the first of its folders that has any, or else its name in the last.
func (f File) find() (found []File) {
	paths, folders := []string{f.Path}, f.Folders
	if filepath.IsAbs(f.Path) || folders == nil {
		folders = []string{""}
	}
	for _, folder := range folders {
		if folder != "" {
			if paths[0] = filepath.Join(folder, f.Path); paths[0] == "-" {
				paths[0] = "." + string(filepath.Separator) + "-"
			}
		}
		if _, err := os.Stat(paths[0]); err == nil {
			break
		}
		if all := matching(folder, f.Path); all != nil {
			paths = all
			break
		}
	}
	for _, f.Path = range paths {
		found = append(found, f)
	}
	return found
}

// matching returns, in order, the files that a name with * stands for. No other character is special.
// As in a shell, a star does not match the dot that starts the name of a hidden file.
func matching(folder, name string) []string {
	star := strings.Index(name, "*")
	if star < 0 {
		if _, err := os.Stat(filepath.Join(folder, name)); err != nil {
			return nil
		}
		return []string{filepath.Join(folder, name)}
	}
	above, start := filepath.Split(name[:star])
	segment, below, _ := strings.Cut(start+filepath.ToSlash(name[star:]), "/")
	shape := regexp.MustCompile("(?s)^" + strings.ReplaceAll(regexp.QuoteMeta(strings.ToValidUTF8(segment, "*")), `\*`, ".*") + "$")
	folder = filepath.Join(folder, above)
	entries, _ := os.ReadDir(cmp.Or(folder, ".")) // what cannot be listed has no match, which is an error
	var paths []string
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		switch {
		case !shape.MatchString(entry.Name()) || entry.Name()[0] == '.' && segment[0] != '.':
		case below != "":
			paths = append(paths, matching(path, below)...)
		case !entry.IsDir():
			paths = append(paths, path)
		}
	}
	return paths
}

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
	return s.Read(ctx, func(f File, rows []term.Term) error { return s.solver.Add(ctx, f.Table, rows) })
}

// Read passes the facts of the input files to add, a run at a time. It reports the faults of all the files.
func (s *Session) Read(ctx context.Context, add func(f File, rows []term.Term) error) error {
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
	return errors.Join(faults...)
}

func (s *Session) prepareMemory() {
	var paths []string
	for _, f := range s.inputs {
		paths = append(paths, f.Path)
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
	// Under a tight limit, the coarser pages would cost more than they give.
	const growth = 16
	if limit, _ := f.memory(); size >= LargeInput && (limit == 0 || limit > growth*size) {
		preferHugePages(min(growth*size, runtime.DefaultMemory()/2))
	}
}

func (s *Session) read(outer context.Context, f File, counted map[string]int64, add func(File, []term.Term) error) error {
	ctx, stop := context.WithCancelCause(outer)
	defer stop(nil)
	options := s.flags.readOptions()
	options.Forget = s.parts != nil
	name := indicator(f.Predicate, f.Arity)
	options.Lines, options.RowsBefore = s.Lines, counted[name]
	options.Stdin, options.Progress = s.std.In, func(rows int64) { s.progress.report("reading "+f.Path, rows) }
	options.Progress(0)
	report, err := datafile.Read(ctx, f.Path, f.Layout, s.Program.Line, s.Engine.Symbols, options, func(rows []term.Term) {
		if ctx.Err() == nil {
			if err := add(f, rows); err != nil {
				stop(err)
			}
		}
	})
	counted[name] += report.Counted()
	switch bad, isData := errors.AsType[*datafile.Error](err); {
	case outer.Err() != nil:
		return fmt.Errorf("stopped while %s was read from %s: %w", name, f.Path, context.Cause(outer))
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.Is(err, fs.ErrNotExist) && strings.Contains(f.Path, "*"):
		return f.fault("no file matches the input %s; name its folder with --data DIR, or another file with --facts %s=FILE", f.Path, f.Predicate)
	case errors.Is(err, fs.ErrNotExist):
		return f.fault("the input %s does not exist; name its folder with --data DIR, or another file with --facts %s=FILE", f.Path, f.Predicate)
	case isData && bad.IsRow:
		return fmt.Errorf("%w\n--skip-bad-rows goes on without such rows, and counts them", err)
	case err != nil:
		return err
	}
	for _, warning := range report.Warnings() {
		s.progress.say(warning)
	}
	return nil
}
