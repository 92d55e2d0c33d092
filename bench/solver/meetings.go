package main

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	_ "embed"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/taclp/taclpc/bench/internal/measure"
)

//go:embed meetings.taclp
var meetingsProgram string

// A visit has a window for the arrival, and a later one for the departure.
type visit struct{ person, place, cameFrom, cameBy, wentFrom, wentBy int }

// randomVisits sends each person to three of a fixed number of places. More people take more
// time, so that each meets about as many others, and no key alone finds who those are.
func randomVisits(people int) (visits []visit) {
	const places = 50
	random := rand.New(rand.NewPCG(3, uint64(people)))
	for person := range people {
		for _, place := range random.Perm(places)[:3] {
			v := visit{person: person, place: place, cameFrom: random.IntN(people * 12)}
			v.cameBy = v.cameFrom + 1 + random.IntN(60)
			v.wentFrom = v.cameBy + random.IntN(120)
			v.wentBy = v.wentFrom + 1 + random.IntN(60)
			visits = append(visits, v)
		}
	}
	return visits
}

// certainPairs returns who met in every world. Each stay is shortest when it starts late and ends
// early, and one world makes all of them so: the question is who met in that world.
func certainPairs(visits []visit) (pairs [][2]int) {
	slices.SortFunc(visits, func(a, b visit) int { return cmp.Or(a.place-b.place, a.cameBy-b.cameBy) })
	for i, a := range visits {
		for _, b := range visits[i+1:] {
			if b.place != a.place || b.cameBy > a.wentFrom {
				break
			}
			pairs = append(pairs, [2]int{min(a.person, b.person), max(a.person, b.person)})
		}
	}
	slices.SortFunc(pairs, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	return slices.Compact(pairs)
}

// meetings times a question about all worlds at two sizes.
func meetings(b measure.Bench) error {
	sizes := []int{10_000, 100_000}
	commands, digests, counts := make([]measure.Command, len(sizes)), make([]string, len(sizes)), make([]int, len(sizes))
	for i, people := range sizes {
		folder, visits := fmt.Sprint("meetings-", people), randomVisits(people)
		program, programErr := b.Write(folder+"/meetings.taclp", func(w *bufio.Writer) { fmt.Fprint(w, meetingsProgram) })
		_, dataErr := b.Write(folder+"/visits.csv", func(w *bufio.Writer) {
			fmt.Fprintln(w, "person,place,came_from,came_by,went_from,went_by")
			for _, v := range visits {
				fmt.Fprintf(w, "%d,%d,%d,%d,%d,%d\n", v.person, v.place, v.cameFrom, v.cameBy, v.wentFrom, v.wentBy)
			}
		})
		if err := errors.Join(programErr, dataErr); err != nil {
			return err
		}
		want, pairs := sha256.New(), certainPairs(visits)
		fmt.Fprintln(want, "a,b")
		for _, pair := range pairs {
			fmt.Fprintf(want, "%d,%d\n", pair[0], pair[1])
		}
		digests[i], counts[i] = fmt.Sprintf("%x", want.Sum(nil)), len(pairs)
		commands[i] = measure.Command{Args: []string{b.Taclpc, "run", program}, Dir: b.Path(folder), Output: b.Path(folder, "met.csv")}
	}
	results, err := measure.Each(b.Runs, commands...)
	if err != nil {
		return err
	}
	measure.Table("Which pairs certainly met", "People", "Windows", "Pairs", "taclpc run", "Growth")
	for i, r := range results {
		if r.Digest != digests[i] {
			return fmt.Errorf("of %d people, the pairs are not those that meet in the world of the shortest stays", sizes[i])
		}
		measure.Row(fmt.Sprint(sizes[i]), fmt.Sprint(6*sizes[i]), fmt.Sprint(counts[i]), measure.Seconds(r.Time), measure.Ratio(r.Time, results[0].Time))
	}
	return nil
}
