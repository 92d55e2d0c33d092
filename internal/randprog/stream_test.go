package randprog_test

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/internal/command"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/internal/randprog"
	"github.com/taclp/taclpc/lattice"
)

// A long run: go test ./internal/randprog -run Stream -v -timeout 0 -seeds 20000

// timelines are those of some atoms, by their text.
type timelines map[string]lattice.Timeline

var factLine = regexp.MustCompile(`^([a-z][^:]*?) (?:at (\S+)|th (\S+))\.\n$`)

// add adds the fact on a line of text, if it has one whose period is a constant.
func (all timelines) add(text string, line lattice.Line) bool {
	m := factLine.FindStringSubmatch(text)
	if m == nil {
		return false
	}
	span, err := job.ParsePeriod(cmp.Or(m[3], "["+m[2]+","+m[2]+"]"), line)
	if err == nil {
		spans := append(all[m[1]], span)
		slices.SortFunc(spans, func(a, b lattice.Span) int { return cmp.Compare(a.Lo, b.Lo) })
		all[m[1]] = nil
		for _, s := range spans {
			all[m[1]] = all[m[1]].Extend(s)
		}
	}
	return err == nil
}

type change struct {
	at   lattice.Time
	text string
}

// changes returns the lines that say the same up to a time. A period of one point may be an event.
func (all timelines) changes(line lattice.Line, until lattice.Time, asEvent func() bool) (changes []change) {
	add := func(sign, atom string, at lattice.Time) {
		if when := map[bool]string{false: "at", true: "after"}[line.Scale.IsOpen(at)]; at <= until {
			changes = append(changes, change{at, fmt.Sprintf("%s%s %s %s.\n", sign, atom, when, line.AppendTime(nil, line.Scale.Floor(at)))})
		}
	}
	for _, atom := range slices.Sorted(maps.Keys(all)) {
		for _, s := range all[atom] {
			if s.Lo == s.Hi && !line.Scale.IsOpen(s.Lo) && asEvent() {
				add("", atom, s.Lo)
			} else if add("+", atom, s.Lo); s.Hi < lattice.Far {
				add("-", atom, s.Hi+1)
			}
		}
	}
	slices.SortStableFunc(changes, func(a, b change) int { return cmp.Compare(a.at, b.at) })
	return changes
}

// pieces gives its lines a few at a time, so that a stream settles at odd places.
type pieces struct {
	lines []string
	count func() int
}

func (p *pieces) Read(b []byte) (int, error) {
	if len(p.lines) == 0 {
		return 0, io.EOF
	}
	n := min(p.count(), len(p.lines))
	text := strings.Join(p.lines[:n], "")
	p.lines = p.lines[n:]
	return copy(b, text), nil
}

// A streamTrial compares a stream with a batch run.
type streamTrial struct {
	*testing.T
	path     string
	compared int
}

func (s *streamTrial) execute(text string, in io.Reader, run func(context.Context, command.Sources, job.Streams) error) (output string, err error) {
	if err := os.WriteFile(s.path, []byte(text), 0o600); err != nil {
		s.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(s.Context(), 20*time.Second)
	defer cancel()
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("panic: %v", r)
		}
	}()
	var out strings.Builder
	err = run(ctx, command.Sources{Files: []string{s.path}}, job.Streams{In: in, Out: &out, Err: io.Discard})
	return out.String(), err
}

func (s *streamTrial) batch(text string, shows []string) (string, error) {
	return s.execute(text, strings.NewReader(""), func(ctx context.Context, sources command.Sources, std job.Streams) error {
		return (&command.Run{Sources: sources, Shows: shows, Backends: command.Backends{Backend: "vm"}}).Execute(ctx, std)
	})
}

// lowered returns the checked program in text, and the temporal predicates that have rules, and facts.
func lowered(text string) (p *annot.Program, derived []string, declarations string) {
	syntax, err := parse(text)
	if err != nil {
		return nil, nil, ""
	}
	p, faults := annot.Lower(syntax, nil)
	for _, q := range p.Predicates {
		if q.Origin != annot.User || q.Shape != lattice.Temporal {
			continue
		}
		if q.Windows == nil && len(q.Clauses) > 0 {
			derived = append(derived, q.String())
		}
		declarations += ":- temporal(" + q.String() + ").\n"
	}
	if len(faults) > 0 {
		return nil, nil, faults.Error()
	}
	return p, derived, declarations
}

// events takes most facts out of a program, and returns them as lines, some of them late.
func events(text string, line lattice.Line, random *rand.Rand, until, lateness lattice.Time) (rest string, lines []string) {
	given := timelines{}
	for each := range strings.Lines(text) {
		if random.IntN(8) == 0 || strings.Contains(each, "-inf") || !given.add(each, line) {
			rest += each
		}
	}
	changes := given.changes(line, until, func() bool { return random.IntN(4) > 0 })
	for i := range changes {
		changes[i].at = line.Scale.Floor(changes[i].at) + lattice.Time(random.Int64N(int64(lateness)+1))
	}
	slices.SortStableFunc(changes, func(a, b change) int { return cmp.Compare(a.at, b.at) })
	for _, c := range changes {
		lines = append(lines, c.text)
	}
	return rest, append(lines, fmt.Sprintf("now %s.\n", line.AppendTime(nil, until)))
}

