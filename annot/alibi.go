package annot

import "slices"

// narrowestGoal names the goal that the alibi rule puts in the place of those that give a period.
const narrowestGoal = "\xffnarrowest"

// applyAlibiRule gathers the conjuncts that give each period for which the rule holds.
func (s *scope) applyAlibiRule(conjuncts []*Term) []*Term {
	for _, start := range VarsOf(conjuncts...).List {
		if !s.vague[start] {
			continue
		}
		var givers, rest []*Term
		var both *Term
		first, negative := -1, false
		for _, t := range conjuncts {
			stripped := s.rewriteOuter(t, s.isNegation, func(n *Term) *Term {
				negative = negative || n.Has(start)
				return NewInt(0)
			})
			switch isGiver := stripped.Has(start); {
			case isGiver && count(stripped, start) == count(t, start):
				if givers = append(givers, t); first < 0 {
					first = len(rest)
				}
			case isGiver:
				both, rest = t, append(rest, t)
			default:
				rest = append(rest, t)
			}
		}
		if both != nil && len(givers) > 0 {
			s.errorf(both.Pos, "the alibi rule needs the goals that give this period side by side; write a clause for each branch")
		} else if negative && len(givers) > 0 {
			conjuncts = slices.Insert(rest, first, NewCompound(narrowestGoal, conjunction(givers), s.periodWith(givers, start)).at(givers[0].Pos))
		}
	}
	return conjuncts
}

func count(t, v *Term) (n int) {
	t.Vars(func(w *Term) {
		if w == v {
			n++
		}
	})
	return n
}

func conjunction(goals []*Term) *Term {
	if len(goals) == 1 {
		return goals[0]
	}
	return NewCompound(",", goals[0], conjunction(goals[1:])).at(goals[0].Pos)
}

// periodWith returns the period in goals that has the variable start.
func (s *scope) periodWith(goals []*Term, start *Term) (found *Term) {
	s.rewrite(conjunction(goals), func(t *Term) *Term {
		if t.Is("in", 2) && t.Args[1].Has(start) {
			found = t.Args[1]
		}
		return t
	})
	return found
}
