package frontend

import (
	"iter"
	"strings"
)

// A Run is consecutive simple facts: those whose arguments and times are all
// literals. It holds them as rows of words, since there may be millions.
type Run struct {
	File   *File
	Forms  []Form
	Counts []int // of the facts of each form
	// Rewritten says that the heads differ from the rows, which show them as a dialect wrote them.
	Rewritten bool

	blocks    []*block
	newReader func() factReader
}

// A Form is what some facts of a run have in common.
type Form struct {
	Name       string
	Arity      int
	Annotation string // at, th, in or ":", or empty
	Start, End Edge   // of the period
}

// An Edge says how a period ends on one side.
type Edge uint8

// The edges.
const (
	Closed Edge = iota
	Open
	Endless // it starts at -inf, or ends at inf
)

// A Row is a fact of a run.
type Row struct {
	Form       int32 // its place in Run.Forms
	Start, End int32 // of its head in the file
}

// A Literal is an argument of a fact, or an end of its period. It holds an
// integer or a clock time itself, and of any other the place of its Name in the
// file. Its kind is Compound if it has no room for the term.
type Literal uint64

const (
	kindBits   = 4
	lengthBits = 29
)

// Kind returns the kind of the term that l stands for.
func (l Literal) Kind() Kind { return Kind(l & (1<<kindBits - 1)) }

// Int returns the value of an integer or a clock time.
func (l Literal) Int() int64 { return int64(l) >> kindBits }

// Name returns the Name of an atom, a float or a date.
func (r *Run) Name(l Literal) string {
	return r.File.Text[l>>(kindBits+lengthBits):][:l>>kindBits&(1<<lengthBits-1)]
}

func literalOf(t *Term) Literal {
	if n := t.Int << kindBits; (t.Kind == Int || t.Kind == Clock) && n>>kindBits == t.Int {
		return Literal(n) | Literal(t.Kind)
	}
	start, end := t.Pos.Start, t.Pos.End
	if int(end-start) == len(t.Name)+len("''") { // an escape would have made the name shorter still
		start, end = start+1, end-1
	}
	if t.Kind == Compound || t.Pos.File.Text[start:end] != t.Name {
		return Literal(Compound)
	}
	return nameLiteral(t.Kind, int(start), int(end))
}

func nameLiteral(kind Kind, start, end int) Literal {
	if end-start >= 1<<lengthBits {
		return Literal(Compound)
	}
	return (Literal(start)<<lengthBits|Literal(end-start))<<kindBits | Literal(kind)
}

// literals returns how many each fact has: its arguments, and under an annotation two more.
func (f *Form) literals() int {
	if f.Annotation == "" {
		return f.Arity
	}
	return f.Arity + 2
}

// Rows yields the facts, each with its arguments and then, if it has an annotation, its two ends.
func (r *Run) Rows() iter.Seq2[Row, []Literal] {
	return func(yield func(Row, []Literal) bool) {
		for _, b := range r.blocks {
			rest := b.literals
			for _, row := range b.rows {
				n := r.Forms[row.Form].literals()
				if !yield(row, rest[:n]) {
					return
				}
				rest = rest[n:]
			}
		}
	}
}

// Stretches cuts r into runs of some tens of thousands of facts, after a few shorter ones. They keep its Forms and Counts.
func (r *Run) Stretches() iter.Seq[*Run] {
	const longest = 16 // blocks
	return func(yield func(*Run) bool) {
		for at := 0; at < len(r.blocks); {
			stretch := *r
			stretch.blocks = r.blocks[at:min(at+min(at+1, longest), len(r.blocks))]
			if at += len(stretch.blocks); !yield(&stretch) {
				return
			}
		}
	}
}

// Reader returns a function that reads the head of a fact again from the text.
// Each term is valid only until the next call.
func (r *Run) Reader() func(Row) *Term {
	read := r.newReader()
	return func(row Row) *Term {
		head, _, _ := read(int(row.Start))
		return head
	}
}

// Heads yields the head of each fact, as [Run.Reader] gives it.
func (r *Run) Heads() iter.Seq[*Term] {
	return func(yield func(*Term) bool) {
		read := r.Reader()
		for row := range r.Rows() {
			if !yield(read(row)) {
				return
			}
		}
	}
}

// rewrite passes each head that is read through f.
func (r *Run) rewrite(f func(*Term) *Term) {
	newReader := r.newReader
	r.Rewritten, r.newReader = true, func() factReader {
		read := newReader()
		return func(offset int) (*Term, *factTerms, int) {
			head, nodes, end := read(offset)
			return f(head), nodes, end
		}
	}
}

// minFacts is the length from which a run is one item. A shorter one gives a clause for each fact.
const minFacts = 64

// facts adds the simple facts that come next after an offset, and returns where they end.
func (r *reader) facts(offset int, newReader func() factReader) int {
	run := &Run{File: r.file, newReader: newReader}
	end, count := run.read(offset), 0
	for _, b := range run.blocks {
		count, r.hasClock = count+len(b.rows), r.hasClock || b.hasClock
	}
	if count >= minFacts {
		for _, form := range run.Forms {
			r.defined.add(predicate{form.Name, form.Arity}, isAnnotation(form.Annotation) || r.file.Dialect == Templog)
		}
		r.items = append(r.items, Item{Kind: Facts, Facts: run, Pos: r.file.span(offset, end)})
		return end
	}
	for row := range run.Rows() {
		head, _, end := newReader()(int(row.Start))
		text := strings.TrimRight(r.file.Text[row.Start:end], " \t\r")
		r.items = append(r.items, Item{Kind: Clause, Head: clone(head), Pos: r.file.span(int(row.Start), int(row.Start)+len(text))})
	}
	return end
}
