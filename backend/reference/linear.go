package reference

import (
	"cmp"
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// A sum is a constant plus whole multiples of variables.
type sum struct {
	parts    []multiple
	constant term // a number; a date counts as its distance from tick 0
	dates    int  // how many dates the constant holds, less those subtracted
}

type multiple struct {
	variable *variable
	factor   int
}

// maxFactor keeps factors from overflowing. Only 1 and -1 are of use in the end.
const maxFactor = 1 << 20

// linear returns the resolved expression t as a sum, or waits if it is not one.
func (a arithmetic) linear(t term) (sum, error) {
	if v, ok := t.(*variable); ok {
		return sum{parts: []multiple{{v, 1}}, constant: integer(0)}, nil
	}
	c, ok := t.(*compound)
	if !ok || len(leaves[*variable](t)) == 0 {
		value, err := a.evaluate(t)
		if d, ok := value.(date); ok {
			return sum{constant: a.distance(lattice.Time(d)), dates: 1}, err
		}
		return sum{constant: value}, err
	}
	if slices.Contains(dateFunctions, indicator{c.name, len(c.args)}) {
		return sum{}, tooOpen()
	}
	operands := []sum{{constant: integer(0)}}
	for _, arg := range c.args {
		operand, err := a.linear(arg)
		if err != nil {
			return sum{}, err
		}
		operands = append(operands, operand)
	}
	x, y := operands[len(operands)-2], operands[len(operands)-1]
	switch {
	case len(c.args) > 2:
	case c.name == "+":
		return a.plus(x, 1, y)
	case c.name == "-":
		return a.plus(x, -1, y)
	case c.name == "*" && len(c.args) == 2:
		if len(x.parts) > 0 {
			x, y = y, x
		}
		if n, ok := x.constant.(integer); ok && len(x.parts) == 0 && -maxFactor < n && n < maxFactor {
			return a.plus(operands[0], int(n), y)
		}
	}
	return sum{}, tooOpen()
}

// plus returns x + factor*y.
func (a arithmetic) plus(x sum, factor int, y sum) (sum, error) {
	total := sum{slices.Clone(x.parts), x.constant, x.dates + factor*y.dates}
	for _, part := range y.parts {
		i := slices.IndexFunc(total.parts, func(m multiple) bool { return m.variable == part.variable })
		if i < 0 {
			i, total.parts = len(total.parts), append(total.parts, multiple{variable: part.variable})
		}
		if total.parts[i].factor += factor * part.factor; max(total.parts[i].factor, -total.parts[i].factor) > maxFactor {
			return sum{}, tooOpen()
		}
	}
	total.parts = slices.DeleteFunc(total.parts, func(m multiple) bool { return m.factor == 0 })
	m, mWhole := x.constant.(integer)
	n, nWhole := y.constant.(integer)
	if mWhole && nWhole && integer(int32(m)) == m && integer(int32(n)) == n {
		total.constant = m + integer(factor)*n
		return total, nil
	}
	scaled, err := a.binary("*", integer(factor), y.constant)
	if err == nil {
		total.constant, err = a.binary("+", x.constant, scaled)
	}
	return total, err
}

// dateCount is 1 if x is a date and 0 if it is a number. Open times are dates on a calendar line.
func (a arithmetic) dateCount(x sum) int {
	count := x.dates
	if a.scale.IsCalendar() {
		for _, part := range x.parts {
			count += part.factor
		}
	}
	return count
}

// difference returns x as "plus - minus", or waits if it is not of that form.
func (a arithmetic) difference(x sum) (plus, minus moment, err error) {
	if infiniteSign(x.constant) == 0 {
		for _, part := range x.parts {
			switch {
			case part.factor == 1 && plus.base == nil:
				plus.base = part.variable
			case part.factor == -1 && minus.base == nil:
				minus.base = part.variable
			default:
				return plus, minus, tooOpen()
			}
		}
	}
	plus.offset, err = a.ticks(x.constant)
	return plus, minus, err
}

// moment evaluates t, which has no unbound variable, as a time.
func (e *engine) moment(s state, t term) (moment, error) {
	x, err := e.linear(s.resolve(t))
	if err != nil {
		return moment{}, err
	}
	m, minus, err := e.difference(x)
	switch {
	case err != nil:
		return m, err
	case minus.base != nil:
		return m, tooOpen()
	case e.scale.IsCalendar() && !m.infinite() && e.dateCount(x) != 1:
		return m, mistake("%s is not a date", e.plain(s.resolve(t)))
	}
	return m, nil
}

// signs gives, for each comparison, the signs of left minus right for which it holds.
var signs = map[string][]int{
	"<": {-1}, "=<": {-1, 0}, "=:=": {0}, ">=": {0, 1}, ">": {1}, `=\=`: {-1, 1},
	"@<": {-1}, "@=<": {-1, 0}, "@>=": {0, 1}, "@>": {1},
}

// compare solves a comparison of numbers, as a constraint where times are open.
func (e *engine) compare(g *goal, s state, at setting) ([]state, error) {
	free, open := s.variables(g.args...)
	if len(free) == 0 {
		return e.constrain(s, g.name, s.resolve(g.args[0]), s.resolve(g.args[1]))
	}
	v := free[0]
	if g.name == "=:=" && len(free) == 1 {
		// In D = E-S, D is a length and not a time, so E and S take their values in turn if they can.
		isLength := len(s.timesIn(g.args)) > 1
		switch {
		case len(open) == 0:
			if solved, err := e.solveFor(s, v, g.args[0], g.args[1]); !waits(err) {
				return solved, err
			}
		case isLength && (at.liberty < mayList || slices.ContainsFunc(open, s.countable)):
			return nil, tooOpen()
		case !isLength:
			return e.openAndCompare(g, e.ranging(s, v, pointRole), at)
		}
	}
	if at.liberty < mayGuess {
		return nil, unbound(v)
	}
	e.guesses++
	if v.role == startRole || v.role == endRole {
		return e.openAndCompare(g, e.ranging(s, v, v.role), at)
	}
	return e.openAndCompare(g, e.ranging(s, v, pointRole), at)
}

func (e *engine) openAndCompare(g *goal, opened []state, at setting) ([]state, error) {
	return each(opened, func(s state) ([]state, error) { return e.compare(g, s, at) })
}

// timesIn returns the distinct open times in terms, even those with one value left.
func (s state) timesIn(terms []term) []*variable {
	var times []*variable
	for _, v := range leaves[*variable](rewriteAll(terms, s.expand)...) {
		if s.dim(v) > 0 && !slices.Contains(times, v) {
			times = append(times, v)
		}
	}
	return times
}

// solveFor gives v, the only variable of an equation, its value.
func (e *engine) solveFor(s state, v *variable, left, right term) ([]state, error) {
	x, err := e.linear(s.resolve(build("-", left, right)))
	if err != nil {
		return nil, err
	}
	if len(x.parts) != 1 || x.parts[0].factor*x.parts[0].factor != 1 {
		return nil, unbound(v)
	}
	factor := -x.parts[0].factor
	value, err := e.binary("*", integer(factor), x.constant)
	if err == nil && x.dates != 0 {
		if factor*x.dates != 1 {
			return nil, mistake("%s would be neither a date nor a number", v.name)
		}
		value, err = e.apply("+", date(0), value)
	}
	if err != nil {
		return nil, err
	}
	if ticks, ok := e.point(value); ok && v.role > comparedRole && !v.computed {
		s = s.contains(e.bounds, single(moment{offset: ticks}))
	}
	return live(s.bind(v, value)), nil
}

// constrain solves a comparison of resolved expressions that have no unbound variable.
func (e *engine) constrain(s state, name string, left, right term) ([]state, error) {
	x, err := e.linear(left)
	if err != nil {
		return nil, err
	}
	y, err := e.linear(right)
	if err != nil {
		return nil, err
	}
	if a, b := infiniteSign(x.constant), infiniteSign(y.constant); a != 0 || b != 0 {
		return live(s.onlyIf(slices.Contains(signs[name], cmp.Compare(a, b)))), nil
	}
	if e.dateCount(x) != e.dateCount(y) {
		return nil, &fault{message: "a date cannot be compared with a number", waits: len(x.parts)+len(y.parts) > 0}
	}
	if len(x.parts)+len(y.parts) == 0 {
		return live(s.onlyIf(slices.Contains(signs[name], compareNumbers(x.constant, y.constant)))), nil
	}
	if x, err = e.plus(x, -1, y); err != nil {
		return nil, err
	}
	a, b, err := e.difference(x)
	if err != nil {
		return nil, err
	}
	var holds region
	for _, sign := range signs[name] {
		if part := [...]state{s.before(a, b), s.same(a, b), s.before(b, a)}[sign+1]; !part.failed() {
			holds = holds.with(part.zone)
		}
	}
	return s.within(holds), nil
}
