package main

import (
	"bufio"
	_ "embed"
	"encoding/csv"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/bench/internal/measure"
	"github.com/taclp/taclpc/solver"
)

//go:embed jobshop.taclp
var jobShopProgram string

// jobShops times taclpc run, from the source of a program to the proved optimum.
func jobShops(b measure.Bench, folder string) error {
	names, shops := []string{"generated, 8 by 8", "generated, 10 by 10"}, []jobShop{randomJobShop(8, 8), randomJobShop(10, 10)}
	if folder != "" {
		files, err := filepath.Glob(filepath.Join(folder, "*.csv"))
		if err != nil || len(files) == 0 {
			return fmt.Errorf("%s has no .csv files", folder)
		}
		for _, file := range files {
			shop, err := readJobShop(file)
			if err != nil {
				return err
			}
			names, shops = append(names, strings.TrimSuffix(filepath.Base(file), ".csv")), append(shops, shop)
		}
	}
	measure.Table("Job shops, proved optimal", "Shop", "Makespan", "taclpc run", "z3", "Times as fast", "Target")
	for i, shop := range shops {
		program, programErr := b.Write("jobshop.taclp", func(w *bufio.Writer) { fmt.Fprint(w, jobShopProgram) })
		_, dataErr := b.Write("operations.csv", shop.writeCSV)
		smt, smtErr := b.Write("jobshop.smt2", shop.problem().writeSMT)
		if err := errors.Join(programErr, dataErr, smtErr); err != nil {
			return err
		}
		if err := contest(b, names[i], "1×", measure.Command{Args: []string{b.Taclpc, "run", program}}, measure.Command{Args: []string{"z3", smt}}); err != nil {
			return err
		}
	}
	return nil
}

type operation struct{ job, step, machine, length int }

type jobShop []operation

// randomJobShop sends each job through all the machines in an order of its own.
func randomJobShop(jobs, machines int) (shop jobShop) {
	random := rand.New(rand.NewPCG(uint64(jobs), uint64(machines)))
	for job := range jobs {
		for step, machine := range random.Perm(machines) {
			shop = append(shop, operation{job, step, machine, 1 + random.IntN(99)})
		}
	}
	return shop
}

func readJobShop(file string) (shop jobShop, err error) {
	text, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	if len(rows) < 2 || !slices.Equal(rows[0], []string{"job", "step", "machine", "length"}) {
		return nil, fmt.Errorf("%s: expected the header job,step,machine,length and some rows", file)
	}
	for line, cells := range rows[1:] {
		var op operation
		for i, field := range []*int{&op.job, &op.step, &op.machine, &op.length} {
			if *field, err = strconv.Atoi(cells[i]); err != nil {
				return nil, fmt.Errorf("%s:%d: %w", file, line+2, err)
			}
		}
		shop = append(shop, op)
	}
	return shop, nil
}

// problem has a variable for the start of each operation, and a last one for the end of all.
func (shop jobShop) problem() problem {
	p := problem{vars: len(shop) + 1, question: minimum}
	for i, a := range shop {
		x := solver.Var(i + 1)
		p.constraints = append(p.constraints, before(solver.Zero, x, 0), before(x, solver.Var(p.vars), a.length))
		for j, b := range shop {
			y := solver.Var(j + 1)
			if a.job == b.job && a.step+1 == b.step {
				p.constraints = append(p.constraints, before(x, y, a.length))
			}
			if a.machine == b.machine && i < j {
				p.choices = append(p.choices, [2]solver.Constraint{before(x, y, a.length), before(y, x, b.length)})
			}
		}
	}
	return p
}

func (shop jobShop) writeCSV(w *bufio.Writer) {
	fmt.Fprintln(w, "job,step,machine,length")
	for _, op := range shop {
		fmt.Fprintf(w, "%d,%d,%d,%d\n", op.job, op.step, op.machine, op.length)
	}
}
