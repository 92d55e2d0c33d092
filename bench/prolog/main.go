// Prolog measures built jobs on plain Prolog, beside SWI-Prolog and GNU Prolog's native code.
//
//	go run ./prolog -taclpc PATH [-runs N]
//
// All three run the same clauses, and print the one answer of result/1 alike.
// SWI-Prolog compiles its arithmetic (-O).
package main

import (
	"bufio"
	"embed"
	"errors"
	"fmt"
	"os"
	"strconv"

	"github.com/taclp/taclpc/bench/internal/measure"
)

//go:embed programs/*.pl
var programs embed.FS

// peerMain prints what taclpc prints for the query.
const peerMain = `
main :- result(R), write('?- result(R).'), nl, write('R = '), writeq(R), nl, halt.
:- initialization(main).
`

func main() { measure.Main(run) }

func run(b measure.Bench) error {
	// GNU Prolog's stacks do not grow. Their sizes are in kilobytes.
	if err := errors.Join(measure.Need("swipl", "swi-prolog-nox"), measure.Need("gplc", "gprolog"), os.Setenv("GLOBALSZ", "500000")); err != nil {
		return err
	}
	measure.Table("Plain Prolog", "Program", "Built job", "SWI-Prolog takes", "GNU Prolog takes")
	for _, name := range []string{"nrev", "queens", "zebra", "tak"} {
		if err := compare(b, name); err != nil {
			return err
		}
	}
	measure.Table("A deterministic loop", "Steps", "Built job", "Peak memory")
	for _, steps := range []int{1_000_000, 100_000_000} {
		if err := loop(b, steps); err != nil {
			return err
		}
	}
	return nil
}

// write makes a file of a program, with more text after it.
func write(b measure.Bench, name, ending, more string) (string, error) {
	text, err := programs.ReadFile("programs/" + name + ".pl")
	if err != nil {
		return "", err
	}
	return b.Write(name+ending, func(w *bufio.Writer) { _, _ = w.WriteString(string(text) + more) })
}

func build(b measure.Bench, name, query string) (measure.Command, error) {
	source, err := write(b, name, ".taclp", query)
	if err == nil {
		err = measure.Do(b.Taclpc, "build", source, "-o", b.Path(name))
	}
	return measure.Command{Args: []string{b.Path(name)}}, err
}

func compare(b measure.Bench, name string) error {
	job, err := build(b, name, "?- result(R).\n")
	if err != nil {
		return err
	}
	source, err := write(b, name, ".pl", peerMain)
	if err != nil {
		return err
	}
	native := b.Path(name + "-gnu")
	if err := measure.Do("gplc", "--no-top-level", source, "-o", native); err != nil {
		return err
	}
	swi := measure.Command{Args: []string{"swipl", "-q", "-O", "-f", "none", source}}
	r, err := measure.Alike(b.Runs, job, swi, measure.Command{Args: []string{native}})
	if err == nil {
		measure.Row(name, measure.Seconds(r[0].Time), measure.Ratio(r[1].Time, r[0].Time), measure.Ratio(r[2].Time, r[0].Time))
	}
	return err
}

func loop(b measure.Bench, steps int) error {
	query := fmt.Sprintf("?- result(%d, R).\n", steps)
	job, err := build(b, "loop", query)
	if err != nil {
		return err
	}
	r, err := measure.Each(b.Runs, job)
	if err != nil {
		return err
	}
	if want := fmt.Sprintf("%sR = s(%d)\n", query, steps*(steps-1)/2%1000003); r[0].Text != want {
		return fmt.Errorf("the loop gave\n%s\nand not\n%s", r[0].Text, want)
	}
	measure.Row(strconv.Itoa(steps), measure.Seconds(r[0].Time), measure.Megabytes(r[0].Memory))
	return nil
}
