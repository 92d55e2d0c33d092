package plot

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"
	"time"

	"github.com/taclp/taclpc/lattice"
)

const inf = lattice.Inf

// spans pairs its arguments.
func spans(ends ...lattice.Time) (all []lattice.Span) {
	for pair := range slices.Chunk(ends, 2) {
		all = append(all, lattice.Span{Lo: pair[0], Hi: pair[1]})
	}
	return all
}

func period(lo, hi lattice.Time) *lattice.Span { return &lattice.Span{Lo: lo, Hi: hi} }

// pulses returns n periods of two points, one in every ten.
func pulses(n lattice.Time) (all []lattice.Span) {
	for i := range n {
		all = append(all, lattice.Span{Lo: 10 * i, Hi: 10*i + 1})
	}
	return all
}

func iso(scale lattice.Scale, text string) lattice.Time {
	t, err := scale.ParseISO(text, time.UTC)
	if err != nil {
		panic(err)
	}
	return t
}

var hostileLabels = []string{
	`</script><script>document.title="taken"</script>`, `<img src=x onerror="document.title='taken'">`,
	`a & b &amp; "c" 'd' ]]> <!--`, "{{script}} {{data}}", "red\x1b[31m\a\r\n\x00", "abc\u202edef\u2066\u2028\u009b", "bad\xff\ufffe",
}

// samples returns charts with every kind of line and of mark.
func samples() map[string]Chart {
	const u, big = 2 * lattice.Million, 4e18
	day := func(text string) lattice.Time { return iso(lattice.Date, text) }
	instant := func(text string) lattice.Time { return iso(lattice.DateTime, text) }
	dense := Chart{Title: "Ends", Line: lattice.Line{Scale: lattice.Dense}, Rows: []Row{
		{"closed", "p/0", spans(u, 3*u, 4*u, 6*u), nil},
		{"all but 3", "p/0", spans(u, 3*u-1, 3*u+1, 6*u), nil},
		{"endless", "q/0", spans(-inf, u/2-1, 5*u+1, inf), nil},
		{"always", "q/0", spans(-inf, inf), nil},
		{"small", "r/0", spans(u, u, 2*u, 2*u+20, 4*u, 4*u, 4*u+2000, 4*u+2000), nil},
		{"both", "s/0", spans(0, u), spans(2*u+1, 4*u-1, 3*u, 5*u, 11*u/2, inf, 3*u/2, 3*u/2+20)},
		{"never", "s/0", nil, nil},
	}}
	cropped := dense
	cropped.View = period(5*u/2, 7*u/2)
	hostile := Chart{Title: "</title></h1>\x1b]0;x\a {{data}} & \u202e"}
	for i, label := range hostileLabels {
		hostile.Rows = append(hostile.Rows, Row{label, label, spans(lattice.Time(i), 9), nil})
	}
	var sliding []lattice.Span
	for t := range lattice.Time(30) {
		sliding = append(sliding, lattice.Span{Lo: 100 * t, Hi: 100*t + 1000})
	}
	return map[string]Chart{
		"dense": dense, "cropped": cropped, "hostile": hostile, "empty": {Title: "Empty"},
		"integers": {Rows: []Row{
			{"a", "a/0", spans(1, 3), nil}, {"b", "b/0", spans(6, 6, 4, 5), nil},
			{"c", "c/0", spans(0, 0, 7, 7, 9, inf), nil}, {"p", "p/0", nil, spans(1, 2, 2, 3, 5, 9)},
		}},
		"clock": {Title: "A night at the museum", Line: lattice.Line{Clock: true}, Rows: []Row{
			{"on_duty(ann)", "on_duty/1", spans(60, 150, 210, 300), nil}, {"on_duty(bob)", "on_duty/1", spans(140, 175, 280, inf), nil},
			{"alarm", "alarm/0", spans(255, 255), nil}, {"stolen(ring)", "stolen/1", nil, spans(165, 225)},
			{"unguarded", "unguarded/0", spans(-inf, 59, 176, 209), nil},
		}},
		"dates": {Line: lattice.Line{Scale: lattice.Date}, Rows: []Row{
			{"lease(flat)", "lease/1", spans(day("2024-02-01"), day("2024-02-28"), day("2024-03-01"), day("2024-08-31")), nil},
			{"moved(ann)", "moved/1", nil, spans(day("2023-11-15"), day("2024-01-31"))},
		}},
		"datetimes": {Line: lattice.Line{Scale: lattice.DateTime}, Rows: []Row{
			{"night", "night/0", spans(instant("2024-03-30T21:00"), instant("2024-03-31T05:00")-1), nil},
			{"phone", "phone/0", spans(instant("2024-03-31T04:30:00.25"), instant("2024-03-31T04:30:00.25")), nil},
		}},
		"far":   {Rows: []Row{{"a", "a/0", spans(big-9, big-7, big-5, big-5), nil}, {"b", "b/0", spans(big-6, inf), nil}}},
		"whole": {Rows: []Row{{"a", "a/0", spans(-big, -1e18, 0, 0, 1e18, big), nil}}},
		"wide": {Rows: []Row{
			{"停止中(1)", "p/1", spans(0, 3), nil}, {"cafe\u0301(👩‍🔬)", "p/1", spans(0, 3), nil},
			{"稼働中('東京都千代田区丸の内一丁目の第二工場',17)", "q/2", spans(4, 9), nil},
		}},
		"crowded": {Rows: []Row{{"pulse", "p/0", append(pulses(300), lattice.Span{Lo: 3500, Hi: 3900}), nil}, {"sliding", "q/0", nil, sliding}}},
	}
}

