package frontend

import (
	"errors"
	"slices"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// The grammar of the lines that are not facts. An atom is one token, and so is an operator with its interval.
type (
	mtlLine struct {
		Head []lexer.Token `parser:"( Ask | @(Box* Atom Neck) )"`
		Body []mtlFormula  `parser:"@@ (',' @@)*"`
		When []lexer.Token `parser:"@When? '.'? EOF"`
	}
	mtlFormula struct {
		Left     mtlOperand  `parser:"@@"`
		Operator lexer.Token `parser:"( @Binary"`
		Right    *mtlFormula `parser:"  @@ )?"`
		Tokens   []lexer.Token
	}
	mtlOperand struct {
		Operators []lexer.Token `parser:"@((Box | Diamond)*)"`
		Group     []mtlFormula  `parser:"( Atom | '(' @@ (',' @@)* ')' )"`
		Tokens    []lexer.Token
	}
)

// With no lookahead, the token that an error names is the first that cannot be read.
var mtlGrammar = sync.OnceValue(func() *participle.Parser[mtlLine] {
	return participle.MustBuild[mtlLine](participle.Lexer(tokenTypes{}), participle.UseLookahead(0))
})

// line reads a rule or a query, and lowers it. If it is Broken, problem says why.
func (p *mtlParser) line() Item {
	tokens, _ := lexer.Upgrade(p) // an error ends the tokens
	line, err := mtlGrammar().ParseFromLexer(tokens)
	if wrong, ok := errors.AsType[*participle.UnexpectedTokenError](err); ok && (!wrong.Unexpected.EOF() || p.problem.Message == "") {
		p.offset = wrong.Unexpected.Pos.Offset
		p.expected(p.wanted[p.offset])
	} else if err != nil && !ok {
		p.expected("fewer formulas")
	}
	item := Item{Kind: Broken}
	// No variable of the dialect is called _I.
	throughout := func(t *Term) *Term { return node(t.Pos, "th", t, variable(t.Pos, "_I")) }
	if n := len(line.Head) - 2; n >= 0 && line.Head[n+1].Type == tokNeck {
		item.Head = throughout(p.operand(mtlOperand{Operators: line.Head[:n], Tokens: line.Head[:n+1]}))
	}
	if p.problem.Message != "" {
		return item
	}
	switch body := p.body(line.Body); {
	case item.Head == nil:
		when := node(body.Pos, "th", variable(body.Pos, unusedVariable("I", body))) // the longest intervals
		pos := p.cover(line.Body[0].Tokens, line.Body[len(line.Body)-1].Tokens)
		if len(line.When) > 0 {
			when, pos = p.terms[line.When[0].Pos.Offset], p.cover(line.Body[0].Tokens, line.When)
		}
		item.Kind, item.Body = Query, apply(when, pos, body)
	case p.checkSafe(item.Head.Args[0], body):
		item.Kind, item.Body = Clause, throughout(body)
	}
	return item
}

// checkSafe checks that each variable of a head is in the body.
func (p *mtlParser) checkSafe(head, body *Term) bool {
	if head.Kind == Var && (head.Name == "_" || unusedVariable(head.Name, body) == head.Name) {
		return p.fail(head.Pos, "the variable "+cite(head.Name)+" is in the head but not in the body; for a constant, write `'"+head.Name+"'`")
	}
	return !slices.ContainsFunc(head.Args, func(arg *Term) bool { return !p.checkSafe(arg, body) })
}

// cover returns the stretch from the first of some tokens to the last of some others.
func (p *mtlParser) cover(first, last []lexer.Token) Pos {
	return p.file.span(first[0].Pos.Offset, endOf(&last[len(last)-1]))
}

// apply gives an operator its operands, before the period that it has.
func apply(operator *Term, pos Pos, operands ...*Term) *Term {
	return node(pos, operator.Name, append(operands, operator.Args...)...)
}

func (p *mtlParser) body(formulas []mtlFormula) *Term {
	last := &formulas[len(formulas)-1]
	t := p.formula(last)
	for _, f := range slices.Backward(formulas[:len(formulas)-1]) {
		t = node(p.cover(f.Tokens, last.Tokens), ",", p.formula(&f), t)
	}
	return t
}

func (p *mtlParser) formula(f *mtlFormula) *Term {
	if f.Right == nil {
		return p.operand(f.Left)
	}
	return apply(p.terms[f.Operator.Pos.Offset], p.cover(f.Tokens, f.Tokens), p.operand(f.Left), p.formula(f.Right))
}

func (p *mtlParser) operand(o mtlOperand) *Term {
	t := p.terms[o.Tokens[len(o.Operators)].Pos.Offset]
	if o.Group != nil {
		t = p.body(o.Group)
		t.Bracketed = true
	}
	for i, operator := range slices.Backward(o.Operators) {
		t = apply(p.terms[operator.Pos.Offset], p.cover(o.Tokens[i:], o.Tokens), t)
	}
	return t
}
