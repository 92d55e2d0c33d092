package golang

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	goruntime "runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/internal/datafile"
	"github.com/taclp/taclpc/internal/job"
)

// errNoGo is the error of a build on a machine without a Go toolchain.
var errNoGo = errors.New("this needs Go " + goVersion + " or later, and there is no go command on the PATH: " +
	"install it from https://go.dev/dl, or use taclpc run, which needs no Go")

// goVersion is the version of the language and the library that the carried packages are written for.
const goVersion = "1.26"

// A Job is a plan, with the files that it reads and writes.
type Job struct {
	Plan  *plan.Plan
	Files *job.Job // without its program
	// Portable marks a job that is kept, and so is built for the GOOS and GOARCH
	// of the environment, and looks for inputs where it is before it looks where its source was.
	Portable bool
	Drivers  []string // the packages of internal/format that it links
}

// Build writes an executable that runs a job, and needs no network to do so
// unless Go has yet to fetch the libraries of its drivers.
// If there are several, its first argument is the number of the one to run, from 0.
func Build(ctx context.Context, executable string, jobs ...Job) error {
	command, err := exec.LookPath("go")
	if err != nil {
		return errNoGo
	}
	var drivers []string
	for _, j := range jobs {
		drivers = append(drivers, j.Drivers...)
	}
	drivers = slices.Compact(slices.Sorted(slices.Values(drivers)))
	files, err := moduleOf(jobs, drivers)
	if err != nil {
		return err
	}
	if executable, err = filepath.Abs(executable); err != nil {
		return err
	}
	root, err := os.MkdirTemp("", "taclpc-build-")
	if err != nil {
		return fmt.Errorf("cannot make a folder to build in: %w", err)
	}
	defer func() { _ = os.RemoveAll(root) }()
	for _, f := range files {
		name := filepath.Join(root, "module", filepath.FromSlash(f.Name))
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o700), os.WriteFile(name, f.Text, 0o600)); err != nil {
			return err
		}
	}
	// Without -trimpath the folder's name would be in the keys of Go's cache, and the runtime compiled every time.
	build := exec.CommandContext(ctx, command, "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", executable, "./main")
	build.Dir = filepath.Join(root, "module")
	build.Env = append(build.Environ(), environment(root, len(jobs) == 1 && jobs[0].Portable)...)
	needs := "Go " + goVersion + " or later"
	if len(drivers) == 0 {
		build.Env = append(build.Env, "GOPROXY=off")
	} else {
		needs += ", and to fetch once the libraries for " + strings.Join(drivers, " and ")
	}
	switch output, err := build.CombinedOutput(); {
	case ctx.Err() != nil:
		return fmt.Errorf("stopped while the job was built: %w", context.Cause(ctx))
	case err != nil:
		return fmt.Errorf("go build failed (%w); it needs %s. It said:\n%s", err, needs, bytes.TrimSpace(output))
	}
	return nil
}

// environment overrides those of the user's settings that could bring in another module, or make a job that cannot run here.
// An older go command may still hand over to a toolchain that it has already fetched.
func environment(root string, portable bool) []string {
	settings := []string{
		"GOFLAGS=-mod=readonly", "GOWORK=off", "GO111MODULE=on", "CGO_ENABLED=0", "GOTMPDIR=" + root,
	}
	if !portable {
		// Empty values would let those of go env -w through.
		settings = append(settings, "GOOS="+goruntime.GOOS, "GOARCH="+goruntime.GOARCH)
	}
	if _, err := os.UserCacheDir(); err != nil && os.Getenv("GOCACHE") == "" || os.Getenv("GOCACHE") == "off" {
		settings = append(settings, "GOCACHE="+filepath.Join(root, "cache"))
	}
	return settings
}

// moduleOf returns a module with the carried packages, a package for each job, and the package main.
func moduleOf(jobs []Job, drivers []string) ([]File, error) {
	files := slices.Concat(carriedByJobs(), driverFiles(drivers), Requirements{}.with(drivers).files(module))
	imports, mains := []string{"os"}, []string{}
	for i, j := range jobs {
		pkg := "job" + strconv.Itoa(i)
		own, err := j.files(pkg)
		if err != nil {
			return nil, err
		}
		for _, f := range own {
			files = append(files, File{path.Join(pkg, f.Name), f.Text})
		}
		imports, mains = append(imports, module+"/"+pkg), append(mains, fmt.Sprintf("%q: %s.Main", strconv.Itoa(i), pkg))
	}
	var main code
	if len(jobs) == 1 {
		main.line("func main() { os.Exit(job0.Main(os.Args)) }")
	} else {
		main.line("func main() { os.Exit(map[string]func([]string) int{%s}[os.Args[1]](os.Args[1:])) }", list(mains))
	}
	return append(files, main.file("main/main.go", "main", imports...)), nil
}

func (j Job) files(pkg string) ([]File, error) {
	files, err := newGenerator(j.Plan).generate(pkg)
	described := *j.Files
	described.Program = &j.Plan.Program
	described.Inputs, described.Outputs = withoutPasswords(described.Inputs), withoutPasswords(described.Outputs)
	for q := range j.Plan.Stored {
		described.OwnFacts += q.Facts.Len()
	}
	l := literal{generator: &generator{Plan: j.Plan}}
	var c code
	for _, name := range j.Drivers {
		c.line("import _ %q", module+"/internal/format/"+name)
	}
	c.line("var _, _, _ = datafile.Layout{}, lattice.Inf, runtime.Repeated // a job may have no files and no doubts")
	// At the top level a literal is data. In a function it would be code, of which Go's compiler is slow on much.
	c.line("\nvar described = %s", l.of(described))
	c.line("\n// Job returns the program with its files.\nfunc Job() *job.Job {\nj := described\nreturn &j\n}")
	c.line("\n// Main runs the job in this process.\nfunc Main(args []string) int {\nj := Job()")
	if j.Portable {
		c.line("j.LookNearby()")
	}
	c.line("return j.Main(args)\n}")
	return append(files, c.file("job.go", pkg, module+"/internal/datafile", module+"/internal/job", module+"/lattice", module+"/runtime")), errors.Join(err, l.err)
}

func withoutPasswords(files []job.File) []job.File {
	files = slices.Clone(files)
	for i := range files {
		files[i].Path = datafile.WithoutPassword(files[i].Path)
	}
	return files
}
