package main

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/taclp/taclpc/bench/internal/measure"
)

// plantRules watch the pumps of a plant. A fault spreads down the pipes, and lasts while a pump stays warm.
const plantRules = `Hot(X) :- Boxminus[0,%[1]d] Warm(X)
Shaken(X) :- Diamondminus[0,%[2]d] Spike(X)
Strained(X) :- Warm(X) Since[0,%[3]d] Spike(X)
Fault(X) :- Hot(X), Shaken(X), Strained(X)
Fault(Y) :- Diamondminus[0,%[1]d] Fault(X), Feeds(X,Y), Warm(Y)
Fault(X) :- Diamondminus[0,%[1]d] Fault(X), Warm(X)
Boxplus[0,%[2]d] Stopped(X) :- Boxminus[0,%[3]d] Fault(X)
`

// plant writes the rules with windows so many times wider, and about rows facts with times so many times longer.
func (s suite) plant(rows, wider, longer int, flags ...string) (measure.Command, error) {
	rules, err := s.Write(fmt.Sprintf("rules-%d.mtl", wider), func(w *bufio.Writer) {
		fmt.Fprintf(w, plantRules, 10*wider, 20*wider, 30*wider)
	})
	if err != nil {
		return measure.Command{}, err
	}
	facts, err := s.Write(fmt.Sprintf("facts-%d-%d.mtl", rows, longer), func(w *bufio.Writer) {
		random := rand.New(rand.NewPCG(1, 1))
		pumps := max(5, rows/1000)
		for pump := range pumps {
			fmt.Fprintf(w, "Feeds(p%d,p%d)@[0,inf)\n", pump, random.IntN(pumps))
		}
		horizon := 40 * rows / pumps
		for range rows - pumps {
			if pump, start := random.IntN(pumps), random.IntN(horizon); random.IntN(20) == 0 {
				fmt.Fprintf(w, "Spike(p%d)@%d\n", pump, start*longer)
			} else {
				fmt.Fprintf(w, "Warm(p%d)@[%d,%d)\n", pump, start*longer, (start+1+random.IntN(30))*longer)
			}
		}
	})
	return measure.Command{Args: append([]string{s.Taclpc, "run", rules, facts, "--show", "Stopped/1"}, flags...)}, err
}

func (s suite) datalogMTL() error {
	if err := s.checkPlant(); err != nil {
		return err
	}
	alarms := workloads[2]
	names := []string{"as written", "windows 1,000 times wider", "windows and facts 1,000 times wider"}
	commands := []measure.Command{s.job(alarms, *rows, s.Taclpc, "run", alarms.source())}
	for _, scale := range [][2]int{{1, 1}, {1000, 1}, {1000, 1000}} {
		c, err := s.plant(*rows, scale[0], scale[1])
		if err != nil {
			return err
		}
		commands = append(commands, c)
	}
	rules, facts := commands[1].Args[2], commands[1].Args[3]
	if err := measure.Do(s.Taclpc, "build", rules, facts, "-o", s.Path("plant")); err != nil {
		return err
	}
	commands = append(commands, s.job(alarms, *rows, s.Path(alarms.name)), measure.Command{Args: []string{s.Path("plant"), "--show", "Stopped/1"}})
	r, err := measure.Each(s.Runs, commands...)
	if err != nil {
		return err
	}
	builtAlarms, built := r[len(r)-2], r[len(r)-1]
	if built.Digest != r[1].Digest {
		return errors.New("the built DatalogMTL job gives other answers than taclpc run")
	}
	measure.Table(fmt.Sprintf("DatalogMTL on %d facts", *rows), "Job", "Time", "As a multiple of alarms, run the same way")
	measure.Row("built, with the facts in it", measure.Seconds(built.Time), measure.Ratio(built.Time, builtAlarms.Time))
	for i, name := range names {
		measure.Row("`taclpc run`, "+name, measure.Seconds(r[i+1].Time), measure.Ratio(r[i+1].Time, r[0].Time))
	}
	return nil
}

// checkPlant compares the answers with the reference's, on as many facts as that can take.
func (s suite) checkPlant() error {
	var commands []measure.Command
	for _, backend := range []string{"vm", "reference"} {
		c, err := s.plant(2000, 1, 1, "--backend", backend, "--horizon", "[0,3000]")
		if err != nil {
			return err
		}
		commands = append(commands, c)
	}
	r, err := measure.Alike(1, commands...)
	if err == nil && r[0].Text == "" {
		return fmt.Errorf("%s has no answers", commands[0].Args)
	}
	return err
}
