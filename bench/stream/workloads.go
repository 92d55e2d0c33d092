package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
)

const (
	keys       = 1000
	perTick    = 50 // events
	declareOut = ":- output(out(key) th [start, end), 'out.csv').\n"
)

// A workload is a program that derives out/1, from readings that last and from two kinds of event.
type workload struct {
	name, rules string
	readings    bool
}

var workloads = []workload{
	{"alarms: a duration, a negated window and a join", `
hot(S) th I :- reading(S, V) th I, V > 30.
alarm(S) at T :- hot(S) th [T-60, T], not (set(S) in [T-30, T]).
out(Z) th I :- alarm(S) th I, located(S, Z).
`, true},
	{"latches: from_to and since", `
latched(S) at T :- from_to(set(S), reset(S)) at T.
out(S) at T :- since(latched(S), (set(S), previous(latched(S)))) at T.
`, false},
	{"toggles: recursion through negation", `
out(S) at T :- set(S) at T, not (out(S) at T-1).
out(S) at T :- out(S) at T-1, not (set(S) at T), not (reset(S) at T).
`, false},
}

// program returns the rules with their inputs: files for a batch run, or else none.
func (w workload) program(batch bool) string {
	text := ":- time(discrete, [0,inf]).\n" + declareOut + w.rules
	for key := range keys {
		text += fmt.Sprintf("located(%d, %d).\n", key, key/4)
	}
	if batch {
		return text + ":- input(reading(key, value) th [start, end), 'reading.csv').\n" +
			":- input(set(key) at time, 'set.csv').\n:- input(reset(key) at time, 'reset.csv').\n"
	}
	return text + ":- temporal(reading/2).\n:- temporal(set/1).\n:- temporal(reset/1).\n"
}

// files are the two forms of the same facts.
type files struct{ lines, reading, set, reset *bufio.Writer }

// generate writes so many events, with a gap of so many ticks after every hundredth of them.
func (w workload) generate(f files, events, gap int) {
	random := rand.New(rand.NewPCG(1, 2)) //nolint:gosec // it must repeat
	fmt.Fprintln(f.reading, "key,value,start,end")
	fmt.Fprintln(f.set, "key,time")
	fmt.Fprintln(f.reset, "key,time")
	var readings [keys]struct{ value, start int }
	now := 1
	for written, gaps := 0, 0; written < events; written++ {
		if written >= (gaps+1)*events/100 {
			gaps++
		}
		now = 1 + written/perTick + gaps*gap
		key, kind := random.IntN(keys), random.IntN(100)
		switch r := &readings[key]; {
		case w.readings && kind >= 10 && r.start < now:
			if r.start > 0 {
				fmt.Fprintf(f.lines, "-reading(%d,%d) at %d.\n", key, r.value, now)
				fmt.Fprintf(f.reading, "%d,%d,%d,%d\n", key, r.value, r.start, now)
				written++
			}
			r.value, r.start = random.IntN(100), now
			fmt.Fprintf(f.lines, "+reading(%d,%d) at %d.\n", key, r.value, now)
		case w.readings || kind < 60:
			fmt.Fprintf(f.lines, "set(%d) at %d.\n", key, now)
			fmt.Fprintf(f.set, "%d,%d\n", key, now)
		default:
			fmt.Fprintf(f.lines, "reset(%d) at %d.\n", key, now)
			fmt.Fprintf(f.reset, "%d,%d\n", key, now)
		}
	}
	for key, r := range readings {
		if r.start > 0 {
			fmt.Fprintf(f.reading, "%d,%d,%d,\n", key, r.value, r.start)
		}
	}
	fmt.Fprintf(f.lines, "now %d.\n", now+1000)
}
