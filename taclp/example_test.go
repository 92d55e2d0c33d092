package taclp_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"
	"testing/fstest"
	"time"

	"github.com/taclp/taclpc/taclp"
)

const rules = `
:- temporal(member(user:atom, role:atom)).
:- temporal(revoked(user:atom, role:atom)).
grant(admin, deploy).
may(User, Action) th I :- (member(User, Role), not revoked(User, Role), grant(Role, Action)) th I.
`

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}

func Example() {
	ctx := context.Background()
	program := must(taclp.Compile("access.taclp", rules))
	may := must(program.Prepare("may(User, Action) at T", "User", "Action", "T"))

	check(program.Add(ctx, taclp.NewFact("member", "ada", "admin").Throughout(taclp.Period{Start: 10})))
	fmt.Println(must(may.Holds(ctx, "ada", "deploy", 25)))

	before := program.Snapshot()
	check(program.Load(ctx, "news", "revoked(ada, admin) th [20,29]."))
	fmt.Println(must(may.Holds(ctx, "ada", "deploy", 25)), must(may.On(before).Holds(ctx, "ada", "deploy", 25)))

	when := must(program.Prepare("may(User, Action) th I", "User"))
	for _, answer := range must(when.Eval(ctx, "ada")) {
		fmt.Println(answer, "from", answer.Values["I"].(taclp.Period).Start)
	}
	// Output:
	// true
	// false true
	// Action = deploy, I = [10,19] from 10
	// Action = deploy, I = [30,inf] from 30
}

func ExampleCompile() {
	_, err := taclp.Compile("late.taclp", "late(X) :- dew(X).\ndue(a).")
	var faults taclp.Diagnostics
	if errors.As(err, &faults) {
		fmt.Println(faults[0].Line, faults[0].Column, faults[0].Message)
	}
	// Output: 1 12 dew/1 is not defined; did you mean due/1?
}

func ExampleProgram_Update() {
	ctx := context.Background()
	program := must(taclp.Compile("rooms.taclp", `
		:- temporal(booked(room:atom, by:atom)).
		:- never(((booked(R, A), booked(R, B), A @< B) at _), 'a room is booked twice').`))
	booking := func(by string, from, to int) taclp.Fact {
		return taclp.NewFact("booked", "attic", by).Throughout(taclp.Period{Start: from, End: to, OpenEnd: true})
	}
	check(program.Add(ctx, booking("ada", 9, 12)))
	fmt.Println(errors.Is(program.Add(ctx, booking("bob", 11, 13)), taclp.ErrViolation))
	fmt.Println(program.Update(ctx, func(tx *taclp.Tx) error {
		return errors.Join(tx.Add(booking("bob", 11, 13)), tx.Remove(booking("ada", 11, 12)))
	}))
	// Output:
	// true
	// <nil>
}

func ExampleProgram_ReadInputs() {
	ctx := context.Background()
	program := must(taclp.Compile("stays.taclp", `
		:- time(date).
		:- input(stay(guest:atom) th [from, to), 'stays.csv').`, taclp.WithTruncatedTimes()))
	check(program.ReadInputs(ctx, fstest.MapFS{"stays.csv": {Data: []byte("guest,from,to\nada,2024-03-01,2024-03-04\n")}}))
	guests := must(program.Prepare("stay(Guest) at Now", "Now"))
	fmt.Println(must(guests.Eval(ctx, time.Date(2024, 3, 3, 17, 30, 0, 0, time.UTC))))
	// Output: [Guest = ada]
}

func ExampleQuery_Explain() {
	ctx := context.Background()
	program := must(taclp.Compile("access.taclp", rules))
	check(program.Add(ctx, taclp.NewFact("member", "ada", "admin").Throughout(taclp.Period{Start: 10})))
	var show func(steps []*taclp.Step, depth int)
	show = func(steps []*taclp.Step, depth int) {
		for _, step := range steps {
			fmt.Printf("%s%s: %s, line %d\n", strings.Repeat("  ", depth), step.Kind, step.Goal, step.Line)
			show(step.Premises, depth+1)
		}
	}
	show(must(must(program.Prepare("may(User, deploy) at 15", "User")).Explain(ctx, "ada"))[0].Steps, 0)
	// Output:
	// rule: may(ada,deploy) at 15, line 5
	//   fact: member(ada,admin) at 15, line 0
	//   negation: not (revoked(ada,admin) at 15), line 0
	//     false: revoked(ada,admin) at 15, line 0
	//   fact: grant(admin,deploy), line 4
}
