package shapes

// countPairs counts the longest periods of out/2.
const countPairs = "?- aggregate_all(count, maximal(out(_, _) th _), N).\n"

// join pairs the rows of the inputs that have one x at one time.
const join = "out(Y, Z) th I :- a(X, Y) th I, b(X, Z) th I.\n" + countPairs

func link(i, n int) row { return row{i, i + 1, 0, n} }

// The periods of early and late take turns, on one key.
func early(i, _ int) row { return row{0, 0, 10 * i, 10*i + 2} }
func late(i, _ int) row  { return row{0, 0, 10*i + 5, 10*i + 5} }

// An awkward shape is a program, and a way to make its two inputs, a(x, y) and b(x, y), in any size.
type awkward struct {
	name, rules string
	a, b        func(i, n int) row
	count       func(n int) int // the answer of the program's query
}

// A row is x, y, a start and an end.
type row [4]int

func (a awkward) shape() Shape {
	table := func(file string, at func(i, n int) row) Table {
		return Table{file, "x,y,start,end", func(n int, yield func(...int)) {
			for i := 0; i < n && at != nil; i++ {
				r := at(i, n)
				yield(r[:]...)
			}
		}}
	}
	const inputs = ":- input(a(x, y) th [start, end], 'a.csv').\n:- input(b(x, y) th [start, end], 'b.csv').\n"
	return Shape{a.name, inputs + a.rules, []Table{table("a.csv", a.a), table("b.csv", a.b)}, a.count}
}

