package taclp

import (
	"bytes"
	"context"
	"encoding/json"
	"runtime/metrics"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/explain"
	"github.com/taclp/taclpc/internal/live"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// An Explanation says why a query has an answer, or why it has none.
type Explanation struct {
	Answer string // as taclpc prints it; "false" if there is none
	Steps  []*Step
}

// A Step is one claim of an explanation. Its fields are those of taclpc explain --format json.
type Step struct {
	Kind     string // such as fact, rule, negation, or false
	Goal     string // the claim, such as member(ada,admin) th [1,5]
	File     string // of the rule or the fact. It is empty for the facts of a predicate that has been changed
	Line     int
	Source   string // its text
	Note     string
	Premises []*Step // several steps may share one
	Cut      bool    // its premises are left out, for lack of room
}

// Explain returns an explanation of each of the first three answers, in at most 200
// steps each, or one of why there is none. It works on a copy of the facts, and derives again what the query needs.
func (q *Query) Explain(ctx context.Context, given ...any) (all []Explanation, err error) {
	err = q.visit(ctx, given, func(ctx context.Context, state *runtime.State, e *runtime.Engine, values []term.Term) error {
		copied, err := q.program.copy(ctx, state, e)
		if err != nil {
			return err
		}
		item, _ := copied.Syntax.ParseQuery(queryName, q.goal)
		for i, value := range values {
			literal, faults := copied.Syntax.ParseTerm(e.Format(value) + " .")
			if len(faults) > 0 {
				return faults
			}
			for _, t := range slices.Collect(frontend.Subterms(item.Body)) {
				if t.Kind == frontend.Var && t.Name == q.given[i] {
					*t = *literal
				}
			}
		}
		explained, err := explain.Query(ctx, copied, item, explain.Limits{Answers: 3, Steps: 200, Depth: 4})
		if err == nil {
			all, err = explanationsOf(explained)
		}
		return err
	})
	return all, err
}

// copy returns the rules once more, with the facts that an engine has. An explanation asks many queries of its own, which the program must not keep.
func (p *Program) copy(ctx context.Context, state *runtime.State, e *runtime.Engine) (*live.Program, error) {
	p.mu.Lock()
	syntax := *p.syntax
	source, _ := annot.Lower(&syntax, nil)
	own := map[stored]int{}
	for q, table := range p.plan.Stored {
		own[storedOf(q)] = table
	}
	p.mu.Unlock()
	var changed []*annot.Predicate
	for _, q := range source.Predicates {
		if q.Stored && state.IsChanged(own[storedOf(q)]) {
			q.Facts, changed = annot.Facts{}, append(changed, q)
		}
	}
	heap, options := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}, p.engine
	metrics.Read(heap)
	options.Parameters, options.MaxMemory = nil, min(options.MaxMemory, 1<<60)+int64(heap[0].Value.Uint64()) // a lone engine counts the whole heap
	copied := live.New(&syntax, plan.Build(source, nil, plan.Options{}), options)
	for _, q := range changed {
		rows, err := e.Rows(ctx, own[storedOf(q)])
		if width := len(completed(make([]term.Term, q.Columns()), q.Shape, e.Line().Bounds)); err == nil {
			err = copied.Give(ctx, q, adopted(copied.Engine.Symbols, e.Symbols, rows, width, q.Columns()))
		}
		if err != nil {
			return nil, err
		}
	}
	return copied, nil
}

func explanationsOf(e *explain.Explanation) (all []Explanation, err error) {
	var text bytes.Buffer
	var queries [1]struct {
		Explained []struct {
			Answer string
			Roots  []int
			Steps  []struct {
				Step
				Places []int `json:"premises"`
			}
		}
	}
	if err = explain.WriteJSON(&text, []*explain.Explanation{e}); err == nil {
		err = json.Unmarshal(text.Bytes(), &queries)
	}
	for _, answer := range queries[0].Explained {
		stepsAt := func(places []int) (steps []*Step) {
			for _, place := range places {
				steps = append(steps, &answer.Steps[place].Step)
			}
			return steps
		}
		for i, s := range answer.Steps {
			answer.Steps[i].Premises = stepsAt(s.Places)
		}
		all = append(all, Explanation{answer.Answer, stepsAt(answer.Roots)})
	}
	return all, err
}
