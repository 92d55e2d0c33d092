package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/reference"
	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// onReference runs a program on the reference interpreter, which gets the facts of its inputs as text.
func (r *Run) onReference(ctx context.Context, p *program, shown []*annot.Predicate, std job.Streams) error {
	if len(p.Outputs) > 0 {
		return frontend.Diagnostic{Pos: p.Outputs[0].Pos, Message: "the reference interpreter writes no output files; use another back end, or --show"}
	} else if r.Format != "" && r.Format != "text" {
		return job.Usagef("--format %s: the reference interpreter prints only text", r.Format)
	}
	options, err := r.Options(p.Line)
	if err != nil {
		return err
	}
	syntax, err := r.withInputs(ctx, p, std)
	if err != nil {
		return err
	}
	if err := p.verifyOnReference(ctx, syntax, options.Horizon); err != nil {
		return err
	}
	answers, err := reference.Answer(ctx, syntax, p.queries, options.Horizon)
	for i, lines := range answers {
		err = errors.Join(err, printLines(std.Out, append([]string{"?- " + p.queries[i].QueryText()}, lines...)))
	}
	for i := 0; i < len(shown) && err == nil; i++ {
		var lines []string
		if lines, err = reference.Show(ctx, syntax, shown[i].Name, shown[i].Written(), options.Horizon); err == nil {
			err = printLines(std.Out, lines)
		}
	}
	return err
}

func (p *program) verifyOnReference(ctx context.Context, syntax *frontend.Program, horizon *lattice.Span) (faults error) {
	for i, c := range p.Checks {
		answers, err := reference.Answer(ctx, syntax, []frontend.Item{c.Goal}, horizon)
		if err != nil {
			return errors.Join(faults, err)
		} else if lines := answers[0]; lines[0] != "false" {
			site := runtime.Site{Place: c.Broken.Pos.String(), Excerpt: c.Broken.Pos.Excerpt()}
			faults = errors.Join(faults, &runtime.Violation{Check: i, Text: c.Text, Site: site, Count: len(lines), Answers: lines})
		}
	}
	return faults
}

func printLines(w io.Writer, lines []string) (err error) {
	if len(lines) > 0 {
		_, err = fmt.Fprintln(w, strings.Join(lines, "\n"))
	}
	return err
}

// withInputs returns the syntax tree of a program in which facts have taken the place of the input directives.
func (r *Run) withInputs(ctx context.Context, p *program, std job.Streams) (*frontend.Program, error) {
	s, err := p.inProcess(nil).Start(&r.Flags, std)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	var text []byte
	err = s.Read(ctx, func(f job.File, rows []term.Term) error {
		table := &s.Program.Tables[f.Table]
		onBranches := slices.ContainsFunc(p.Inputs, func(g *annot.DataFile) bool { return g.Pos.String() == f.Place && p.IsOnBranches(g) })
		for row := range slices.Chunk(rows, job.RowWidth(table)) {
			if onBranches {
				text, row = append(s.Engine.AppendTerm(append(text, "on_branch("...), row[0]), ", "...), row[1:]
			}
			if text = s.Engine.AppendFact(text, f.Predicate, f.Arity, table.Shape, make([]bool, f.Arity), row); onBranches {
				text = append(text[:len(text)-1], ")."...)
			}
			text = append(text, '\n')
		}
		if s.IsTallied(f.Table) {
			return s.Engine.Add(ctx, f.Table, rows)
		}
		return nil
	})
	if err == nil {
		err = s.Review(ctx)
	}
	if err != nil {
		return nil, err
	}
	facts, diagnostics := frontend.Parse(&frontend.File{Name: "inputs", Text: string(text)})
	whole := *p.syntax
	whole.Items = slices.Concat(whole.Items, facts.Items)
	for i, item := range whole.Items {
		if d := item.Body; item.Kind == frontend.Directive && annot.IsInput(d) {
			whole.Items[i].Body = declarationOf(d)
		}
	}
	return &whole, diagnostics.Err()
}

// declarationOf returns a directive that declares the predicate of an input, which may have no rows.
func declarationOf(input *frontend.Term) *frontend.Term {
	atom, directive := input.Args[0], "dynamic"
	if atom.Is("on_branch", 2) && atom.Args[1].IsAnnotated() {
		atom = atom.Args[1]
	}
	switch {
	case atom.Is("at", 2), atom.Is("th", 2), atom.Is("in", 2):
		atom, directive = atom.Args[0], "temporal"
		if atom.Is(":", 2) {
			atom = atom.Args[0]
		}
	case atom.Is(":", 2):
		return &frontend.Term{Kind: frontend.Compound, Name: "discontiguous", Args: []*frontend.Term{atom}, Pos: input.Pos}
	}
	name, arity := &frontend.Term{Kind: frontend.Atom, Name: atom.Name}, &frontend.Term{Kind: frontend.Int, Int: int64(len(atom.Args))}
	indicator := &frontend.Term{Kind: frontend.Compound, Name: "/", Args: []*frontend.Term{name, arity}}
	return &frontend.Term{Kind: frontend.Compound, Name: directive, Args: []*frontend.Term{indicator}, Pos: input.Pos}
}
