package command

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taclp/taclpc/internal/job"
)

// cases returns the programs in testdata/cases and in examples.
func cases(t *testing.T) []string {
	t.Helper()
	paths, err := programsIn([]string{"../../testdata/cases", "../../examples"})
	if err != nil || len(paths) == 0 {
		t.Fatalf("found %d cases: %v", len(paths), err)
	}
	return paths
}

func caseName(path string) string {
	return strings.TrimPrefix(strings.TrimPrefix(filepath.ToSlash(path), "../../"), "testdata/cases/")
}

var caseLimits = job.LimitFlags{Timeout: "2min", MaxMemory: "2G"}

func TestCases(t *testing.T) {
	for _, backend := range []string{"vm", "go"} {
		test, paths := &Test{Backends: Backends{Backend: backend}, LimitFlags: caseLimits}, cases(t)
		if err := test.Batch(t.Context(), test.Notation, paths, func() error {
			for _, path := range paths {
				t.Run(backend+"/"+caseName(path), func(t *testing.T) { checkCase(t, test, path) })
			}
			return nil
		}); err != nil {
			t.Error(err)
		}
	}
}

func checkCase(t *testing.T, test *Test, path string) {
	t.Helper()
	faults, checks := test.Faults(t.Context(), path)
	if checks == 0 && !strings.Contains(path, "examples") {
		t.Error("the case expects nothing")
	}
	for _, fault := range faults {
		t.Error(fault)
	}
}

// answersOn returns what a program prints on a back end.
func answersOn(t *testing.T, backend, path string) (string, error) {
	t.Helper()
	run := &Run{Sources: Sources{Files: []string{path}}, Backends: Backends{Backend: backend}}
	run.LimitFlags, run.Out = caseLimits, t.TempDir()
	ctx, cancel := run.WithTimeout(t.Context())
	defer cancel()
	var out, log bytes.Buffer
	err := run.Execute(ctx, job.Streams{In: strings.NewReader(""), Out: &out, Err: &log})
	return out.String(), err
}

// TestPeersAgree runs the cases on the back ends that may refuse one, but never answer differently.
// A case says that it is beyond one with a comment such as "not on: reference".
func TestPeersAgree(t *testing.T) {
	for _, backend := range []string{"reference", "prolog"} {
		for _, path := range cases(t) {
			t.Run(backend+"/"+caseName(path), func(t *testing.T) {
				t.Parallel()
				if _, err := exec.LookPath("swipl"); backend == "prolog" && err != nil && os.Getenv("TACLPC_REQUIRE_PEERS") == "" {
					t.Skip("SWI-Prolog is not installed")
				}
				if isBeyond(t, path, backend) {
					t.Skip("the case says that it is beyond this back end")
				}
				want, err := answersOn(t, "vm", path)
				if err != nil {
					t.Skip("the case is one of errors")
				}
				got, err := answersOn(t, backend, path)
				if err != nil && (job.Status(err) != job.Faulty || !strings.Contains(strings.ToLower(err.Error()), backend)) {
					t.Errorf("it neither answers nor refuses: %v", err)
				} else if err != nil {
					t.Log(err)
					want = sameQueries(want, got)
				}
				if diff := cmp.Diff(want, got); diff != "" {
					t.Errorf("(-vm +%s):\n%s", backend, diff)
				}
			})
		}
	}
}

// sameQueries keeps of some answers those to the queries that another run has answered.
func sameQueries(answers, other string) (kept string) {
	isKept := false
	for line := range strings.Lines(answers) {
		if strings.HasPrefix(line, "?- ") {
			isKept = strings.Contains("\n"+other, "\n"+line)
		}
		if isKept {
			kept += line
		}
	}
	return kept
}

func isBeyond(t *testing.T, path, backend string) bool {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	_, rest, found := strings.Cut(string(text), "not on: ")
	line, _, _ := strings.Cut(rest, "\n")
	return found && strings.Contains(line, backend)
}
