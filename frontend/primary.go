package frontend

import "github.com/alecthomas/participle/v2/lexer"

// primary = variable | number | named | bracketed | list | curly
func (p *termParser) primary(limit int, where setting) (operand, error) {
	t := p.tokens.Peek()
	start := t.Pos.Offset
	switch {
	case t.Type == tokVar:
		p.take()
		return p.leaf(Var, t.Value, start), nil
	case t.Type == tokNumber:
		return p.number(start)
	case t.Type == tokName || t.Type == tokQuoted:
		return p.named(limit, where)
	case p.accept("("):
		return p.bracketed(start)
	case p.accept("["):
		return p.list(start)
	case p.accept("{"):
		return p.curly(start)
	}
	return operand{}, p.expected("a term")
}

func (p *termParser) leaf(kind Kind, name string, start int) operand {
	return operand{Term: &Term{Kind: kind, Name: name, Pos: p.from(start)}, start: start}
}

// number = [ "-" ] literal
func (p *termParser) number(start int) (operand, error) {
	kind, _ := measureNumber(p.file.Text, p.take().Pos.Offset)
	n := p.leaf(kind, "", start)
	if err := setNumber(n.Term, n.Pos.Text()); err != nil {
		return n, Diagnostic{n.Pos, err.Error()}
	}
	p.hasClock = p.hasClock || kind == Clock
	return n, nil
}

// named = "-" literal | prefix term | atom
func (p *termParser) named(limit int, where setting) (operand, error) {
	t := p.take()
	name, start := t.Value, t.Pos.Offset
	if t.Type == tokQuoted {
		var err error
		if name, err = unquote(name); err != nil {
			return operand{}, Diagnostic{p.from(start), err.Error()}
		}
	}
	if t.Value == "-" && isDigit(byteAt(p.file.Text, p.end)) {
		if kind, _ := measureNumber(p.file.Text, p.end); kind != Date && kind != DateTime {
			return p.number(start)
		}
	}
	op := p.operators[name][prefix]
	if op.Priority == 0 || p.opensArguments(t) || !p.operandFollows(op, t.Type == tokQuoted) {
		return p.atom(name, start)
	}
	p.noteRole(t, op)
	// ISO would want brackets in X = not p, but it has only one reading.
	arg, err := p.term(min(op.rightLimit(), limit), where)
	if err != nil {
		return arg, err
	}
	return p.compound(name, start, min(op.Priority, limit), arg)
}

func (p *termParser) opensArguments(t *lexer.Token) bool { return byteAt(p.file.Text, endOf(t)) == '(' }

func startsTerm(t *lexer.Token) bool {
	if t.Type == tokPunct {
		return t.Value == "(" || t.Value == "[" || t.Value == "{"
	}
	return t.Type != tokEnd && !t.EOF()
}

// operandFollows tells the prefix operator op, just taken, from the atom of that name.
func (p *termParser) operandFollows(op Operator, quoted bool) bool {
	next := p.tokens.Peek()
	if !startsTerm(next) {
		return false
	}
	following := p.operatorAfterTerm(next, argument)
	if following.Priority == 0 || next.Type == tokQuoted {
		return true
	}
	if quoted {
		return false
	}
	if p.opensArguments(next) {
		return true
	}
	// The next token may be an infix operator, as in "table at 3" and "table-1",
	// or the start of an operand, as in "- - X" and "dynamic mod/2".
	if p.operators[following.Name][prefix].Priority > 0 && !isAnnotation(following.Name) && op.Type == "fy" {
		return true
	}
	if isAnnotation(op.Name) && (following.Name == "-" || following.Name == "+") {
		return true
	}
	ahead := *p.tokens
	ahead.Next()
	after := ahead.Peek()
	entry := p.operators[after.Value]
	return !startsTerm(after) || entry[infix].Priority > 0 && entry[prefix].Priority == 0 && !p.opensArguments(after)
}

// atom = name [ "(" arguments ")" ], with no space before the bracket
func (p *termParser) atom(name string, start int) (operand, error) {
	if byteAt(p.file.Text, p.end) != '(' {
		return p.leaf(Atom, name, start), nil
	}
	p.take()
	args, err := p.arguments()
	if err != nil {
		return operand{}, err
	}
	if !p.accept(")") {
		return operand{}, p.expectedAfterTerm("`,` or `)`")
	}
	return p.compound(name, start, 0, args...)
}

// arguments = term { "," term }
//
// As in most Prologs, an argument may have any priority: findall(X, a ; b, L) has three.
func (p *termParser) arguments() ([]operand, error) {
	var args []operand
	for {
		arg, err := p.term(maxPriority, argument)
		if err != nil {
			return nil, err
		}
		if args = append(args, arg); !p.accept(",") {
			return args, nil
		}
	}
}

// bracketed = "(" term ")" | "(" term "," term "]"
func (p *termParser) bracketed(start int) (operand, error) {
	inner, err := p.term(maxPriority, free)
	if err != nil {
		return inner, err
	}
	switch {
	case p.accept(")"):
		inner.Bracketed = true
	case isBareComma(inner.Term) && !isBareComma(inner.Args[1]) && p.accept("]"):
		inner.Name, inner.Pos = OpenStart, p.from(start)
	default:
		return inner, p.expectedAfterTerm("`)`")
	}
	inner.start, inner.priority = start, 0
	return inner, nil
}

func isBareComma(t *Term) bool { return t.Is(",", 2) && !t.Bracketed }

// list = "[" "]" | "[" arguments [ "|" term ] "]" | "[" term "," term ")"
func (p *termParser) list(start int) (operand, error) {
	if p.accept("]") {
		return p.atom(Nil, start)
	}
	items, err := p.arguments()
	if err != nil {
		return operand{}, err
	}
	var tail operand
	switch {
	case len(items) == 2 && p.accept(")"):
		return p.compound(OpenEnd, start, 0, items...)
	case p.accept("]"):
		tail = p.leaf(Atom, Nil, p.end-1)
	case p.accept("|"):
		if tail, err = p.term(maxPriority, argument); err != nil {
			return tail, err
		}
		if !p.accept("]") {
			return tail, p.expectedAfterTerm("`]`")
		}
	default:
		return tail, p.expectedAfterTerm("`,`, `|` or `]`")
	}
	items[0].start = start
	return p.fold(Cons, 0, items, tail)
}

// curly = "{" [ term ] "}"
func (p *termParser) curly(start int) (operand, error) {
	if p.accept("}") {
		return p.atom(Curly, start)
	}
	inner, err := p.term(maxPriority, free)
	if err != nil {
		return inner, err
	}
	if !p.accept("}") {
		return inner, p.expectedAfterTerm("`,` or `}`")
	}
	return p.compound(Curly, start, 0, inner)
}
