package clp

import (
	_ "embed"
	"fmt"
	"slices"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/internal/pl"
)

// reserved lists, as name/arity, the predicates that a file may not define, or that
// have a meaning of their own, in ISO Prolog, in GNU Prolog or in SWI-Prolog.
//
//go:embed reserved.txt
var reserved string

// width returns the number of arguments that p has in Prolog.
func width(p *annot.Predicate) int {
	if p.Timed() {
		return p.Columns() + 2
	}
	return p.Columns()
}

// namePredicates adds _ to each name that Prolog has, or an earlier predicate. The user's own choose first.
func (w *writer) namePredicates() {
	used := map[string]bool{}
	for indicator := range strings.FieldsSeq(reserved) {
		used[indicator] = true
	}
	w.names, w.taken = map[*annot.Predicate]string{}, map[string]bool{}
	predicates := slices.Clone(w.Predicates)
	slices.SortStableFunc(predicates, func(p, q *annot.Predicate) int { return int(p.Origin) - int(q.Origin) })
	for _, mayChange := range [...]bool{false, true} {
		for _, p := range predicates {
			name := p.Name
			if strings.HasPrefix(name, "$") { // such names are a system's own
				name = "_" + name[1:]
			}
			isFree := func() bool { return !used[fmt.Sprintf("%s/%d", name, width(p))] }
			for mayChange && !isFree() {
				name += "_"
			}
			if _, isNamed := w.names[p]; !isNamed && isFree() {
				w.names[p], w.taken[name], used[fmt.Sprintf("%s/%d", name, width(p))] = name, true, true
			}
		}
	}
}

func (w *writer) indicator(p *annot.Predicate) string {
	return fmt.Sprintf("%s/%d", pl.Operand(pl.Quote(w.names[p])), width(p))
}

// settingNames has the library's predicates whose clauses are written for each program, or asserted.
var settingNames = strings.Fields("query relation bounds steps_in_one gap time_limit round_limit grade_join bottom operator memo row unsure hopeless running task")

// word returns a word of the library. Where the program has a predicate of the same name, the library gives way.
func (w *writer) word(word string) string {
	if w.taken[word] && (library().Defines(word) || slices.Contains(settingNames, word)) {
		for w.taken[word] {
			word += "_"
		}
	}
	return word
}
