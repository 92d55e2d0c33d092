package command

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/taclp/taclpc/internal/job"
)

// A conversation is a stream that a test talks to.
type conversation struct {
	in   *io.PipeWriter
	out  *bufio.Scanner
	done chan error
}

func sourceOf(t *testing.T, rules string) Sources {
	t.Helper()
	path := filepath.Join(t.TempDir(), "live.taclp")
	if err := os.WriteFile(path, []byte(rules), 0o600); err != nil {
		t.Fatal(err)
	}
	return Sources{Files: []string{path}}
}

func converse(ctx context.Context, t *testing.T, rules string) *conversation {
	t.Helper()
	stream := &Stream{Sources: sourceOf(t, rules)}
	events, in := io.Pipe()
	out, changes := io.Pipe()
	c := &conversation{in, bufio.NewScanner(out), make(chan error, 1)}
	t.Cleanup(func() { _, _ = in.Close(), out.Close() })
	go func() {
		err := stream.Execute(ctx, job.Streams{In: events, Out: changes, Err: changes})
		_, _ = events.Close(), changes.Close()
		c.done <- err
	}()
	return c
}

// expect sends text, and waits for some lines.
func (c *conversation) expect(t *testing.T, text string, lines ...string) {
	t.Helper()
	go func() { _, _ = io.WriteString(c.in, text) }()
	for _, want := range lines {
		if !c.out.Scan() {
			t.Fatalf("the stream has ended before %s: %v", want, <-c.done)
		} else if c.out.Text() != want {
			t.Fatalf("got %s, want %s", c.out.Text(), want)
		}
	}
}

func TestStreamAnswersWhileItsInputIsOpen(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	c := converse(ctx, t, ":- temporal(ping/0). out at T :- ping in [T-9,T].")
	c.expect(t, "ping at 1.\nnow 2.\nnow 99", "+out at 1.")
	c.expect(t, "9999999999.\n", "-out at 11.")
	cancel()
	if err := <-c.done; job.Status(err) != job.Limited {
		t.Errorf("an interrupted wait gives %v", err)
	}
}

func TestStreamKeepsWhatALaterTickWillNeed(t *testing.T) {
	c := converse(t.Context(), t, `:- temporal(a/0). :- temporal(b/0). :- temporal(c/0).
		out at T :- (a in [ago(1, b), ago(1, c)]) at T. quiet at T :- a at T-20.`)
	c.expect(t, "b at 1.\nc at 2.\na at 3.\nnow 50.\n", "+quiet at 23.", "-quiet at 24.")
	c.expect(t, "c at 60.\nnow 70.\n", "+out at 61.")
}

func TestStreamAssumesNothingPastTheLine(t *testing.T) {
	c := converse(t.Context(), t, `:- time(discrete, [0,90]). :- temporal(a/0).
		on at T :- (a ; previous(on)) at T. out at T :- maximal(on th [S,E]), S+2 =< T, T =< E.`)
	c.expect(t, "a at 1.\nnow 9.\n", "+on at 1.", "+out at 3.")
}

func TestStreamKeepsAProductThatEndsOpen(t *testing.T) {
	c := converse(t.Context(), t, `:- time(dense). :- temporal(a/1). :- temporal(b/1). :- temporal(stop/0).
		pair(X,Y) th [S,E) :- a(X) in [S-1,S], b(Y) in [S-1,S], not (stop in [S,E)).`)
	c.expect(t, "+a(1) at 1.\n+b(2) at 2.\n-a(1) at 3.\nstop at 7.\nnow 9.\n", "+pair(1,2) at 2.", "-pair(1,2) at 7.")
}

