package command

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/job"
)

// Format lays programs out in the standard way.
type Format struct {
	Paths []string `arg:"" optional:"" name:"path" help:"Files, or folders of them. With none, standard input."`
	Notation
	Write bool `name:"write" short:"w" xor:"mode" help:"Rewrite the files, and print nothing."`
	Check bool `name:"check" xor:"mode" help:"List the files that would change, and exit with 1 if there are any."`
}

// Help gives examples.
func (*Format) Help() string {
	return `Examples:
  taclpc fmt shifts.taclp
  taclpc fmt -w rules/
  taclpc fmt --check .`
}

// Run runs the command.
func (f *Format) Run(std job.Streams) error {
	if len(f.Paths) == 0 || slices.Equal(f.Paths, []string{"-"}) {
		if f.Write {
			return job.Usagef("-w needs a file")
		}
		data, err := io.ReadAll(std.In)
		if err != nil {
			return err
		}
		return f.format("<stdin>", data, std)
	}
	paths, err := programsIn(f.Paths)
	for _, path := range paths {
		data, failure := readFile(path)
		if failure == nil {
			failure = f.format(path, data, std)
		}
		if err == nil || failure != nil && err.Error() == "" { // with no message, all has been said
			err = failure
		} else if failure != nil && failure.Error() != "" {
			err = errors.Join(err, failure)
		}
	}
	return err
}

func (f *Format) format(path string, data []byte, std job.Streams) error {
	file, err := f.decode(path, string(data))
	if err != nil {
		return err
	}
	from := &shelf{Notation: f.Notation}
	from.add(file)
	text, diagnostics := frontend.Format(file)
	write := func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}
	switch {
	case len(diagnostics) > 0:
		return diagnostics
	case !f.Write && !f.Check:
		return unlessClosed(write(std.Out))
	case text == string(data):
		return nil
	case f.Write:
		if target, err := filepath.EvalSymlinks(path); err == nil { // a link stays one
			path = target
		}
		return writeFile(path, write)
	}
	if _, err := fmt.Fprintln(std.Out, path); err != nil {
		return err
	}
	return &job.Exit{Status: job.Faulty}
}

func isProgram(path string) bool {
	return slices.Contains([]string{".taclp", ".templog", ".mtl"}, filepath.Ext(path))
}

// programsIn returns paths, with the programs that are in each folder in its place.
func programsIn(paths []string) (programs []string, err error) {
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			programs = append(programs, path)
			continue
		}
		err = errors.Join(err, filepath.WalkDir(path, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() && isProgram(path) {
				programs = append(programs, path)
			}
			return err
		}))
	}
	return programs, err
}
