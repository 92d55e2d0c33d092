package command

import (
	"context"
	"io"

	"github.com/taclp/taclpc/internal/job"
)

// set writes the values of --set into the program's text. That is for what reads
// facts from the text, and not from an engine: the peers, and explanations.
func (p *program) set(ctx context.Context, flags *job.Flags) error {
	if len(flags.Set) == 0 {
		return nil
	}
	s, err := p.inProcess(nil).Start(flags, job.Streams{Err: io.Discard})
	if err != nil {
		return err
	}
	defer s.Close()
	for i, parameter := range p.Parameters {
		rows, err := s.Engine.Rows(ctx, s.Program.Parameters[i].Table)
		if err != nil {
			return err
		}
		text := s.Engine.AppendFact(nil, "v", 1, parameter.Predicate.Shape, []bool{parameter.Kind == "clock"}, rows)
		fact, faults := p.syntax.ParseTerm(string(text))
		if len(faults) > 0 {
			return faults
		}
		fact.Args[0].Pos = parameter.Value.Pos
		*parameter.Value = *fact.Args[0]
	}
	again, err := lower(p.syntax, p.queries, nil)
	for i, parameter := range again.Parameters { // a duration has become a number
		parameter.Kind = p.Parameters[i].Kind
	}
	p.Program = again.Program
	return err
}
