package pl

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/annot"
)

// Names gives the variables of one clause different names, as near to their own as it can.
// The zero value is ready for use.
type Names struct {
	of    map[*annot.Term]string
	taken map[string]int // the last number that was put after each name
}

var plainVariable = regexp.MustCompile(`^[A-Z][A-Za-z0-9_]*$`)

// Of returns the name of v, which starts with a capital letter of ASCII.
func (n *Names) Of(v *annot.Term) string {
	if n.of == nil {
		n.of, n.taken = map[*annot.Term]string{}, map[string]int{}
	}
	if n.of[v] != "" {
		return n.of[v]
	}
	stem := strings.TrimLeft(v.Name, "_")
	if !plainVariable.MatchString(stem) {
		stem = "V"
	}
	name := stem
	for n.taken[name] > 0 {
		n.taken[stem]++
		name = stem + strconv.Itoa(n.taken[stem])
	}
	n.of[v], n.taken[name] = name, 1
	return name
}
