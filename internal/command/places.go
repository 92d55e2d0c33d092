package command

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/golang"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/datafile"
	"github.com/taclp/taclpc/internal/job"
)

// checkPlaces reports the inputs and the outputs whose names show that they cannot be used.
func checkPlaces(p *annot.Program) (faults frontend.Diagnostics) {
	if p == nil {
		return nil
	}
	for i, f := range slices.Concat(p.Inputs, p.Outputs) {
		earlier := i - len(p.Inputs) // outputs
		if f.Env != "" {
			continue
		}
		if err := datafile.CheckPlace(f.Path, datafile.FileOptions(f.Options), earlier >= 0); err != nil {
			faults = append(faults, frontend.Diagnostic{Pos: f.PathPos, Message: err.Error()})
		}
		if earlier > 0 && slices.ContainsFunc(p.Outputs[:earlier], func(g *annot.DataFile) bool {
			return filepath.Clean(g.Path) == filepath.Clean(f.Path) && dataFile(f, 0).Collides(dataFile(g, 0), f.Path)
		}) {
			faults = append(faults, frontend.Diagnostic{Pos: f.PathPos, Message: "two outputs go to " + datafile.WithoutPassword(f.Path)})
		}
	}
	return faults
}

// withPasswords returns the files of a job whose URLs have one. Generated code leaves it out.
func withPasswords(j *job.Job) (found []*job.File) {
	for _, files := range [][]job.File{j.Inputs, j.Outputs} {
		for i := range files {
			if datafile.WithoutPassword(files[i].Path) != files[i].Path {
				found = append(found, &files[i])
			}
		}
	}
	return found
}

var lent atomic.Int64

// jobToRun returns a job that this process will run with some flags. It gets its passwords from the environment.
func jobToRun(planned *plan.Plan, files *job.Job, flags *job.Flags) golang.Job {
	for _, f := range withPasswords(files) {
		f.Env = "TACLPC_DATABASE_" + strconv.FormatInt(lent.Add(1), 10)
		_ = os.Setenv(f.Env, f.Path) // if it fails, the job says that the variable is not set
	}
	return golang.Job{Plan: planned, Files: files, Drivers: files.Drivers(flags)}
}

// Formats are those that a job is built for, beyond what its own files need.
type Formats struct {
	With []string `name:"with" enum:"parquet,xlsx,sqlite,postgres,zstd" placeholder:"FORMAT" help:"Let the job read parquet, xlsx, sqlite, postgres or zstd too."`
}

// jobToKeep returns a job that will be run later, and warns that it will not have its passwords.
func (o *Formats) jobToKeep(planned *plan.Plan, files *job.Job, log io.Writer) golang.Job {
	for _, f := range withPasswords(files) {
		_, _ = fmt.Fprintf(log, "%s: warning: the password is left out of the job; set PGPASSWORD when it runs, or name the database with env('NAME')\n", f.Place)
	}
	drivers := slices.Sorted(slices.Values(append(files.Drivers(new(job.Flags)), o.With...)))
	return golang.Job{Plan: planned, Files: files, Drivers: slices.Compact(drivers)}
}