// A file changes most keys in each step, so stages are derived whole. A trickle has them derived key by key.
func TestStreamGivesTheSameAtAnyPace(t *testing.T) {
	const keys = 300
	rules := `:- time(discrete, [0,inf]). :- temporal(set/1). :- temporal(reset/1).
		on(K) at T :- from_to(set(K), reset(K)) at T.
		long(K) at T :- on(K) th [T-20,T], not (set(K) in [T-3,T]).
		zone(Z) th I :- long(K) th I, Z is K // 4.
		heard(L) at T+5 :- set(K) at T, next_to(K,L).
		next_to(K,L) :- between(0,300,K), L is K+1.`
	random := rand.New(rand.NewPCG(1, 1))
	var events strings.Builder
	for i := range 40_000 {
		fmt.Fprintf(&events, "%s(%d) at %d.\n", [...]string{"set", "reset"}[random.IntN(2)], random.IntN(keys), i/10)
	}
	changes := func(in io.Reader) string {
		var out strings.Builder
		if err := (&Stream{Sources: sourceOf(t, rules)}).Execute(t.Context(), job.Streams{In: in, Out: &out, Err: &out}); err != nil {
			t.Fatal(err)
		}
		return out.String()
	}
	whole, keyed := changes(strings.NewReader(events.String())), changes(iotest.OneByteReader(strings.NewReader(events.String())))
	if whole != keyed || !strings.Contains(whole, "-zone(7) at") {
		t.Errorf("a file gives %d bytes of changes, and a trickle %d", len(whole), len(keyed))
	}
}

// TestStreamForgets sends sessions that each open, act and close, and counts what is left of them.
func TestStreamForgets(t *testing.T) {
	const fixed, ever = 16, 1 << 30
	for _, test := range []struct {
		rule string
		keys int
	}{
		{"seen(K) at T :- act(K) in [T-20,T], not (close(K) in [T-5,T]).", ever},
		{"seen(K) at T :- from_to(open(K), close(K)) at T.", ever},
		{"seen(K) at T :- since(act(K), open(K)) at T.", ever},
		{"seen(K) at T :- since(not close(K), open(K)) at T.", ever},
		{"seen(K) th [S,E] :- open(K) at S, not (close(K) in [S,E]).", ever},
		{"seen(K) at T :- open(K) at T ; seen(K) at T-1, not (close(K) at T).", ever},
		{"seen(K) at T+D :- open(K) at T, wait(D). wait(30).", ever},
		{"seen(K-S) at T :- open(K) at S, S =< T, not (close(K) in (S,T]).", ever},
		{"seen(D) at E+1 :- maximal(act(_) th [S,E]), D is E-S.", ever},
		{"seen(K) at T :- from_to(open(K), close(0)) at T.", fixed},
		{"seen(K) at T :- sometime_past((open(K), not act(K))) at T, close(K) at T.", fixed},
		{"seen(K) at T :- (act(K) in [ago(2, open(K)), ago(1, close(K))]) at T.", fixed},
		{"seen(K) at T :- since(not close(K), since(act(K), open(K))) at T.", fixed},
	} {
		t.Run(test.rule, func(t *testing.T) {
			stream := &Stream{Stats: true, Sources: sourceOf(t, `:- time(discrete, [0,inf]).
				:- temporal(open/1). :- temporal(act/1). :- temporal(close/1). `+test.rule)}
			const sessions = 12000
			var events, changes, log strings.Builder
			for i := range sessions {
				fmt.Fprintf(&events, "open(%d) at %d.\nact(%[1]d) at %[3]d.\nclose(%[1]d) at %[4]d.\n", i%test.keys, 10*i, 10*i+1, 10*i+9)
			}
			if err := stream.Execute(t.Context(), job.Streams{In: strings.NewReader(events.String()), Out: &changes, Err: &log}); err != nil {
				t.Fatal(err)
			}
			kept := 0
			for _, word := range strings.Fields(log.String()) {
				rows, _ := strconv.Atoi(word)
				kept += rows
			}
			if !strings.Contains(log.String(), "rows kept") || kept > sessions/8 || strings.Contains(log.String(), "warning") || changes.Len() == 0 {
				t.Errorf("after %d bytes of changes:\n%s", changes.Len(), log.String())
			}
		})
	}
}
