// Stream measures taclpc stream: its memory as events go by, the cost of time
// in which nothing happens, and its throughput beside a built batch job.
package main

import (
	"bufio"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"os"
	"os/exec"
	"strings"

	"github.com/taclp/taclpc/bench/internal/measure"
)

const (
	few, many = 1_000_000, 10_000_000
	shortGap  = 1000 // longer than any rule looks back, so that both gaps give the same changes
	longGap   = 1_000_000_000_000
)

func main() {
	measure.Main(func(b measure.Bench) error {
		measure.Table("Streams over 1,000 keys", "Program",
			"Memory, 1M events", "10M events", "Ratio (at most 1.2)",
			"Time with 100 gaps of 10^12, to gaps of 10^3",
			"Events a second", "Batch job", "Ratio (at least 0.2)")
		for _, w := range workloads {
			if err := w.measure(b); err != nil {
				return fmt.Errorf("%s: %w", w.name, err)
			}
		}
		return nil
	})
}

func (w workload) measure(b measure.Bench) error {
	text := func(name, text string) (string, error) {
		return b.Write(name, func(f *bufio.Writer) { fmt.Fprint(f, text) })
	}
	live, liveErr := text("live.taclp", w.program(false))
	batch, batchErr := text("batch.taclp", w.program(true))
	if err := errors.Join(liveErr, batchErr,
		w.write(b, "few", few, shortGap, true), w.write(b, "many", many, shortGap, false), w.write(b, "gaps", few, longGap, false),
		measure.Do(b.Taclpc, "build", batch, "-o", b.Path("job"))); err != nil {
		return err
	}
	stream := func(events string) measure.Command {
		return measure.Command{Args: []string{b.Taclpc, "stream", live}, Stdin: b.Path(events)}
	}
	job := measure.Command{Args: []string{b.Path("job"), "--data", b.Dir, "--out", b.Dir}, Output: b.Path("out.csv")}
	results, err := measure.Each(b.Runs, stream("few"), stream("gaps"), job)
	if err != nil {
		return err
	}
	long, err := stream("many").Run()
	if err := errors.Join(err, compare(stream("few"), job.Output)); err != nil {
		return err
	}
	short, gaps, whole := results[0], results[1], results[2]
	rate := func(r measure.Result) string { return fmt.Sprintf("%.2f M", few/r.Time.Seconds()/1e6) }
	measure.Row(w.name, measure.Megabytes(short.Memory), measure.Megabytes(long.Memory), measure.Ratio(long.Memory, short.Memory),
		measure.Ratio(gaps.Time, short.Time), rate(short), rate(whole), measure.Ratio(whole.Time, short.Time))
	return nil
}

// write writes events as lines under a name, and perhaps as the files of the batch job too.
func (w workload) write(b measure.Bench, name string, events, gap int, batch bool) error {
	discard := bufio.NewWriter(io.Discard)
	f := files{nil, discard, discard, discard}
	names, targets := []string{name}, []**bufio.Writer{&f.lines, &f.reading, &f.set, &f.reset}
	if batch {
		names = append(names, "reading.csv", "set.csv", "reset.csv")
	}
	var open func(i int) error
	open = func(i int) (inner error) {
		if i == len(names) {
			w.generate(f, events, gap)
			return nil
		}
		_, err := b.Write(names[i], func(file *bufio.Writer) {
			*targets[i] = file
			inner = open(i + 1)
		})
		return errors.Join(err, inner)
	}
	return open(0)
}

// compare checks that a stream prints the starts and the ends of the rows in a batch job's output.
func compare(stream measure.Command, output string) error {
	seed, balance, changes := maphash.MakeSeed(), uint64(0), 0
	rows, err := os.Open(output)
	if err != nil {
		return err
	}
	defer rows.Close()
	lines := bufio.NewScanner(rows)
	for lines.Scan(); lines.Scan(); {
		cells := strings.Split(lines.Text(), ",")
		for i, at := range cells[1:] {
			if at != "" {
				balance, changes = balance+maphash.String(seed, fmt.Sprintf("%cout(%s) at %s.", "+-"[i], cells[0], at)), changes+1
			}
		}
	}
	events, err := os.Open(stream.Stdin)
	if err != nil {
		return err
	}
	defer events.Close()
	process := exec.Command(stream.Args[0], stream.Args[1:]...)
	process.Stdin = events
	printed, err := process.StdoutPipe()
	if err := errors.Join(err, process.Start()); err != nil {
		return err
	}
	for lines = bufio.NewScanner(printed); lines.Scan(); {
		balance -= maphash.Bytes(seed, lines.Bytes())
	}
	if err := process.Wait(); err != nil || balance == 0 && changes > 0 {
		return err
	}
	return errors.New("the stream and the batch job differ")
}
