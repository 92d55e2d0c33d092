package job_test

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taclp/taclpc/internal/command"
	"github.com/taclp/taclpc/internal/job"
)

var programs = flag.Int("programs", 400, "how many random programs to try in parts")

const inputs = `
:- input(reading(sensor, value) th [start, end], 'reading.csv').
:- input(service(sensor) th [start, end), 'service.csv').
:- input(fault(code, sensor) at time, 'fault.csv').
:- input(seen(sensor) in [start, end], 'seen.csv').
:- input(located(sensor, zone), 'located.csv').
:- input(trust(sensor) : grade, 'trust.csv').
:- input(limit(zone, most), 'limit.csv').
:- input(night(zone) th [start, end], 'night.csv').
:- input(listed(id), 'listed.csv').
`

// writeData makes the files of those inputs, with keys and values of every kind.
func writeData(t *testing.T, folder string, r *rand.Rand, keys int) {
	t.Helper()
	odd := []string{"s0", "s1", "1", "-7", "2.5", "1e300", "9000000000000000000", "inf", "é", `"a, b"`, "long name with one prefix 1", "long name with one prefix 2"}
	value := func(prefix string, n int) string {
		if i := r.IntN(n); i < len(odd) {
			return odd[i]
		} else {
			return fmt.Sprint(prefix, i)
		}
	}
	sensor, zone := func() string { return value("s", keys) }, func() string { return value("z", 14) }
	period := func() string { start := r.IntN(60); return fmt.Sprint(start, ",", start+1+r.IntN(15)) }
	for _, f := range []struct {
		name, header string
		rows         int
		row          func() string
	}{
		{"reading", "sensor,value,start,end", 4 * keys, func() string { return fmt.Sprint(sensor(), ",", 1+r.IntN(9), ",", period()) }},
		{"service", "sensor,start,end", keys, func() string { return sensor() + "," + period() }},
		{"fault", "sensor,code,time", 2 * keys, func() string { return fmt.Sprint(sensor(), ",", r.IntN(3), ",", r.IntN(70)) }},
		{"seen", "sensor,start,end", 2 * keys, func() string { return sensor() + "," + period() }},
		{"located", "sensor,zone", 2 * keys, func() string { return sensor() + "," + zone() }},
		{"trust", "sensor,grade", keys, func() string { return fmt.Sprint(sensor(), ",0.", r.IntN(10)) }},
		{"limit", "zone,most", 14, func() string { return fmt.Sprint(zone(), ",", r.IntN(10)) }},
		{"night", "zone,start,end", 20, func() string { return zone() + "," + period() }},
		{"listed", "id", keys, func() string { return value("s", 2*keys) }},
	} {
		lines := []string{f.header}
		for range f.rows {
			lines = append(lines, f.row())
		}
		writeFile(t, filepath.Join(folder, f.name+".csv"), strings.Join(lines, "\n"))
	}
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// results returns all that a program prints with --show all, and all that it writes.
func results(t *testing.T, folder, program, format string) (string, error) {
	t.Helper()
	path := filepath.Join(folder, "job.taclp")
	writeFile(t, path, program)
	run := &command.Run{Sources: command.Sources{Files: []string{path}}, Shows: []string{"all"}}
	run.Out, run.Format, run.Timeout = t.TempDir(), format, "1min"
	ctx, cancel := run.WithTimeout(t.Context())
	defer cancel()
	var out bytes.Buffer
	err := run.Execute(ctx, job.Streams{Out: &out, Err: new(bytes.Buffer)})
	written, _ := filepath.Glob(filepath.Join(run.Out, "*"))
	for _, name := range written {
		text, _ := os.ReadFile(name)
		fmt.Fprintf(&out, "== %s\n%s", filepath.Base(name), text)
	}
	return out.String(), err
}

const directive = "\n:- partition(sensor).\n"

var independent = map[string]string{
	"durations and negation": `
		:- output(zone_alarm(zone) th [start, end), 'alarm.csv').
		:- output(alarm(sensor) at time, 'points.jsonl').
		hot(S) th I :- reading(S, V) th I, V > 3.
		alarm(S) at T :- hot(S) th [T-3, T], not (service(S) in [T-2, T]).
		zone_alarm(Z) th I :- alarm(S) th I, located(S, Z).`,
	"shared inputs and rules": `
		:- output(strict(zone), 'strict.tsv').
		strict(Z) :- limit(Z, M), M < 5.
		mood(M) :- limit(_, M), M > 6, !.
		over(L, S) th I :- reading(S, V) th I, located(S, Z), limit(Z, M), V > M, night(Z) th I, mood(L).`,
	"keys from elsewhere": `
		:- output(idle(sensor), 'idle.csv').
		idle(S) :- listed(S), not (reading(S, _) in [0, 20]).
		quiet(S) th I :- listed(S), (not service(S)) th I.
		count(S, N) :- listed(S), aggregate_all(count, fault(_, S) at _, N).`,
	"facts in the program": `
		service(s1) th [0, 90]. service(elsewhere) th [3, 4]. located(elsewhere, far). hot(s0) th [0, 5].
		hot(S) th I :- reading(S, 9) th I.
		unserved(Z) th I :- hot(S) th I, located(S, Z), (not service(S)) th I.
		served(Z) th I :- service(S) th I, located(S, Z).
		busy(always) th [0, 9].
		busy(Z) th I :- reading(S, _) th I, located(S, Z).`,
	"aggregates and findall": `
		mean(S, M) :- reading(S, _) in [0, 99], aggregate_all(sum(V), reading(S, V) in [0, 99], T),
			aggregate_all(count, reading(S, _) in [0, 99], N), M is T / N.
		zones(Zs) :- located(S, _), findall(Z, located(S, Z), Zs).
		kind(S, K) :- located(S, _), ( trust(S) : 0.5 -> K = good(S) ; K = poor ).
		longest(D) :- maximal(service(_) th I), duration(I, D).`,
	"grades": `
		:- output(zone_trust(zone) : grade, 'trust.csv').
		zone_trust(Z) : V :- trust(S) : V, located(S, Z).
		doubt(S) : V*0.5 :- trust(S) : V.`,
	"windows": `
		:- output(visited(zone) in [earliest, latest], 'visited.csv').
		:- output(seen(sensor) in [earliest, latest], 'seen.csv').
		:- output(noisy(zone) in [earliest, latest], 'noisy.csv').
		unexcused(Z) :- seen(S) in I, located(S, Z), not (service(S) th I).
		noisy(Z) at T :- fault(_, S) at T, located(S, Z).
		visited(Z) in I :- seen(S) in I, located(S, Z).
		visited(Z) at T :- fault(0, S) at T, located(S, Z).`,
	"recursion": `
		down(S) at T :- fault(_, S) at T.
		down(S) at T+1 :- down(S) at T, not (service(S) at T).
		step(S, V, W) :- reading(S, V) at T, reading(R, W) at T+1, R = S.
		path(V, S, W) :- step(S, V, W).
		path(U, S, W) :- path(U, S, V), step(S, V, W).`,
	"operators and branches": `
		trouble th I :- (reading(_, 9) ; fault(0, _)) th I.
		some :- located(_, z13).
		first(V) th I :- reading(s0, V) th I.
		open(S) th I :- located(S, _), since(not service(S), fault(1, S)) th I.
		either(S) at T :- (service(S) ; reading(S, 1)) th [T-2, T].`,
	"worlds": `
		surely(Z) :- certainly((seen(S), not service(S)) in [0, 70]), located(S, Z).
		maybe(S) :- possibly((seen(S), reading(S, 9)) in [0, 70]).
		unseen(S) :- listed(S), possibly(not (seen(S) in [10, 50])).`,
	"negation of the past": `
		:- time(discrete, [0, 80]).
		blink(S) at T :- service(S) at T, not (blink(S) in [T-3, T-1]).`,
	"dense time": `
		:- time(dense, [0, 80]).
		:- output(gap(zone) th [start, end), 'gap.csv').
		gap(Z) th I :- located(S, Z), reading(S, _) th I, (not service(S)) th I.`,
}

func TestPartsChangeNothing(t *testing.T) {
	folder := t.TempDir()
	writeData(t, folder, rand.New(rand.NewPCG(1, 1)), 400)
	for name, rules := range independent {
		t.Run(name, func(t *testing.T) {
			for format, size := range map[string]int64{"text": 1, "csv": 4 << 10, "jsonl": 1 << 20} {
				job.SetPartSize(t, size)
				want, err := results(t, folder, inputs+rules, format)
				if err != nil || strings.Count(want, "\n") < 10 {
					t.Fatalf("without parts: %v\n%s", err, want)
				}
				got, err := results(t, folder, inputs+rules+directive, format)
				if diff := cmp.Diff(want, got); err != nil || diff != "" {
					t.Errorf("in parts of %d bytes: %v (-whole +parts)\n%.2000s", size, err, diff)
				}
			}
		})
	}
}

// randomRules returns rules that mostly keep to one sensor, and now and then do not.
func randomRules(r *rand.Rand) string {
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	key := func() string { return pick("S", "S", "S", "S", "S", "S", "S", "S", "R", "_", "s1", "Z") }
	formulas := []string{"reading(%s, _)", "service(%s)", "fault(1, %s)", "night(%s)"}
	atom := func() string { return fmt.Sprintf(pick(formulas...), key()) }
	goal := func() string {
		switch r.IntN(13) {
		case 0:
			return fmt.Sprintf("not (%s %s)", atom(), pick("at T", "in [T-5, T]", "in [0, 30]"))
		case 1:
			return fmt.Sprintf("(%s ; %s) %s", atom(), atom(), pick("at T", "th [T-3, T]"))
		case 2:
			return fmt.Sprintf("aggregate_all(count, located(%s, _), %s)", key(), pick("0", "1", "2"))
		case 3:
			return fmt.Sprintf("( located(%s, %s) -> true ; listed(%s) )", key(), pick("s0", "Z"), key())
		case 4:
			return fmt.Sprintf("findall(X, located(%s, X), [_, _|_])", key())
		case 5:
			return fmt.Sprintf(pick("listed(%s)", "located(%s, Z)", "trust(%s) : 0.3", "trust(%s) : 0", "seen(%s) in [T-9, T]", "R = %s", `S \= %s`), key())
		case 6:
			return fmt.Sprintf("%s(%s) at T", pick("next", "sometime_past", "rises", "always_future"), atom())
		case 7:
			return fmt.Sprintf("%s((%sseen(%s)%s %s) in [20, 40])", pick("certainly", "possibly"), pick("", "not "), key(), pick(",", ";"), atom())
		}
		return atom() + pick(" at T", " at T", " th [T-2, T]", " in [T-4, T]")
	}
	var rules strings.Builder
	for i := range 1 + r.IntN(3) {
		if r.IntN(4) == 0 {
			fmt.Fprintf(&rules, "p%d(s1) th [10, 40].\n", i)
		}
		formulas = append(formulas, fmt.Sprintf("p%d(%%s)", i))
		for range 1 + r.IntN(2) {
			body := []string{pick("located(S, Z)", "located(S, Z)", "listed(S), limit(Z, 3)"), goal(), goal()}[:2+r.IntN(2)]
			fmt.Fprintf(&rules, "p%d(%s) at T :- %s.\n", i, pick("S", "S", "S", "Z"), strings.Join(body, ", "))
		}
	}
	return rules.String()
}

// TestProofIsSound checks that whatever the compiler accepts gives the same results with a part for each key.
func TestProofIsSound(t *testing.T) {
	job.SetPartSize(t, 1)
	folder := t.TempDir()
	writeData(t, folder, rand.New(rand.NewPCG(2, 2)), 12)
	accepted, refused := 0, 0
	for seed := range uint64(*programs) {
		program := ":- time(discrete, [0, 80]).\n" + inputs + randomRules(rand.New(rand.NewPCG(seed, 0)))
		got, err := results(t, folder, program+directive, "text")
		if err != nil && strings.Contains(err.Error(), "crosses the parts") {
			refused++
			continue
		}
		if want, wholeErr := results(t, folder, program, "text"); wholeErr != nil {
			continue
		} else if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Fatalf("seed %d: %v\n%s\n(-whole +parts)\n%.2000s", seed, err, program, diff)
		}
		accepted++
	}
	if t.Logf("%d accepted, %d refused", accepted, refused); accepted < *programs/10 || refused < *programs/10 {
		t.Error("the programs are too one-sided to test the proof")
	}
}
