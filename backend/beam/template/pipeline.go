//go:build ignore

package main

import (
	"context"
	"iter"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/rules"
)

func init() {
	register.DoFn4x1[context.Context, int, func(int, job.Block), func(job.Block), error](&read{})
	register.DoFn5x1[context.Context, int, func(*job.Block) bool, func(*job.Block) bool, func(job.Block), error](&derive{})
	register.DoFn3x1[context.Context, int, func(*job.Block) bool, error](&write{})
	register.Emitter2[int, job.Block]()
	register.Emitter1[job.Block]()
	register.Iter1[job.Block]()
}

// build adds the job to a pipeline. Facts and results travel in blocks, and not one by one.
func build(s beam.Scope, spread job.Spread) {
	inputs := make([]int, len(spread.Inputs))
	for i := range inputs {
		inputs[i] = i
	}
	keyed, shared := beam.ParDo2(s.Scope("Read"), &read{spread}, beam.Reshuffle(s, beam.CreateList(s, inputs)))
	results := beam.ParDo(s.Scope("Derive"), &derive{spread}, beam.GroupByKey(s, keyed), beam.SideInput{Input: shared})
	// One writer has all the outputs, so that none is replaced unless all are complete.
	beam.ParDo0(s.Scope("Write"), &write{spread}, beam.GroupByKey(s, beam.AddFixedKey(s, results)))
}

// read turns an input into blocks: by the group of their keys, or for all groups.
type read struct{ Spread job.Spread }

func (r *read) ProcessElement(ctx context.Context, input int, keyed func(int, job.Block), shared func(job.Block)) error {
	var warnings strings.Builder
	err := r.Spread.Scatter(ctx, rules.Job(), input, &warnings, func(group int, b job.Block) {
		if group == job.AllGroups {
			shared(b)
		} else {
			keyed(group, b)
		}
	})
	if warnings.Len() > 0 {
		log.Warn(ctx, warnings.String())
	}
	return err
}

// derive runs the rules on a group.
type derive struct{ Spread job.Spread }

func (d *derive) ProcessElement(ctx context.Context, group int, own, shared func(*job.Block) bool, emit func(job.Block)) error {
	return d.Spread.Derive(ctx, rules.Job(), group, all(own), all(shared), emit)
}

// write merges the results of the groups into the output files.
type write struct{ Spread job.Spread }

func (w *write) ProcessElement(ctx context.Context, _ int, results func(*job.Block) bool) error {
	return w.Spread.Gather(ctx, rules.Job(), all(results))
}

func all(next func(*job.Block) bool) iter.Seq[job.Block] {
	return func(yield func(job.Block) bool) {
		for b := (job.Block{}); next(&b) && yield(b); b = (job.Block{}) {
		}
	}
}
