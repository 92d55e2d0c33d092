package plot

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/taclp/taclpc/lattice"
)

// browse opens c's page in Chromium, runs steps with the helpers of testdata/drive.js, and compares what they see.
func browse(t *testing.T, c Chart, steps string, want ...string) {
	t.Helper()
	chromium, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("TACLPC_REQUIRE_PEERS") != "" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
	helpers, err := os.ReadFile(filepath.Join("testdata", "drive.js"))
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	path := filepath.Join(dir, "page.html")
	page := fmt.Sprintf("%s<script>%s\ndrive(() => {%s})</script>", render(t, c.WriteHTML), helpers, steps)
	if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
		t.Fatal(err)
	}
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--disable-sync", "--user-data-dir=" + filepath.Join(dir, "profile"), "--window-size=900,700", "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // or it does not start
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	dom, err := exec.CommandContext(ctx, chromium, append(args, (&url.URL{Scheme: "file", Path: path}).String())...).Output()
	found := regexp.MustCompile(`<body>SEEN\((.*)\)SEEN`).FindSubmatch(dom)
	if err != nil || found == nil {
		t.Fatalf("the steps did not run: %v\n%.2000s", err, dom)
	}
	seen, err := url.PathUnescape(string(found[1]))
	if diff := cmp.Diff(want, strings.Split(seen, "\n")); err != nil || diff != "" {
		t.Errorf("%v (-want +seen):\n%s", err, diff)
	}
}

func TestPageZoomsPansAndHovers(t *testing.T) {
	t.Parallel()
	c := samples()["dense"]
	c.View = period(0, 12*lattice.Million)
	browse(t, c, `
		see(axisText());
		for (const [notch, lane] of [["2", 0], ["3.5", 0], ["2", 1], ["6", 2], ["1", 4], ["4", 4], ["2.5", 6]]) see(tipAt(spot(notch, lane)));
		see(colourAt(spot("2.5", 0)));
		see(colourAt(spot("2.5", 6)) !== colourAt(spot("0.5", 5)));
		byId("in").click(); byId("in").click(); byId("in").click(); byId("out").click();
		see(axisText());
		drag(spot("3.6", 0), spot("2.6", 0));
		see(axisText());
		fire(WheelEvent, "wheel", { ...spot("4", 4), deltaY: -100, ctrlKey: true });
		see(axisText());
		byId("reset").click();
		for (let i = 0; i < 5; i++) fire(MouseEvent, "dblclick", spot("4", 4));
		see(tipAt(spot("4.001", 4)));
		fire(KeyboardEvent, "keydown", { key: "0" });
		see(axisText());`,
		"0 0.5 1 1.5 2 2.5 3 3.5 4 4.5 5 5.5 6",
		"closed | th [1,3]", "no tip", "all but 3 | th [1,3)", "endless | th (5,inf]", "small | at 1",
		"small | 2 periods in [4,4.001] | here: at 4", "both | in (2,4)",
		"#2f6fdeff", "true",
		"2.4 2.6 2.8 3 3.2 3.4 3.6", "3.4 3.6 3.8 4 4.2 4.4 4.6", "3.7 3.8 3.9 4 4.1 4.2 4.3",
		"small | at 4.001",
		"0 0.5 1 1.5 2 2.5 3 3.5 4 4.5 5 5.5 6")
}

func TestPageWithManyRowsAndPeriods(t *testing.T) {
	t.Parallel()
	c := Chart{Rows: []Row{{Label: "pulse", Predicate: "pulse/0", Periods: pulses(200_000)}}}
	for i := range lattice.Time(9999) {
		c.Rows = append(c.Rows, Row{fmt.Sprintf("hot(s%d)", i), "hot/1", spans(i, 1_000_000+i), nil})
	}
	browse(t, c, `
		see(byId("count").textContent);
		see(document.querySelectorAll("*").length < 100);
		see(tipAt(spot("1000000", 0)).split(" | ")[1]);
		scrollRows(24 * 5000);
		see(firstLabel());
		see(tipAt(spot("400000", 1)));
		scrollRows(1e9);
		see(texts("#labels div").at(-1));
		type("S777 hot/1");
		see(byId("count").textContent);
		see(texts("#labels div").slice(0, 3));
		type("nothing");
		see(byId("count").textContent + ", " + firstLabel());
		type("");
		for (let i = 0; i < 15; i++) byId("in").click();
		see(tipAt(spot("1000000", 0)));`,
		"10000 rows", "true", "200000 periods in [0,1999991]", "hot(s4999)", "hot(s5000) | th [5000,1005000]", "hot(s9998)",
		"11 of 10000 rows", "hot(s777),hot(s7770),hot(s7771)", "0 of 10000 rows, undefined", "pulse | th [1000000,1000001]")
}

func TestPageKeepsTextAsText(t *testing.T) {
	t.Parallel()
	c := samples()["hostile"]
	want := []string{harmless(c.Title), harmless(c.Title)}
	for i, label := range hostileLabels {
		want = append(want, harmless(label), fmt.Sprintf("%s | th [%d,9]", harmless(label), i))
	}
	browse(t, c, `
		see(document.title);
		see(texts("h1"));
		texts("#labels div").forEach((label, i) => { see(label); see(tipAt(spot("8", i))); });
		see(document.images.length + " " + document.scripts.length);
		type("<img");
		see(byId("count").textContent);`,
		append(want, "0 3", "1 of 7 rows")...)
}

func TestPageIsExactFarFromZero(t *testing.T) {
	t.Parallel()
	browse(t, samples()["far"], `
		see(tipAt(spot("3999999999999999992", 0)));
		see(tipAt(spot("3999999999999999994", 0)));
		see(tipAt(spot("3999999999999999994", 1)));
		for (let i = 0; i < 70; i++) byId("out").click();
		see(axisText());`,
		"a | th [3999999999999999991,3999999999999999993]", "no tip", "b | th [3999999999999999994,inf]",
		"-4000000000000000000 -2000000000000000000 0 2000000000000000000 4000000000000000000")
}

// The script has its own notation and notches, which must be those of the other pictures.
func TestPageHasTheSameAxis(t *testing.T) {
	t.Parallel()
	for _, line := range []lattice.Line{{Scale: lattice.Dense, Clock: true}, {Scale: lattice.Date}, {Scale: lattice.DateTime}} {
		var script strings.Builder
		var want []string
		for size := line.Scale.Limit(); size > 8; size = size / 6 * 2 {
			for _, view := range spans(-size, size/4*2, size/4*2, size) {
				r := ruler{line.Scale, view, 700}
				fmt.Fprintf(&script, `see(formatSpan(%dn, %dn) + notches(%dn, %[2]dn, %[4]v).map(n => " " + n.label).join(""));`,
					view.Lo+1, view.Hi, view.Lo, r.perTick())
				seen := string(line.AppendSpan(nil, lattice.Span{Lo: view.Lo + 1, Hi: view.Hi}))
				for _, n := range r.notches(line, charWidth, notchSpacing) {
					seen += " " + n.label
				}
				want = append(want, seen)
			}
		}
		browse(t, Chart{Line: line}, script.String(), want...)
	}
}
