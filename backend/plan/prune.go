package plan

import "slices"

// prune removes what a rule computes and does not use, and stops each loop at
// its first row if the others would only repeat what follows.
func (r *Rule) prune() {
	used := usage{registers: map[*Register]int{}, accesses: map[int]bool{}}
	r.Body = used.sweep(r.Body)
	r.Opens = slices.DeleteFunc(r.Opens, func(o Opening) bool { return !used.accesses[o.Access] })
	r.Body = used.tighten(r.Body)
}

type usage struct {
	registers map[*Register]int // how often each is read
	accesses  map[int]bool
}

// canFail reports whether e may be an error that the program asked for.
func canFail(e *Expr) bool { return e.Op == Apply || e.Op == Number }

// sweep returns the statements that have an effect. It works backwards, so it meets uses before definitions.
func (u usage) sweep(stmts []*Stmt) (kept []*Stmt) {
	for _, s := range slices.Backward(stmts) {
		if s.Body = u.sweep(s.Body); len(s.Body) == 0 && (s.IsLoop() || s.Op == If || s.Op == Unless) {
			continue
		}
		s.Search = u.sweep(s.Search)
		for i, r := range s.Registers {
			if u.registers[r] == 0 {
				s.Registers[i] = nil
			}
		}
		switch {
		case s.Op == Let && s.Registers[0] == nil && !canFail(s.Args[0]), s.Op == Need && !u.accesses[s.Access]:
			continue
		case s.isLookup():
			u.accesses[s.Access] = true
		case s.Op == Unless && len(s.Search) == 0:
			slices.Reverse(s.Body)
			kept = append(kept, s.Body...)
			continue
		}
		for _, arg := range s.Args {
			arg.registers(func(r *Register) { u.registers[r]++ })
		}
		kept = append(kept, s)
	}
	slices.Reverse(kept)
	return kept
}

func (u usage) tighten(stmts []*Stmt) []*Stmt {
	for i, s := range stmts {
		if s.isLookup() {
			stmts[i] = firstRowOnly(s)
		}
		stmts[i].Search, stmts[i].Body = u.tightenSearch(stmts[i]), u.tighten(stmts[i].Body)
	}
	return stmts
}

func (u usage) tightenSearch(s *Stmt) []*Stmt {
	if s.Op == Provided || s.Op == Unless { // it stops at its first solution anyway
		return s.Search
	}
	return u.tighten(s.Search)
}

// firstRowOnly turns a loop into a search, if its tests are followed by what does not depend on its row.
func firstRowOnly(loop *Stmt) *Stmt {
	defined := map[*Register]bool{}
	for s := loop; ; s = s.Body[len(s.Body)-1] {
		for _, r := range s.Registers {
			defined[r] = true
		}
		if !readsAny(s.Body, defined) {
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
		if len(s.Body[len(s.Body)-1].Body) == 0 {
			return loop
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