var awkwardShapes = []awkward{
	{
		name: "every row on one key", rules: join,
		a:     func(i, _ int) row { return row{0, i, 10 * i, 10*i + 6} },
		b:     func(i, _ int) row { return row{0, i, 10*i + 5, 10*i + 11} },
		count: func(n int) int { return 2*n - 1 },
	},
	{
		name: "one long period among many short ones", rules: join,
		a: func(i, _ int) row { return row{0, i, 10 * i, 10*i + 3} },
		b: func(i, n int) row {
			if i == 0 {
				return row{0, i, 0, 10 * n}
			}
			return row{0, i, 10*i + 2, 10*i + 5}
		},
		count: func(n int) int { return 2*n - 1 },
	},
	{
		name:  "a chain of links",
		rules: "out(0, 0) th [0, inf].\nout(0, Y) th I :- out(0, X) th I, a(X, Y) th I.\n" + countPairs,
		a:     link,
		count: func(n int) int { return n + 1 },
	},
	{
		name:  "rows in reverse time order",
		rules: "out(X, Y) at T :- a(X, Y) th [T-2, T], not (b(X, Y) in [T-1, T]).\n" + countPairs,
		a:     func(i, n int) row { return row{0, 0, 20 * (n - i), 20*(n-i) + 12} },
		b:     func(i, n int) row { return row{0, 0, 20*(n-i) + 5, 20*(n-i) + 6} },
		count: func(n int) int { return 2 * n },
	},
	{
		name:  "a body in its worst order",
		rules: "out(W, Z) th I :- W \\= Z, a(W, X) th I, a(Y, Z) th I, b(X, Y) th I.\n" + countPairs,
		a:     link, b: link,
		count: func(n int) int { return n - 2 },
	},
	{
		name:  "a join whose best order only the data shows",
		rules: "out(X, Z) th I :- a(X, Y) th I, a(Z, Y) th I, b(X, Z) th I.\n" + countPairs,
		a:     func(i, n int) row { return row{i, 0, 0, n} },
		b:     link,
		count: func(n int) int { return n - 1 },
	},
	{
		name: "one key of a closure, left-recursive",
		rules: "out(X, Y) th I :- a(X, Y) th I.\nout(X, Z) th I :- out(X, Y) th I, a(Y, Z) th I.\n" +
			"?- aggregate_all(count, out(7, _) at 1, N).\n",
		a:     link,
		count: func(n int) int { return n - 7 },
	},
	{
		name: "one key of a closure, right-recursive",
		rules: "out(X, Y) th I :- a(X, Y) th I.\nout(X, Z) th I :- a(X, Y) th I, out(Y, Z) th I.\n" +
			"?- aggregate_all(count, out(7, _) at 1, N).\n",
		a:     link,
		count: func(n int) int { return n - 7 },
	},
	{
		name: "one key of a closure, doubly recursive",
		rules: "out(X, Y) th I :- a(X, Y) th I.\nout(X, Z) th I :- out(X, Y) th I, out(Y, Z) th I.\n" +
			"?- aggregate_all(count, out(7, _) at 1, N).\n",
		a:     link,
		count: func(n int) int { return n - 7 },
	},
	{
		name: "one key of a graded closure, right-recursive",
		rules: ":- lattice(cost).\nout(X, Y) : 1 :- a(X, Y) at 1.\nout(X, Z) : D+2 :- a(X, Y) at 1, out(Y, Z) : D.\n" +
			"?- aggregate_all(max(D), maximal(out(7, _) : D), N).\n",
		a:     link,
		count: func(n int) int { return 2*(n-7) - 1 },
	},
	{
		name:  "a state that is carried on",
		rules: "out(X, Y) at T :- a(X, Y) at T.\nout(X, Y) at T+1 :- out(X, Y) at T, not (b(X, Y) at T).\n" + countPairs,
		a:     func(i, _ int) row { return row{0, 0, 1e6 * i, 1e6 * i} },
		b:     func(i, _ int) row { return row{0, 0, 1e6*i + 5e5, 1e6*i + 5e5} },
		count: func(n int) int { return n },
	},
	{
		name:  "an aggregate at each point",
		rules: "out(X, K) at T :- b(X, _) at T, aggregate_all(count, a(X, _), K) at T.\n" + countPairs,
		a:     func(i, n int) row { return row{0, i, i, 2*n - i} },
		b:     func(_, n int) row { return row{0, 0, 0, 2 * n} },
		count: func(n int) int { return 2*n - 1 },
	},
	{
		name:  "events within a distance of each other",
		rules: "out(X, Y) at S :- a(X, _) at S, b(Y, _) at E, D = E-S, D > 0, D < 10.\n" + countPairs,
		a:     func(i, _ int) row { return row{i, 0, 10 * i, 10 * i} },
		b:     func(i, _ int) row { return row{i, 0, 10*i + 5, 10*i + 5} },
		count: func(n int) int { return n },
	},
	{
		name: "each longest period with the next",
		rules: "out(X, S) at E :- maximal(a(X, _) th [_, E]), maximal(b(X, _) th [S, _]), E < S, not (b(X, _) in (E, S)).\n" +
			countPairs,
		a: early, b: late,
		count: func(n int) int { return n },
	},
	{
		name:  "two goals in one window",
		rules: "out(X) in I :- a(X, _) in I, b(X, _) in I.\n?- aggregate_all(count, maximal(out(_) in _), N).\n",
		a:     early, b: late,
		count: func(n int) int { return 2*n - 1 },
	},
	{
		name: "two indefinite goals in one window",
		rules: "p(X) in [S, E] :- maximal(a(X, _) th [S, E]).\nq(X) in [S, E+1] :- maximal(b(X, _) th [S, E]).\n" +
			"out(X) in I :- p(X) in I, q(X) in I.\n?- aggregate_all(count, maximal(out(_) in _), N).\n",
		a: early, b: late,
		count: func(n int) int { return 2*n - 1 },
	},
	{
		name:  "from_to, started by periods with a value",
		rules: "out(X, Y) th I :- from_to(a(X, Y), b(X, 0)) th I.\n" + countPairs,
		a:     func(i, _ int) row { return row{0, i, 10 * i, 10*i + 2} },
		b:     late,
		count: func(n int) int { return n },
	},
	{
		name: "each longest period with the next, by a negated maximal",
		rules: "out(X, S) at E :- maximal(a(X, _) th [_, E]), maximal(b(X, _) th [S, _]), E < S,\n" +
			"    not (maximal(b(X, _) th [R, _]), E < R, R < S).\n" + countPairs,
		a: early, b: late,
		count: func(n int) int { return n },
	},
	{
		name: "the first later event, by a cut",
		rules: "later(S, E) :- b(0, 0) at E, E > S, !.\nout(0, E) at S :- maximal(a(0, 0) th [S, _]), later(S, E).\n" +
			countPairs,
		a: early, b: late,
		count: func(n int) int { return n },
	},
}
