package explain

import (
	"slices"
	"strconv"

	"github.com/taclp/taclpc/frontend"
)

// This file explains latest and bridged.

// carried(Name, X) stands in latest(V, F) for a variable of V, whose place a value would hide.
const carried = mark + "carried"

// markLatest returns latest(V, F) with the variables of V marked, and with each _ of F chosen there.
func (x *explainer) markLatest(v, f *term) *term {
	values, _ := variables(v)
	return rewrite(compound("latest", v, x.choosing(f, func(name string) bool { return shown(name) == "_" })), func(t *term) *term {
		if t.Kind == frontend.Var && slices.Contains(values, t.Name) {
			return compound(carried, compound(t.Name), t)
		}
		return nil
	})
}

// choosing returns a formula in which some of the variables of f are chosen at each point.
func (x *explainer) choosing(f *term, isChosen func(name string) bool) *term {
	names, _ := variables(f)
	for i, name := range names {
		if v := x.fresh(name); isChosen(name) {
			if shown(name) == "_" { // it now stands twice
				v = x.fresh("_" + strconv.Itoa(i+1))
			}
			f = compound("^", v, bindings{name: v}.apply(f))
		}
	}
	return f
}

// writtenLatest returns a marked latest(V, F) with the variables of V back in their places, and their values beside it.
func writtenLatest(t *term) *term {
	names, values := map[string]bool{}, []*term{}
	for part := range frontend.Subterms(t.Args[0]) {
		if part.Is(carried, 2) && part.Args[1].Kind != frontend.Var && !part.Args[1].Is(carried, 2) {
			names[part.Args[0].Name], values = true, append(values, compound("=", variable(part.Args[0].Name), part.Args[1]))
		}
	}
	t = rewrite(t, func(t *term) *term {
		if t.Is(carried, 2) && names[t.Args[0].Name] {
			return variable(t.Args[0].Name)
		}
		return nil
	})
	return and(append([]*term{withArgs(t, unwrapped(t.Args[0]), unwrapped(t.Args[1]))}, values...)...)
}

// carrying returns a marked latest(V, F) as it stands, and with new variables for those of V.
func (x *explainer) carrying(t *term) (these, others *term) {
	fresh := bindings{}
	for part := range frontend.Subterms(t.Args[0]) {
		if part.Is(carried, 2) {
			fresh[part.Args[0].Name] = x.fresh(part.Args[0].Name)
		}
	}
	with := func(value func(marked *term) *term) *term {
		return rewrite(t, func(t *term) *term {
			if t.Is(carried, 2) && fresh[t.Args[0].Name] != nil {
				return value(t)
			}
			return nil
		})
	}
	return with(func(t *term) *term { return t.Args[1] }), with(func(t *term) *term { return fresh[t.Args[0].Name] })
}

// spelledLatest returns a marked latest(V, F) as a formula of the language, whatever values V has.
func (x *explainer) spelledLatest(t *term) *term {
	these, others := x.carrying(t)
	return compound("^", others.Args[0], and(compound("latest", others.Args[0], x.spelled(others.Args[1])),
		compound("=", compound("v", others.Args[0]), compound("v", these.Args[0]))))
}

// latest says that F held, and has held for no other values since.
func (x *explainer) latest(t, now *term) *term {
	these, others := x.carrying(t)
	r := x.fresh("R")
	replaced := compound("^", others.Args[0], and(others.Args[1], compound("not", these.Args[1])))
	return compound("^", r, and(compound(given, compound("=<", r, now)), compound("at", these.Args[1], r),
		chain(";", compound(given, compound("=<", now, r)), compound("not", compound("in", replaced, period(r, now, "(]"))))))
}

// bridged says that F holds, or that two of its longest periods are near enough on either side.
func (x *explainer) bridged(t, now *term) *term {
	start, before, after, end := x.fresh("_"), x.fresh("E"), x.fresh("S"), x.fresh("_")
	longest, reach := "maximal", plus(plus(before, t.Args[1]), integer(1))
	if x.line.Scale.IsDense() {
		longest, reach = endsOfMax, plus(before, t.Args[1])
	}
	return chain(";", compound("at", t.Args[0], now), compound("^", compound("v", start, before, after, end), and(
		compound(longest, compound("th", t.Args[0], period(start, before, "[]"))), compound(given, compound("=<", before, now)),
		compound(longest, compound("th", t.Args[0], period(after, end, "[]"))), compound(given, compound("=<", now, after)),
		compound(given, compound("=<", after, reach)))))
}
