package ram

import "slices"

// prune removes what a rule computes and does not use.
func (r *Rule) prune() {
	used := usage{registers: map[*Register]int{}, accesses: map[int]bool{}}
	r.Body = used.sweep(r.Body)
	r.Opens = slices.DeleteFunc(r.Opens, func(o Opening) bool { return !used.accesses[o.Access] })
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
