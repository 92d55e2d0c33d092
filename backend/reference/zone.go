package reference

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
)

// A zone is a convex set of tuples of finite times. For each two dimensions it
// holds the tightest upper bound on their difference, in ticks, so that on a
// dense line an odd bound is strict. Dimension 0 is the constant 0.
//
// A zone never changes. The zero zone is empty, and stays so under every method.
type zone struct {
	scale  lattice.Scale
	size   int
	bounds []lattice.Time
}

// origin returns the zone of the one tuple of no times.
func origin(scale lattice.Scale) zone { return zone{scale, 1, []lattice.Time{0}} }

func (z zone) empty() bool { return z.size == 0 }

// bound returns the upper bound on dimension i minus dimension j.
func (z zone) bound(i, j int) lattice.Time { return z.bounds[i*z.size+j] }

// span returns the range of dimension i minus dimension j.
func (z zone) span(i, j int) lattice.Span { return lattice.Span{Lo: -z.bound(j, i), Hi: z.bound(i, j)} }

// limit returns the part of z where dimension i minus dimension j is at most c.
func (z zone) limit(i, j int, c lattice.Time) zone {
	switch {
	case z.empty() || z.bound(i, j) <= c:
		return z
	case z.scale.AddHi(z.bound(j, i), c) < 0:
		return zone{}
	}
	// A path that is now shorter takes the new edge, and takes it once.
	bounds := slices.Clone(z.bounds)
	for from := range z.size {
		if z.bound(from, i) == lattice.Inf {
			continue
		}
		toJ := z.scale.AddHi(z.bound(from, i), c)
		for to := range z.size {
			if rest := z.bound(j, to); rest != lattice.Inf {
				bounds[from*z.size+to] = min(z.bound(from, to), z.scale.AddHi(toJ, rest))
			}
		}
	}
	return zone{z.scale, z.size, bounds}
}

// tabulate returns the zone of the given size whose bounds, already tight, are given by f.
func (z zone) tabulate(size int, f func(i, j int) lattice.Time) zone {
	if z.empty() {
		return z
	}
	bounds := make([]lattice.Time, size*size)
	for i := range size {
		for j := range size {
			if i != j {
				bounds[i*size+j] = f(i, j)
			}
		}
	}
	return zone{z.scale, size, bounds}
}

// resize projects z on its first dimensions, or adds unconstrained ones.
func (z zone) resize(size int) zone {
	if size == z.size {
		return z
	}
	return z.tabulate(size, func(i, j int) lattice.Time {
		if max(i, j) >= z.size {
			return lattice.Inf
		}
		return z.bound(i, j)
	})
}

// pick projects z on the given dimensions, which may repeat. The first is 0.
func (z zone) pick(dims []int) zone {
	return z.tabulate(len(dims), func(i, j int) lattice.Time { return z.bound(dims[i], dims[j]) })
}

// hull returns the least zone that covers z and other.
func (z zone) hull(other zone) zone {
	return z.tabulate(z.size, func(i, j int) lattice.Time { return max(z.bound(i, j), other.bound(i, j)) })
}

func (z zone) covers(other zone) bool {
	for i, c := range other.bounds {
		if c > z.bounds[i] {
			return false
		}
	}
	return true
}

// apart reports whether some difference has a gap between its ranges in z and in other.
func (z zone) apart(other zone) bool {
	for i := range z.size {
		for j := range i {
			if a, b := z.span(i, j), other.span(i, j); !a.Reaches(b.Lo) || !b.Reaches(a.Lo) {
				return true
			}
		}
	}
	return false
}

// split returns the part of z that is in other, and the rest as disjoint zones.
func (z zone) split(other zone) (inside zone, outside []zone) {
	if z.apart(other) {
		return zone{}, []zone{z}
	}
	inside = z
	cut := func(i, j int) {
		if c := other.bound(i, j); !inside.empty() && c < inside.bound(i, j) {
			outside = append(outside, inside.limit(j, i, -c-1))
			inside = inside.limit(i, j, c)
		}
	}
	// The bounds of the newest times tend to imply the others, which then make no cut.
	for j := range z.size {
		for i := z.size - 1; i > j; i-- {
			cut(i, j)
			cut(j, i)
		}
	}
	if inside.empty() {
		return inside, []zone{z}
	}
	return inside, outside
}

// A region is a union of zones of one size, none of them empty.
type region []zone

func (r region) minus(z zone) region {
	var rest region
	for _, part := range r {
		_, outside := part.split(z)
		rest = append(rest, outside...)
	}
	return rest
}

func (r region) covers(z zone) bool {
	rest := region{z}
	for _, part := range r {
		if rest = rest.minus(part); len(rest) == 0 {
			return true
		}
	}
	return false
}

// with returns the union of r and z, and may overwrite r. Zones whose union is
// a zone become that one, so a region of one dimension is its longest periods.
func (r region) with(z zone) region {
	for i, part := range r {
		if part.covers(z) {
			return r
		}
		if part.apart(z) {
			continue
		}
		if hull := part.hull(z); z.covers(part) || (region{part, z}).covers(hull) {
			return slices.Delete(r, i, i+1).with(hull)
		}
	}
	return append(r, z)
}

// tidy returns r in as few zones as merging pairs can make.
func (r region) tidy() region {
	var merged region
	for _, z := range r {
		merged = merged.with(z)
	}
	return merged
}