// fault says how a stream of some predicates differs from a batch run, if it does, and shows that.
func (s *streamTrial) fault(text string, seed uint64, choose func(derived []string) []string) (kind, details string) {
	p, shows, declarations := lowered(text)
	if p == nil {
		return "the program is wrong: " + particulars.ReplaceAllString(declarations, ""), declarations
	} else if len(shows) == 0 {
		return "", ""
	}
	shows = choose(shows)
	model, err := s.batch(text, shows)
	if err != nil {
		return "the batch run failed: " + particulars.ReplaceAllString(err.Error(), ""), err.Error()
	}
	if strings.Contains(text, randprog.Past) {
		old := regexp.MustCompile(`(?m)^(:- temporal\()?`).ReplaceAllString(strings.TrimSpace(declarations+model), "${1}old_")
		if again, err := s.batch(strings.ReplaceAll(text, randprog.Past, "old_")+old, shows); err == nil && again != model {
			return "the model does not follow from its own past", model + "-- gives\n" + again
		}
	}
	random, line, want := rand.New(rand.NewPCG(seed, 2)), p.Line, timelines{}
	until := 120 * line.Scale.Unit()
	if line.Scale.IsCalendar() {
		until, _ = line.Scale.ParseISO(map[bool]string{false: "2024-07-01", true: "2024-03-01T00:02:00Z"}[line.Scale.IsDense()], time.UTC)
	} else if line.Clock {
		until += 50
	}
	for each := range strings.Lines(model) {
		want.add(each, line)
	}
	lateness, most := max(0, random.IntN(12)-8), []int{1, 3, 500}[random.IntN(3)]
	rest, lines := events(text, line, random, until, lattice.Time(lateness)*line.Scale.Unit())
	in := &pieces{lines, func() int { return 1 + random.IntN(most) }}
	got, err := s.execute(rest+declarations, in, func(ctx context.Context, sources command.Sources, std job.Streams) error {
		return (&command.Stream{Sources: sources, Shows: shows, Lateness: fmt.Sprint(lateness)}).Execute(ctx, std)
	})
	if err != nil {
		return "the stream failed: " + particulars.ReplaceAllString(err.Error(), ""), err.Error()
	}
	var expected []string
	for _, c := range want.changes(line, min(until, line.Bounds.Hi), func() bool { return false }) {
		expected = append(expected, c.text)
	}
	if s.compared++; !slices.Equal(slices.Sorted(strings.Lines(got)), slices.Sorted(slices.Values(expected))) {
		printed := slices.Collect(strings.Lines(got))
		lacking := func(a, b []string) string {
			return strings.Join(slices.DeleteFunc(slices.Clone(a), func(line string) bool { return slices.Contains(b, line) }), "")
		}
		return "the changes differ", "-- missing\n" + lacking(expected, printed) + "-- unexpected\n" + lacking(printed, expected) + "-- events\n" + strings.Join(lines, "")
	}
	return "", ""
}

// compareStreams tries programs, and passes over the faults that are excused.
func compareStreams(t *testing.T, count uint64, generate func(uint64) string, choose func(uint64, []string) []string, excused *regexp.Regexp) {
	s, faulty := &streamTrial{T: t, path: filepath.Join(t.TempDir(), "random.taclp")}, 0
	for seed := *from; seed < *from+cmp.Or(*seeds, count); seed++ {
		try := func(text string) (string, string) {
			return s.fault(text, seed, func(derived []string) []string { return choose(seed, derived) })
		}
		text := generate(seed)
		kind, details := try(text)
		if kind == "" || excused.MatchString(kind) {
			continue
		}
		if faulty++; faulty > *shrinks {
			t.Errorf("seed %d: %s", seed, details[:min(len(details), 500)])
			continue
		}
		text = shrink(text, func(text string) bool {
			again, _ := try(text)
			return again == kind
		})
		_, details = try(text)
		t.Errorf("seed %d: %s\n%s%s", seed, kind, text, details)
	}
	if t.Logf("%d streams were compared, and %d programs show a fault", s.compared, faulty); s.compared == 0 {
		t.Error("nothing was compared")
	}
}

// noValue is the fault of showing a predicate whose arguments must come from the caller.
const noValue = `batch run failed: \w+ has no value here`

func TestStreamsGiveWhatBatchRunsGive(t *testing.T) {
	compareStreams(t, 60, func(seed uint64) string { return randprog.GenerateLive(seed, 0) },
		func(_ uint64, all []string) []string { return all }, regexp.MustCompile(noValue))
}

func TestStreamsOfAnalysis(t *testing.T) {
	compareStreams(t, 30, func(seed uint64) string { return randprog.GenerateLive(seed, withCalendar(seed, randprog.Analysis)) },
		func(_ uint64, all []string) []string {
			return slices.DeleteFunc(all, func(name string) bool { return name == "open/0" })
		}, regexp.MustCompile(noValue))
}

// TestStreamsAgreeOrRefuse takes programs that may look at the future, and one predicate of each.
func TestStreamsAgreeOrRefuse(t *testing.T) {
	compareStreams(t, 100, func(seed uint64) string { return randprog.Generate(seed, randprog.BySeed) },
		func(seed uint64, all []string) []string { return all[seed%uint64(len(all)):][:1] },
		regexp.MustCompile(`looks at the future|cannot be derived in order of time|batch run failed`))
}
