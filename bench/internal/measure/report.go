package measure

import (
	"bufio"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// A Bench is what every benchmark is given.
type Bench struct {
	Taclpc string // the absolute path of the compiler
	Runs   int    // how many times each command runs
	Dir    string // an empty folder, removed at the end
}

// Main parses the flags, which the caller may have added to, and runs a benchmark.
func Main(run func(Bench) error) {
	var b Bench
	flag.StringVar(&b.Taclpc, "taclpc", "../bin/taclpc", "the compiler to measure")
	flag.IntVar(&b.Runs, "runs", 5, "how many times each command runs")
	flag.Parse()
	if err := b.start(run); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b Bench) start(run func(Bench) error) (err error) {
	if b.Runs < 1 {
		return errors.New("-runs must be at least 1")
	}
	if b.Taclpc, err = filepath.Abs(b.Taclpc); err != nil {
		return err
	}
	if b.Dir, err = os.MkdirTemp("", "bench"); err != nil {
		return err
	}
	return errors.Join(run(b), os.RemoveAll(b.Dir))
}

// Path returns the path of a file in the benchmark's folder.
func (b Bench) Path(elements ...string) string {
	return filepath.Join(b.Dir, filepath.Join(elements...))
}

// Write makes a file in the benchmark's folder, and returns its path.
func (b Bench) Write(name string, fill func(*bufio.Writer)) (string, error) {
	path := b.Path(name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return "", err
	}
	f, err := os.Create(path)
	if err != nil {
		return "", err
	}
	w := bufio.NewWriterSize(f, 1<<16)
	fill(w)
	return path, errors.Join(w.Flush(), f.Close())
}

// Need returns an error that says what to install, unless a peer is there.
func Need(command, debianPackage string) error {
	if _, err := exec.LookPath(command); err != nil {
		return fmt.Errorf("%s is needed: install Debian's %s", command, debianPackage)
	}
	return nil
}

// Table starts a Markdown table under a heading.
func Table(heading string, columns ...string) {
	fmt.Printf("\n### %s\n\n", heading)
	Row(columns...)
	fmt.Println(strings.Repeat("| --- ", len(columns)) + "|")
}

// Row prints a row of the table.
func Row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

// Ratio formats a/b.
func Ratio[T ~int64 | ~float64](a, b T) string {
	r := float64(a) / float64(b)
	if r >= 100 {
		return fmt.Sprintf("%.0f×", r)
	}
	return fmt.Sprintf("%.3g×", r)
}

// Seconds formats a time.
func Seconds(d time.Duration) string { return fmt.Sprintf("%.3g s", d.Seconds()) }

// Megabytes formats an amount of memory.
func Megabytes(bytes int64) string { return fmt.Sprintf("%d MB", bytes>>20) }
