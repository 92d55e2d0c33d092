package frontend

import (
	"maps"
	"slices"
	"strings"
)

// A direction says how an operator's interval counts from the current point.
type direction uint8

const (
	forwards  direction = iota
	backwards           // it holds distances into the past
	signed              // its negative ends are in the past
)

// An mtlOperator is lowered to the annotation or the formula that it names.
type mtlOperator struct {
	name      string
	direction direction
}

// The operators, in the spellings of the MeTeoR reasoner.
var (
	mtlUnary = map[string]mtlOperator{
		"Boxplus": {"th", forwards}, "Boxminus": {"th", backwards}, "ALWAYS": {"th", signed},
		"Diamondplus": {"in", forwards}, "Diamondminus": {"in", backwards}, "SOMETIME": {"in", signed},
	}
	mtlBinary = map[string]mtlOperator{
		"Since": {"since", forwards}, "SINCE": {"since", forwards},
		"Until": {"until", forwards}, "UNTIL": {"until", signed},
	}
)

// An mtlParser reads one rule or query. A method that returns nil has set problem.
type mtlParser struct {
	*mtlScanner
	depth int
	atoms []*Term
	joins [][2]int // where ":-" and the commas between formulas are, for the formatter
}

// from returns the stretch from start to the offset, without blanks at its end.
func (p *mtlParser) from(start int) Pos {
	return p.file.span(start, start+len(strings.TrimRight(p.text[start:p.offset], " \t\r")))
}

// head = { box interval } atom ":-"
func (p *mtlParser) ruleHead() *Term {
	head := p.unary(true)
	if head == nil {
		return nil
	}
	p.peek()
	neck := p.offset
	if !p.accept(':') || !p.accept('-') {
		p.offset = neck
		p.expected("`:-` and a body")
		return nil
	}
	p.joins, p.atoms = append(p.joins, [2]int{neck, p.offset}), nil
	return head
}

// body = binary { "," binary }
func (p *mtlParser) body() *Term {
	var formulas []*Term
	var starts []int
	for {
		p.peek()
		starts = append(starts, p.offset)
		formula := p.binary()
		if formula == nil {
			return nil
		}
		if formulas = append(formulas, formula); !p.accept(',') {
			break
		}
		p.joins = append(p.joins, [2]int{p.offset - 1, p.offset})
	}
	body, end := formulas[len(formulas)-1], int(p.from(starts[0]).End)
	for i := len(formulas) - 2; i >= 0; i-- {
		body = node(p.file.span(starts[i], end), ",", formulas[i], body)
	}
	return body
}

// binary = unary [ ( "Since" | "Until" ) interval binary ]
func (p *mtlParser) binary() *Term {
	p.peek()
	start := p.offset
	p.depth++ // the left operand may turn out to be a level down
	defer func() { p.depth-- }()
	left := p.unary(false)
	name := p.name()
	op, ok := mtlBinary[name]
	if left == nil || !ok {
		return left
	}
	op, period := p.period(name, op)
	if period == nil {
		return nil
	}
	right := p.binary()
	if right == nil {
		return nil
	}
	return node(p.from(start), op.name, left, right, period)
}

// unary = ( box | diamond ) interval unary | "(" body ")" | atom
func (p *mtlParser) unary(inHead bool) *Term {
	name := p.name()
	start := p.offset
	p.depth++
	defer func() { p.depth-- }()
	op, ok := mtlUnary[name]
	switch {
	case p.depth > maxDepth:
		p.fail(p.from(start), tooDeep)
		return nil
	case !inHead && p.accept('('):
		inner := p.body()
		if inner == nil || !p.accept(')') && !p.expected("`,` or `)`") {
			return nil
		}
		inner.Bracketed = true
		return inner
	case !ok:
		return p.plainAtom(name)
	case inHead && op.name == "in":
		p.fail(p.file.span(start, start+len(name)),
			cite(name)+" cannot stand in a head, since it does not say when the head holds: use `Boxplus` or `Boxminus`")
		return nil
	}
	op, period := p.period(name, op)
	if period == nil {
		return nil
	}
	operand := p.unary(inHead)
	if operand == nil {
		return nil
	}
	return node(p.from(start), op.name, operand, period)
}

// period reads an operator's name and interval. It returns the operator that is
// meant, and the period that its lowered form takes.
func (p *mtlParser) period(name string, op mtlOperator) (mtlOperator, *Term) {
	p.offset += len(name)
	in, ok := p.interval()
	if !ok {
		return op, nil
	}
	pos, first, last := p.from(in.start), roughly(&p.ends[0]), roughly(&p.ends[1])
	switch {
	case first > last:
		p.fail(pos, "the interval "+cite(pos.Text())+" runs backwards: expected the smaller end first")
		return op, nil
	case first == last && (in.left == '(' || in.right == ')'):
		p.fail(pos, "the interval "+cite(pos.Text())+" is empty: expected square brackets round a single point")
		return op, nil
	case first < 0 && last <= 0 && op == mtlOperator{"until", signed}:
		op.name, in = "since", p.mirror(in)
	case first < 0 && (op.direction != signed || op.name == "until"):
		p.fail(pos, "expected distances from 0 up after "+cite(name)+", found "+cite(pos.Text()))
		return op, nil
	case op.direction == backwards:
		in = p.mirror(in)
	}
	period := clone(p.enclose(in.left, in.right, in.start, in.end))
	period.Pos = pos // the ends may have changed places
	return op, period
}

// plainAtom reads an atom. One without arguments may touch the Since or Until after it.
func (p *mtlParser) plainAtom(name string) *Term {
	start := p.offset
	if name != "" && p.intervalFollows(start+len(name)) {
		const keyword = len("Since")
		cut := max(len(name)-keyword, 0)
		if _, ok := mtlBinary[name[cut:]]; !ok || cut == 0 {
			p.unknownOperator(name)
			return nil
		}
		name = name[:cut]
	}
	if !p.atom(name, true) {
		return nil
	}
	atom := clone(&p.head)
	p.atoms = append(p.atoms, atom)
	return atom
}

// intervalFollows tells an interval at offset from the arguments of an atom.
func (p *mtlParser) intervalFollows(offset int) bool {
	ahead := newMTLScanner(p.file, offset)
	if ahead.peek() == '[' {
		return true
	}
	in, ok := ahead.interval()
	_, binary := mtlBinary[ahead.name()]
	return ok && (in.right == ']' || ahead.name() != "" && !binary)
}

func (p *mtlParser) unknownOperator(name string) {
	message := "expected an atom, or an operator such as `Boxminus`, found " + cite(name) + " with an interval"
	known := slices.AppendSeq(slices.Collect(maps.Keys(mtlUnary)), maps.Keys(mtlBinary))
	if slices.Contains(known, name) {
		message = "expected an atom before " + cite(name)
	} else if nearest, ok := Nearest(name, known); ok {
		message += "; did you mean `" + nearest + "`?"
	}
	p.fail(p.file.span(p.offset, p.offset+len(name)), message)
}
