package clp_test

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/taclp/taclpc/internal/command"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/internal/randprog"
)

// A long run: go test ./backend/clp -timeout 0 -all -seeds 500
var (
	seeds    = flag.Uint64("seeds", 3, "compare on this many random programs")
	from     = flag.Uint64("from", 0, "start at this seed")
	patience = flag.Duration("patience", 2*time.Minute, "give each Prolog so long for a program")
	all      = flag.Bool("all", os.Getenv("TACLPC_REQUIRE_PEERS") != "", "load every case, and not only a few")
)

// A system is a Prolog, with the arguments that make it consult p.pl and run a goal.
type system struct {
	name string
	args func(goal string) []string
}

var systems = []system{
	{"swipl", func(goal string) []string { return []string{"-q", "-f", "none", "-g", goal, "-t", "halt", "p.pl"} }},
	{"gprolog", func(goal string) []string {
		return []string{"--init-goal", "consult('p.pl'), catch((" + goal + "), E, (write(E), nl)), halt", "--init-goal", "halt(1)"}
	}},
}

// progress matches what GNU Prolog says of any file that it consults.
var progress = regexp.MustCompile(`(?m)^(compiling .* for byte code\.\.\.|.* compiled, \d+ lines read .*)\n`)

// run returns all that s prints, warnings too, as it loads the file p.pl in a folder and runs a goal.
func (s system) run(t *testing.T, folder, goal string) string {
	t.Helper()
	if _, err := exec.LookPath(s.name); err != nil && os.Getenv("TACLPC_REQUIRE_PEERS") == "" {
		t.Skip(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), *patience)
	defer cancel()
	prolog := exec.CommandContext(ctx, s.name, s.args(goal)...)
	prolog.Dir, prolog.Env = folder, append(os.Environ(), "LC_ALL=C.UTF-8")
	output, err := prolog.CombinedOutput()
	if err != nil {
		output = fmt.Appendln(output, err)
	}
	return progress.ReplaceAllString(string(output), "")
}

// compile writes a program as p.pl in a new folder, and returns that and the text.
func compile(t *testing.T, path string) (folder, text string, err error) {
	t.Helper()
	folder = t.TempDir()
	c := command.Compile{Sources: command.Sources{Files: []string{path}}, Target: "clp", Output: filepath.Join(folder, "p.pl")}
	if err := c.Run(job.Streams{Out: t.Output(), Err: t.Output()}); err != nil {
		return "", "", err
	}
	bytes, err := os.ReadFile(c.Output)
	return folder, string(bytes), err
}

func source(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "p.taclp")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func onVM(t *testing.T, path string) (string, error) {
	var out, log strings.Builder
	run := command.Run{Sources: command.Sources{Files: []string{path}}, Backends: command.Backends{Backend: "vm"}}
	run.Out = t.TempDir()
	err := run.Execute(t.Context(), job.Streams{In: strings.NewReader(""), Out: &out, Err: &log})
	return out.String(), err
}

var (
	notice    = regexp.MustCompile(`^These parts go beyond .*\n(  .*\n)+$`)
	errorLine = regexp.MustCompile(`(?m)^error: .*\n`)
)

// agree checks that a program loads with no warning, and answers as vm does unless it says that it will not run.
func agree(t *testing.T, path string) {
	t.Parallel()
	want, failure := onVM(t, path)
	folder, text, err := compile(t, path)
	if err != nil {
		t.Skip("the program has errors")
	}
	for _, s := range systems {
		switch {
		case strings.Contains(text, "will_not_run"):
			if got := s.run(t, folder, "true"); !notice.MatchString(got) {
				t.Errorf("%s does not load it cleanly:\n%s", s.name, got)
			}
			t.Log("beyond the paper")
		case failure != nil: // whether an error is met may depend on the order of goals, but no answer does
			got := s.run(t, folder, "main")
			for _, answered := range strings.SplitAfter(want, "\n?- ") {
				if !strings.Contains(errorLine.ReplaceAllString(got, "")+"?- ", answered) {
					t.Errorf("beside the error %v, vm prints\n%s\nand %s\n%s", failure, answered, s.name, got)
				}
			}
		default:
			if diff := cmp.Diff(strings.Split(want, "\n"), strings.Split(s.run(t, folder, "main"), "\n")); diff != "" {
				t.Errorf("(-vm +%s):\n%s", s.name, diff)
			}
		}
	}
}

func TestCases(t *testing.T) {
	patterns := []string{"testdata/cases/papers/taclp-[mc]*", "testdata/cases/core/[np]*", "testdata/cases/models/dense.taclp"}
	if *all {
		patterns = []string{"testdata/cases/core/*", "testdata/cases/models/*", "testdata/cases/paper*/*", "testdata/cases/operators/*", "examples/*"}
	}
	for _, pattern := range patterns {
		paths, _ := filepath.Glob("../../" + pattern)
		if len(paths) == 0 {
			t.Errorf("no case is %s", pattern)
		}
		for _, path := range paths {
			if ending := filepath.Ext(path); ending == ".taclp" || ending == ".templog" {
				t.Run(filepath.Base(path), func(t *testing.T) { agree(t, path) })
			}
		}
	}
}

