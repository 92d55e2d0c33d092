package randprog_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/backend/vm"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/randprog"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/storage"
	"github.com/taclp/taclpc/runtime/term"
)

// A long run: go test ./internal/randprog -run Updates -v -timeout 0 -seeds 5000

// An updateTrial changes the facts of a store, and compares it with a fresh engine on the same facts.
type updateTrial struct {
	*rand.Rand
	plan           *plan.Plan
	program        *runtime.Program
	written, facts map[int][][]term.Term // by stored table
	log            []string
}

func newUpdateTrial(t *testing.T, seed uint64, text string) *updateTrial {
	file, _ := frontend.NewFile("random.taclp", text)
	syntax, faults := frontend.Parse(file)
	source, more := annot.Lower(syntax, annot.Queries(syntax))
	if err := append(faults, more...).Err(); err != nil {
		t.Fatal(err)
	}
	listed := slices.DeleteFunc(slices.Clone(source.Predicates), func(q *annot.Predicate) bool { return q.Origin != annot.User && q.Known().Vague != q })
	u := &updateTrial{Rand: rand.New(rand.NewPCG(seed, 2)), plan: plan.Build(source, listed, plan.Options{Verify: true}), written: map[int][][]term.Term{}}
	u.plan.AddUpkeep()
	u.program = vm.Load(u.plan)
	for q, table := range u.plan.Stored {
		if facts := u.plan.Facts[table](); len(facts) > 0 {
			u.written[table] = slices.Collect(slices.Chunk(facts, map[bool]int{false: max(q.Columns(), 1), true: q.Arity + 2}[q.Timed()]))
		}
	}
	u.facts = maps.Clone(u.written)
	return u
}

// change adds or removes a fact that is put together from those of the program.
func (u *updateTrial) change(tx *runtime.Transaction) error {
	tables := slices.Sorted(maps.Keys(u.written))
	table := tables[u.IntN(len(tables))]
	t, written := &u.program.Tables[table], u.written[table]
	fact, removes := slices.Clone(written[u.IntN(len(written))]), u.IntN(2) == 0
	if given := u.facts[table]; removes && len(given) > 0 {
		fact = slices.Clone(given[u.IntN(len(given))])
	}
	for column := range fact {
		if u.IntN(4) == 0 && (!t.Timed() || column < t.Arity) {
			fact[column] = written[u.IntN(len(written))][column]
		}
	}
	if scale := u.program.Line.Scale; t.Timed() && u.IntN(3) > 0 {
		shift := lattice.Time(u.IntN(9)-4) * scale.Unit()
		s := storage.SpanOf(fact)
		fact = storage.AppendRow(fact[:t.Arity], nil, lattice.Span{Lo: scale.AddLo(s.Lo, shift), Hi: scale.AddHi(s.Hi, shift)})
	}
	if t.Shape == lattice.Windows && u.program.Line.Bounds != lattice.Always() && !u.program.Line.Bounds.Covers(storage.SpanOf(fact)) {
		return nil // two such may be cut to one
	}
	u.log = append(u.log, fmt.Sprint(map[bool]string{false: "add ", true: "remove "}[removes], u.text(runtime.NewEngine(u.program, runtime.Options{}), table, fact)))
	if !removes {
		u.facts[table] = append(slices.Clip(u.facts[table]), fact)
		return tx.Add(table, slices.Clone(fact))
	}
	var kept [][]term.Term
	for _, given := range u.facts[table] {
		if t.Shape != lattice.Temporal || !slices.Equal(given[:t.Arity], fact[:t.Arity]) {
			if !slices.Equal(given, fact) {
				kept = append(kept, given)
			}
			continue
		}
		for _, rest := range (lattice.Timeline{storage.SpanOf(fact)}).AppendGaps(nil, storage.SpanOf(given)) {
			kept = append(kept, storage.AppendRow(nil, given[:t.Arity], rest))
		}
	}
	u.facts[table] = kept
	return tx.Remove(table, slices.Clone(fact))
}

func (u *updateTrial) text(e *runtime.Engine, table int, rows []term.Term) (text string) {
	t := &u.program.Tables[table]
	for row := range slices.Chunk(rows, map[bool]int{false: t.Width(), true: t.Arity + 2}[t.Timed()]) {
		text += string(e.AppendFact(nil, t.Name, t.Arity, t.Shape, make([]bool, t.Arity), row)) + " "
	}
	return text
}

