// Inquest calls the murder mystery as a Go package, and adds what a late witness says.
//
//	go generate && go run .
package main

//go:generate taclpc compile ../murder.taclp

import (
	"context"
	"fmt"
	"log"

	"example.com/inquest/murder"
)

func main() {
	if err := inquest(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func inquest(ctx context.Context) error {
	prog := murder.New()
	if err := report(ctx, prog); err != nil {
		return err
	}
	fmt.Println("A witness heard Bruno on the phone, and saw a fourth guest.")
	if err := prog.AddOnThePhone(ctx, "bruno", murder.Between(21*60+51, 23*60)); err != nil {
		return err
	}
	if err := prog.AddGuest(ctx, "dora"); err != nil {
		return err
	}
	return report(ctx, prog)
}

func report(ctx context.Context, prog *murder.Program) error {
	for alibi, err := range prog.Alibi(ctx) {
		if err != nil {
			return err
		}
		fmt.Println(alibi.X, "has an alibi for", alibi.Period)
	}
	for suspect, err := range prog.Suspect(ctx) {
		if err != nil {
			return err
		}
		fmt.Println(suspect.X, "may have killed the", suspect.Victim)
	}
	return nil
}