func TestRandomPrograms(t *testing.T) {
	for seed := *from; seed < *from+*seeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			path := source(t, randprog.GenerateWithout(seed, randprog.Calendar|randprog.Aggregates))
			if _, text, err := compile(t, path); err != nil || strings.Contains(text, "will_not_run") {
				t.Fatalf("it is not within the language of the library: %v", err)
			}
			agree(t, path)
		})
	}
}

func TestCallFromProlog(t *testing.T) {
	t.Parallel()
	folder, text, err := compile(t, source(t, `
		theft in [10,20].  person(ann).  person(bob).  seen(ann) th [0,14].  seen(bob) th [0,30].
		suspect(X) :- theft in I, person(X), not (seen(X) th I).
		early(T) :- seen(ann) at T, T < 2.
		write(a).  solve(b).  main th [1,2].  main(x, y).
		big(N) :- aggregate_all(count, person(_), N).`))
	if err != nil {
		t.Fatal(err)
	}
	if want := "seen(X, From, To), {From =< IStart, IEnd =< To}"; !strings.Contains(text, want) {
		t.Errorf("the text lacks %s:\n%s", want, text)
	}
	goals := []struct{ goal, want string }{
		{"findall(X, suspect(X), L), write(L)", "[ann]"},
		{"assertz(seen(ann, 15, 20)), assertz(person(cy)), findall(X, suspect(X), L), write(L)", "[cy]"},
		{"retract(seen(bob, _, _)), findall(X, suspect(X), L), write(L)", "[bob,cy]"},
		{"findall(T, early(T), L), write(L)", "[0,1]"},
		{"solve_((seen(ann, F, E), {F =< T, T =< E}), C), T = t, sort(C, L), write(F-E-L)", "0-20-[t=<20,t>=0]"},
		{"write_(A), solve(B), main(S, E), main_(X, _), write([A,B,S,E,X])", "[a,b,1,2,x]"},
		{"catch(big(_), error(taclp_error(P, M), _), true), write(P), write(M)", "biguses the aggregate count, which this library lacks; use --target prolog"},
	}
	var conjunction []string
	want := "These parts go beyond the language of the paper, and will not run. Use --target prolog.\n  big/1 uses the aggregate count\n"
	for _, g := range goals {
		conjunction, want = append(conjunction, `\+ \+ (`+g.goal+"), nl"), want+g.want+"\n"
	}
	for _, s := range systems {
		if diff := cmp.Diff(want, s.run(t, folder, strings.Join(conjunction, ", "))); diff != "" {
			t.Errorf("(-want +%s):\n%s", s.name, diff)
		}
	}
}

// The library calls only predicates of the standard, and every predicate of GNU Prolog is reserved.
func TestLibraryIsStandard(t *testing.T) {
	t.Parallel()
	folder, _, err := compile(t, source(t, `:- time(dense). p in [1,2]. q at 0. q at T+1 :- q at T. r(I) :- maximal(q th I). s(a-b) : 0.5. ?- s(_) : V.`))
	if err != nil {
		t.Fatal(err)
	}
	const foreign = `setof(N/A, H^F^(source_file(user:H, F), sub_atom(F, _, _, 0, 'p.pl'), functor(H, N, A)), Own),
		assertz((seen(_:G, _, _) :- functor(G, N, A), ( memberchk(N/A, Own) ; predicate_property(G, iso) ; print(N/A), nl ), !)),
		prolog_walk_code([module(user), source(false), autoload(false), undefined(trace), trace_reference(user:_), on_trace(seen)])`
	got := systems[0].run(t, folder, "use_module(library(prolog_codewalk)), "+foreign)
	if got = regexp.MustCompile(`(?m)^(call/\d|{}/1|library_directory/1|memberchk/2|print/1)\n`).ReplaceAllString(got, ""); got != "" {
		t.Errorf("it calls\n%s", got)
	}
	reserved, err := os.ReadFile("reserved.txt")
	if err != nil {
		t.Fatal(err)
	}
	listed := " " + strings.Join(strings.Fields(string(reserved)), " ") + " "
	for name := range strings.FieldsSeq(systems[1].run(t, folder, `(predicate_property(H, built_in), functor(H, N, A), write(N), write(/), write(A), nl, fail ; true)`)) {
		if name[0] != '$' && !strings.Contains(listed, " "+name+" ") {
			t.Errorf("%s is not reserved", name)
		}
	}
}
