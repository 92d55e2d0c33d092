package live

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// A Fact is one that is written in the program, or in a row of an input.
type Fact struct {
	Values []term.Term  // its arguments, and its grade if it has one
	Span   lattice.Span // its period or its window, if it has one
	Pos    frontend.Pos // in the program; zero for a row

	file string
	line int64
}

// Place returns the file and the line of f.
func (f Fact) Place() (file string, line int) {
	if f.Pos.File != nil {
		return f.Pos.File.Name, f.Pos.Line()
	}
	return f.file, int(f.line)
}

// A rowSet is the facts of one predicate: those of the inputs, and then those of the program.
type rowSet struct {
	words []term.Term
	lines []int64
	files []fileRows

	width, count int
	first, next  []int32 // chains of the rows that hash alike; a number plus one
}

// fileRows says that the rows before end, and after those of the last file, come from path.
type fileRows struct {
	path string
	end  int
}

func (s *rowSet) add(path string, rows []term.Term, lines []int64) {
	if path == "-" {
		path = "<stdin>"
	}
	s.words, s.lines = append(s.words, rows...), append(s.lines, lines...)
	if n := len(s.files); n == 0 || s.files[n-1].path != path {
		s.files = append(s.files, fileRows{path: path})
	}
	s.files[len(s.files)-1].end = len(s.lines)
}

func (s *rowSet) row(i int) []term.Term { return s.words[i*s.width : (i+1)*s.width] }

func (s *rowSet) chain(args []term.Term) *int32 {
	var h uint64
	for _, t := range args {
		hi, lo := bits.Mul64(h^uint64(t), 0x9e3779b97f4a7c15)
		h = hi ^ lo
	}
	return &s.first[h%uint64(len(s.first))]
}

// factsOf gathers and indexes the facts of q, the first time that they are wanted.
func (p *Program) factsOf(q *annot.Predicate) *rowSet {
	if s := p.facts[q]; s != nil {
		return s
	}
	s := &rowSet{}
	if table, isStored := p.plan.Stored[q]; isStored && p.rows[table] != nil {
		s = p.rows[table]
	}
	for i := range q.Facts.Len() {
		for _, cell := range q.Facts.Cells[i*q.Columns() : (i+1)*q.Columns()] {
			s.words = append(s.words, p.plan.Value(p.Source.Term(cell)))
		}
		if q.Timed() {
			s.words = append(s.words, term.Term(q.Facts.Spans[i].Lo), term.Term(q.Facts.Spans[i].Hi))
		}
	}
	if s.count = len(s.lines) + q.Facts.Len(); s.count > 0 {
		s.width = len(s.words) / s.count
	}
	s.first, s.next = make([]int32, s.count+1), make([]int32, s.count)
	for i := s.count - 1; i >= 0; i-- {
		first := s.chain(s.row(i)[:q.Arity])
		s.next[i], *first = *first, int32(i+1)
	}
	p.facts[q] = s
	return s
}

func (s *rowSet) fact(q *annot.Predicate, i int) Fact {
	row := s.row(i)
	f := Fact{Values: row[:q.Columns()]}
	if q.Timed() {
		f.Span = lattice.Span{Lo: lattice.Time(row[q.Arity]), Hi: lattice.Time(row[q.Arity+1])}
	}
	if i >= len(s.lines) {
		f.Pos = q.Facts.Pos(i - len(s.lines))
		return f
	}
	f.file, f.line = s.files[slices.IndexFunc(s.files, func(file fileRows) bool { return i < file.end })].path, s.lines[i]
	return f
}

// Facts yields the facts of q that have the given arguments, of which
// [term.Unknown] stands for any. They come in the order of their files.
func (p *Program) Facts(q *annot.Predicate, args []term.Term) iter.Seq[Fact] {
	s := p.factsOf(q)
	matches := func(i int) bool {
		return slices.EqualFunc(args, s.row(i)[:q.Arity], func(a, b term.Term) bool { return a == b || a == term.Unknown })
	}
	return func(yield func(Fact) bool) {
		if slices.Contains(args, term.Unknown) {
			for i := 0; i < s.count && (!matches(i) || yield(s.fact(q, i))); {
				i++
			}
			return
		}
		for i := int(*s.chain(args)) - 1; i >= 0 && (!matches(i) || yield(s.fact(q, i))); {
			i = int(s.next[i]) - 1
		}
	}
}
