package shapes_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/backend/vm"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/shapes"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// An outcome is what a shape gives on some rows, and the work that took.
type outcome struct {
	text  string
	rows  int // that it read and wrote
	steps int64
}

// maxSteps ends a run that is far from linear.
const maxSteps = 30_000_000

func run(t *testing.T, s shapes.Shape, n int, options plan.Options) (o outcome, err error) {
	t.Helper()
	file, _ := frontend.NewFile("shape.taclp", s.Program)
	syntax, diagnostics := frontend.Parse(file)
	program, more := annot.Lower(syntax, annot.Queries(syntax))
	if err := append(diagnostics, more...).Err(); err != nil {
		t.Fatal(err)
	}
	options.Verify = true
	planned := plan.Build(program, nil, options)
	engine := runtime.NewEngine(vm.Load(planned), runtime.Options{Jobs: 1, MaxMemory: 2 << 30})
	for _, f := range program.Inputs {
		table := s.Tables[slices.IndexFunc(s.Tables, func(table shapes.Table) bool { return table.File == f.Path })]
		var facts []term.Term
		table.Rows(n, func(row ...int) {
			cell := func(column string) int64 { return int64(row[slices.Index(strings.Split(table.Header, ","), column)]) }
			for _, c := range f.Columns {
				facts = append(facts, term.Small(cell(c.Name)))
			}
			if o.rows++; f.Start != "" {
				facts = append(facts, term.Term(cell(f.Start)), term.Term(cell(cmp.Or(f.End, f.Start))))
			}
		})
		if err := engine.Add(t.Context(), planned.Stored[f.Predicate], facts); err != nil {
			t.Fatal(err)
		}
	}
	ctx := engine.Budgeted(context.Background(), maxSteps)
	if len(program.Outputs) > 0 {
		table := planned.Listed[program.Outputs[0].Predicate]
		var rows []term.Term
		rows, err = engine.Rows(ctx, table)
		o.rows += len(rows) / planned.Program.Tables[table].Width()
		for i, word := range rows {
			if n <= 400 && i%planned.Program.Tables[table].Width() < planned.Program.Tables[table].Columns() {
				o.text += engine.Format(word) + " "
			} else if n <= 400 {
				o.text += fmt.Sprint(word, " ")
			}
		}
	} else {
		var answers []runtime.Answer
		answers, err = engine.Answers(ctx, 0)
		for _, answer := range answers {
			o.text += answer[0].Text
		}
	}
	o.steps = engine.Steps()
	return o, err
}

// outgrowth returns how much faster than its input and its output the steps of a shape grow, for four times the rows. It is 1 if they are linear, and 4 if quadratic.
func outgrowth(t *testing.T, s shapes.Shape, n int) (ratio float64, small, large outcome) {
	t.Helper()
	small, err := run(t, s, n, plan.Options{})
	if err == nil {
		large, err = run(t, s, 4*n, plan.Options{})
	}
	if err != nil {
		t.Fatalf("%.80v\n%s", err, s.Program[strings.LastIndex(s.Program, "\n:- "):])
	}
	return float64(large.steps) / float64(large.rows) / (float64(small.steps) / float64(small.rows)), small, large
}

// naive plans a program with no optional pass.
var naive = func() (options plan.Options) {
	for _, pass := range plan.Passes() {
		if !pass.Required {
			options.Without = append(options.Without, pass.Name)
		}
	}
	return options
}()

func checkAgainstNaive(t *testing.T, s shapes.Shape) {
	t.Helper()
	const n = 40
	got, err := run(t, s, n, plan.Options{})
	want, naiveErr := run(t, s, n, naive)
	if limit := new(runtime.Error); err == nil && errors.As(naiveErr, &limit) && limit.Limit {
		t.Log("the naive plan takes too long to compare with")
	} else if err != nil || naiveErr != nil || got.text != want.text {
		t.Errorf("%s\nit gives %.300s (%v),\nbut without the optional passes %.300s (%v)", s.Program, got.text, err, want.text, naiveErr)
	}
}

func TestShapesAreLinear(t *testing.T) {
	const n, stepsForARow = 1500, 200
	for _, s := range shapes.All() {
		t.Run(s.Name, func(t *testing.T) {
			t.Parallel()
			ratio, small, large := outgrowth(t, s, n)
			if ratio > 1.5 || large.steps > stepsForARow*int64(large.rows) {
				t.Errorf("%d rows take %d steps, and %d take %d", small.rows, small.steps, large.rows, large.steps)
			}
			if s.Count == nil {
				checkAgainstNaive(t, s)
			} else if want := fmt.Sprint(s.Count(n)); small.text != want {
				t.Errorf("it gives %s, and not %s", small.text, want)
			}
		})
	}
}
