// Package vm runs a plan at once, with no Go toolchain.
//
// It gives the runtime the functions that the Go generator would have written.
// A rule becomes a flat list of instructions on registers, and a block a walk
// over its steps. All the rest is the same runtime that generated code carries.
package vm

import (
	"slices"

	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/runtime"
)

// Load returns the program that a plan describes.
func Load(p *plan.Plan) *runtime.Program {
	program := p.Program
	program.Symbols = p.Symbols.Clone
	program.Tables, program.Groups, program.Blocks = slices.Clone(program.Tables), slices.Clone(program.Groups), slices.Clone(program.Blocks)
	for i, facts := range p.Facts {
		program.Tables[i].Facts = func() []runtime.Term { return slices.Clone(facts) }
	}
	for i, rules := range p.Rules {
		group := &program.Groups[i]
		group.Rules = slices.Clone(group.Rules)
		for j, rule := range rules {
			group.Rules[j].Run = assemble(rule, program.Line.Scale).run
		}
	}
	for i, b := range p.Blocks {
		program.Blocks[i].Run = block{b, runtime.FirstLabel + runtime.Label(i)}.run
	}
	return &program
}
