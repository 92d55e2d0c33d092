package frontend

import (
	"fmt"

	"github.com/alecthomas/participle/v2/lexer"
)

// maxDepth bounds the nesting of terms, so that every later stage may recurse on them.
const maxDepth = 10_000

var tooDeep = fmt.Sprintf("the term is nested more than %d levels deep", maxDepth)

// A termParser reads terms by operator precedence.
type termParser struct {
	file      *File
	operators operatorTable
	tokens    *lexer.PeekingLexer
	end       int   // of the last token taken
	depth     int   // of the terms being read
	head      *Term // of the clause, once its ":-" has been read
	hasClock  bool
	roles     map[int]Operator // by offset, the tokens read as operators; kept only for the formatter
}

// An operand is a term with what an operator needs to know of it.
type operand struct {
	*Term
	start    int // brackets included
	priority int
	height   int
}

// A setting says whether "," and "|" are operators where a term stands.
type setting bool

const (
	free     setting = false
	argument setting = true
)

func (p *termParser) take() *lexer.Token {
	t := p.tokens.Next()
	p.end = endOf(t)
	return t
}

// noteRole records that t has been read as op.
func (p *termParser) noteRole(t *lexer.Token, op Operator) {
	if p.roles != nil {
		p.roles[t.Pos.Offset] = op
	}
}

// accept takes the next token if it is the given punctuation.
func (p *termParser) accept(punct string) bool {
	ok := isPunct(p.tokens.Peek(), punct)
	if ok {
		p.take()
	}
	return ok
}

func isPunct(t *lexer.Token, punct string) bool { return t.Type == tokPunct && t.Value == punct }

// from returns the stretch from start to the end of the last token taken.
func (p *termParser) from(start int) Pos { return p.file.span(start, p.end) }

// compound builds the term name(args) that runs from start to the last token taken.
func (p *termParser) compound(name string, start, priority int, args ...operand) (operand, error) {
	t := &Term{Kind: Compound, Name: name, Args: make([]*Term, len(args)), Pos: p.from(start)}
	height := 0
	for i, arg := range args {
		t.Args[i], height = arg.Term, max(height, arg.height)
	}
	if height >= maxDepth {
		return operand{}, Diagnostic{t.Pos, tooDeep}
	}
	return operand{t, start, priority, height + 1}, nil
}

// fold nests items to the right under name, with last innermost. The chain counts as one level.
func (p *termParser) fold(name string, priority int, items []operand, last operand) (operand, error) {
	cells, args := make([]Term, len(items)), make([]*Term, 2*len(items))
	rest, height := last.Term, last.height
	for i := len(items) - 1; i >= 0; i-- {
		pair := args[2*i : 2*i+2 : 2*i+2]
		pair[0], pair[1] = items[i].Term, rest
		cells[i] = Term{Kind: Compound, Name: name, Args: pair, Pos: p.from(items[i].start)}
		rest, height = &cells[i], max(height, items[i].height)
	}
	if height >= maxDepth {
		return operand{}, Diagnostic{rest.Pos, tooDeep}
	}
	return operand{rest, items[0].start, priority, height + 1}, nil
}

// term = primary { infix term | postfix }
func (p *termParser) term(limit int, where setting) (operand, error) {
	if p.depth > maxDepth {
		return operand{}, Diagnostic{p.placeOf(p.tokens.Peek()), tooDeep}
	}
	p.depth++
	left, err := p.primary(limit, where)
	if err == nil {
		left, err = p.extend(left, limit, where)
	}
	p.depth--
	return left, err
}

// extend applies to left the operators that follow it, up to the priority limit.
func (p *termParser) extend(left operand, limit int, where setting) (operand, error) {
	for {
		op := p.operatorAfterTerm(p.tokens.Peek(), where)
		if op.Priority == 0 || op.Priority > limit {
			return left, nil
		}
		if left.priority > op.leftLimit() {
			return left, p.clash(op, left)
		}
		p.noteRole(p.take(), op)
		var err error
		switch {
		case fixities[op.Type] == postfix:
			left, err = p.compound(op.Name, left.start, op.Priority, left)
		case op.Type == "xfy" && (op.Name == "," || op.Name == ";"):
			left, err = p.chain(op, left, where)
		default:
			left, err = p.binary(op, left, where)
		}
		if err != nil {
			return left, err
		}
	}
}

// operatorAfterTerm returns the infix or postfix operator that t is, or one of priority 0.
func (p *termParser) operatorAfterTerm(t *lexer.Token, where setting) Operator {
	name := t.Value
	switch {
	case t.Type == tokName:
	case t.Type == tokQuoted:
		if name, _ = unquote(name); name == "," {
			return Operator{}
		}
	case where == free && isPunct(t, ","):
	case where == free && isPunct(t, "|"):
		if p.operators[name][infix].Priority == 0 {
			name = ";" // the bar's traditional meaning, until op/3 gives it its own
		}
	default:
		return Operator{}
	}
	entry := p.operators[name]
	if entry[infix].Priority > 0 {
		return entry[infix]
	}
	return entry[postfix]
}

// binary = term infix term
func (p *termParser) binary(op Operator, left operand, where setting) (operand, error) {
	if op.Name == ":-" && p.depth == 1 {
		p.head = left.Term
	}
	right, err := p.term(op.rightLimit(), where)
	if err != nil {
		return right, err
	}
	return p.compound(op.Name, left.start, op.Priority, left, right)
}

// chain = term "," term { "," term }, or the same with ";"
//
// It is a loop, because such chains may be longer than maxDepth.
func (p *termParser) chain(op Operator, first operand, where setting) (operand, error) {
	items := []operand{first}
	for {
		item, err := p.term(op.Priority-1, where)
		if err != nil {
			return item, err
		}
		if p.operatorAfterTerm(p.tokens.Peek(), where) != op {
			if item, err = p.extend(item, op.Priority, where); err != nil {
				return item, err
			}
			return p.fold(op.Name, op.Priority, items, item)
		}
		p.noteRole(p.take(), op)
		items = append(items, item)
	}
}