func writers(c Chart) map[string]func(io.Writer) error {
	return map[string]func(io.Writer) error{
		"txt": func(w io.Writer) error { return c.WriteText(w, 80, false) }, "svg": c.WriteSVG, "html": c.WriteHTML,
	}
}

func render(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var out bytes.Buffer
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestView(t *testing.T) {
	for _, test := range []struct {
		periods    []lattice.Span
		view, want *lattice.Span
	}{
		{spans(10, 20, 40, 110), nil, period(10, 110)},
		{spans(10, 20, 110, inf), nil, period(10, 121)},
		{spans(-inf, inf), nil, period(-5, 5)},
		{spans(7, 7), nil, period(2, 12)},
		{spans(4e18, 4e18), nil, period(4e18-5, 4e18)},
		{spans(10, 110), period(0, 50), period(0, 50)},
		{spans(10, 110), period(50, inf), period(50, 110)},
		{spans(10, 110), period(500, inf), period(500, 505)},
		{spans(10, 110), period(-inf, 0), period(-5, 0)},
		{spans(10, 110), period(50, 50), period(45, 55)},
	} {
		f, err := Chart{Rows: []Row{{Periods: test.periods}}, View: test.view}.figure()
		if err != nil || f.view != *test.want {
			t.Errorf("the view of %v in %v is %v, %v; want %v", test.periods, test.view, f.view, err, test.want)
		}
	}
}

func TestDrawingLeavesTheChartAlone(t *testing.T) {
	row := Row{Periods: spans(5, 9, 1, 6), Windows: spans(7, 8, 3, 2, 1, 2)}
	render(t, Chart{Rows: []Row{row}}.WriteSVG)
	if !slices.Equal(row.Periods, spans(5, 9, 1, 6)) || !slices.Equal(row.Windows, spans(7, 8, 3, 2, 1, 2)) {
		t.Errorf("the row became %v", row)
	}
}

func TestErrors(t *testing.T) {
	for name, write := range writers(Chart{View: period(2, 1)}) {
		if err := write(io.Discard); !errors.Is(err, errEmptyView) {
			t.Errorf("%s of an empty view: %v", name, err)
		}
	}
	reader, closedPipe := io.Pipe()
	reader.CloseWithError(io.ErrClosedPipe)
	for name, write := range writers(samples()["dense"]) {
		if err := write(closedPipe); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%s to a closed pipe: %v", name, err)
		}
	}
}
