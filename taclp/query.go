package taclp

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/taclp/taclpc/backend/vm"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// A Query is a goal that has been compiled. It is safe for concurrent use.
type Query struct {
	program  *Program
	snapshot *Snapshot // or nil, for the present facts at each call
	number   int
	goal     string
	given    []string
}

// queryName stands for the file of a goal in messages.
const queryName = "query"

// Prepare compiles a goal, such as "may(User, Action) at T". The variables named in given get their
// values at each evaluation. The program keeps each goal that it has been given, so put what varies in those and not in the text.
func (p *Program) Prepare(goal string, given ...string) (q *Query, err error) {
	err = p.call(context.Background(), func(ctx context.Context) error {
		p.mu.Lock()
		defer p.mu.Unlock()
		key := fmt.Sprintf("%q %q", goal, given)
		if q = p.prepared[key]; q != nil {
			return nil
		}
		item, faults := p.syntax.ParseQuery(queryName, goal)
		if len(faults) > 0 {
			return faults
		}
		lowered, faults := p.plan.Source.LowerQuery(item, given...)
		if len(faults) > 0 {
			return faults
		}
		prepared := &Query{program: p, goal: goal, given: slices.Clone(given)}
		if err := p.store.Extend(ctx, func(symbols *term.Symbols) *runtime.Program {
			*p.plan.Symbols = *symbols
			prepared.number = p.plan.AddQuery(lowered)
			p.plan.AddUpkeep()
			vm.Extend(p.code, p.plan)
			return p.code
		}); err != nil {
			return err
		}
		q, p.prepared[key] = prepared, prepared
		return nil
	})
	return q, err
}

// On returns the query for the facts of a snapshot of its program.
func (q *Query) On(s *Snapshot) *Query {
	on := *q
	on.snapshot = s
	return &on
}

// An Answer has the value of each variable that a query lists. Those that are given, or start with _, are left out.
type Answer struct {
	// Values has them by name. Where two times are ranges that depend on each other, it has that of their difference too, as "B-A".
	Values map[string]any

	text string
}

// String returns the answer as taclpc prints it.
func (a Answer) String() string { return a.text }

// Eval returns the distinct answers, sorted, for some values of the variables that are given, in their order.
func (q *Query) Eval(ctx context.Context, given ...any) (answers []Answer, err error) {
	err = q.solve(ctx, given, 0, func(e *runtime.Engine, a runtime.Answer) {
		answer := Answer{make(map[string]any, len(a)), a.String()}
		for _, b := range a {
			answer.Values[b.Name] = reader{e.Symbols, a}.binding(b, strings.Contains(b.Name, "-"))
		}
		answers = append(answers, answer)
	})
	return answers, err
}

// Holds reports whether there is an answer. It stops at the first.
func (q *Query) Holds(ctx context.Context, given ...any) (found bool, err error) {
	err = q.solve(ctx, given, 1, func(*runtime.Engine, runtime.Answer) { found = true })
	return found, err
}

// visit calls read with an engine on the facts that q is about, and the values that are given.
func (q *Query) visit(ctx context.Context, given []any, read func(context.Context, *runtime.State, *runtime.Engine, []term.Term) error) error {
	if q == nil {
		return errors.New("the query is nil")
	}
	return q.program.call(ctx, func(ctx context.Context) error {
		state := q.program.store.State()
		if len(given) != len(q.given) {
			return fmt.Errorf("the query takes %d values (%s), and has been given %d", len(q.given), strings.Join(q.given, ", "), len(given))
		} else if q.snapshot != nil && q.snapshot.program != q.program {
			return errors.New("the snapshot is of another program")
		} else if q.snapshot != nil {
			state = q.snapshot.state
		}
		defer q.program.store.Tidy()
		state = state.WithQuery(q.number)
		return state.Visit(ctx, func(e *runtime.Engine) error {
			values, err := q.program.writer(e.Symbols).terms(given)
			if err != nil {
				return err
			}
			return read(ctx, state, e, values)
		})
	})
}

func (q *Query) solve(ctx context.Context, given []any, limit int, take func(*runtime.Engine, runtime.Answer)) error {
	err := q.visit(ctx, given, func(ctx context.Context, _ *runtime.State, e *runtime.Engine, values []term.Term) error {
		all, _, err := e.FirstAnswers(ctx, q.number, limit, values...)
		for i := 0; i < len(all) && err == nil; i++ {
			take(e, all[i])
		}
		return err
	})
	if errors.Is(err, errEmpty) { // a goal on such a period fails
		return nil
	}
	return err
}
