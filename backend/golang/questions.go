package golang

import (
	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/lattice"
)

// A question asks whether an atom holds with an annotation, which is th, in, a colon, or empty.
type question struct {
	*annot.Predicate
	annotation string
}

// questions are the queries that a package has beyond those of its source.
type questions struct {
	written int // how many those are
	asks    map[question]int
	exports []int
}

// planQuestions adds a query for each export, and for each question that a look in one table cannot answer.
func planQuestions(p *plan.Plan) questions {
	all := questions{written: len(p.Program.Queries), asks: map[question]int{}}
	for _, q := range userPredicates(p.Source) {
		isTable := p.Contents[p.Listed[q]] == q
		for _, annotation := range [...][]string{lattice.Timeless: {""}, lattice.Temporal: {"th", "in"}, lattice.Graded: {":"}}[q.Shape] {
			if !isTable || q.Grades != nil || annotation == "in" && q.Windows != nil {
				all.asks[question{q, annotation}] = p.AddQuery(p.Source.Question(q, annotation, q.Pos, func(int) bool { return true }))
			}
		}
	}
	for _, e := range p.Source.Exports {
		q := e.Predicate
		query := p.Source.Question(q, [...]string{lattice.Temporal: "th", lattice.Graded: ":"}[q.Shape], e.Pos, func(place int) bool {
			return place < q.Arity && e.Arguments[place].Given
		})
		for i, column := 0, 0; i < q.Arity; i++ { // for messages
			if !e.Arguments[i].Given {
				query.Columns[column].Name = e.Arguments[i].Name
				column++
			}
		}
		all.exports = append(all.exports, p.AddQuery(query))
	}
	return all
}

func userPredicates(source *annot.Program) (all []*annot.Predicate) {
	for _, q := range source.Predicates {
		if q.Origin == annot.User {
			all = append(all, q)
		}
	}
	return all
}
