package lattice

// A Shape says what annotation the atoms of a predicate carry.
type Shape uint8

// The shapes.
const (
	Timeless Shape = iota // none
	Temporal              // a timeline
	Windows               // a set of windows
	Graded                // a grade
)

// A Relation says how a goal's period stands to a longest period, or to a window.
type Relation uint8

// The relations.
const (
	Covers Relation = iota // the longest period covers the goal's, or the goal's covers the window
	Meets                  // they share a point
	Equals                 // they have the same ends
)

// A Role says which values an open time may take.
type Role uint8

// The roles.
const (
	Point Role = iota // a point of the line
	Start             // that, or -inf
	End               // that, or inf
	Free              // any finite time, even outside the bounds of the line
)

// Range returns the values that a time of this role has on a line with the given bounds.
func (r Role) Range(bounds Span) Span {
	s := Span{Lo: -Far, Hi: Far}
	switch r {
	case Start:
		s.Lo = -Inf
	case End:
		s.Hi = Inf
	case Free:
		return s
	}
	return s.Meet(bounds)
}

// A Comparison is the set of outcomes for which a comparison is true.
type Comparison uint8

// The outcomes of a comparison.
const (
	Less Comparison = 1 << iota
	Equal
	Greater
)

// Holds reports whether c is true of two operands that compare as order: -1, 0 or 1.
func (c Comparison) Holds(order int) bool { return c&(1<<(order+1)) != 0 }

// Not returns the opposite comparison.
func (c Comparison) Not() Comparison { return c ^ (Less | Equal | Greater) }

// Flip returns the comparison with its operands exchanged.
func (c Comparison) Flip() Comparison { return c&Equal | c&Less<<2 | c&Greater>>2 }

// A Use says how a query uses a variable, which decides how its values are printed.
type Use uint8

// The uses.
const (
	AsValue     Use = iota
	AsTime          // inside an annotation
	AsGrade         // as a grade, of which the greatest are printed
	AsLongest       // as a period, only after th
	AsNarrowest     // as a period, only after in
)

// Width returns how many terms hold a variable with this use: for a period, its ends and their leans.
func (u Use) Width() int {
	if u >= AsLongest {
		return 4
	}
	return 1
}
