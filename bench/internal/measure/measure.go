// Package measure times whole processes beside each other.
//
// The machines that run benchmarks are noisy, so a figure is a ratio between
// commands that took turns in one run, and each side of it is a median.
//
// On Linux a child's peak memory is at least that of its parent, so a caller
// writes its large files as it makes them, and keeps nothing large.
package measure

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"syscall"
	"time"
)

// defaultLimit stops a command that has run away.
const defaultLimit = 10 * time.Minute

// A Command is a process to measure.
type Command struct {
	Args   []string
	Dir    string        // where it runs, if not here
	Stdin  string        // a file to read, if any
	Output string        // the file that has its result, if that is not its standard output
	Limit  time.Duration // if not ten minutes
	Twice  bool          // a second copy runs beside it, and the time is that of both
}

// A Result is what a command took, and what it gave.
type Result struct {
	Time   time.Duration
	Memory int64  // peak resident bytes
	Size   int64  // of its result
	Digest string // SHA-256 of its result
	Text   string // the start of its result
}

// Each runs the commands in turn, so many times, and returns their medians. It
// fails if a command does, or gives another result than it did before.
func Each(runs int, commands ...Command) ([]Result, error) {
	samples := make([][]Result, len(commands))
	for range runs {
		for i, c := range commands {
			r, err := c.Run()
			if err != nil {
				return nil, err
			} else if len(samples[i]) > 0 && r.Digest != samples[i][0].Digest {
				return nil, fmt.Errorf("%s: two runs gave different results", c.Args)
			}
			samples[i] = append(samples[i], r)
		}
	}
	results := make([]Result, len(commands))
	for i, s := range samples {
		results[i] = s[0]
		results[i].Time = median(s, func(r Result) time.Duration { return r.Time })
		results[i].Memory = median(s, func(r Result) int64 { return r.Memory })
	}
	return results, nil
}

// Alike is Each for commands that must all give the same bytes.
func Alike(runs int, commands ...Command) ([]Result, error) {
	results, err := Each(runs, commands...)
	for i, r := range results {
		if r.Digest != results[0].Digest {
			return nil, fmt.Errorf("the results differ:\n%s gave\n%.300s\n%s gave\n%.300s", commands[0].Args, results[0].Text, commands[i].Args, r.Text)
		}
	}
	return results, err
}

func median[T cmp.Ordered](samples []Result, of func(Result) T) T {
	values := make([]T, len(samples))
	for i, s := range samples {
		values[i] = of(s)
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// Run runs a command once. If that fails, the result has what it took until then.
func (c Command) Run() (Result, error) {
	ctx, cancel := context.WithTimeout(context.Background(), cmp.Or(c.Limit, defaultLimit))
	defer cancel()
	// A file, unlike a pipe, takes the output with no help from this process.
	stdout, err := os.CreateTemp("", "measure")
	if err != nil {
		return Result{}, err
	}
	defer os.Remove(stdout.Name())
	defer stdout.Close()

	var stderr bytes.Buffer
	process := exec.CommandContext(ctx, c.Args[0], c.Args[1:]...)
	process.Dir, process.Stdout, process.Stderr = c.Dir, stdout, &stderr
	if c.Stdin != "" {
		stdin, err := os.Open(c.Stdin)
		if err != nil {
			return Result{}, err
		}
		defer stdin.Close()
		process.Stdin = stdin
	}
	start, beside := time.Now(), make(chan error, 1)
	if c.Twice {
		go func() { beside <- exec.CommandContext(ctx, c.Args[0], c.Args[1:]...).Run() }()
	} else {
		beside <- nil
	}
	if err := errors.Join(process.Run(), <-beside); err != nil {
		return Result{Time: time.Since(start), Memory: peakMemory(process.ProcessState)}, fmt.Errorf("%s: %w\n%.2000s", c.Args, errors.Join(err, ctx.Err()), stderr.Bytes())
	}
	r := Result{Time: time.Since(start), Memory: peakMemory(process.ProcessState)}
	r.Digest, r.Text, r.Size, err = digest(cmp.Or(c.Output, stdout.Name()))
	return r, err
}

// Do runs a command that prepares a measurement.
func Do(args ...string) error {
	_, err := Command{Args: args}.Run()
	return err
}

func peakMemory(state *os.ProcessState) int64 {
	if state == nil {
		return 0
	}
	usage, ok := state.SysUsage().(*syscall.Rusage)
	switch {
	case !ok:
		return 0
	case runtime.GOOS == "darwin":
		return usage.Maxrss
	default:
		return usage.Maxrss << 10
	}
}

func digest(path string) (sum, start string, size int64, err error) {
	f, err := os.Open(path)
	if err != nil {
		return "", "", 0, err
	}
	defer f.Close()
	hash := sha256.New()
	head, err := io.ReadAll(io.TeeReader(io.LimitReader(f, 1<<16), hash))
	if err == nil {
		size, err = io.Copy(hash, f)
	}
	return fmt.Sprintf("%x", hash.Sum(nil)), string(head), size + int64(len(head)), err
}
