package job

import (
	"context"
	"errors"
	"hash/maphash"
	"maps"
	"slices"

	"github.com/taclp/taclpc/runtime"
)

// Verify returns an error for each never directive that the facts break.
func (s *Session) Verify(ctx context.Context) (err error) {
	var violations []*runtime.Violation
	if s.parts == nil {
		violations, err = s.Program.Violations(ctx, s.solver)
	} else {
		for _, check := range slices.Sorted(maps.Keys(s.parts.breaches)) {
			violations = append(violations, s.parts.breaches[check].Violation)
		}
	}
	for _, v := range slices.Backward(violations) {
		err = errors.Join(v, err)
	}
	return err
}

// asked returns how many queries are not those of checks.
func (j *Job) asked() int { return len(j.Program.Queries) - len(j.Program.Checks) }

// A breach is a violation in all the parts so far. Several parts may have the same answer.
type breach struct {
	*runtime.Violation
	seed maphash.Seed
	seen map[uint64]bool
}

// note adds the violations of a part. It keeps the answers that are first as text, which no division changes.
func (b *partedJob) note(violations []*runtime.Violation) {
	for _, v := range violations {
		answers, all := v.Answers, b.breaches[v.Check]
		if all == nil {
			all = &breach{v, maphash.MakeSeed(), map[uint64]bool{}}
			b.breaches[v.Check], v.Answers = all, nil
		}
		for _, answer := range answers {
			all.seen[maphash.String(all.seed, answer)] = true
		}
		answers = slices.Compact(slices.Sorted(slices.Values(append(answers, all.Answers...))))
		all.Count, all.Answers = len(all.seen), slices.Clone(answers[:min(len(answers), runtime.ShownAnswers)])
	}
}
