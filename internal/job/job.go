// Package job runs a compiled program over files: it reads the inputs, answers
// the queries, and writes the outputs, within the limits that the flags set.
//
// Both `taclpc run` and the executables of `taclpc build` are this package, so
// they cannot differ. It is copied into built jobs, and so imports only the
// standard library, lattice, runtime and datafile.
package job

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/taclp/taclpc/internal/datafile"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// A Job is a program with its files.
type Job struct {
	Program    *runtime.Program
	Inputs     []File
	Outputs    []File
	Predicates []Predicate // that can be shown
	Sources    []string    // the files of the program, which no output may replace
	Plans      []string    // of each table: its name, and on further lines how its rules run
	Doubts     Doubts
	Partition  Partition
	OwnFacts   int  // how many a built job has in it
	IsMTL      bool // facts are shown in the notation of DatalogMTL
	// NewSolver, if it is set, gives what works out the answers in the place of the engine.
	NewSolver func(*term.Symbols, runtime.Options) Solver
}

// A Solver takes facts and gives answers, as a [runtime.Engine] does.
type Solver interface {
	Add(ctx context.Context, table int, facts []term.Term) error
	runtime.Model
}

// A File is an input or an output directive.
type File struct {
	Predicate string // its name
	Arity     int
	Table     int
	Path      string // or a URL
	Env       string // the variable that holds it instead
	// Folders are those in which an input is looked for, in turn, unless a flag says where it is.
	Folders []string
	Layout  datafile.Layout
	Place   string // FILE:LINE:COLUMN of the directive
	Excerpt string
}

// A Predicate is one whose answers are in tables.
type Predicate struct {
	Name    string
	Arity   int
	Tables  []int  // its timeline and its windows, or its only one
	Clock   []bool // which arguments print as h:mm
	Derived bool   // it is the head of a rule
}

// Streams are the standard streams of a command.
type Streams struct {
	In       io.Reader
	Out, Err io.Writer
}

// Run does the whole job. With shows, it prints those predicates after the
// answers of the queries. No output file changes unless all of it succeeds.
func (j *Job) Run(ctx context.Context, flags *Flags, shows []string, std Streams) error {
	shown, err := j.Select(shows)
	if err != nil {
		return err
	}
	s, err := j.Start(flags, std)
	if err != nil {
		return err
	}
	defer s.Close()
	if err := s.checkOutputs(); err != nil {
		return err
	}
	if err := s.prepare(ctx, shown); err != nil {
		return err
	}
	if flags.Strict { // otherwise it comes last, when it costs least
		err = s.Review(ctx)
	}
	if err == nil {
		err = s.Verify(ctx)
	}
	if err == nil {
		err = s.Print(ctx, len(j.Program.Checks), shown)
	}
	if err == nil {
		err = s.writeOutputs(ctx)
	}
	if Status(err) != Limited {
		_ = s.Review(ctx) // a limit that only a warning meets is no fault of the job
	}
	return errors.Join(err, s.printStats())
}

// A Session is a job with an engine that runs it.
type Session struct {
	*Job
	Engine *runtime.Engine
	// Lines, if it is set, is told the line of each fact just before Read passes them on.
	Lines func([]int64)

	solver   Solver
	parts    *partedJob // if the job runs in parts, and so the engine holds no facts
	options  runtime.Options
	flags    *Flags
	std      Streams
	inputs   []File // as the flags leave them
	progress *progress
	review
}

// Start checks the flags, and returns a session that has read no file yet.
func (j *Job) Start(flags *Flags, std Streams) (*Session, error) {
	options, err := flags.Options(j.Program.Line)
	if err != nil {
		return nil, err
	}
	if options.Parameters, err = j.settings(flags); err != nil {
		return nil, err
	}
	inputs, err := j.locateInputs(flags)
	if err != nil {
		return nil, err
	}
	s := &Session{Job: j, flags: flags, std: std, inputs: inputs, progress: startProgress(std.Err)}
	s.lost, s.extents = map[Tally]int{}, map[int]lattice.Span{}
	options.Progress = func(predicate string) { s.progress.report("deriving "+predicate, 0) }
	options.Warn = func(e *runtime.Error) { // it says nothing of the answers, so --strict lets it pass
		if !flags.Quiet {
			s.progress.say(e.Place + ": warning: " + e.Message + "\n" + e.Excerpt)
		}
	}
	s.Engine, s.options = runtime.NewEngine(j.Program, options), options
	if s.solver = s.Engine; j.NewSolver != nil {
		s.solver = j.NewSolver(s.Engine.Symbols, options)
	}
	return s, nil
}

// Close ends a session.
func (s *Session) Close() {
	if s.progress.stop(); s.parts != nil {
		s.parts.spill.close()
	}
}

// rows calls visit with the rows of a table, in one batch or more.
func (s *Session) rows(ctx context.Context, table int, visit func([]term.Term) error) error {
	if s.parts != nil {
		return s.parts.mergedRows(ctx, table, visit)
	}
	rows, err := s.solver.Rows(ctx, table)
	if err != nil {
		return err
	}
	return visit(rows)
}

// Select returns the predicates that the values of --show name.
func (j *Job) Select(shows []string) (selected []Predicate, err error) {
	for _, show := range shows {
		before := len(selected)
		for _, p := range j.Predicates {
			if Names(show, p.Name, p.Arity) {
				selected = append(selected, p)
			}
		}
		if len(selected) > before {
			continue
		} else if show != "all" {
			return nil, Usagef("--show %s: the program has no such predicate; it has %s", show, j.predicateNames())
		}
		all := slices.DeleteFunc(slices.Clone(j.Predicates), func(p Predicate) bool { return !p.Derived })
		slices.SortStableFunc(all, comparePredicates)
		selected = append(selected, all...)
	}
	return selected, nil
}
