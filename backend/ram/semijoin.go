package ram

import "slices"

// Semijoins stops a loop at its first row, if the others would only repeat what follows:
//
//	for b(Y) by X { emit X }
//	provided { for b(Y) by X { found } } { emit X }

// Semijoins does so to the loops of a pruned rule.
func (r *Rule) Semijoins() { tighten(r.Body) }

func tighten(stmts []*Stmt) {
	for i, s := range stmts {
		if s.isLookup() {
			s = firstRowOnly(s)
		}
		if stmts[i] = s; s.Op != Provided && s.Op != Unless { // those stop at their first solution anyway
			tighten(s.Search)
		}
		tighten(s.Body)
	}
}

// firstRowOnly turns a loop into a search, if its tests are followed by what does not depend on its row.
func firstRowOnly(loop *Stmt) *Stmt {
	defined := map[*Register]bool{}
	for s := loop; ; s = s.Body[len(s.Body)-1] {
		for _, r := range s.Registers {
			defined[r] = true
		}
		if len(s.Body) == 0 {
			return loop
		} else if !readsAny(s.Body, defined) {
			provided := &Stmt{Op: Provided, Search: []*Stmt{loop}, Body: s.Body}
			s.Body = []*Stmt{{Op: Found}}
			return provided
		}
		for _, let := range s.Body[:len(s.Body)-1] {
			if let.Op != Let && let.Op != Need {
				return loop
			} else if let.Op == Let {
				defined[let.Registers[0]] = true
			}
		}
	}
}

func readsAny(stmts []*Stmt, registers map[*Register]bool) bool {
	return slices.ContainsFunc(stmts, func(s *Stmt) bool {
		found := false
		for _, arg := range s.Args {
			arg.registers(func(r *Register) { found = found || registers[r] })
		}
		return found || readsAny(s.Search, registers) || readsAny(s.Body, registers)
	})
}
