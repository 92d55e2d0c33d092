package api

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// A Snapshot is the facts of a program at one moment. It has the program's methods
// that read, and is safe for concurrent use. It holds no lock, and needs no closing.
type Snapshot struct {
	program *Program
	state   *runtime.State // or nil, for the present one at each call
}

// Snapshot returns the facts as they are now, so that several calls can see the same.
func (p *Program) Snapshot(ctx context.Context) (*Snapshot, error) {
	if err := p.open(ctx); err != nil {
		return nil, err
	}
	return &Snapshot{p, p.store.State()}, nil
}

func (p *Program) present() *Snapshot { return &Snapshot{program: p} }

// visit calls read with an engine on the facts of s, and returns their state.
func (s *Snapshot) visit(ctx context.Context, read func(*runtime.Engine) error) (state *runtime.State, err error) {
	if s == nil {
		return nil, errors.New("the snapshot is nil")
	} else if err := s.program.open(ctx); err != nil {
		return nil, err
	}
	if state = s.state; state == nil {
		state = s.program.store.State()
	}
	defer explainFault(ctx, &err)
	return state, state.Visit(ctx, read)
}

func (s *Snapshot) check(ctx context.Context) error {
	_, err := s.visit(ctx, func(e *runtime.Engine) error { return verifyChecks(ctx, e) })
	return err
}

func cannotAsk(name string, err error) error { return fmt.Errorf("cannot ask about %s: %w", name, err) }

// holds reports whether a table has the tuple that write gives, with a period that covers another or meets it.
func (s *Snapshot) holds(ctx context.Context, table int, relation lattice.Relation, p Period, write func(*rowWriter)) (found bool, err error) {
	_, err = s.visit(ctx, func(e *runtime.Engine) error {
		t, settings, bounds := &program.Tables[table], &s.program.settings, e.Line().Bounds
		span, err := p.span(settings.truncates)
		if err != nil {
			return cannotAsk(t.Name, err)
		}
		if p.NoStart {
			span.Lo = bounds.Lo
		}
		if p.NoEnd {
			span.Hi = bounds.Hi
		}
		version := e.Version(table, span)
		e.Symbols.Peek(true)
		w := settings.writeRow(e.Symbols, write)
		defer rowWriters.Put(w)
		switch {
		case w.err != nil:
			return cannotAsk(t.Name, w.err)
		case span.Empty():
		case relation == lattice.Meets:
			found = e.Holds(version, w.tuple(t), span.Hi, span.Lo)
		default:
			found = e.Holds(version, w.tuple(t), span.Lo, span.Hi)
		}
		return nil
	})
	return found, err
}

// solve calls run with the values that write gives to a query, unless they leave it no answer.
func (s *Snapshot) solve(ctx context.Context, query int, write func(*rowWriter), run func(*runtime.Engine, []term.Term) error) (*runtime.State, error) {
	state, err := s.visit(ctx, func(e *runtime.Engine) error {
		w := s.program.settings.writeRow(e.Symbols, write)
		defer rowWriters.Put(w)
		if w.err != nil {
			return cannotAsk(program.Queries[query].Text, w.err)
		} else if w.isEmpty {
			return nil
		}
		return run(e, w.row)
	})
	if state != nil {
		s.program.store.Tidy()
	}
	return state, err
}

// proves is holds for a predicate that has no table to look in.
func (s *Snapshot) proves(ctx context.Context, query int, write func(*rowWriter)) (found bool, err error) {
	_, err = s.solve(ctx, query, write, func(e *runtime.Engine, given []term.Term) error {
		all, _, err := e.FirstAnswers(ctx, query, 0, given...)
		found = len(all) > 0 && err == nil
		return err
	})
	return found, err
}

// batchSize is how many answers are made between two looks at the context.
const batchSize = 256

// yieldRows yields what read makes of the rows that find gives.
func yieldRows[A any](ctx context.Context, read func(*rowReader) A, find func(add func(*runtime.Table, []term.Term)) (*runtime.State, error)) iter.Seq2[A, error] {
	return func(yield func(A, error) bool) {
		var readers []*rowReader
		state, err := find(func(t *runtime.Table, rows []term.Term) {
			readers = append(readers, &rowReader{table: t, rest: rows, isWindow: t.Shape == lattice.Windows})
		})
		for _, r := range readers {
			for n := 1; err == nil && r.next(); n++ {
				if r.symbols == nil {
					r.symbols = state.Symbols()
				}
				answer := read(r)
				if err = r.err; err == nil && !yield(answer, nil) {
					return
				} else if err == nil && n%batchSize == 0 && len(r.rest) > 0 && ctx.Err() != nil {
					err = stopped(ctx, context.Cause(ctx))
				}
			}
		}
		if err != nil {
			var none A
			yield(none, err)
		}
	}
}

// answers yields what read makes of each row of some tables.
func answers[A any](ctx context.Context, s *Snapshot, read func(*rowReader) A, tables ...int) iter.Seq2[A, error] {
	return yieldRows(ctx, read, func(add func(*runtime.Table, []term.Term)) (*runtime.State, error) {
		return s.visit(ctx, func(e *runtime.Engine) error {
			for _, table := range tables {
				rows, err := e.Rows(ctx, table)
				if err != nil {
					return err
				}
				add(&program.Tables[table], rows)
			}
			return nil
		})
	})
}

// answersWhere is answers for the rows that have the values that filter writes, and meet a period if there is one.
func answersWhere[A any](ctx context.Context, s *Snapshot, read func(*rowReader) A, filter func(*rowWriter), during *Period, tables ...int) iter.Seq2[A, error] {
	return yieldRows(ctx, read, func(add func(*runtime.Table, []term.Term)) (*runtime.State, error) {
		return s.visit(ctx, func(e *runtime.Engine) (err error) {
			span, settings := lattice.Always(), &s.program.settings
			if during != nil {
				span, err = during.span(settings.truncates)
			}
			for _, table := range tables {
				if err != nil || span.Empty() {
					break
				}
				add(&program.Tables[table], e.Where(table, span, func() ([]int, []term.Term) {
					e.Symbols.Peek(true)
					defer e.Symbols.Peek(false)
					w := settings.writeRow(e.Symbols, filter)
					defer rowWriters.Put(w)
					err = w.err
					return slices.Clone(w.key), slices.Clone(w.row)
				}))
			}
			if err != nil {
				return cannotAsk(program.Tables[tables[0]].Name, err)
			}
			return nil
		})
	})
}

// answersTo is answers for the rows of a query, to which write gives some values.
func answersTo[A any](ctx context.Context, s *Snapshot, read func(*rowReader) A, query int, write func(*rowWriter)) iter.Seq2[A, error] {
	return yieldRows(ctx, read, func(add func(*runtime.Table, []term.Term)) (*runtime.State, error) {
		return s.solve(ctx, query, write, func(e *runtime.Engine, given []term.Term) error {
			t, rows, err := e.Solutions(ctx, query, given...)
			add(t, rows)
			return err
		})
	})
}

// query yields the answers of one of the source's queries, as text.
func (s *Snapshot) query(ctx context.Context, number int) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		var all []runtime.Answer
		if _, err := s.solve(ctx, number, func(*rowWriter) {}, func(e *runtime.Engine, _ []term.Term) (err error) {
			all, err = e.Answers(ctx, number)
			return err
		}); err != nil {
			yield("", err)
			return
		}
		for _, answer := range all {
			if !yield(answer.String(), nil) {
				return
			}
		}
	}
}
