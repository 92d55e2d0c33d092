// Parts measures the peak memory and the time of built jobs, with a partition and without.
//
//	go run ./parts -taclpc PATH [-runs N] [-rows N]
package main

import (
	"bufio"
	"flag"
	"os"
	"strconv"

	"github.com/taclp/taclpc/bench/internal/measure"
)

var rows = flag.Int("rows", 10_000_000, "the number of input rows")

type workload struct{ name, column, output string }

func main() {
	measure.Main(func(b measure.Bench) error {
		measure.Table("Jobs in parts", "Workload", "Rows", "Memory, whole", "In parts", "Ratio", "Time, whole", "In parts", "Ratio")
		for _, w := range []workload{{"alarms", "sensor", "zone_alarm.csv"}, {"contacts", "place", "contact.csv"}} {
			if err := w.compare(b); err != nil {
				return err
			}
		}
		return nil
	})
}

// compare prints a row of the table. It fails unless the two jobs write the same bytes.
func (w workload) compare(b measure.Bench) error {
	program, data := "workloads/"+w.name+".taclp", b.Path(w.name, "data")
	directive, err := b.Write(w.name+"/partition.taclp", func(out *bufio.Writer) { _, _ = out.WriteString(":- partition(" + w.column + ").\n") })
	if err != nil {
		return err
	}
	for _, step := range [][]string{
		{"go", "run", "./gen", w.name, strconv.Itoa(*rows), data},
		{b.Taclpc, "build", program, "-o", b.Path(w.name, "whole")},
		{b.Taclpc, "build", program, directive, "-o", b.Path(w.name, "parts")},
	} {
		if err := measure.Do(step...); err != nil {
			return err
		}
	}
	job := func(name string) measure.Command {
		out := name + "-out"
		return measure.Command{Args: []string{b.Path(w.name, name), "--data", data, "--out", b.Path(w.name, out)}, Output: b.Path(w.name, out, w.output)}
	}
	results, err := measure.Alike(b.Runs, job("whole"), job("parts"))
	if err != nil {
		return err
	}
	whole, parts := results[0], results[1]
	measure.Row("`"+w.name+"` by "+w.column, strconv.Itoa(*rows),
		measure.Megabytes(whole.Memory), measure.Megabytes(parts.Memory), measure.Ratio(parts.Memory, whole.Memory),
		measure.Seconds(whole.Time), measure.Seconds(parts.Time), measure.Ratio(parts.Time, whole.Time))
	return os.RemoveAll(b.Path(w.name))
}
