package command

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taclp/taclpc/internal/explain"
	"github.com/taclp/taclpc/internal/job"
)

// TestLaterQueries asks the queries of each case one by one, of an engine that was started without them.
func TestLaterQueries(t *testing.T) {
	for _, path := range cases(t) {
		t.Run(caseName(path), func(t *testing.T) {
			p, err := (&Sources{Files: []string{path}}).load(nil, false)
			if err != nil || len(p.queries) == 0 {
				t.Skip("the case has no queries to answer")
			}
			want, err := answersOn(t, "vm", path)
			if err != nil {
				t.Skip("the case is one of errors")
			}
			var goals strings.Builder
			for _, q := range p.queries {
				goals.WriteString("?- " + q.QueryText() + "\n")
			}
			var got, log bytes.Buffer
			if err := (&Repl{Files: []string{path}}).Run(job.Streams{In: strings.NewReader(goals.String()), Out: &got, Err: &log}); err != nil {
				t.Error(err, &log)
			}
			if diff := cmp.Diff(want, got.String()); diff != "" {
				t.Errorf("(-run +repl):\n%s", diff)
			}
		})
	}
}

// TestCasesAreExplained requires an explanation, and no error, for each query that has answers or is false.
func TestCasesAreExplained(t *testing.T) {
	for _, path := range cases(t) {
		t.Run(caseName(path), func(t *testing.T) {
			want, err := answersOn(t, "vm", path)
			if err != nil || want == "" {
				t.Skip("the case has no answers")
			}
			var got bytes.Buffer
			c := &Explain{Sources: Sources{Files: []string{path}}, Limits: explain.Limits{Answers: 1, Steps: 30, Depth: 2}}
			if err := c.Execute(t.Context(), job.Streams{In: strings.NewReader(""), Out: &got, Err: io.Discard}); err != nil {
				t.Fatal(err)
			}
			if queries, trees := strings.Count("\n"+want, "\n?- "), strings.Count(got.String(), "\n└─ "); trees < queries {
				t.Errorf("%d queries have %d trees", queries, trees)
			}
		})
	}
}