// model returns all the answers, with a line for each predicate and each query.
func (u *updateTrial) model(ctx context.Context, e *runtime.Engine) (lines []string, err error) {
	for _, table := range slices.Sorted(maps.Values(u.plan.Listed)) {
		rows, err := e.Rows(ctx, table)
		if err != nil {
			return nil, err
		}
		lines = append(lines, u.text(e, table, rows))
	}
	for i := 0; i < len(u.program.Queries) && err == nil; i++ {
		var answers []runtime.Answer
		answers, err = e.Answers(ctx, i)
		lines = append(lines, fmt.Sprint(u.program.Queries[i].Text, answers))
	}
	return lines, err
}

func (u *updateTrial) fresh() *runtime.Engine {
	program := *u.program
	program.Tables = slices.Clone(program.Tables)
	for table, facts := range u.facts {
		program.Tables[table].Facts = func() []term.Term { return slices.Concat(facts...) }
	}
	return runtime.NewEngine(&program, runtime.Options{Jobs: 1})
}

// compare returns how a state differs from a fresh engine. Some questions are about one stretch only, for which an endless table is then kept.
func (u *updateTrial) compare(ctx context.Context, state *runtime.State, fresh *runtime.Engine, during *lattice.Span) error {
	want, err := u.model(ctx, fresh)
	if err != nil {
		return nil //nolint:nilerr // which error comes first depends on what is derived
	}
	return state.Visit(ctx, func(e *runtime.Engine) error {
		if during == nil {
			got, err := u.model(ctx, e)
			for i := range got {
				if got[i] != want[i] {
					return cmp.Or(err, fmt.Errorf("got  %s\nwant %s", got[i], want[i]))
				}
			}
			return err
		}
		for _, table := range slices.Sorted(maps.Values(u.plan.Listed)) {
			if t := &u.program.Tables[table]; t.Shape == lattice.Temporal {
				all, _ := fresh.Rows(ctx, table)
				want := slices.DeleteFunc(slices.Collect(slices.Chunk(all, t.Width())), func(row []term.Term) bool { return storage.SpanOf(row).Meet(*during).Empty() })
				got := u.text(e, table, e.Where(table, *during, func() ([]int, []term.Term) { return nil, nil }))
				if want := u.text(fresh, table, slices.Concat(want...)); got != want {
					return fmt.Errorf("during %v got %s\nwant %s", *during, got, want)
				}
			}
		}
		return nil
	})
}

func TestUpdatesGiveWhatAFreshRunDoes(t *testing.T) {
	const steps = 12
	var first, later atomic.Int64
	for seed := *from; seed < *from+cmp.Or(*seeds, 60); seed++ {
		text := randprog.Generate(seed, randprog.BySeed)
		if seed%4 == 3 {
			text = randprog.GenerateLive(seed, 0)
		}
		u, derivations := newUpdateTrial(t, seed, text), &first
		var counter atomic.Pointer[atomic.Int64]
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		store, err := runtime.NewStore(ctx, u.program, runtime.Options{Jobs: 1, Progress: func(string) { counter.Load().Add(1) }}, nil)
		var during *lattice.Span
		if unit := u.program.Line.Scale.Unit(); u.IntN(4) == 0 && !u.program.Line.Scale.IsCalendar() {
			during = &lattice.Span{Lo: 3 * unit, Hi: lattice.Time(3+u.IntN(8)) * unit}
		}
		old, oldFacts := store.State(), u.fresh()
		for step := 0; step <= steps && err == nil; step++ {
			if counter.Store(derivations); step == 0 || u.IntN(5) > 0 {
				err, derivations = u.compare(ctx, store.State(), u.fresh(), during), &later
			}
			if counter.Store(derivations); step == steps/2 {
				old, oldFacts = store.State(), u.fresh()
			}
			err = cmp.Or(err, store.Update(ctx, func(tx *runtime.Transaction) (err error) {
				for range 1 + u.IntN(2)*u.IntN(4) {
					err = errors.Join(err, u.change(tx))
				}
				return err
			}))
		}
		if err = cmp.Or(err, u.compare(ctx, old, oldFacts, nil)); err != nil {
			t.Errorf("seed %d: %v\nafter %s\n%s", seed, err, strings.Join(u.log, "\n"), text)
		}
		cancel()
	}
	t.Logf("%d components were derived at first, and %d after %d updates each", first.Load(), later.Load(), steps)
	if later.Load() > first.Load() {
		t.Error("the updates derive too much again to test their upkeep")
	}
}
