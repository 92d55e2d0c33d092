package frontend

import "strings"

// Longer names are not typed by hand, and comparing them would take quadratic time.
const maxSuggested = 200

// Nearest returns the known name that is fewest slips of typing away from name,
// if it is near enough to suggest: about one slip in three characters, with
// letter case ignored. It never suggests name itself. Ties go to the least name.
func Nearest(name string, known []string) (string, bool) {
	typed := []rune(strings.ToLower(name))
	if len(typed) > maxSuggested {
		return "", false
	}
	best, least, found := "", min((len(typed)+1)/3, 3), false
	for _, candidate := range known {
		meant := []rune(strings.ToLower(candidate))
		if candidate == name || max(len(meant)-len(typed), len(typed)-len(meant)) > least {
			continue
		}
		if d := editDistance(typed, meant); d < least || d == least && (!found || candidate < best) {
			best, least, found = candidate, d, true
		}
	}
	return best, found
}

// editDistance counts the insertions, deletions, changes and swaps of neighbours that turn a into b.
func editDistance(a, b []rune) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, previous, row = previous, row, older
		row[0] = i + 1
		for j := range b {
			change := previous[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, previous[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
