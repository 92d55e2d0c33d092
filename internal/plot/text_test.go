package plot

import (
	"flag"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/taclp/taclpc/lattice"
)

var update = flag.Bool("update", false, "rewrite the pictures in testdata")

func text(t *testing.T, c Chart, columns int, colour bool) string {
	t.Helper()
	return render(t, func(w io.Writer) error { return c.WriteText(w, columns, colour) })
}

func TestGoldenText(t *testing.T) {
	pictures := map[string]string{"narrow": text(t, samples()["datetimes"], 1, false), "colour": text(t, samples()["clock"], 60, true)}
	for name, c := range samples() {
		pictures[name] = text(t, c, 80, false)
	}
	for name, got := range pictures {
		path := filepath.Join("testdata", name+".txt")
		if *update {
			if err := os.WriteFile(path, []byte(got), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		want, err := os.ReadFile(path)
		if diff := cmp.Diff(string(want), got); err != nil || diff != "" {
			t.Errorf("%s: %v (-want +got):\n%s", path, err, diff)
		}
	}
}

func TestColourChangesNothingElse(t *testing.T) {
	styles := regexp.MustCompile("\x1b\\[[0-9]+m")
	for name, c := range samples() {
		if diff := cmp.Diff(text(t, c, 70, false), styles.ReplaceAllString(text(t, c, 70, true), "")); diff != "" {
			t.Errorf("%s (-plain +coloured):\n%s", name, diff)
		}
	}
}

// anyChart draws a chart of one row on any line, whose ends are close together or far apart.
func anyChart(t *rapid.T) Chart {
	scale := rapid.SampledFrom([]lattice.Scale{lattice.Discrete, lattice.Dense, lattice.Date, lattice.DateTime}).Draw(t, "scale")
	limit := int64(scale.Limit())
	middle := rapid.Int64Range(-limit, limit).Draw(t, "middle")
	reach := max(limit>>rapid.IntRange(0, 62).Draw(t, "shift"), 1)
	end := rapid.Int64Range(max(middle-reach, -limit), min(middle+reach, limit))
	span := rapid.Custom(func(t *rapid.T) lattice.Span {
		a, b := lattice.Time(end.Draw(t, "a")), lattice.Time(end.Draw(t, "b"))
		lo, hi := min(a, b), max(a, b)
		return rapid.SampledFrom(spans(lo, hi, lo, lo, -inf, hi, lo, inf)).Draw(t, "span")
	})
	label := rapid.String().Draw(t, "label")
	return Chart{
		Title: label, Line: lattice.Line{Scale: scale, Clock: rapid.Bool().Draw(t, "clock")},
		Rows: []Row{{label, "p/0", rapid.SliceOfN(span, 1, 5).Draw(t, "periods"), rapid.SliceOfN(span, 0, 7).Draw(t, "windows")}},
	}
}

func TestTextFitsAndShowsSomething(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		c, columns := anyChart(r), rapid.IntRange(minColumns, 200).Draw(r, "columns")
		picture := text(t, c, columns, false)
		for line := range strings.SplitSeq(picture, "\n") {
			if widths.StringWidth(line) > columns || strings.ContainsFunc(line, unicode.IsControl) {
				r.Fatalf("%q does not fit in %d columns, or has a control character", line, columns)
			}
		}
		if !strings.ContainsAny(picture, "━╺╸●▪▒○◄►") || columns >= 80 && !strings.Contains(picture, "┬") {
			r.Fatalf("no period or no notch in\n%s", picture)
		}
	})
}
