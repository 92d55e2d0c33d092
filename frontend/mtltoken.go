package frontend

import (
	"maps"
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"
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
		"[+]": {"th", forwards}, "[-]": {"th", backwards}, "<+>": {"in", forwards}, "<->": {"in", backwards},
	}
	mtlBinary = map[string]mtlOperator{
		"Since": {"since", forwards}, "SINCE": {"since", forwards},
		"Until": {"until", forwards}, "UNTIL": {"until", signed},
	}
)

// An mtlParser reads one rule or query. It is the lexer of their grammar, and makes a token with the scanner of facts.
type mtlParser struct {
	*mtlScanner
	isQuery, inBody bool
	tokens          []lexer.Token
	terms           map[int]*Term  // by offset: an atom, or an operator with its period alone
	wanted          map[int]string // by offset: what may stand there, for an error
	atoms           []*Term        // of the body
	brackets, depth int
}

func newMTLParser(f *File, offset int, isQuery bool) *mtlParser {
	return &mtlParser{mtlScanner: newMTLScanner(f, offset), isQuery: isQuery, terms: map[int]*Term{}, wanted: map[int]string{}}
}

// Next returns the next token. At the end of the line or at a problem, that is EOF.
func (p *mtlParser) Next() (lexer.Token, error) {
	var last lexer.Token
	if len(p.tokens) > 0 {
		last = p.tokens[len(p.tokens)-1]
	}
	name, afterOperand := p.name(), last.Type == tokAtom || last.Type == tokWhen || last.Value == ")" || last.Value == "."
	start := p.offset
	switch {
	case !afterOperand:
		p.wanted[start] = "a predicate's name"
	case !p.inBody:
		p.wanted[start] = "`:-` and a body"
	case p.brackets > 0:
		p.wanted[start] = "`,` or `)`"
	case p.isQuery:
		p.wanted[start] = "`,`, `@` or the end of the query"
	default:
		p.wanted[start] = "`,`, `Since`, `Until` or the end of the line"
	}
	kind, t := p.token(name, afterOperand)
	if p.terms[start] = t; p.depth >= maxDepth {
		p.fail(p.file.span(start, start), tooDeep)
	}
	if p.problem.Message != "" {
		kind = lexer.EOF
	}
	p.tokens = append(p.tokens, tokenAt(p.text, kind, start, start+len(strings.TrimRightFunc(p.text[start:p.offset], isSpace))))
	return p.tokens[len(p.tokens)-1], nil
}

// token passes the token that starts with name, and returns its type and its term.
func (p *mtlParser) token(name string, afterOperand bool) (lexer.TokenType, *Term) {
	rest := p.text[p.offset:]
	if strings.HasPrefix(rest, "[+]") || strings.HasPrefix(rest, "[-]") {
		name = rest[:len("[+]")]
	}
	unary, isUnary := mtlUnary[name]
	binary, isBinary := mtlBinary[name]
	switch {
	case p.isQuery && !p.inBody:
		p.offset, p.inBody = len(p.text)-len(strings.TrimPrefix(rest, "?-")), true
		return tokAsk, nil
	case p.atLineEnd():
		return lexer.EOF, nil
	case afterOperand && isBinary && p.inBody:
		return tokBinary, p.operator(name, binary)
	case afterOperand && name != "":
		p.offset += len(name)
	case isUnary && unary.name == "th":
		return tokBox, p.operator(name, unary)
	case isUnary && !p.inBody:
		p.fail(p.file.span(p.offset, p.offset+len(name)),
			cite(name)+" cannot stand in a head, since it does not say when the head holds: use `Boxplus` or `Boxminus`")
		return lexer.EOF, nil
	case isUnary:
		return tokDiamond, p.operator(name, unary)
	case name != "":
		return tokAtom, p.plainAtom(name)
	case p.isQuery && p.accept('@'):
		return tokWhen, p.timeOfQuery()
	case p.accept('('):
		p.brackets, p.depth = p.brackets+1, p.depth+1
	case p.accept(')'):
		p.brackets--
	case rest[0] == ',' && p.brackets == 0:
		p.offset, p.depth = p.offset+1, 0
	default:
		if p.offset++; rest[0] == ':' && p.accept('-') {
			p.inBody, p.atoms = true, nil
			return tokNeck, nil
		}
	}
	return tokPunct, nil
}

// timeOfQuery reads a time, an interval or a variable, as an annotation without its formula.
func (p *mtlParser) timeOfQuery() *Term {
	name := p.name()
	if c, _ := classAt(name, 0); c == classUpper {
		p.offset += len(name)
		return node(Pos{}, "th", variable(p.file.span(p.offset-len(name), p.offset), name))
	} else if annotation, when := p.when(); when != nil {
		return node(Pos{}, annotation, clone(when))
	}
	return nil
}

// operator reads an operator's name and interval, as the lowered form without its operands.
func (p *mtlParser) operator(name string, op mtlOperator) *Term {
	p.offset, p.depth = p.offset+len(name), p.depth+1
	in, ok := p.interval()
	if !ok {
		return nil
	}
	pos, first, last := p.file.span(in.start, in.end), roughly(&p.ends[0]), roughly(&p.ends[1])
	switch {
	case first > last:
		p.fail(pos, "the interval "+cite(pos.Text())+" runs backwards: expected the smaller end first")
	case first == last && (in.left == '(' || in.right == ')'):
		p.fail(pos, "the interval "+cite(pos.Text())+" is empty: expected square brackets round a single point")
	case first < 0 && last <= 0 && op == mtlOperator{"until", signed}:
		op.name, in = "since", p.mirror(in)
	case first < 0 && (op.direction != signed || op.name == "until"):
		p.fail(pos, "expected distances from 0 up after "+cite(name)+", found "+cite(pos.Text()))
	case op.direction == backwards:
		in = p.mirror(in)
	}
	period := clone(p.enclose(in.left, in.right, in.start, in.end))
	period.Pos = pos // the ends may have changed places
	return node(pos, op.name, period)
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
