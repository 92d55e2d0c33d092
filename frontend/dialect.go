package frontend

import (
	"cmp"
	"iter"
	"maps"
	"slices"
)

// A predicate is a name with a number of arguments.
type predicate struct {
	name  string
	arity int
}

func predicateOf(t *Term) predicate { return predicate{t.Name, len(t.Args)} }

func (p predicate) compare(q predicate) int {
	return cmp.Or(cmp.Compare(p.name, q.name), cmp.Compare(p.arity, q.arity))
}

// timeOperators gives, for each of the main language's operators on time, how many of its first arguments are formulas.
var timeOperators = map[predicate]int{
	{"next", 1}: 1, {"previous", 1}: 1, {"rises", 1}: 1, {"falls", 1}: 1, {"from_to", 2}: 2,
	{"sometime_future", 1}: 1, {"sometime_past", 1}: 1, {"always_future", 1}: 1, {"always_past", 1}: 1,
	{"since", 2}: 2, {"since", 3}: 2, {"until", 2}: 2, {"until", 3}: 2,
}

// definitions says of each predicate that the program defines whether it is temporal.
// The dialects need it because they leave time unwritten.
type definitions map[predicate]bool

func (d definitions) add(p predicate, temporal bool) { d[p] = d[p] || temporal }

// addHead records the predicate of a head.
func (d definitions) addHead(head *Term, temporal bool) {
	for head.IsAnnotated() || temporal && (head.Is("next", 1) || head.Is("previous", 1)) {
		head, temporal = head.Args[0], true
	}
	if head.IsCallable() {
		d.add(predicateOf(head), temporal)
	}
}

// addItem records the predicates that an item defines. Runs of facts are recorded as they are scanned.
func (d definitions) addItem(item Item) {
	switch {
	case item.Head != nil && item.Pos.File.Dialect == Templog:
		head, _ := splitPermanent(item)
		for isTemplogOperator(head) {
			head = head.Args[0]
		}
		d.addHead(head, true)
	case item.Head != nil && item.Pos.File.Dialect == MTL:
		atom := item.Head
		for atom.IsAnnotated() {
			atom = atom.Args[0]
		}
		d.add(predicateOf(atom), true)
	case item.Head != nil:
		d.addHead(item.Head, false)
	case item.Kind != Directive:
	case item.Body.Name == "input" && len(item.Body.Args) > 0:
		d.addHead(item.Body.Args[0], false)
	case item.Body.Is("temporal", 1):
		for name, arity := range Declared(item.Body) {
			d.add(predicate{name, arity}, true)
		}
	}
}

// members returns the items of a list or a conjunction, or else t alone.
func members(t *Term) []*Term {
	var items []*Term
	for ; t.Is(",", 2) || t.Is(Cons, 2); t = t.Args[1] {
		items = append(items, t.Args[0])
	}
	if t.Is(Nil, 0) {
		return items
	}
	return append(items, t)
}

// Declared yields the name and the arity of each predicate of a directive such as temporal(p/1) or temporal(open(door:atom)).
func Declared(directive *Term) iter.Seq2[string, int] {
	return func(yield func(string, int) bool) {
		for _, t := range members(directive.Args[0]) {
			p, ok := indicated(t)
			if t.Kind == Compound && !t.Is("/", 2) {
				p, ok = predicateOf(t), true
			}
			if ok && !yield(p.name, p.arity) {
				return
			}
		}
	}
}

// indicated returns the predicate that a term such as p/2 names.
func indicated(t *Term) (predicate, bool) {
	if !t.Is("/", 2) || t.Args[0].Kind != Atom || t.Args[1].Kind != Int || t.Args[1].Int < 0 {
		return predicate{}, false
	}
	return predicate{t.Args[0].Name, int(t.Args[1].Int)}, true
}

// node makes an atom or a compound term that stands for the text at pos.
func node(pos Pos, name string, args ...*Term) *Term {
	if len(args) == 0 {
		return &Term{Kind: Atom, Name: name, Pos: pos}
	}
	return &Term{Kind: Compound, Name: name, Args: args, Pos: pos}
}

func integer(pos Pos, n int) *Term { return &Term{Kind: Int, Int: int64(n), Pos: pos} }

