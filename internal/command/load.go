// Package command is what each command of taclpc does. The tags of its types
// describe their flags, and package main has only to parse them.
package command

import (
	"path/filepath"
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/internal/live"
)

// A program is one that has been read and checked.
type program struct {
	syntax   *frontend.Program
	queries  []frontend.Item
	planning plan.Options
	// mayHaveHorizon says that its jobs must know what --horizon would cut off.
	mayHaveHorizon bool
	*annot.Program
}

// load reads and checks a program. With replace, its own queries give way to those in goals.
func (s *Sources) load(goals []string, replace bool) (*program, error) {
	syntax, diagnostics, err := s.parse()
	if err != nil {
		return nil, err
	}
	var queries []frontend.Item
	if !replace {
		queries = annot.Queries(syntax)
	}
	for _, goal := range goals {
		query, more := syntax.ParseQuery("--query", goal)
		if diagnostics = append(diagnostics, more...); query.Kind == frontend.Query {
			queries = append(queries, query)
		}
	}
	p, err := lower(syntax, queries, diagnostics)
	p.planning = s.Planning
	return p, err
}

// lower checks a program, and reports its errors together with those of its syntax.
func lower(syntax *frontend.Program, queries []frontend.Item, diagnostics frontend.Diagnostics) (*program, error) {
	lowered, more := annot.Lower(syntax, queries)
	return &program{syntax: syntax, queries: queries, Program: lowered}, slices.Concat(diagnostics, more, checkPlaces(lowered)).Err()
}

// userPredicates returns the predicates that the program defines or declares.
func (p *program) userPredicates() []*annot.Predicate {
	return slices.DeleteFunc(slices.Clone(p.Predicates), func(q *annot.Predicate) bool { return q.Origin != annot.User })
}

// shown returns the predicates that the values of --show name.
func (p *program) shown(shows []string) ([]*annot.Predicate, error) {
	all := &job.Job{}
	for _, q := range p.userPredicates() {
		all.Predicates = append(all.Predicates, describe(q))
	}
	selected, err := all.Select(shows)
	shown := make([]*annot.Predicate, len(selected))
	for i, q := range selected {
		shown[i] = p.Lookup(q.Name, q.Arity)
	}
	return shown, err
}

func describe(q *annot.Predicate) job.Predicate {
	derived := slices.ContainsFunc(q.Clauses, func(c *annot.Clause) bool { return q.Windows == nil || c.Pos != q.Windows.Pos }) ||
		q.Windows != nil && len(q.Windows.Clauses) > 0
	return job.Predicate{Name: q.Name, Arity: q.Written(), Clock: q.Clock, Derived: derived}
}

// parts returns the predicates that hold all that is known of q.
func parts(q *annot.Predicate) []*annot.Predicate {
	if q.Vague != nil {
		return []*annot.Predicate{q, q.Vague}
	}
	return []*annot.Predicate{q}
}

// plan returns the plan of a job that can show some predicates, and that job without its program.
func (p *program) plan(shown []*annot.Predicate) (*plan.Plan, *job.Job) {
	var listed []*annot.Predicate
	for _, q := range shown {
		listed = append(listed, parts(q)...)
	}
	planned := plan.Build(p.Program, listed, p.planning)
	j := &job.Job{IsMTL: p.syntax.Files[0].Dialect == frontend.MTL}
	for _, file := range slices.Concat(p.syntax.Files, p.syntax.Included) {
		j.Sources = append(j.Sources, file.Name)
	}
	seen := map[*annot.Predicate]bool{}
	for _, q := range shown {
		described := describe(q)
		for _, part := range parts(q) {
			described.Tables = append(described.Tables, planned.Listed[part])
		}
		if !seen[q] {
			seen[q], j.Predicates = true, append(j.Predicates, described)
		}
	}
	for _, f := range p.Inputs {
		j.Inputs = append(j.Inputs, dataFile(f, planned.Stored[f.Predicate]))
	}
	for _, f := range p.Outputs {
		j.Outputs = append(j.Outputs, dataFile(f, planned.Listed[f.Predicate]))
	}
	for _, section := range planned.Report(false)[:len(planned.Contents)] {
		j.Plans = append(j.Plans, section.Title+"\n"+section.Rules)
	}
	j.Partition, j.Doubts = partitionOf(planned), p.doubts(planned.Stored, p.queries, nil)
	return planned, j
}

// partitionOf returns the keys of a plan's tables of facts and of results.
func partitionOf(planned *plan.Plan) (partition job.Partition) {
	proof := planned.Source.Partition
	if proof == nil {
		return partition
	}
	for _, q := range planned.Source.Predicates {
		key, depends := proof.Keys[q]
		if table, isStored := planned.Stored[q]; depends && isStored {
			partition.Keys = append(partition.Keys, job.Key{Table: table, Argument: int(key)})
		}
		if table, isListed := planned.Listed[q]; depends && isListed {
			partition.Keys = append(partition.Keys, job.Key{Table: table, Argument: int(key)})
		}
	}
	partition.Column, partition.Keys = proof.Column, slices.Compact(partition.Keys)
	return partition
}

func dataFile(f *annot.DataFile, table int) job.File {
	return job.File{
		Predicate: f.Predicate.Known().Name, Arity: f.Predicate.Known().Written(), Table: table, Path: f.Path, Env: f.Env,
		Folders: []string{filepath.Dir(f.Pos.File.Name)}, Layout: live.Layout(f), Place: f.Pos.String(), Excerpt: f.Pos.Excerpt(),
	}
}
