// Package vm runs a plan at once, with no Go toolchain.
//
// It gives the runtime the functions that the Go generator would have written.
// A rule becomes a flat list of instructions on registers, and a block a walk
// over its steps. All the rest is the same runtime that generated code carries.
package vm

import (
	"slices"

	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/backend/ram"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// Load returns the program that a plan describes.
func Load(p *plan.Plan) *runtime.Program {
	program := &runtime.Program{Symbols: p.Symbols.Clone}
	Extend(program, p)
	return program
}

// Extend appends to a program what its plan has gained since it was loaded.
func Extend(program *runtime.Program, p *plan.Plan) {
	old := *program
	*program = p.Program
	program.Symbols = old.Symbols
	program.Tables = append(old.Tables, program.Tables[len(old.Tables):]...)
	program.Components = append(old.Components, program.Components[len(old.Components):]...)
	program.Blocks = append(old.Blocks, program.Blocks[len(old.Blocks):]...)
	for i := len(old.Tables); i < len(p.Facts); i++ {
		program.Tables[i].Facts = p.Facts[i]
	}
	for i := len(old.Components); i < len(p.Rules); i++ {
		group := &program.Components[i]
		group.Rules = slices.Clone(group.Rules)
		for j, rule := range p.Rules[i] {
			load(&group.Rules[j], rule, program.Line.Scale)
		}
	}
	for i := len(old.Blocks); i < len(p.Blocks); i++ {
		program.Blocks[i].Run = block{p.Blocks[i]}.run
	}
}

func load(rule *runtime.Rule, code *ram.Rule, scale lattice.Scale) {
	rule.Run, rule.Others = assemble(code, scale).run, slices.Clone(rule.Others)
	for i, other := range code.Others {
		load(&rule.Others[i], other, scale)
	}
}