func variable(pos Pos, name string) *Term { return &Term{Kind: Var, Name: name, Pos: pos} }

// onwards makes the period [start,inf].
func onwards(start *Term) *Term {
	pos := start.Pos
	return node(pos, Cons, start, node(pos, Cons, node(pos, "inf"), node(pos, Nil)))
}

// clone returns a deep copy of t.
func clone(t *Term) *Term {
	c := *t
	c.Args = slices.Clone(t.Args)
	for i, arg := range c.Args {
		c.Args[i] = clone(arg)
	}
	return &c
}

// unusedVariable returns name, lengthened until no variable in the terms has it.
func unusedVariable(name string, terms ...*Term) string {
	used := map[string]bool{}
	for pending := slices.Clone(terms); len(pending) > 0; {
		t := pending[len(pending)-1]
		if pending = pending[:len(pending)-1]; t == nil {
			continue
		}
		if pending = append(pending, t.Args...); t.Kind == Var {
			used[t.Name] = true
		}
	}
	for used[name] {
		name += "_"
	}
	return name
}

// lowerDialects finishes the lowering that needs all of the files to have been read.
func (r *reader) lowerDialects(files []*File) {
	first := slices.IndexFunc(files, func(f *File) bool { return f.Dialect != Taclp })
	if first < 0 {
		return
	}
	for _, f := range files[first:] {
		if f.Dialect != Taclp && f.Dialect != files[first].Dialect {
			r.errs.Add(f.span(0, 0), "Templog and DatalogMTL cannot be mixed: one has discrete time, and the other dense")
		}
	}
	for _, item := range r.items {
		r.defined.addItem(item)
	}
	r.items = (&templog{r.defined, &r.errs}).program(r.items)
	r.items = slices.Concat(r.timeDirective(files[first]), r.temporalDirectives(files[first]), r.items)
}

func directive(goal *Term) Item { return Item{Kind: Directive, Body: goal, Pos: goal.Pos} }

// timeDirective returns the directive for the time line of f's dialect, unless the program has its own.
func (r *reader) timeDirective(f *File) []Item {
	for _, item := range r.items {
		if item.Kind != Directive || !item.Body.Is("time", 1) && !item.Body.Is("time", 2) {
			continue
		}
		switch args := item.Body.Args; {
		case f.Dialect == MTL && !args[0].Is("dense", 0):
			r.errs.Add(item.Body.Pos, "%s is DatalogMTL, which has dense time: write time(dense), or leave this out", f.Name)
		case f.Dialect == Templog && (!args[0].Is("discrete", 0) || len(args) == 1 || !startsAtZero(args[1])):
			r.errs.Add(item.Body.Pos, "time in Templog is 0, 1, 2, ...: write time(discrete, [0,END]), or leave this out")
		}
		return nil
	}
	pos := f.span(0, 0)
	if f.Dialect == MTL {
		return []Item{directive(node(pos, "time", node(pos, "dense")))}
	}
	return []Item{directive(node(pos, "time", node(pos, "discrete"), onwards(integer(pos, 0))))}
}

func startsAtZero(period *Term) bool {
	return (period.Is(Cons, 2) || period.Is(OpenEnd, 2)) && period.Args[0].Kind == Int && period.Args[0].Int == 0
}

// temporalDirectives declares the predicates that DatalogMTL rules use and nothing
// defines, since rule files are written to be run on many sets of facts. It also
// declares those that the main language would take for its operators.
func (r *reader) temporalDirectives(f *File) (items []Item) {
	for _, p := range slices.SortedFunc(maps.Keys(timeOperators), predicate.compare) {
		if f.Dialect == MTL && r.defined[p] {
			items = append(items, declaration(f.span(0, 0), "temporal", p))
		}
	}
	for _, atom := range r.needed {
		if _, ok := r.defined[predicateOf(atom)]; !ok && !r.resolveTop(atom) {
			r.defined.add(predicateOf(atom), true)
			items = append(items, declaration(atom.Pos, "temporal", predicateOf(atom)))
		}
	}
	return items
}

// declaration makes a directive such as temporal(p/1).
func declaration(pos Pos, name string, p predicate) Item {
	return directive(node(pos, name, node(pos, "/", node(pos, p.name), integer(pos, p.arity))))
}
