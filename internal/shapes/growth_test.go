package shapes_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/taclp/taclpc/internal/shapes"
)

// A long run: go test ./internal/shapes -run RandomRules -seeds 2000
var (
	seeds = flag.Uint64("seeds", 40, "try this many random rules")
	from  = flag.Uint64("from", 0, "start at this seed")
)

const inputs = `:- input(ev(k, v) at t, 'ev.csv').
:- input(ev2(k, v) at t, 'ev2.csv').
:- input(eva(k, v, t), 'ev.csv').
:- input(evb(k, v, t), 'ev2.csv').
:- input(reading(sensor, value) th [start, end], 'reading.csv').
:- input(service(sensor) th [start, end], 'service.csv').
:- input(located(sensor, zone), 'located.csv').
`

// A writer makes a rule of joins, comparisons, negations and aggregates on the skewed tables.
type writer struct {
	*rand.Rand
	rows int
	head []string
}

// A row names the value and the time of one that a goal finds.
type row struct{ value, time string }

func (w *writer) pick(choices ...string) string { return choices[w.IntN(len(choices))] }

// fill puts in the names of a new row for W and S, and those of an earlier one for V and T.
func fill(text string, earlier, own row) string {
	return strings.NewReplacer("V", earlier.value, "T", earlier.time, "W", own.value, "S", own.time, "D", "D"+own.time).Replace(text)
}

func (w *writer) table() (goal string, r row) {
	w.rows++
	r = row{fmt.Sprint("X", w.rows), fmt.Sprint("P", w.rows)}
	goal = w.pick("eva(K,W,S)", "evb(K,W,S)", "ev(K,W) at S", "ev2(K,W) at S", "maximal(reading(K,W) th [S,_])")
	if w.IntN(4) == 0 {
		goal += ", " + w.pick("W > 50", `W \= 7`, "W mod 3 =:= 1", "not member(W, [1,2,3])", "located(K,_)")
	}
	return fill(goal, r, r), r
}

var (
	narrow = []string{"S >= T, S =< T+200", "abs(S-T) < 150", "D is T-S, D > 0, D < 300", "S // 100 =:= T // 100", "S =:= T+5", "S =< T, T < S+100", "T-S < 200, S < T"}
	wide   = []string{"S < T", "S >= T", "T-S > 500", "S*2 > T", "S > T-1000000, S < T", "W > V", "W+10 =< V", "W = V, S < T"}
)

// partner returns goals that find rows in some relation to an earlier one.
func (w *writer) partner(earlier row, relations []string) (goals string, r row) {
	goal, r := w.table()
	return goal + ", " + fill(w.pick(relations...), earlier, r), r
}

// step returns more goals about a row.
func (w *writer) step(r row, depth int) string {
	all, result := append(wide[:len(wide):len(wide)], narrow...), fmt.Sprint("R", w.rows)
	switch w.IntN(8) {
	case 0: // a join, whose output is as large as its work
		goals, other := w.partner(r, narrow)
		w.head = append(w.head, other.time)
		return goals
	case 1: // there is one, and perhaps another for that
		goals, other := w.partner(r, all)
		for ; depth < 2 && w.IntN(2) == 0; depth++ {
			var more string
			more, other = w.partner(other, all)
			goals += ", " + more
		}
		return goals
	case 2:
		goals, other := w.partner(r, all)
		return "not (" + goals + fill(w.pick("", "", ", W > V", ", W < V-990"), r, other) + ")"
	case 3:
		goals, other := w.partner(r, all)
		return "forall((" + goals + "), " + fill(w.pick("W >= 0", "W =< V+990"), r, other) + ")"
	case 4: // the next, with nothing between
		goal, next := w.table()
		rival := row{next.value + "b", next.time + "b"}
		w.head = append(w.head, next.time)
		return goal + fill(", S > T, not (", r, next) + strings.NewReplacer(next.value, rival.value, next.time, rival.time).Replace(goal) +
			fill(", S > T, S < "+next.time+")", r, rival)
	case 5:
		goal, other := w.table()
		w.head = append(w.head, result)
		return fill("aggregate_all("+w.pick("count", "max(W)", "avg(W)"), r, other) + ", (" + goal + "), " + result + ")"
	default:
		goals, other := w.partner(r, all)
		w.head = append(w.head, result)
		return fill("aggregate_all("+w.pick("count", "sum(W)", "min(W)", "max(S)", "avg(W)"), r, other) + ", (" + goals + "), " + result + ")"
	}
}

func randomRule(seed uint64) shapes.Shape {
	w := &writer{Rand: rand.New(rand.NewPCG(seed, 1))}
	goal, r := w.table()
	goals := []string{goal}
	w.head = []string{"K", r.time}
	for range 1 + w.IntN(2) {
		goals = append(goals, w.step(r, 0))
	}
	w.Shuffle(len(goals), func(i, j int) { goals[i], goals[j] = goals[j], goals[i] })
	head := strings.Join(w.head, ",")
	return shapes.Shape{Tables: shapes.Skewed, Program: fmt.Sprintf("%s:- output(o(%s), 'o.csv').\no(%s) :- %s.\n", inputs, strings.ToLower(head), head, strings.Join(goals, ", "))}
}

// TestRandomRulesAreLinear flags each rule whose work outgrows its input and its output.
func TestRandomRulesAreLinear(t *testing.T) {
	for seed := *from; seed < *from+*seeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			s := randomRule(seed)
			checkAgainstNaive(t, s)
			if ratio, small, large := outgrowth(t, s, 400); ratio > 2.2 {
				t.Errorf("%d rows take %d steps, and %d take %d:\n%s", small.rows, small.steps, large.rows, large.steps, s.Program[len(inputs):])
			}
		})
	}
}
