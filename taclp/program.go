package taclp

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"sync"
	"time"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/backend/vm"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/lint"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// A Program is some rules and their facts. It is safe for concurrent use.
type Program struct {
	settings
	line     lattice.Line
	store    *runtime.Store
	tables   map[stored]int
	inputs   []*annot.DataFile
	warnings Diagnostics

	mu       sync.Mutex // of the rest, which a new query adds to
	syntax   *frontend.Program
	plan     *plan.Plan
	code     *runtime.Program
	prepared map[string]*Query
}

// stored names a table of facts.
type stored struct {
	name  string
	arity int
	shape lattice.Shape
}

func storedOf(q *annot.Predicate) stored { return stored{q.Known().Name, q.Arity, q.Shape} }

// An Option adjusts a new program.
type Option struct{ apply func(*settings) }

type settings struct {
	engine     runtime.Options
	timeout    time.Duration
	horizon    *Period
	includes   fs.FS
	parameters map[string]any
	truncates  bool
}

// WithMaxMemory sets the bytes that the program's facts, what it derives and one call's work may take. The rest of the heap does not count.
func WithMaxMemory(bytes int64) Option {
	return Option{func(s *settings) { s.engine.MaxMemory = bytes }}
}

// WithTimeout sets the time that a call may take, if its context allows so much. With 0, only the context limits it.
func WithTimeout(d time.Duration) Option { return Option{func(s *settings) { s.timeout = d }} }

// WithJobs lets a call use at most n cores. The default, which 0 stands for, is all of them.
func WithJobs(n int) Option { return Option{func(s *settings) { s.engine.Jobs = min(n, 4096) }} }

// WithHorizon bounds the time line, so that a recursion that has no end stops.
func WithHorizon(horizon Period) Option { return Option{func(s *settings) { s.horizon = &horizon }} }

// WithIncludes lets the rules include files. Their own name is taken for a path in files.
func WithIncludes(files fs.FS) Option { return Option{func(s *settings) { s.includes = files }} }

// WithParameter gives a parameter of the rules another value.
func WithParameter(name string, value any) Option {
	return Option{func(s *settings) { s.parameters[name] = value }}
}

// WithTruncatedTimes cuts a time.Time that is finer than the line down to it, so that time.Now() can be passed. Without it, that is an error.
func WithTruncatedTimes() Option { return Option{func(s *settings) { s.truncates = true }} }

// Compile returns a program that has the facts written among some rules. Their name
// is for messages, and its ending may choose a dialect. Their own queries are ignored. If they have errors, it returns all of them as [Diagnostics].
func Compile(name, rules string, options ...Option) (_ *Program, err error) {
	defer explainFault(context.Background(), &err)
	p := &Program{tables: map[stored]int{}, prepared: map[string]*Query{}}
	p.settings = settings{engine: runtime.Options{MaxMemory: 1 << 30}, timeout: 30 * time.Second, parameters: map[string]any{}}
	for _, option := range options {
		if option.apply != nil {
			option.apply(&p.settings)
		}
	}
	if p.engine.MaxMemory <= 0 || p.timeout < 0 || p.engine.Jobs < 0 {
		return nil, errors.New("a limit is negative, or that of memory is 0")
	}
	file, err := p.newFile(name, rules, map[string]*frontend.File{})
	if err != nil {
		return nil, err
	}
	syntax, faults := frontend.Parse(file)
	source, more := annot.Lower(syntax, nil)
	if err := append(faults, more...).Err(); err != nil {
		return nil, err
	}
	p.syntax, p.line, p.inputs, p.warnings = syntax, source.Line, source.Inputs, diagnosticsOf(lint.Check(syntax, source))
	p.plan = plan.Build(source, nil, plan.Options{})
	p.plan.AddUpkeep()
	for q, table := range p.plan.Stored {
		p.tables[storedOf(q)] = table
	}
	if err := errors.Join(p.setHorizon(), p.setParameters(source)); err != nil {
		return nil, err
	}
	var verify func(context.Context, *runtime.Engine) error
	if p.code = vm.Load(p.plan); len(source.Checks) > 0 {
		verify = verifier(*p.code)
	}
	if p.store, err = runtime.NewStore(context.Background(), p.code, p.engine, verify); err != nil {
		return nil, err
	}
	return p, nil
}

// newFile returns a file whose includes are read from the host's files, each once.
func (p *Program) newFile(name, text string, known map[string]*frontend.File) (*frontend.File, error) {
	file, err := frontend.NewFile(name, text)
	if err != nil {
		return nil, err
	}
	known[path.Clean(name)], file.Include = file, func(included string) (*frontend.File, error) {
		if included = path.Join(path.Dir(name), included); p.includes == nil {
			return nil, errors.New("these rules may not include files")
		} else if known[included] != nil {
			return known[included], nil
		} else if !fs.ValidPath(included) {
			return nil, fmt.Errorf("%s is outside the files that these rules may include", included)
		}
		text, err := fs.ReadFile(p.includes, included)
		if err != nil {
			return nil, err
		}
		return p.newFile(included, string(text), known)
	}
	return file, nil
}

func (p *Program) setHorizon() error {
	if p.horizon == nil {
		return nil
	}
	span, err := p.writer(term.NewSymbols(p.line.Scale)).span(*p.horizon)
	if p.engine.Horizon = &span; err != nil {
		return fmt.Errorf("the horizon: %w", err)
	} else if span.Meet(p.line.Bounds).Empty() {
		return errors.New("the horizon has no point of the time line")
	}
	return nil
}

func (p *Program) setParameters(source *annot.Program) error {
	p.engine.Parameters = map[int]func(*term.Symbols) term.Term{}
	for name, value := range p.parameters {
		i := slices.IndexFunc(source.Parameters, func(q *annot.Parameter) bool { return q.Predicate.Name == name })
		if i < 0 {
			return fmt.Errorf("the rules have no parameter named %s", name)
		} else if _, err := p.writer(term.NewSymbols(p.line.Scale)).term(value); err != nil {
			return fmt.Errorf("the parameter %s: %w", name, err)
		}
		p.engine.Parameters[p.plan.Stored[source.Parameters[i].Predicate]] = func(symbols *term.Symbols) term.Term {
			t, _ := p.writer(symbols).term(value)
			return t
		}
	}
	for _, q := range source.Parameters { // it has one value
		delete(p.tables, storedOf(q.Predicate))
	}
	return nil
}

// Warnings returns what taclpc check would say of the rules.
func (p *Program) Warnings() Diagnostics { return slices.Clone(p.warnings) }

// call runs work within the program's limits, and returns its error in the form that users see.
func (p *Program) call(ctx context.Context, work func(context.Context) error) (err error) {
	if p == nil || p.store == nil || ctx == nil {
		return errors.New("the context is nil, or the program is not one that Compile returned")
	}
	if p.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, p.timeout)
		defer cancel()
	}
	defer explainFault(ctx, &err)
	return work(ctx)
}

// A Snapshot is the facts of a program at one moment. It holds no lock, and needs no closing. See [Query.On].
type Snapshot struct {
	program *Program
	state   *runtime.State
}

// Snapshot returns the facts as they are now, so that several queries can see the same.
func (p *Program) Snapshot() *Snapshot { return &Snapshot{p, p.store.State()} }
