package plot

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/taclp/taclpc/lattice"
)

// svgTree is the part of an SVG that the tests read.
type svgTree struct {
	XMLName xml.Name `xml:"http://www.w3.org/2000/svg svg"`
	Title   string   `xml:"title"`
	Texts   []string `xml:"text"`
	Rows    []struct {
		Title string `xml:"title"`
		Marks []struct {
			Title string `xml:"title"`
			Bar   struct {
				X      float64 `xml:"x,attr"`
				Width  float64 `xml:"width,attr"`
				Dashes string  `xml:"stroke-dasharray,attr"`
			} `xml:"rect"`
		} `xml:"g"`
	} `xml:"g"`
}

func parseSVG(t *testing.T, c Chart) (tree svgTree) {
	t.Helper()
	if err := xml.Unmarshal([]byte(render(t, c.WriteSVG)), &tree); err != nil {
		t.Fatal(err)
	}
	return tree
}

func TestSVGIsWellFormedAndInsideItsFrame(t *testing.T) {
	for _, c := range samples() {
		parseSVG(t, c)
	}
	rapid.Check(t, func(r *rapid.T) {
		c := anyChart(r)
		row := parseSVG(t, c).Rows[0]
		if row.Title != harmless(c.Title) || len(row.Marks) == 0 {
			r.Fatalf("the row is %+v", row)
		}
		for _, m := range row.Marks {
			if m.Bar.X < 0 || m.Bar.Width < 0 || m.Bar.X+m.Bar.Width > svgWidth {
				r.Fatalf("%+v is outside the picture", m)
			}
		}
	})
}

func TestSVGMarks(t *testing.T) {
	for name, want := range map[string]string{
		"dense": "th [1,3]; th [4,6]; th [1,3); th (3,6]; th [-inf,0.5); th (5,inf]; th [-inf,inf]; at 1; th [2,2.00001]; " +
			"2 periods in [4,4.001]; th [0,1]; in [1.5,1.50001]; in (2,4); in [5.5,inf]; in [3,5]",
		"cropped": "th [1,3]; th [1,3); th (3,6]; th [-inf,inf]; in (2,4); in [3,5]",
		"far":     "th [3999999999999999991,3999999999999999993]; at 3999999999999999995; th [3999999999999999994,inf]",
	} {
		var got []string
		for _, row := range parseSVG(t, samples()[name]).Rows {
			for _, m := range row.Marks {
				if got = append(got, m.Title); strings.HasPrefix(m.Title, "in ") != (m.Bar.Dashes != "") {
					t.Errorf("%s has the dashes %q", m.Title, m.Bar.Dashes)
				}
			}
		}
		if diff := cmp.Diff(strings.Split(want, "; "), got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestOpenEndsHideNoBar(t *testing.T) {
	c := Chart{Line: lattice.Line{Scale: lattice.Dense}, Rows: []Row{{Periods: spans(0, 9, 100, 999)}}}
	if rings := strings.Count(render(t, c.WriteSVG), "<circle"); rings != 2 {
		t.Errorf("%d rings; want one on the wide bar and one in the legend", rings)
	}
}

func TestSVGIsTheSameFarFromZero(t *testing.T) {
	near := parseSVG(t, Chart{Rows: []Row{{Periods: spans(1, 3, 5, 9)}}}).Rows[0].Marks
	far := parseSVG(t, Chart{Rows: []Row{{Periods: spans(3e18+1, 3e18+3, 3e18+5, 3e18+9)}}}).Rows[0].Marks
	if len(far) != 2 || near[0].Bar != far[0].Bar || near[1].Bar != far[1].Bar {
		t.Errorf("near zero %+v, far from it %+v", near, far)
	}
}

func TestSVGKeepsTextAsText(t *testing.T) {
	rows := parseSVG(t, samples()["hostile"]).Rows
	want := append(slices.Clone(hostileLabels[:4]), `red\x1b[31m\x07\x0d\x0a\x00`, `abc\u{202e}def\u{2066}\u{2028}\u{9b}`, `bad\xff\u{fffe}`)
	for i := range want {
		if rows[i].Title != want[i] {
			t.Errorf("the label %q came out as %q", want[i], rows[i].Title)
		}
	}
}

func TestSVGCountsWhatItCannotTellApart(t *testing.T) {
	marks := parseSVG(t, Chart{Rows: []Row{{Periods: pulses(100_000)}}}).Rows[0].Marks
	if len(marks) != 1 || marks[0].Title != "100000 periods in [0,999991]" {
		t.Errorf("got %.200s", fmt.Sprint(marks))
	}
}
