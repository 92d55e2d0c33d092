// Solver measures the constraint solver and the search, and prints Markdown tables.
//
// Usage:
//
//	go run ./solver -taclpc PATH [-runs N] [-jobshops FOLDER] [-only PATTERN]
//
// It times networks beside SWI-Prolog's clpq and z3, job shops beside z3, and the
// growth of a question about all worlds. It generates its problems, and takes
// further job shops from FOLDER/*.csv, whose columns are job, step, machine and
// length. Each side is a whole process that reads text and prints its answer, and
// the answers are compared.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"

	"github.com/taclp/taclpc/bench/internal/measure"
)

// solveFlag makes this program our side of a contest on a network.
const solveFlag = "-solve"

func main() {
	if len(os.Args) == 3 && os.Args[1] == solveFlag {
		if err := solveFile(os.Args[2]); err != nil {
			fmt.Fprintln(os.Stderr, "solver:", err)
			os.Exit(1)
		}
		return
	}
	folder := flag.String("jobshops", "", "a `folder` of job shops to solve too")
	only := flag.String("only", "", "run only the tables that match this `pattern`: networks, shops, meetings")
	measure.Main(func(b measure.Bench) error {
		wanted, err := regexp.Compile(*only)
		if err := errors.Join(err, measure.Need("z3", "z3"), measure.Need("swipl", "swi-prolog-nox")); err != nil {
			return err
		}
		for _, table := range []struct {
			name  string
			print func(measure.Bench) error
		}{
			{"networks", networks},
			{"shops", func(b measure.Bench) error { return jobShops(b, *folder) }},
			{"meetings", meetings},
		} {
			if !wanted.MatchString(table.name) {
				continue
			} else if err := table.print(b); err != nil {
				return fmt.Errorf("%s: %w", table.name, err)
			}
		}
		return nil
	})
}

var verdicts = regexp.MustCompile(`\b(un)?sat\b|-?\d+`)

// contest times our command beside a peer's, and prints their row if they give the same verdict and numbers.
// If the peer has a limit and does not answer within it, it is not run again, and the ratio is a lower bound.
func contest(b measure.Bench, name, target string, ours, theirs measure.Command) error {
	results, err := measure.Each(b.Runs, ours, theirs)
	if errors.Is(err, context.DeadlineExceeded) && theirs.Limit > 0 {
		if results, err = measure.Each(b.Runs, ours); err == nil {
			measure.Row(name, strings.TrimSpace(results[0].Text)+", not compared", measure.Seconds(results[0].Time),
				"over "+measure.Seconds(theirs.Limit), "over "+measure.Ratio(theirs.Limit, results[0].Time), target)
		}
		return err
	}
	if err != nil {
		return err
	}
	var answers [2]string
	for i, r := range results {
		if answers[i] = strings.Join(verdicts.FindAllString(r.Text, -1), " "); answers[i] != "sat" {
			answers[i] = strings.TrimPrefix(answers[i], "sat ")
		}
	}
	if answers[0] != answers[1] || answers[0] == "" {
		return fmt.Errorf("%s: we answer %q, and %s answers %q", name, results[0].Text, theirs.Args[0], results[1].Text)
	}
	measure.Row(name, answers[0], measure.Seconds(results[0].Time), measure.Seconds(results[1].Time),
		measure.Ratio(results[1].Time, results[0].Time), target)
	return nil
}
