package frontend

import "slices"

// include obeys the last item if it is an include directive. The other file's
// items, but for its queries, take its place, unless they have been read already.
func (r *reader) include() {
	last := len(r.items) - 1
	if last < 0 || r.items[last].Kind != Directive || !r.items[last].Body.Is("include", 1) || r.file.Include == nil {
		return
	}
	name, outer := r.items[last].Body.Args[0], r.file
	if r.items = r.items[:last]; name.Kind != Atom {
		r.errs.Add(name.Pos, "expected the name of a file, in quotes")
		return
	}
	f, err := outer.Include(name.Name)
	switch {
	case err != nil:
		r.errs.Add(name.Pos, "%v", err)
	case !slices.Contains(r.files, f):
		r.read(f)
		r.file = outer
		r.items = append(r.items[:last], slices.DeleteFunc(r.items[last:], func(item Item) bool { return item.Kind == Query })...)
	}
}

// parameterFacts returns the facts that parameter directives stand for.
func parameterFacts(items []Item) (facts []Item) {
	for _, item := range items {
		if d := item.Body; item.Kind == Directive && d.Is("parameter", 2) && d.Args[0].Kind == Atom {
			facts = append(facts, Item{Kind: Clause, Head: node(d.Pos, d.Args[0].Name, d.Args[1]), Pos: item.Pos})
		}
	}
	return facts
}
