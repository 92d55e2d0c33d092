package incremental

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/runtime"
)

// This file finds which tuples of a head a change to one tuple of a goal can reach.

// picks returns how to get terms from a tuple that matches args, if that can be done.
func (w *wiring) picks(terms, args []*annot.Term) (picks []runtime.Pick, ok bool) {
	for _, t := range terms {
		switch column := slices.Index(args, t); {
		case t.Ground():
			picks = append(picks, runtime.Pick{Column: runtime.None, Constant: w.Value(t)})
		case t.Kind == annot.Var && column >= 0:
			picks = append(picks, runtime.Pick{Column: column})
		default:
			return nil, false
		}
	}
	return picks, true
}

// link returns the way from a tuple that matches args to those that may match the goal on a table with it.
func (w *wiring) link(args []*annot.Term, to *annot.Goal) runtime.Link {
	link := runtime.Link{Table: w.TableOf(w.Of(to.Pred))}
	for column := range to.Pred.Arity {
		if value, ok := w.picks(to.Args[column:column+1], args); ok {
			link.Columns, link.Values = append(link.Columns, column), append(link.Values, value...)
		}
	}
	return link
}

// neighbours returns the goals beside g that lead from its tuple to a few others.
func (w *wiring) neighbours(g reading) []*annot.Goal {
	return slices.DeleteFunc(slices.Clone(g.Beside), func(h *annot.Goal) bool {
		return h == g.goal || !w.isLive(h) && (h.Op != annot.Call || !w.IsTable(h)) ||
			!slices.ContainsFunc(h.Args[:h.Pred.Arity], func(t *annot.Term) bool { return t.Kind == annot.Var && slices.Contains(g.goal.Args, t) })
	})
}

// givenBy returns the columns of the head that are known from a tuple that matches args.
func (w *wiring) givenBy(c *annot.Clause, args []*annot.Term) (columns []int) {
	for column := range c.Args {
		if _, ok := w.picks(c.Args[column:column+1], args); ok {
			columns = append(columns, column)
		}
	}
	return columns
}

func common(a, b []int) []int {
	return slices.DeleteFunc(slices.Clone(a), func(column int) bool { return !slices.Contains(b, column) })
}

// chooseKey returns the columns of q by which it is best derived again: those that
// each change gives at once, or else those that most give by way of one neighbour.
func (w *wiring) chooseKey(q *ir.Predicate, readings []reading) []int {
	if slices.ContainsFunc(q.Rules, ir.HasOrder) {
		return nil
	}
	var direct, linked []int
	for _, g := range readings {
		own := w.givenBy(g.clause, g.goal.Args)
		widest := own
		for _, h := range w.neighbours(g) {
			if columns := w.givenBy(g.clause, slices.Concat(g.goal.Args, h.Args)); len(columns) > len(widest) {
				widest = columns
			}
		}
		switch both := common(linked, widest); {
		case len(widest) == 0: // it concerns all keys, whatever they are
		case linked == nil:
			direct, linked = own, widest
		case len(both) > 0:
			direct, linked = common(direct, own), both
		}
	}
	if len(direct) > 0 {
		return direct
	}
	return linked
}

// trigger returns what a change in the table of g makes due.
func (w *wiring) trigger(g reading, key []int) runtime.Trigger {
	t, wanted := runtime.Trigger{Table: w.Of(g.goal.Pred).Table, Lag: g.lag}, ir.Pick(g.clause.Args, key)
	var ok bool
	if t.Key, ok = w.picks(wanted, g.goal.Args); ok {
		return t
	}
	for _, h := range w.neighbours(g) {
		picks, ok := w.picks(wanted, slices.Concat(g.goal.Args, h.Args[:h.Pred.Arity]))
		if link := w.link(g.goal.Args, h); ok && (t.Via == nil || len(link.Columns) > len(t.Via.Columns)) {
			t.Key, t.Via = picks, &link
		}
	}
	return t
}
