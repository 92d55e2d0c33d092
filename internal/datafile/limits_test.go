package datafile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/taclp/taclpc/runtime/term"
)

// endless repeats its text for ever, and counts what it gives.
type endless struct {
	text  string
	given int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.given%len(e.text):])
	e.given += n
	return n, nil
}

func TestEndlessLineIsRefused(t *testing.T) {
	for _, c := range []struct{ start, repeated, place string }{
		{"", "x", ":1:1:"},
		{"a\n1\n", "x", ":3:1:"},
		{"a\n1\n\"", "x\n", ":3:1:"},
		{"{\"a\":1}\n{\"a\":", "[", ":2:1:"},
	} {
		rest := &endless{text: strings.Repeat(c.repeated, 1<<16)}
		_, _, err := newTable("(a)", discrete).read("-", Options{Stdin: io.MultiReader(strings.NewReader(c.start), rest)}, chunkSize)
		checkParts(t, c.start, fmt.Sprint(err), c.place+" | limit of 64 MiB")
		if rest.given > maxLine+1<<20 || len(fmt.Sprint(err)) > 1000 {
			t.Errorf("%q: read %d bytes, for a message of %d", c.start, rest.given, len(fmt.Sprint(err)))
		}
	}
}

func TestLimitOnCells(t *testing.T) {
	longest := strings.Repeat("x", maxCell)
	tb, _, err := newTable("(a)", discrete).readText("a\nx\n"+longest, Options{}, chunkSize)
	if err != nil || string(tb.symbols.Name(tb.rows[1])) != longest {
		t.Errorf("the longest cell is not read: %v", err)
	}
	for _, text := range []string{"a\nx\nx" + longest, `{"a":"x` + longest + `"}`} {
		_, _, err = tb.readText(text, Options{}, chunkSize)
		checkParts(t, "reading", fmt.Sprint(err), "column a | limit of 16 MiB")
	}
	tb.rows = []term.Term{tb.symbols.Atom([]byte("x" + longest))}
	_, err = tb.write(CSV, 1)
	checkParts(t, "writing", fmt.Sprint(err), "column a | limit of 16 MiB")

	_, _, err = tb.readText("a\n"+strings.Repeat("1,", maxCells)+"1\n", Options{}, chunkSize)
	checkParts(t, "wide row", fmt.Sprint(err), ":2: | limit of 65536 cells")
	_, _, err = tb.readText(`{"a":`+strings.Repeat("[", 1e6)+strings.Repeat("]", 1e6)+"}", Options{}, chunkSize)
	checkParts(t, "nesting", fmt.Sprint(err), ":1:6:")
}

func readUntil(ctx context.Context, path string, options Options) error {
	tb := newTable("(a)", discrete)
	_, err := Read(ctx, path, tb.layout, tb.line, tb.symbols, options, func([]term.Term) {})
	return err
}

func TestReadStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var counts []int64
	err := readUntil(ctx, "-", Options{Stdin: &endless{text: strings.Repeat("a\n", 1000)}, Progress: func(rows int64) {
		if counts = append(counts, rows); len(counts) == 3 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || len(counts) != 3 || !slices.IsSorted(counts) {
		t.Errorf("got %v after the counts %v", err, counts)
	}

	ctx, cancel = context.WithCancel(t.Context())
	silent, w := io.Pipe()
	go func() {
		_, _ = w.Write([]byte("a\n")) // returns once the reading has begun
		cancel()
	}()
	if err := readUntil(ctx, "-", Options{Stdin: silent}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v from a silent pipe", err)
	}
	must(t, w.Close())
}

func TestFailedReadIsAnError(t *testing.T) {
	for _, rows := range []int{1, headSize} {
		in := io.MultiReader(strings.NewReader("a\n"+strings.Repeat("1\n", rows)), iotest.ErrReader(iotest.ErrTimeout))
		if err := readUntil(t.Context(), "-", Options{Stdin: in, SkipBadRows: true}); !errors.Is(err, iotest.ErrTimeout) {
			t.Errorf("after %d rows, got %v", rows, err)
		}
	}
	folder := t.TempDir()
	if err := readUntil(t.Context(), filepath.Join(folder, "absent.csv"), Options{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v for an absent file", err)
	}
	checkParts(t, "a folder", fmt.Sprint(readUntil(t.Context(), folder, Options{})), folder+": ")
}

func TestInputThatTrickles(t *testing.T) {
	for name, text := range savedForms {
		options := Options{Stdin: iotest.DataErrReader(iotest.OneByteReader(strings.NewReader(text)))}
		if got := outcomeOf(newTable(loans, dates).read("-", options, chunkSize)); strings.Join(got.Facts, " | ") != loanFacts {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}
