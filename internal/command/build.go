package command

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/taclp/taclpc/internal/job"
)

// Build makes a program into an executable.
type Build struct {
	Sources
	Formats
	Output string `name:"output" short:"o" required:"" placeholder:"JOB" help:"Write the executable to JOB."`
}

// Help gives examples.
func (*Build) Help() string {
	return `It needs Go, but no network unless the job reads or writes a format that has a library. The job needs no Go, and takes the flags of run for data, output and limits.

Examples:
  taclpc build alarms.taclp -o alarms
  ./alarms --data exports --out results
  GOOS=windows taclpc build alarms.taclp -o alarms.exe`
}

// Run runs the command.
func (b *Build) Run(std job.Streams) error {
	p, err := b.load(nil, false)
	if err != nil {
		return err
	}
	p.mayHaveHorizon = true
	planned, files := p.plan(p.userPredicates())
	if err := errors.Join(b.checkOutput(files), anchor(files)); err != nil {
		return err
	}
	kept := b.jobToKeep(planned, files, std.Err)
	kept.Portable = true
	return new(job.Flags).Supervise(func(ctx context.Context) error { return withExecutable(ctx, b.install, kept) })
}

func (b *Build) checkOutput(files *job.Job) error {
	if err := b.refuseSource(b.Output); err != nil {
		return err
	}
	target, err := os.Stat(b.Output)
	switch {
	case b.Output == "" || b.Output == "-" || err == nil && target.IsDir() || os.IsPathSeparator(b.Output[len(b.Output)-1]):
		return job.Usagef("-o %s: expected the name of a file for the executable", b.Output)
	case err != nil:
		return nil //nolint:nilerr // there is nothing to overwrite
	}
	for _, f := range files.Inputs {
		if !filepath.IsAbs(f.Path) {
			f.Path = filepath.Join(f.Folders[0], f.Path)
		}
		if input, _ := os.Stat(f.Path); os.SameFile(input, target) {
			return job.Usagef("-o %s would overwrite an input", b.Output)
		}
	}
	return nil
}

// anchor makes the paths of a job's source mean the same from any folder.
func anchor(files *job.Job) error {
	var faults []error
	absolute := func(paths []string) {
		for i, path := range paths {
			whole, err := filepath.Abs(path)
			paths[i], faults = whole, append(faults, err)
		}
	}
	absolute(files.Sources)
	for i := range files.Inputs {
		absolute(files.Inputs[i].Folders)
	}
	for i := range files.Outputs {
		files.Outputs[i].Folders = nil
	}
	return errors.Join(faults...)
}

// install copies the executable to its place.
func (b *Build) install(executable string) error {
	data, err := readFile(executable)
	if err == nil {
		err = fileFault("write", b.Output, os.MkdirAll(filepath.Dir(b.Output), 0o777))
	}
	if err == nil {
		err = writeFile(b.Output, func(w io.Writer) error { _, err := w.Write(data); return err })
	}
	if info, _ := os.Stat(b.Output); err == nil && info != nil && info.Mode().IsRegular() {
		mode := info.Mode().Perm()
		err = fileFault("write", b.Output, os.Chmod(b.Output, mode|mode&0o444>>2)) // whoever may read it may run it
	}
	return err
}
