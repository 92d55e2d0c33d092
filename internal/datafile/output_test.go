//go:build unix

package datafile

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/taclp/taclpc/runtime/term"
)

// makers are the ways to start an output: this system's, and that of one without unnamed files.
var makers = map[string]func(string) (*Output, error){
	"native": Create,
	"named": func(path string) (*Output, error) {
		return create(path, func(string) (*os.File, error) { return nil, errors.ErrUnsupported })
	},
}

func checkText(t *testing.T, path, want string) {
	t.Helper()
	if text, err := os.ReadFile(path); string(text) != want || err != nil {
		t.Errorf("%s holds %.40q (%v), want %q", path, text, err, want)
	}
}

// checkAlone checks that path holds want, and that nothing is left beside it.
func checkAlone(t *testing.T, path, want string) {
	t.Helper()
	checkText(t, path, want)
	if entries, err := os.ReadDir(filepath.Dir(path)); len(entries) != 1 || err != nil {
		t.Errorf("the folder holds %v (%v)", entries, err)
	}
}

// writePoints writes the numbers from 1 to last.
func writePoints(t *testing.T, w io.Writer, last term.Term) error {
	tb := newTable("() at t", discrete)
	return Write(t.Context(), w, CSV, tb.layout, tb.line, tb.symbols, []term.Term{1, last}, 2)
}

func TestOutputAppearsOnlyWhenCommitted(t *testing.T) {
	for name, start := range makers {
		path := tempFile(t, "out.csv", "old")
		must(t, os.Chmod(path, 0o600))
		dropped, err := start(path)
		must(t, err)
		must(t, writePoints(t, dropped, 2))
		if dropped.Discard(); dropped.Commit() == nil {
			t.Errorf("%s: a discarded output was committed", name)
		}
		checkAlone(t, path, "old")

		kept, err := start(path)
		must(t, err)
		must(t, writePoints(t, kept, 2))
		must(t, kept.Finish())
		checkText(t, path, "old")
		must(t, kept.Commit())
		kept.Discard()
		checkAlone(t, path, "t\n1\n2\n")
		if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
			t.Errorf("%s: the permissions were not kept: %v, %v", name, info, err)
		}
	}
}

func TestOutputIsWrittenThroughALink(t *testing.T) {
	target, path := tempFile(t, "elsewhere.csv", "old"), filepath.Join(t.TempDir(), "out.csv")
	must(t, os.Symlink(target, path))
	out, err := Create(path)
	must(t, err)
	must(t, errors.Join(writePoints(t, out, 1), out.Commit()))
	checkAlone(t, target, "t\n1\n")
	checkAlone(t, path, "t\n1\n")
}

func TestFailedRenameUndoesTheOthers(t *testing.T) {
	old, fresh, blocked := tempFile(t, "old.csv", "old"), filepath.Join(t.TempDir(), "new.csv"), filepath.Join(t.TempDir(), "blocked.csv")
	tb := newTable("() at t", discrete)
	outputs := Outputs{Line: tb.line, Symbols: tb.symbols}
	for _, path := range []string{old, fresh, blocked} {
		must(t, outputs.Write(t.Context(), path, "p", tb.layout, func(visit func([]term.Term) error) error { return visit([]term.Term{1, 1}) }))
	}
	must(t, os.Mkdir(blocked, 0o700))
	if failure, ok := errors.AsType[*PlaceError](outputs.Commit(t.Context())); !ok || failure.Place != blocked {
		t.Errorf("got %v", failure)
	}
	outputs.Close()
	checkAlone(t, old, "old")
	if entries, _ := os.ReadDir(filepath.Dir(fresh)); len(entries) > 0 {
		t.Errorf("%v was left", entries)
	}
}

func TestFilesReadBackByTheirEndings(t *testing.T) {
	tb := randomTable(1, 50)
	for _, name := range []string{"a.csv", "a.tsv", "a.jsonl", "a.CSV.GZ", "a.ndjson.gz", "a"} {
		path := filepath.Join(t.TempDir(), name)
		out, err := Create(path)
		must(t, err)
		must(t, errors.Join(Write(t.Context(), out, FormatOf(path), tb.layout, tb.line, tb.symbols, tb.rows, 0), out.Commit()))
		if back, _, err := tb.read(path, Options{}, chunkSize); err != nil || !slices.Equal(back.rows, tb.rows) {
			t.Errorf("%s does not read back: %v", name, err)
		}
		if text, _ := os.ReadFile(path); strings.HasPrefix(string(text), "\x1f\x8b") != strings.HasSuffix(strings.ToLower(name), ".gz") {
			t.Errorf("%s starts %.4q", name, text)
		}
	}
}

func TestOutputWithNoPlace(t *testing.T) {
	folder := t.TempDir()
	for _, path := range []string{folder, filepath.Join(folder, "absent", "out.csv")} {
		_, err := Create(path)
		checkParts(t, path, fmt.Sprint(err), "cannot write "+path+": ")
	}
}

func TestClosedPipeIsAnError(t *testing.T) {
	r, w, err := os.Pipe()
	must(t, err)
	must(t, r.Close())
	if err := writePoints(t, w, 1e6); !errors.Is(err, syscall.EPIPE) {
		t.Errorf("got %v, want a broken pipe", err)
	}
	must(t, w.Close())
}

func TestNamedPipeWithNoWriter(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(path, 0o600))
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if err := readUntil(ctx, path, Options{}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

// child returns a command that runs TestChildWriter on path.
func child(t *testing.T, maker, fate, path string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestChildWriter$", "--", maker, fate, path)
	cmd.Stderr = os.Stderr
	return cmd
}

// TestChildWriter is the process that the next two tests watch.
func TestChildWriter(t *testing.T) {
	args := os.Args[slices.Index(os.Args, "--")+1:]
	if len(args) == len(os.Args) {
		t.Skip("runs only as a child")
	}
	out, err := makers[args[0]](args[2])
	must(t, err)
	if args[1] == "killed" {
		must(t, writePoints(t, out, 1e5))
		fmt.Println("halfway")
		_, _ = io.ReadAll(os.Stdin) // waits for the kill
		return
	}
	// A limit on the size of files fails a write as a full disk does.
	var limit syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 100, Max: limit.Max}))
	_ = writePoints(t, out, 1000) // gzip holds it back, and Commit must report it either way
	fmt.Println(out.Commit())
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
}

func TestKillLeavesTheOldFile(t *testing.T) {
	for maker := range makers {
		path := tempFile(t, "out.csv", "old")
		cmd := child(t, maker, "killed", path)
		_, err := cmd.StdinPipe()
		must(t, err)
		said, err := cmd.StdoutPipe()
		must(t, err)
		must(t, cmd.Start())
		if line, err := bufio.NewReader(said).ReadString('\n'); line != "halfway\n" {
			t.Fatalf("the writer said %q: %v", line, err)
		}
		must(t, cmd.Process.Kill())
		if cmd.Wait() == nil {
			t.Fatal("the writer ended by itself")
		}
		checkText(t, path, "old")
		if probe, err := createUnnamed(filepath.Dir(path)); err == nil && maker == "native" {
			must(t, probe.Close())
			checkAlone(t, path, "old")
		}
	}
}

func TestFailedWriteLeavesTheOldFile(t *testing.T) {
	for maker := range makers {
		for _, name := range []string{"out.csv", "out.csv.gz"} {
			path := tempFile(t, name, "old")
			said, err := child(t, maker, "full", path).Output()
			must(t, err)
			checkParts(t, maker, string(said), "cannot write "+path+": "+syscall.EFBIG.Error())
			checkAlone(t, path, "old")
		}
	}
}
