package solver_test

import (
	"context"
	"fmt"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/solver"
)

// A train leaves between 10 and 20, and takes 30 to 40.
func ExampleNetwork() {
	n := solver.New(lattice.Discrete)
	leave, arrive := n.NewVar(lattice.Span{Lo: 10, Hi: 20}), n.NewVar(lattice.Always())
	n.Add(solver.Constraint{X: arrive, Y: leave, Max: 40})
	n.Add(solver.Constraint{X: leave, Y: arrive, Max: -30})
	fmt.Println(n.Range(arrive))

	mark := n.Mark()
	n.Add(solver.Constraint{X: arrive, Y: solver.Zero, Max: 40})
	fmt.Println(n.Fixed(), n.Range(leave))
	n.Undo(mark)

	fmt.Println(n.Add(solver.Constraint{X: arrive, Y: solver.Zero, Max: 39}), n.Conflict())
	// Output:
	// {40 60}
	// [2 1] {10 10}
	// false [{2 0 39} {0 1 -10} {1 2 -30}]
}

func ExampleNetwork_Project() {
	n := solver.New(lattice.Discrete)
	day := lattice.Span{Lo: 0, Hi: 24}
	a, b, c := n.NewVar(day), n.NewVar(day), n.NewVar(day)
	n.Add(solver.Constraint{X: a, Y: b, Max: -2})
	n.Add(solver.Constraint{X: b, Y: c, Max: -3})
	z := n.Project(a, c)
	fmt.Println(z.Range(0), z.Range(1), z.Difference(1, 0))
	// Output: {0 19} {5 24} {5 24}
}

// Where can a meeting of length 4 start, if the room is taken from 6 to 9?
func ExampleNetwork_Either() {
	ctx := context.Background()
	n := solver.New(lattice.Discrete)
	start := n.NewVar(lattice.Span{Lo: 0, Hi: 20})
	n.Either(
		[]solver.Constraint{{X: start, Y: solver.Zero, Max: 6 - 4}},
		[]solver.Constraint{{X: solver.Zero, Y: start, Max: -9}},
	)
	zones, _ := n.Zones(ctx, start)
	for _, z := range zones {
		fmt.Println(z.Range(0))
	}
	best, _ := n.Maximize(ctx, start)
	fmt.Printf("%+v\n", best)
	// Output:
	// {0 2}
	// {9 20}
	// {Value:20 Found:true Attained:true Proved:true}
}

// A formula is certain if its negation has no solution.
func ExampleSearch() {
	ctx := context.Background()
	s := solver.NewSearch(lattice.Discrete)
	born := s.NewVar(lattice.Span{Lo: 1964, Hi: 1965})
	in := func(year lattice.Time) solver.Lit {
		return s.And(
			s.Atom(solver.Constraint{X: born, Y: solver.Zero, Max: year}),
			s.Atom(solver.Constraint{X: solver.Zero, Y: born, Max: -year}),
		)
	}
	doubt, _ := s.Solve(ctx, s.Or(in(1964), in(1965)).Not())
	fmt.Println("certainly in one of the two years:", !doubt)

	doubt, _ = s.Solve(ctx, in(1964).Not())
	values, _ := s.Values()
	fmt.Println("certainly in 1964:", !doubt, "since it may be", values[born])
	// Output:
	// certainly in one of the two years: true
	// certainly in 1964: false since it may be 1965
}
