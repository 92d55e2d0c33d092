package command

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/explain"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/internal/live"
	"github.com/taclp/taclpc/internal/plot"
	"github.com/taclp/taclpc/lattice"
)

// A dialogue is the state of a REPL.
type dialogue struct {
	*Repl
	*program
	running *live.Program // nil if it must be started again
	flags   job.Flags
	std     job.Streams

	paths  []string
	added  string            // the clauses that were typed
	stamps map[string]string // of the files and the inputs, when they were last read
	goal   string            // the latest

	isTyped, isOver bool
}

// load reads a program. If that fails, the one before it stays.
func (d *dialogue) load(ctx context.Context, paths []string, added string) error {
	stamps, sources := stampsOf(paths), Sources{Files: paths, Notation: d.Notation}
	files, err := sources.read()
	if err != nil {
		return err
	}
	typed, err := d.decode("<added>", added)
	if err != nil {
		return err
	} else if len(files) > 0 {
		typed.Dialect = files[0].Dialect
	}
	typed.Include = (&shelf{Notation: d.Notation}).beside("")
	syntax, diagnostics := frontend.Parse(append(files, typed)...)
	for _, file := range syntax.Included {
		maps.Copy(stamps, stampsOf([]string{file.Name}))
	}
	p, err := lower(syntax, nil, diagnostics)
	if err != nil {
		return err
	}
	running, err := p.start(ctx, &d.flags, d.std)
	if err != nil {
		return err
	}
	job.Report(d.std.Err, running.Verify(ctx)) // and go on, so that it can be looked into
	for _, input := range running.Inputs() {
		maps.Copy(stamps, stampsOf([]string{input.Path}))
	}
	d.program, d.running, d.paths, d.added, d.stamps = p, running, paths, added, stamps
	return nil
}

func stampsOf(paths []string) map[string]string {
	stamps := map[string]string{}
	for _, path := range paths {
		stamps[path] = ""
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			stamps[path] = fmt.Sprint(info.Size(), info.ModTime())
		}
	}
	return stamps
}

// refresh reads the program again if one of its files has changed, so that no answer is out of date.
func (d *dialogue) refresh(ctx context.Context) error {
	paths := slices.Sorted(maps.Keys(d.stamps))
	now := stampsOf(paths)
	if i := slices.IndexFunc(paths, func(path string) bool { return now[path] != d.stamps[path] }); i >= 0 {
		d.say("%s has changed; reloading", paths[i])
	} else if d.running != nil {
		return nil
	}
	return d.load(ctx, d.paths, d.added)
}

// obey answers a goal, or carries out a command.
func (d *dialogue) obey(ctx context.Context, entry string) error {
	verb, text := d.split(entry)
	if verb == nil && strings.HasPrefix(entry, ":-") {
		return errors.New("to add a directive, type :add before it")
	} else if verb == nil && strings.HasPrefix(entry, ":") {
		return unknownVerb(strings.Fields(entry)[0])
	}
	if verb == nil || verb.needsProgram {
		if err := d.refresh(ctx); err != nil {
			return err
		}
	}
	if verb == nil {
		return d.answer(ctx, text)
	}
	return verb.run(d, ctx, text)
}

// parseGoal reads a goal, or takes the latest if there is no text.
func (d *dialogue) parseGoal(text string) (frontend.Item, error) {
	if text != "" {
		d.goal = text
	} else if d.goal == "" {
		return frontend.Item{}, errors.New("there is no goal yet; type one after the command")
	}
	query, faults := d.syntax.ParseQuery("<goal>", d.goal)
	if len(faults) > 0 && strings.Contains(d.goal, ":-") {
		return query, fmt.Errorf("%w\nto add a rule, type :add before it", faults)
	}
	return query, faults.Err()
}

// addGoal compiles a goal, and returns the number by which the engine knows it.
func (d *dialogue) addGoal(ctx context.Context, text string) (int, error) {
	query, err := d.parseGoal(text)
	if err != nil {
		return 0, err
	}
	number, err := d.running.Add(query)
	if err == nil {
		err = d.running.Doubt(ctx, d.doubts(d.running.Stored(), []frontend.Item{query}, query.Pos.File))
	}
	return number, err
}

func (d *dialogue) answer(ctx context.Context, text string) error {
	number, err := d.addGoal(ctx, text)
	if err != nil {
		return err
	}
	answers, err := d.running.Engine.Answers(ctx, number)
	if err != nil && len(answers) == 0 {
		return err
	}
	lines, out := job.Lines(answers), bufio.NewWriter(d.std.Out)
	if !d.isTyped { // as a run prints it
		lines = slices.Insert(lines, 0, "?- "+d.running.Program.Queries[number].Text)
	}
	for i := 0; i < len(lines) && ctx.Err() == nil; i++ {
		_, _ = out.WriteString(lines[i] + "\n") // Flush reports a failure
	}
	if failure := out.Flush(); failure != nil {
		d.isOver = true
		return unlessClosed(failure)
	} else if err == nil {
		return context.Cause(ctx)
	}
	return err
}

func (d *dialogue) explain(ctx context.Context, text string) error {
	query, err := d.parseGoal(text)
	if err != nil {
		return err
	}
	e, err := explain.Query(ctx, d.running, query, d.Limits)
	if err != nil {
		return err
	}
	return unlessClosed(e.WriteText(d.std.Out, hasColour(d.std.Out)))
}

// tables returns some predicates with the engine's tables for them.
func (d *dialogue) tables(shown []*annot.Predicate) []job.Predicate {
	described := make([]job.Predicate, len(shown))
	for i, q := range shown {
		described[i] = describe(q)
		for _, part := range parts(q) {
			described[i].Tables = append(described[i].Tables, d.running.Table(part))
		}
	}
	return described
}

func (d *dialogue) named(text string) ([]*annot.Predicate, error) {
	shown, err := d.shown(strings.Fields(strings.TrimSuffix(text, ".")))
	if err != nil {
		return nil, errors.New(strings.TrimPrefix(err.Error(), "--show "))
	}
	return shown, nil
}

func (d *dialogue) show(ctx context.Context, text string) error {
	if text == "" {
		return errors.New("say which predicates to show, as in :show p/1")
	}
	shown, err := d.named(text)
	if err != nil {
		return err
	}
	return d.running.Print(ctx, len(d.running.Program.Queries), d.tables(shown))
}

// plot draws the predicates that text names, or all of them, or else the answers of a goal.
func (d *dialogue) plot(ctx context.Context, text string) error {
	first := len(d.running.Program.Queries)
	shown, err := d.named(text)
	if text == "" {
		shown = d.userPredicates()
	} else if err != nil && !strings.ContainsAny(text, " (@") {
		return err
	} else if err != nil {
		if _, err := d.addGoal(ctx, text); err != nil {
			return err
		}
	}
	if i := slices.IndexFunc(shown, isTimeless); i >= 0 && text != "" && text != "all" {
		return fmt.Errorf("%s is not temporal, so it has no timeline to draw", shown[i])
	}
	chart := plot.Chart{Line: d.running.Engine.Line()}
	if len(d.paths) > 0 {
		chart.Title = filepath.Base(d.paths[0])
	}
	wanted := drawing{d.running.Session, first, d.tables(slices.DeleteFunc(shown, isTimeless)), text == "", lattice.Always()}
	if chart.Rows, err = wanted.rows(ctx, d.std.Err); err != nil {
		return err
	}
	return unlessClosed(drawText(d.std.Out, chart, 0))
}
