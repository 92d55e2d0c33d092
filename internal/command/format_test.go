package command

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/job"
)

// layout matches what a run prints that depends on the layout of the program: its queries, and the places, quotations and excerpts of messages.
var layout = regexp.MustCompile(`(?m)^\?- .*|\S+:\d+:\d+|^.*\n\s*\^$|\x60.*?\x60`)

// TestFormatKeepsAnswers runs each case before and after formatting, and also those beside the checkout if there are any.
func TestFormatKeepsAnswers(t *testing.T) {
	paths := cases(t)
	if _, err := os.Stat("../../../shared/cases"); err == nil {
		more, err := programsIn([]string{"../../../shared/cases"})
		if paths = append(paths, more...); err != nil {
			t.Fatal(err)
		}
	}
	for _, path := range paths {
		t.Run(caseName(path), func(t *testing.T) {
			text, err := os.ReadFile(path)
			formatted := filepath.Join(t.TempDir(), filepath.Base(path))
			if err := errors.Join(err, os.WriteFile(formatted, text, 0o600)); err != nil {
				t.Fatal(err)
			}
			var out bytes.Buffer
			std := job.Streams{In: strings.NewReader(""), Out: &out, Err: &out}
			err = (&Format{Paths: []string{formatted}, Write: true}).Run(std)
			after, _ := os.ReadFile(formatted)
			if _, isSyntax := errors.AsType[frontend.Diagnostics](err); bytes.Equal(text, after) && (err == nil || isSyntax) {
				return
			} else if err := errors.Join(err, (&Format{Paths: []string{formatted}, Check: true}).Run(std)); err != nil {
				t.Fatalf("formatting fails, or a second run would change more: %v", err)
			}
			data := job.DataFlags{Data: filepath.Dir(path)}
			outcome := func(file string) string {
				run := &Run{Sources: Sources{Files: []string{file}}, Flags: job.Flags{DataFlags: data, LimitFlags: caseLimits}}
				if run.Out = t.TempDir(); !bytes.Contains(text, []byte("?-")) {
					run.Shows = []string{"all"}
				}
				ctx, cancel := run.WithTimeout(t.Context())
				defer cancel()
				out.Reset()
				job.Report(&out, run.Execute(ctx, std))
				return layout.ReplaceAllString(out.String(), "")
			}
			if diff := cmp.Diff(outcome(path), outcome(formatted)); diff != "" {
				t.Errorf("(-before +after):\n%s", diff)
			}
			if want, got := expectations(t, path), expectations(t, formatted); !cmp.Equal(want, got) {
				t.Errorf("it expected %q, and now %q", want, got)
			}
		})
	}
}

func expectations(t *testing.T, path string) (all []string) {
	t.Helper()
	syntax, _, err := (&Sources{Files: []string{path}}).parse()
	if err != nil {
		t.Fatal(err)
	}
	for _, item := range syntax.Items {
		all = append(all, item.Expected...)
	}
	for _, mark := range syntax.Files[0].Marks() {
		all = append(all, mark.Words)
	}
	return all
}
