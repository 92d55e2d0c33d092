package frontend

import (
	"math"
	"strings"
)

// time reads into one of the two ends.
//
//	time = [ "+" | "-" ] ( decimal | "inf" | "infinity" )
func (s *mtlScanner) time(which int) bool {
	sign := s.peek()
	t, start := &s.ends[which], s.offset
	if sign == '+' || sign == '-' {
		s.offset++
	}
	digits := s.offset
	if sign == '+' {
		start = digits
	}
	if end, ok := s.plainInteger(t, s.text, start, digits); ok {
		s.offset = end
	} else if whole := skipDigits(s.text, digits, 10); whole > digits {
		s.offset = skipDecimal(s.text, whole)
		if s.set(t, Int, "", start, s.offset); s.offset > whole {
			t.Kind = Float
		}
		if err := setNumber(t, s.text[start:s.offset]); err != nil {
			return s.fail(t.Pos, err.Error())
		}
	} else if word := s.text[digits:skipWord(s.text, digits)]; strings.EqualFold(word, "inf") || strings.EqualFold(word, "infinity") {
		s.offset += len(word)
		s.infinity(which, sign == '-', start, s.offset)
	} else {
		return s.expected("a time: a number, `inf` or `-inf`")
	}
	return true
}

// An interval is a pair of brackets round the scanner's two ends.
type interval struct {
	left, right byte
	start, end  int
}

// interval = ( "[" | "(" ) time [ "," time ] ( "]" | ")" )
func (s *mtlScanner) interval() (in interval, ok bool) {
	in.left = s.peek()
	in.start = s.offset
	if !s.accept('[') && !s.accept('(') {
		return in, s.expected("an interval, such as `[0,5]`")
	}
	if !s.time(0) {
		return in, false
	}
	s.accept('.') // 5. is a decimal too
	if !s.accept(',') {
		s.ends[1] = s.ends[0]
	} else if !s.time(1) {
		return in, false
	}
	s.accept('.')
	if in.right = s.peek(); !s.accept(']') && !s.accept(')') {
		return in, s.expected("`]` or `)`")
	}
	in.end = s.offset
	return in, true
}

// when = time | interval
//
// It returns the annotation that means the same, and its time or period.
func (s *mtlScanner) when() (string, *Term) {
	if c := s.peek(); c == '[' || c == '(' {
		if in, ok := s.interval(); ok {
			return "th", s.enclose(in.left, in.right, in.start, in.end)
		}
	} else if s.time(0) {
		return "at", &s.ends[0]
	}
	return "", nil
}

// roughly returns the value of an end as a float, which keeps their order.
func roughly(end *Term) float64 {
	switch end.Kind {
	case Int:
		return float64(end.Int)
	case Float:
		return end.Float
	case Atom:
		return math.Inf(1)
	default:
		return math.Inf(-1)
	}
}

// mirror turns the interval from a to b into the one from -b to -a.
func (s *mtlScanner) mirror(in interval) interval {
	s.ends[0], s.ends[1] = *negated(&s.ends[1]), *negated(&s.ends[0])
	opposite := map[byte]byte{'[': ']', ']': '[', '(': ')', ')': '('}
	in.left, in.right = opposite[in.right], opposite[in.left]
	return in
}

func negated(end *Term) *Term {
	t := *end
	switch {
	case t.Kind == Atom:
		return node(t.Pos, "-", &t)
	case t.Kind == Compound:
		return node(t.Pos, "inf")
	case t.Int == math.MinInt64:
		t.Int = math.MaxInt64 // both are far outside the time line
	case t.Kind == Int:
		t.Int = -t.Int
	case t.Name[0] == '-':
		t.Name, t.Float = t.Name[1:], -t.Float
	case t.Float != 0:
		t.Name, t.Float = "-"+t.Name, -t.Float
	}
	return &t
}
