package main

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/taclp/taclpc/bench/internal/measure"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/solver"
)

// A question is what a problem asks, beyond whether it has a solution.
type question int

const (
	nothingMore question = iota
	ranges               // the range of the last variable
	minimum              // the least value of the last variable
)

// A problem is a set of constraints over the integer variables 1 to vars.
type problem struct {
	vars        int
	question    question
	constraints []solver.Constraint
	choices     [][2]solver.Constraint
}

// before returns the constraint that y comes at least gap after x.
func before(x, y solver.Var, gap int) solver.Constraint {
	return solver.Constraint{X: x, Y: y, Max: lattice.Time(-gap)}
}

// patience is how long z3 may take on a network.
const patience = 15 * time.Second

// networks times package solver alone. Our side is this program again, so that both sides pay for starting and for reading.
func networks(b measure.Bench) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	measure.Table("Networks of difference constraints", "Network and peer", "Answer", "Solver", "Peer", "Times as fast", "Target")
	small, large, mixed := randomNetwork(300, ranges).shuffled(), randomNetwork(100_000, nothingMore), randomNetwork(20_000, nothingMore).shuffled()
	for _, c := range []struct {
		name, target, peer, file string
		limit                    time.Duration
		problem                  problem
		write                    func(*bufio.Writer)
	}{
		{"300 times in random order, clpq", "100×", "swipl", "network.pl", 0, small, small.writeProlog},
		{"100,000 times in order, z3", "1×", "z3", "network.smt2", patience, large, large.writeSMT},
		{"20,000 times in random order, z3", "1×", "z3", "network.smt2", patience, mixed, mixed.writeSMT},
	} {
		ours, ourErr := b.Write("network.txt", c.problem.writeNumbers)
		theirs, theirErr := b.Write(c.file, c.write)
		if err := errors.Join(ourErr, theirErr); err != nil {
			return err
		}
		peer := measure.Command{Args: []string{c.peer, theirs}, Limit: c.limit}
		if err := contest(b, c.name, c.target, measure.Command{Args: []string{self, solveFlag, ours}}, peer); err != nil {
			return err
		}
	}
	return nil
}

// randomNetwork returns a sparse plan that has a solution. Each time has a least
// and a greatest distance from the one before, and from one other earlier time,
// which is mostly recent.
func randomNetwork(size int, q question) problem {
	random := rand.New(rand.NewPCG(1, uint64(size)))
	p, planted := problem{vars: size, question: q}, make([]int, size+1)
	for v := 1; v <= size; v++ {
		planted[v] = planted[v-1] + random.IntN(100)
		reach := min(v, 20)
		if random.IntN(20) == 0 {
			reach = v
		}
		for _, earlier := range []int{v - 1, v - 1 - random.IntN(reach)} {
			x, y, gap := solver.Var(earlier), solver.Var(v), planted[v]-planted[earlier]
			p.constraints = append(p.constraints, before(x, y, gap-random.IntN(30)), before(y, x, -gap-random.IntN(30)))
		}
	}
	return p
}

// shuffled puts the constraints in random order. That is the hard case for a solver that takes them one at a time, since large parts then meet.
func (p problem) shuffled() problem {
	rand.New(rand.NewPCG(2, uint64(p.vars))).Shuffle(len(p.constraints), func(i, j int) { p.constraints[i], p.constraints[j] = p.constraints[j], p.constraints[i] })
	return p
}

// writeNumbers writes a line with the number of variables and the question, and then one for each constraint.
func (p problem) writeNumbers(text *bufio.Writer) {
	fmt.Fprintln(text, p.vars, p.question)
	for _, c := range p.constraints {
		fmt.Fprintln(text, c.X, c.Y, c.Max)
	}
}

// solveFile prints the answer to what writeNumbers wrote.
func solveFile(file string) error {
	text, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	var numbers []int
	for word := range strings.FieldsSeq(string(text)) {
		number, err := strconv.Atoi(word)
		if err != nil {
			return err
		}
		numbers = append(numbers, number)
	}
	if len(numbers)%3 != 2 {
		return fmt.Errorf("%s is not a network", file)
	}
	n, last := solver.New(lattice.Discrete), solver.Zero
	for range numbers[0] {
		last = n.NewVar(lattice.Span{Lo: -lattice.Far, Hi: lattice.Far})
	}
	for c := numbers[2:]; len(c) > 0; c = c[3:] {
		if !n.Add(solver.Constraint{X: solver.Var(c[0]), Y: solver.Var(c[1]), Max: lattice.Time(c[2])}) {
			fmt.Println("unsat")
			return nil
		}
	}
	if r := n.Range(last); question(numbers[1]) == ranges {
		fmt.Println("sat", r.Lo, r.Hi)
	} else {
		fmt.Println("sat")
	}
	return nil
}
