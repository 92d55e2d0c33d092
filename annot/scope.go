package annot

import (
	"cmp"
	"slices"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// A scope is the state of the rewriting of one clause or query.
//
// Variables are numbered as they are made. A construct that chooses variables of
// its own renames them on the way in, so those that it shares with the clause
// are just those that are older than it is.
type scope struct {
	*lowering
	owner     *Predicate // nil in a query
	isLibrary bool       // the program's own predicates are not visible

	counts map[*Term]int  // of the occurrences of each variable
	times  map[*Term]bool // the variables that stand in an annotation
	vague  map[*Term]bool // the starts of the periods that the alibi rule holds for
	grades map[*Term]*gradeUse
	bounds []gradeBound // that the goals so far set to grade variables
	floor  int64        // a grade variable that is no younger is tested, not bounded

	named map[string]*Predicate // the operands that have become atoms

	ordered   bool // the clause runs left to right
	negated   bool // the present goal is under a negation
	definite  bool // it is under certainly or possibly
	pointwise bool // it is under an annotation
}

func (l *lowering) newScope(owner *Predicate) *scope {
	return &scope{
		lowering: l, owner: owner,
		counts: map[*Term]int{}, times: map[*Term]bool{}, vague: map[*Term]bool{}, grades: map[*Term]*gradeUse{},
	}
}

func (s *scope) newVar(name string) *Term {
	s.serial++
	return &Term{Kind: Var, Name: name, Int: s.serial}
}

// SomeTime is what messages call a point that the user did not name.
const SomeTime = "the time that this goal looks at"

// newPoint returns a variable for a point that the user did not name, and its domain.
func (s *scope) newPoint(name string, pos frontend.Pos) (*Term, *Goal) {
	t := s.newVar(name).Called(SomeTime)
	t.hidden, t.internal, s.times[t] = true, true, true
	return t, &Goal{Op: Domain, Role: lattice.Free, Args: []*Term{t}, Pos: pos}
}

// read resolves a clause or a query and converts it. named has the variables that keep their names throughout it.
func (s *scope) read(head, body *frontend.Term) (_, _ *Term, named *VarSet) {
	names, variables := s.Resolver, map[Variable]*Term{}
	if named = new(VarSet); s.isLibrary {
		names = Resolver{}
	}
	variable := func(v *frontend.Term) *Term {
		if variables[VariableOf(v)] == nil {
			if variables[VariableOf(v)] = s.newVar(v.Name).at(v.Pos); v.Int == 0 {
				named.Add(variables[VariableOf(v)])
			}
		}
		return variables[VariableOf(v)]
	}
	truth := &frontend.Term{Kind: frontend.Atom, Name: "true"}
	head, body = names.Resolve(cmp.Or(head, truth), cmp.Or(body, truth))
	return s.convert(head, variable), s.convert(body, variable), named
}

// signature returns the row of the built-in that t calls, or nil. The program's own predicate wins.
func (s *scope) signature(t *Term) *Signature {
	if t.Kind != Atom && t.Kind != Compound || !s.isLibrary && s.defined[indicatorOf(t)] != nil {
		return nil
	}
	return builtins[indicatorOf(t)]
}

// builtin reports whether t is the built-in name/arity, and not the program's own predicate.
func (s *scope) builtin(t *Term, name string, arity int) bool {
	return t.Is(name, arity) && (s.isLibrary || s.defined[indicator{name, arity}] == nil)
}

// rewrite returns t with f applied to each goal or formula in it, the inner ones first.
func (s *scope) rewrite(t *Term, f func(*Term) *Term) *Term {
	return f(s.withFormulas(t, func(inner *Term) *Term { return s.rewrite(inner, f) }))
}

// withFormulas returns t with f applied to those of its arguments that are goals or formulas.
func (s *scope) withFormulas(t *Term, f func(*Term) *Term) *Term {
	for _, i := range s.signature(t).Places(FormulaArg) {
		t = t.withArgs(slices.Clone(t.Args)...)
		t.Args[i] = f(t.Args[i])
	}
	return t
}

// rename returns t with new variables in the place of those that are chosen.
func (s *scope) rename(t *Term, hidden bool, chosen func(*Term) bool) *Term {
	renamed := map[*Term]*Term{}
	return t.Replace(func(v *Term) *Term {
		if renamed[v] == nil && chosen(v) {
			w := s.newVar(v.Name).at(v.Pos).Called(v.said)
			w.hidden, s.counts[w], s.times[w], s.vague[w] = v.hidden || hidden, s.counts[v], s.times[v], s.vague[v]
			if use := s.grades[v]; use != nil {
				s.grades[w] = new(*use)
			}
			renamed[v] = w
		}
		if w := renamed[v]; w != nil {
			return w
		}
		return v
	})
}

// choose renames the variables that X^F binds.
func (s *scope) choose(t *Term) *Term { return s.rename(t, true, VarsOf(t.Args[0]).Has) }

// rewriteOuter applies f to the outermost goals in t that match.
func (s *scope) rewriteOuter(t *Term, match func(*Term) bool, f func(*Term) *Term) *Term {
	if match(t) {
		return f(t)
	}
	return s.withFormulas(t, func(inner *Term) *Term { return s.rewriteOuter(inner, match, f) })
}

// localize renames the variables that occur nowhere but in t.
func (s *scope) localize(t *Term, hidden bool) *Term {
	inside := map[*Term]int{}
	t.Vars(func(v *Term) { inside[v]++ })
	return s.rename(t, hidden, func(v *Term) bool { return inside[v] == s.counts[v] })
}

// older returns the variables of goals that were there when serial was the last.
func older(serial int64, goals []*Goal) []*Term {
	var shared VarSet
	bodyVars(goals, func(v *Term) {
		if v.Int <= serial {
			shared.Add(v)
		}
	})
	return shared.List
}

// enclose completes a Not or an Aggregate whose own variables came after serial.
// The domains of the times that it shares go before it, so that it finds them open.
func enclose(g *Goal, serial int64, also ...*Term) (goals []*Goal) {
	g.Shared = VarsOf(append(older(serial, g.Bodies[0]), also...)...).List
	for _, v := range g.Shared {
		g.Names = append(g.Names, v.Said())
	}
	Walk(g.Bodies[0], func(inner *Goal) bool {
		if (inner.Op == Domain || inner.Op == Lean) && inner.Args[0].Int <= serial {
			goals = append(goals, inner)
		}
		return inner.Op != Not && inner.Op != Aggregate
	})
	return append(goals, g)
}

// negate returns the negation of the goals that build makes.
func (s *scope) negate(pos frontend.Pos, build func() []*Goal) []*Goal {
	serial, negated := s.serial, s.negated
	s.negated = true
	body := s.gradeScope(build)
	s.negated = negated
	if len(body) == 1 && (body[0].Op == Compare || body[0].Op == Precedes) && len(older(serial, body)) == len(VarsOf(body[0].Args...).List) {
		opposite := *body[0]
		opposite.Test = opposite.Test.Not()
		return []*Goal{&opposite}
	}
	return enclose(&Goal{Op: Not, Pos: pos, Bodies: [][]*Goal{body}}, serial)
}

// defineAs makes an auxiliary predicate of the goals that build makes, with the
// annotation that it returns. Its arguments are the variables that those share
// with the clause, apart from the annotation's. It returns a goal that names both.
func (s *scope) defineAs(purpose string, shape lattice.Shape, pos frontend.Pos, build func() (*Clause, []*Term)) *Goal {
	serial, ordered := s.serial, s.ordered
	s.ordered = false
	c, annotation := build()
	own := VarsOf(annotation...)
	args := slices.DeleteFunc(older(serial, c.Body), own.Has)
	p := s.newAuxiliary(s.owner, purpose, len(args), shape, pos)
	c.Args, c.Pos, c.Ordered = append(slices.Clip(args), c.Args...), pos, s.ordered
	p.Clauses, s.ordered = []*Clause{c}, ordered || s.ordered
	return &Goal{Op: Holds, Pred: p, Args: args, Pos: pos}
}

// generalAtom returns p applied to new variables.
func (s *scope) generalAtom(p *Predicate) *Term {
	args := make([]*Term, p.Arity)
	for i := range args {
		args[i] = s.newVar(string(rune('A' + i%26)))
	}
	return NewCompound(p.Name, args...).at(p.Pos)
}
