package annot

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
)

// A DataFile is an input or an output directive.
type DataFile struct {
	Predicate          *Predicate
	Path               string // or a URL
	Env                string // the variable that holds it instead
	PathPos            frontend.Pos
	Columns            []DataColumn
	Annotation         string // at, th, in, or empty
	Start, End         string // the columns of the time
	HasEnds            bool   // of a period; without them, the column Start holds it whole
	OpenStart, OpenEnd bool
	Options            FileOptions
	Pos                frontend.Pos
}

// A DataColumn is a column of a file.
type DataColumn struct {
	Name     string
	Type     string // atom, number, time, row, or empty
	Optional bool   // it may also hold the atom null
}

// IsInput reports whether a directive is an input.
func IsInput(d *frontend.Term) bool { return d.Is("input", 2) || d.Is("input", 3) }

// IsOutput reports whether a directive is an output.
func IsOutput(d *frontend.Term) bool { return d.Is("output", 2) || d.Is("output", 3) }

func (l *lowering) input(d *frontend.Term) {
	head := d.Args[0]
	if l.isOnBranch(head) { // its branch is one more column
		d = d.Clone()
		d.Args[0] = l.withBranch(head)
	}
	if f, _, _ := l.dataFile(d); f != nil {
		if l.isOnBranch(head) {
			f.Predicate = l.factsOnBranches(l.headPredicate(head.Args[1]), head.Pos)
		} else {
			f.Predicate = l.headPredicate(head)
		}
		if f.Predicate != nil {
			f.Predicate.Stored, l.Inputs = true, append(l.Inputs, f)
		}
	} else if atom, _ := l.splitHead(head); atom.IsCallable() {
		l.broken[indicator{atom.Name, len(atom.Args)}] = true
	}
}

// dataFile reads an input or an output directive.
func (l *lowering) dataFile(d *frontend.Term) (*DataFile, indicator, lattice.Shape) {
	errors := len(l.errors)
	f := &DataFile{Path: d.Args[1].Name, PathPos: d.Args[1].Pos, Pos: d.Pos}
	name := d.Args[1]
	if name.Is("env", 1) {
		name = name.Args[0]
		f.Path, f.Env = "", name.Name
	}
	if name.Kind != frontend.Atom || name.Name == "" {
		l.errorf(name.Pos, "expected the name of a file in quotes, or env('NAME')")
	}
	if len(d.Args) == 3 {
		f.Options = l.fileOptions(l.constant(d.Args[2]), IsOutput(d))
	}
	atom := l.constant(d.Args[0])
	_, shape := l.splitHead(d.Args[0])
	var annotation, grade *Term
	if shape != lattice.Timeless {
		f.Annotation, atom, annotation = atom.Name, atom.Args[0], atom.Args[1]
	}
	if shape != lattice.Timeless && shape != lattice.Graded && atom.Is(":", 2) {
		atom, grade = atom.Args[0], atom.Args[1]
	}
	if atom.Kind != Atom && atom.Kind != Compound || isControl(indicatorOf(atom)) || shape == lattice.Timeless && atom.Kind == Atom {
		l.errorf(atom.Pos, "expected an atom whose arguments name columns, such as shift(name) th [start, end]")
		return nil, indicator{}, shape
	}
	for _, arg := range atom.Args {
		f.Columns = append(f.Columns, l.dataColumn(arg))
	}
	if grade != nil {
		l.annotationColumns(f, ":", grade)
	}
	if l.annotationColumns(f, f.Annotation, annotation); shape == lattice.Graded {
		f.Annotation = ""
	}
	if f.Annotation == "" && !slices.ContainsFunc(f.Columns, func(c DataColumn) bool { return c.Type != "row" }) {
		l.errorf(atom.Pos, "an argument of type row is no column of the file, so there must be another")
	}
	if len(l.errors) > errors {
		return nil, indicator{}, shape
	}
	return f, indicatorOf(atom), shape
}

// annotationColumns reads the columns of the time or the grade.
func (l *lowering) annotationColumns(f *DataFile, operator string, annotation *Term) {
	column := func(t *Term) DataColumn {
		c := l.dataColumn(t)
		if c.Type == "row" || c.Optional && (operator == "at" || operator == ":") {
			l.errorf(t.Args[1].Pos, "only an argument can have the type %s", t.Args[1].Pos.Text())
		}
		return c
	}
	switch operator {
	case ":":
		f.Columns = append(f.Columns, column(annotation))
	case "at":
		f.Start = column(annotation).Name
	case "th", "in":
		switch start, end, brackets := periodParts(annotation); {
		case start != nil:
			f.Start, f.End, f.OpenStart, f.OpenEnd = column(start).Name, column(end).Name, brackets[0] == '(', brackets[1] == ')'
			f.HasEnds = true
		case annotation.Kind == Atom && annotation.Name != frontend.Nil:
			f.Start = annotation.Name
		default:
			l.errorf(annotation.Pos, "expected the columns of the two ends, such as [start, end], or one that holds the whole period")
		}
	}
}

func (l *lowering) dataColumn(t *Term) (c DataColumn) {
	if t.Is(":", 2) {
		c.Type, c.Optional = l.columnType(t.Args[1])
		t = t.Args[0]
	}
	if c.Name = t.Name; t.Kind != Atom {
		l.errorf(t.Pos, "expected the name of a column; write it in quotes if it starts with a capital or a digit: '%s'", t.Pos.Text())
	}
	return c
}

func (l *lowering) columnType(t *Term) (name string, isOptional bool) {
	types, more := []string{"atom", "number", "time"}, []string{"row", "optional", "optional(Type)"}
	switch {
	case t.Is("optional", 0):
		return "", true
	case t.Is("row", 0):
		return t.Name, false
	case t.Is("optional", 1):
		t, isOptional, more = t.Args[0], true, nil
	}
	if t.Kind != Atom || !slices.Contains(types, t.Name) {
		l.errorf(t.Pos, "%s is not a type of column: expected %s", t.Pos.Text(), oneOf(append(types, more...)))
		return "", isOptional
	}
	return t.Name, isOptional
}

func (l *lowering) output(d *frontend.Term) {
	if l.isOnBranch(d.Args[0]) {
		l.errorf(d.Args[0].Pos, "an output is about main; for another history, write a rule such as late_in(B, X) :- on_branch(B, late(X))")
		return
	}
	f, key, shape := l.dataFile(d)
	if f == nil {
		return
	}
	f.Predicate = l.defined[key]
	switch p := f.Predicate; {
	case p == nil:
		l.failUndefined(key, d.Args[0].Pos)
	case p.Levels != nil && (shape != lattice.Temporal || len(f.Columns) != p.Arity), p.Levels == nil && len(f.Columns) > p.Columns():
		l.errorf(d.Args[0].Pos, "an output has a grade and a time if its predicate does, as in (risk(site) : level) th [start, end]")
	case p.Shape != shape && (p.Shape != lattice.Temporal || shape != lattice.Windows):
		l.errorf(d.Args[0].Pos, "%s is %s, so its output must be too", key, shapeNames[p.Shape])
	case f.Env == "" && !strings.Contains(f.Path, "://") && !filepath.IsLocal(f.Path):
		l.errorf(d.Args[1].Pos, "an output must be inside the output folder; choose that with --out")
	default:
		if shape == lattice.Windows {
			s := l.newScope(p)
			f.Predicate = s.narrowestOf(s.generalAtom(p), s.newPeriod(true)).Pred
		}
		l.Outputs = append(l.Outputs, f)
	}
}
