package lattice

import (
	"slices"
	"strings"
)

// AllenNames lists Allen's relations between two periods. The last six are the converses of the first six.
const AllenNames = "before meets overlaps starts during finishes equals after met_by overlapped_by started_by contains finished_by"

// An EndOrder says that one end of two periods is no later than another, or
// earlier if Strict. The ends are numbered: the first period's start and end, then the second's.
type EndOrder struct {
	Early, Late int
	Strict      bool
}

// Allen returns what a relation says of the ends of two periods, each of which starts before it ends.
func Allen(name string) (orders []EndOrder, ok bool) {
	const s1, e1, s2, e2 = 0, 1, 2, 3
	relations := [...][]EndOrder{
		{{e1, s2, true}},
		{{e1, s2, false}, {s2, e1, false}},
		{{s1, s2, true}, {s2, e1, true}, {e1, e2, true}},
		{{s1, s2, false}, {s2, s1, false}, {e1, e2, true}},
		{{s2, s1, true}, {e1, e2, true}},
		{{s2, s1, true}, {e1, e2, false}, {e2, e1, false}},
		{{s1, s2, false}, {s2, s1, false}, {e1, e2, false}, {e2, e1, false}},
	}
	place := slices.Index(strings.Fields(AllenNames), name)
	if place < 0 {
		return nil, false
	}
	orders = relations[place%len(relations)]
	for i := 0; i < len(orders) && place >= len(relations); i++ {
		orders[i].Early, orders[i].Late = orders[i].Early^2, orders[i].Late^2
	}
	return orders, true
}
