package lint

import (
	"slices"

	"github.com/taclp/taclpc/frontend"
)

// A predicate is one that the program defines or declares.
type predicate struct {
	indicator
	pos      frontend.Pos // of its first clause or declaration
	temporal bool
	declared bool // it may be given any facts
	hasFacts bool
	rules    []*clause
	columns  []column
	// outside counts the facts that lie outside the line, the first of which is at firstOutside.
	outside      int
	firstOutside frontend.Pos

	used    bool
	derived *condition
}

// A clause is a rule, a fact with variables, or a query, which has no head.
type clause struct {
	head, body *term
	atom       *term // the head without its annotations
	predicate  *predicate
	calls      []*predicate
	// callsUnknown says that it calls a goal that is only known when the program runs.
	callsUnknown bool
	isDead       bool // it can never fire
}

func (cl *clause) isQuery() bool { return cl.head == nil }

func inMTL(pos frontend.Pos) bool { return pos.File != nil && pos.File.Dialect == frontend.MTL }

// headAtom returns the atom of a head, and whether its annotation is one of time.
func (c *checker) headAtom(head *term) (atom *term, temporal bool) {
	if head.Is(":", 2) {
		return head.Args[0], false
	}
	for isTimed(head) || temporal && (c.isBuiltin(head, "next", 1) || c.isBuiltin(head, "previous", 1)) && isCallable(head.Args[0]) {
		head, temporal = head.Args[0], true
	}
	return head, temporal
}

func (c *checker) define(key indicator, temporal bool, pos frontend.Pos) *predicate {
	p := c.predicates[key]
	if p == nil {
		p = &predicate{indicator: key, pos: pos, temporal: temporal, derived: anyOf()}
		c.predicates[key] = p
	}
	return p
}

// defineHead returns the atom of a head, and its predicate.
func (c *checker) defineHead(head *term) (*term, *predicate) {
	atom, temporal := c.headAtom(head)
	p := c.define(indicatorOf(atom), temporal, atom.Pos)
	if p.columns == nil {
		p.columns = make([]column, p.arity)
	}
	return atom, p
}

// declare finds the predicates and the clauses.
func (c *checker) declare(program *frontend.Program) {
	for _, item := range program.Items {
		switch item.Kind {
		case frontend.Clause:
			c.declareClause(item)
		case frontend.Facts:
			for head := range item.Facts.Heads() {
				_, p := c.defineHead(head)
				p.hasFacts = true
			}
		case frontend.Query:
			c.clauses = append(c.clauses, &clause{body: item.Body})
		case frontend.Directive:
			c.directive(item.Body)
		case frontend.Broken:
		}
	}
}

func (c *checker) declareClause(item frontend.Item) {
	atom, p := c.defineHead(item.Head)
	cl := &clause{head: item.Head, body: item.Body, atom: atom, predicate: p}
	if item.Body != nil {
		p.rules = append(p.rules, cl)
	} else {
		p.hasFacts = true
	}
	if item.Body != nil || len(slices.Collect(variables(item.Head))) > 0 {
		c.clauses = append(c.clauses, cl)
	}
}

func (c *checker) directive(d *term) {
	switch {
	case d.Is("input", 2):
		_, p := c.defineHead(d.Args[0])
		p.declared = true
	case d.Is("output", 2):
		atom, _ := c.headAtom(d.Args[0])
		c.outputs = append(c.outputs, indicatorOf(atom))
	case d.Is("temporal", 1), d.Is("dynamic", 1):
		for t := range subterms(d.Args[0]) {
			if t.Is("/", 2) {
				c.define(indicator{t.Args[0].Name, int(t.Args[1].Int)}, d.Name == "temporal", t.Pos).declared = true
			}
		}
	}
}

// defined returns the program's predicate that a goal calls, or nil.
func (c *checker) defined(goal *term) *predicate {
	if !isCallable(goal) {
		return nil
	}
	return c.predicates[indicatorOf(goal)]
}

// isBuiltin reports whether goal is name/arity, and the program has not taken that name for its own.
func (c *checker) isBuiltin(goal *term, name string, arity int) bool {
	return goal.Is(name, arity) && c.defined(goal) == nil
}
