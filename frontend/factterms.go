package frontend

// factTerms holds the nodes of one simple fact, to be used again for the next.
type factTerms struct {
	file                        *File
	annotated, head             Term
	arguments                   []*Term
	ends, infinities            [2]Term
	span, rest, empty           Term
	annotatedOf, spanOf, restOf [2]*Term
	infinityOf                  [2]*Term

	edges    [2]Edge // of the period, by its brackets
	hasClock bool
}

// set makes t a term without arguments. It writes field by field, which is
// measurably faster than copying a whole Term.
func (f *factTerms) set(t *Term, kind Kind, name string, start, end int) {
	t.Kind, t.Bracketed, t.Name, t.Int, t.Float, t.Args = kind, false, name, 0, 0, nil
	t.Pos.File, t.Pos.Start, t.Pos.End = f.file, int32(start), int32(end)
}

// pair makes t the term name(a, b), with its arguments in room.
func (f *factTerms) pair(t *Term, room *[2]*Term, name string, a, b *Term, start, end int) *Term {
	f.set(t, Compound, name, start, end)
	room[0], room[1] = a, b
	t.Args = room[:]
	return t
}

// argument returns the node for the head's nth argument.
func (f *factTerms) argument(n int) *Term {
	if n == len(f.arguments) {
		f.arguments = append(f.arguments, new(Term))
	}
	return f.arguments[n]
}

// closeHead gives the head its first n arguments.
func (f *factTerms) closeHead(n, end int) {
	f.head.Kind, f.head.Args, f.head.Pos.End = Compound, f.arguments[:n:n], int32(end)
}

// plainInteger is the short cut for the commonest literal: a few digits, from
// the offset digits, that cannot be the start of something longer. A minus sign
// may stand at start. It returns their end.
func (f *factTerms) plainInteger(t *Term, text string, start, digits int) (int, bool) {
	const safeDigits = 18
	end, n := digits, int64(0)
	for ; end < len(text) && isDigit(text[end]); end++ {
		n = n*10 + int64(text[end]-'0')
	}
	if end == digits || end-digits > safeDigits {
		return 0, false
	}
	if c := byteAt(text, end); c != ',' && c != ')' && c != ']' && (c != '.' || isDigit(byteAt(text, end+1))) {
		return 0, false
	}
	if start < digits {
		n = -n
	}
	f.set(t, Int, "", start, end)
	t.Int = n
	return end, true
}

// infinity makes one of the two ends inf or -inf.
func (f *factTerms) infinity(which int, negative bool, start, end int) *Term {
	t := &f.ends[which]
	if !negative {
		f.set(t, Atom, "inf", start, end)
		return t
	}
	f.set(t, Compound, "-", start, end)
	f.set(&f.infinities[which], Atom, "inf", start+1, end)
	f.infinityOf[which] = &f.infinities[which]
	t.Args = f.infinityOf[which : which+1 : which+1]
	return t
}

// enclose returns the period between the two ends, written with the given brackets.
func (f *factTerms) enclose(left, right byte, start, end int) *Term {
	first, last := &f.ends[0], &f.ends[1]
	f.edges = [2]Edge{edgeOf(left == '(', first.Kind == Compound), edgeOf(right == ')', last.Kind == Atom)}
	switch {
	case left == '[' && right == ']':
		f.set(&f.empty, Atom, Nil, end-1, end)
		rest := f.pair(&f.rest, &f.restOf, Cons, last, &f.empty, int(last.Pos.Start), end)
		return f.pair(&f.span, &f.spanOf, Cons, first, rest, start, end)
	case left == '[':
		return f.pair(&f.span, &f.spanOf, OpenEnd, first, last, start, end)
	case right == ']':
		return f.pair(&f.span, &f.spanOf, OpenStart, first, last, start, end)
	}
	f.pair(&f.span, &f.spanOf, ",", first, last, int(first.Pos.Start), int(last.Pos.End)).Bracketed = true
	return &f.span
}

// annotate returns the head under the annotation name.
func (f *factTerms) annotate(name string, when *Term, end int) *Term {
	return f.pair(&f.annotated, &f.annotatedOf, name, &f.head, when, int(f.head.Pos.Start), end)
}

func edgeOf(isOpen, isEndless bool) Edge {
	switch {
	case isEndless:
		return Endless
	case isOpen:
		return Open
	}
	return Closed
}

// form returns the form of the fact that has just been read.
func (f *factTerms) form(fact *Term) Form {
	form := Form{Name: f.head.Name, Arity: len(f.head.Args)}
	if fact != &f.head {
		if form.Annotation = fact.Name; fact.Args[1] == &f.span {
			form.Start, form.End = f.edges[0], f.edges[1]
		}
	}
	return form
}

// appendLiterals appends those of the fact that has just been read. One time stands for both ends.
func (f *factTerms) appendLiterals(literals []*Term, fact *Term) []*Term {
	switch literals = append(literals, f.head.Args...); {
	case fact == &f.head:
		return literals
	case fact.Args[1] == &f.span:
		return append(literals, &f.ends[0], &f.ends[1])
	}
	return append(literals, &f.ends[0], &f.ends[0])
}
