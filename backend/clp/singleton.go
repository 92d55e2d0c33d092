package clp

import (
	"slices"
	"strings"
)

// A Prolog warns of a variable that occurs once in a clause, or once in a branch
// and nowhere that runs with that branch. Only the whole text of a clause shows
// those, so it is first written with marks, which no quoted atom can hold.
const (
	variableMark = "\x00" // on each side of a variable
	openMark     = "\x01" // before the first branch of a disjunction
	nextMark     = "\x02"
	closeMark    = "\x03"
)

func variable(name string) string { return variableMark + name + variableMark }

func branches(separator string, bodies ...string) string {
	return openMark + strings.Join(bodies, nextMark+separator) + closeMark
}

// A turn is one branch of a disjunction.
type turn struct{ disjunction, branch int }

// exclusive reports whether two places lie in different branches of one disjunction.
func exclusive(a, b []turn) bool {
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			return a[i].disjunction == b[i].disjunction
		}
	}
	return false
}

var unmark = strings.NewReplacer(openMark, "", nextMark, "", closeMark, "")

// withoutSingletons takes the marks out of a clause, and writes _ for each such variable.
func withoutSingletons(clause string) string {
	parts := strings.Split(clause, variableMark) // the odd ones are variables
	places, uses := make([][]turn, len(parts)), map[string][]int{}
	var place []turn
	disjunctions := 0
	for i, part := range parts {
		if i%2 == 1 {
			places[i], uses[part] = slices.Clone(place), append(uses[part], i)
		}
		for _, r := range part {
			switch string(r) {
			case openMark:
				disjunctions++
				place = append(place, turn{disjunction: disjunctions})
			case nextMark:
				place[len(place)-1].branch++
			case closeMark:
				place = place[:len(place)-1]
			}
		}
	}
	for _, all := range uses {
		for _, i := range all {
			if !slices.ContainsFunc(all, func(j int) bool { return i != j && !exclusive(places[i], places[j]) }) {
				parts[i] = "_"
			}
		}
	}
	return unmark.Replace(strings.Join(parts, ""))
}
