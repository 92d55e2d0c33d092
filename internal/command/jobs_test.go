package command

import (
	"bytes"
	"encoding/json"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taclp/taclpc/internal/job"
)

// contents returns the files in a folder, by name.
func contents(t *testing.T, folder string) map[string]string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(folder, "*"))
	files := map[string]string{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.Base(path)] = string(text)
	}
	return files
}

// TestWorkedJobs runs the examples that have a folder of expected outputs beside them. None may warn.
func TestWorkedJobs(t *testing.T) {
	folders, _ := filepath.Glob("../../examples/*/expected")
	if len(folders) < 2 {
		t.Fatalf("found only %s", folders)
	}
	var paths []string
	for _, expected := range folders {
		programs, _ := filepath.Glob(filepath.Join(filepath.Dir(expected), "*.taclp"))
		paths = append(paths, programs...)
	}
	for _, backend := range []string{"vm", "go"} {
		backends, out := &Backends{Backend: backend}, t.TempDir()
		if err := backends.Batch(t.Context(), Notation{}, paths, func() error {
			for _, path := range paths {
				run := &Run{Sources: Sources{Files: []string{path}}, Backends: *backends}
				run.Out = filepath.Join(out, filepath.Base(filepath.Dir(path)))
				var said bytes.Buffer
				job.Report(&said, run.Execute(t.Context(), job.Streams{Out: &said, Err: &said}))
				if text, _ := readText(path); (said.Len() > 0) != failsWith.MatchString(text) {
					t.Errorf("%s on %s said %q", path, backend, &said)
				}
			}
			return nil
		}); err != nil {
			t.Fatal(err)
		}
		for _, expected := range folders {
			if diff := cmp.Diff(contents(t, expected), contents(t, filepath.Join(out, filepath.Base(filepath.Dir(expected))))); diff != "" {
				t.Errorf("%s on %s (-expected +written):\n%s", expected, backend, diff)
			}
		}
	}
}

func TestStagesOfAPipeline(t *testing.T) {
	checkStages(t, "../../examples/cold-chain/", "cold-chain.taclp")
	checkStages(t, "testdata/numbered/", "numbered.taclp")
}

// checkStages stands in for Beam: it gives each stage a job of its own, and the blocks in any order.
func checkStages(t *testing.T, example, program string) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	newJob := func() *job.Job {
		p, err := (&Sources{Files: []string{example + program}}).load(nil, false)
		must(err)
		return p.inProcess(nil)
	}
	shuffled := func(blocks []job.Block) []job.Block {
		rand.New(rand.NewPCG(1, 1)).Shuffle(len(blocks), func(i, j int) { blocks[i], blocks[j] = blocks[j], blocks[i] })
		return blocks
	}
	out := t.TempDir()
	planned, err := newJob().Spread(job.Flags{OutputFlags: job.OutputFlags{Out: out}})
	must(err)
	sent, err := json.Marshal(planned)
	must(err)
	var spread job.Spread
	must(json.Unmarshal(sent, &spread))

	groups := map[int][]job.Block{}
	for input := range spread.Inputs {
		must(spread.Scatter(t.Context(), newJob(), input, io.Discard, func(group int, b job.Block) { groups[group] = append(groups[group], b) }))
	}
	shared, worker := shuffled(groups[job.AllGroups]), newJob()
	delete(groups, job.AllGroups)
	var results []job.Block
	for group, own := range groups {
		must(spread.Derive(t.Context(), worker, group, slices.Values(shuffled(own)), slices.Values(shared), func(b job.Block) { results = append(results, b) }))
	}
	must(spread.Gather(t.Context(), newJob(), slices.Values(shuffled(results))))
	if diff := cmp.Diff(contents(t, example+"expected"), contents(t, out)); diff != "" {
		t.Errorf("(-expected +written):\n%s", diff)
	}
}
