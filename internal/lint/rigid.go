package lint

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
)

// rigidBlanks warns where _ is one value for all time, and was surely meant as any value at each point.
func (c *checker) rigidBlanks(cl *clause) {
	for t := range frontend.Subterms(cl.body) {
		switch {
		case c.IsBuiltin(t, "from_to", 2):
			start, stop := t.Args[0], t.Args[1]
			if blank := c.blankIn(stop); blank != nil && c.Callee(start) != nil && c.Callee(start) == c.Callee(stop) && covers(stop, start) {
				c.warnings.Add(blank.Pos, "the _ in `%s` is not any other value at each point; for the value in force, write `latest(%s, %s)`",
					source(stop), source(valueFor(blank, stop, start)), source(start))
			}
		case t.IsAnnotated():
			for u := range frontend.Subterms(t.Args[1]) {
				if !u.Is("ago", 2) {
					continue
				} else if blank := c.blankIn(u.Args[1]); blank != nil {
					c.warnings.Add(blank.Pos, "the _ in `%s` is one value for all the points, so this looks back for each of its values apart; "+
						"for any value, name it and write `X^` before the formula, or use `latest`", source(u))
				}
			}
		}
	}
}

// blankIn returns the first _ of a formula that is not chosen inside it.
func (c *checker) blankIn(formula *term) (blank *term) {
	c.Walk(formula, func(t *term) bool {
		if c.Callee(t) != nil {
			for v := range frontend.Variables(t) {
				if v.Name == "_" && blank == nil {
					blank = v
				}
			}
		}
		return c.Args(t, annot.OwnArg) == nil
	})
	return blank
}

// covers reports whether one atom is another with _ for some of its arguments.
func covers(general, atom *term) bool {
	for i, arg := range general.Args {
		if (!isVariable(arg) || arg.Name != "_") && arg.Key() != atom.Args[i].Key() {
			return false
		}
	}
	return true
}

// valueFor returns the argument of atom in whose place general has blank.
func valueFor(blank, general, atom *term) *term {
	for i, arg := range general.Args {
		if arg == blank {
			return atom.Args[i]
		}
	}
	return blank
}
