package command

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/term"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/internal/plot"
	"github.com/taclp/taclpc/lattice"
)

// Plot draws timelines and windows.
type Plot struct {
	Sources
	Queries []string `name:"query" short:"q" sep:"none" placeholder:"GOAL" help:"Draw the answers of GOAL, which has one period or time."`
	Shows   []string `name:"show" sep:"none" placeholder:"NAME/N" help:"Draw a predicate. Without this or --query, all temporal ones are drawn."`
	Period  string   `name:"period" placeholder:"PERIOD" help:"Show only this stretch of the axis, as in '[0,100]'."`
	Format  string   `name:"format" enum:"auto,text,svg,html" default:"auto" placeholder:"text|svg|html" help:"Draw in this format, and not the one that the ending of -o gives."`
	Output  string   `name:"output" short:"o" placeholder:"PATH" help:"Write to PATH."`
	Width   int      `name:"width" placeholder:"N" help:"Make text N columns wide."`
	job.DataFlags
	job.LimitFlags
}

// Help gives examples.
func (*Plot) Help() string {
	return `Examples:
  taclpc plot murder.taclp
  taclpc plot murder.taclp --show alibi/1 --show murdered/1 -o murder.svg
  taclpc plot shifts.taclp --query 'on_duty(Who) th I' -o shifts.html`
}

// Run runs the command.
func (c *Plot) Run(std job.Streams) error {
	flags := &job.Flags{DataFlags: c.DataFlags, LimitFlags: c.LimitFlags}
	return flags.Supervise(func(ctx context.Context) error {
		format := c.format()
		if slices.Contains([]string{"png", "pdf", "jpg", "jpeg"}, format) {
			return job.Usagef("-o %s: a plot is text, .svg or .html", c.Output)
		}
		chart, err := c.chart(ctx, flags, std)
		if err != nil {
			return err
		}
		return unlessClosed(c.writeText(c.Output, std, func(w io.Writer) error {
			switch format {
			case "svg":
				return chart.WriteSVG(w)
			case "html":
				return chart.WriteHTML(w)
			}
			return drawText(w, chart, c.Width)
		}))
	})
}

// format returns the one that --format gives, or else the ending of the output.
func (c *Plot) format() string {
	switch ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(c.Output), ".")); {
	case c.Format != "auto":
		return c.Format
	case ending == "htm":
		return "html"
	default:
		return ending
	}
}

// drawText draws a chart as wide as w, unless columns says otherwise.
func drawText(w io.Writer, chart plot.Chart, columns int) error {
	if file, isFile := w.(*os.File); isFile && columns <= 0 {
		columns, _, _ = term.GetSize(int(file.Fd()))
	}
	if columns <= 0 {
		if columns, _ = strconv.Atoi(os.Getenv("COLUMNS")); columns <= 0 {
			columns = 100
		}
	}
	return chart.WriteText(w, min(columns, 10_000), hasColour(w))
}

func (c *Plot) chart(ctx context.Context, flags *job.Flags, std job.Streams) (plot.Chart, error) {
	p, err := c.load(c.Queries, true)
	if err != nil {
		return plot.Chart{}, err
	}
	shown, err := p.shown(c.Shows)
	if err != nil {
		return plot.Chart{}, err
	}
	everything := len(c.Shows)+len(c.Queries) == 0
	if everything {
		shown = p.userPredicates()
	}
	if i := slices.IndexFunc(shown, isTimeless); i >= 0 && !everything && !slices.Contains(c.Shows, "all") {
		return plot.Chart{}, job.Usagef("--show %s: it is not temporal, so it has no timeline to draw", shown[i])
	}
	s, err := p.inProcess(slices.DeleteFunc(shown, isTimeless)).Start(flags, std)
	if err != nil {
		return plot.Chart{}, err
	}
	defer s.Close()
	chart := plot.Chart{Title: filepath.Base(c.Files[0]), Line: s.Engine.Line()}
	if c.Period != "" {
		view, err := job.ParsePeriod(c.Period, p.Line)
		if chart.View = &view; err != nil {
			return chart, job.Usagef("--period %s: %v", c.Period, err)
		}
	}
	d := drawing{Session: s, firstQuery: len(p.Checks), predicates: s.Predicates, areAll: everything, need: lattice.Always()}
	if unit := p.Line.Scale.Unit(); chart.View != nil && c.format() != "html" { // a page can be moved to any time
		// A little more shows which periods go on out of view.
		d.need = lattice.Span{Lo: p.Line.Scale.AddLo(chart.View.Lo, -unit), Hi: p.Line.Scale.AddHi(chart.View.Hi, unit)}
	}
	if err = s.Load(ctx); err == nil {
		chart.Rows, err = d.rows(ctx, std.Err)
	}
	return chart, err
}

func isTimeless(q *annot.Predicate) bool { return !q.Timed() }

// A drawing says what a chart is to show.
type drawing struct {
	*job.Session
	firstQuery int
	predicates []job.Predicate
	areAll     bool         // nobody named them, so one that cannot be listed is left out
	need       lattice.Span // of a recursion that may never end
}

// rows returns those of the queries, and then those of the predicates.
func (d drawing) rows(ctx context.Context, log io.Writer) (all []plot.Row, err error) {
	var rows []plot.Row
	for i := d.firstQuery; i < len(d.Program.Queries) && err == nil; i++ {
		rows, err = answerRows(ctx, d.Session, i)
		all = append(all, rows...)
	}
	for i := 0; i < len(d.predicates) && err == nil; i++ {
		p := d.predicates[i]
		if rows, err = atomRows(ctx, d.Session, p, d.need); d.areAll && job.Status(err) == job.Faulty {
			_, err = fmt.Fprintf(log, "%s/%d is left out, since it cannot be listed:\n%v\n", p.Name, p.Arity, err)
		}
		all = append(all, rows...)
	}
	return all, err
}

// chartRows collects rows by their labels, in order of first appearance.
type chartRows struct {
	rows   []plot.Row
	places map[string]int
}

func (c *chartRows) add(predicate, label string, s lattice.Span, isWindow bool) {
	if _, seen := c.places[label]; !seen {
		c.places[label], c.rows = len(c.rows), append(c.rows, plot.Row{Label: label, Predicate: predicate})
	}
	if row := &c.rows[c.places[label]]; isWindow && s.Lo != s.Hi {
		row.Windows = append(row.Windows, s)
	} else {
		row.Periods = append(row.Periods, s)
	}
}

// atomRows returns a row for each atom of a predicate.
func atomRows(ctx context.Context, s *job.Session, p job.Predicate, need lattice.Span) ([]plot.Row, error) {
	all := chartRows{places: map[string]int{}}
	var label []byte
	for _, table := range p.Tables {
		rows, err := s.Engine.RowsDuring(ctx, table, need)
		if err != nil {
			return nil, err
		}
		t, shape := &s.Program.Tables[table], lattice.Timeless
		if t.Graded { // each grade has a row of the chart
			shape = lattice.Graded
		}
		for row := range slices.Chunk(rows, t.Arity+2) {
			label = s.Engine.AppendFact(label[:0], p.Name, p.Arity, shape, p.Clock, row)
			span := lattice.Span{Lo: lattice.Time(row[t.Arity]), Hi: lattice.Time(row[t.Arity+1])}
			all.add(p.Name, string(label[:len(label)-1]), span, s.Program.Tables[table].Shape == lattice.Windows)
		}
	}
	return all.rows, nil
}
