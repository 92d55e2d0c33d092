package lint

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
)

// A predicate is one that the program defines or declares.
type predicate struct {
	*annot.Predicate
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

// A clause is a rule, a fact with variables, or a query, which has no head. Its variables are resolved.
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

// declare finds the predicates and the clauses.
func (c *checker) declare(program *frontend.Program, queries []frontend.Item) {
	for _, p := range c.Predicates {
		if p.Origin == annot.User {
			c.predicates[p] = &predicate{Predicate: p, columns: make([]column, p.Written()), derived: anyOf()}
		}
	}
	for _, f := range c.Inputs {
		c.predicates[f.Predicate.Known()].declared = true
	}
	for _, p := range c.Parameters {
		c.predicates[p.Predicate].declared = true
	}
	for _, check := range c.Checks {
		queries = append(slices.Clip(queries), check.Goal)
	}
	for _, query := range queries {
		_, body := c.Resolve(nil, query.Body)
		c.clauses = append(c.clauses, &clause{body: body})
	}
	for _, item := range program.Items {
		switch d := item.Body; {
		case item.Kind == frontend.Clause:
			c.declareClause(item)
		case item.Kind == frontend.Directive && (d.Is("temporal", 1) || d.Is("dynamic", 1)):
			for name, arity := range frontend.Declared(d) {
				c.predicates[c.Lookup(name, arity)].declared = true
			}
		}
	}
}

func (c *checker) declareClause(item frontend.Item) {
	if item.Body == nil && len(slices.Collect(frontend.Variables(item.Head))) == 0 {
		return
	}
	head, body := c.Resolve(item.Head, item.Body)
	cl := &clause{head: head, body: body, atom: c.HeadAtom(head)}
	if cl.predicate, c.clauses = c.defined(cl.atom), append(c.clauses, cl); body != nil {
		cl.predicate.rules = append(cl.predicate.rules, cl)
	}
}

// defined returns the program's predicate that a goal calls, or nil.
func (c *checker) defined(goal *term) *predicate { return c.predicates[c.Callee(goal)] }

// String returns name/arity, fit for a message.
func (p *predicate) String() string { return printable(p.Predicate.String()) }
