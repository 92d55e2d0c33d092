package golang

import (
	"slices"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// neverCalled returns methods of the runtime that the description of a program keeps from being called,
// each with whether it does. All that only they lead to can then go.
func neverCalled(p *runtime.Program) map[string]bool {
	none := func(has func(runtime.Component) bool) bool { return !slices.ContainsFunc(p.Components, has) }
	noMachine, noRecursion := len(p.Blocks) == 0, none(func(c runtime.Component) bool { return c.Recursive })
	noStepwise := none(func(c runtime.Component) bool { return c.Circuit != nil })
	noCalendar := !slices.ContainsFunc(p.Tables, func(t runtime.Table) bool { return t.Calendar != lattice.NoPart })
	noWindows := !slices.ContainsFunc(p.Tables, func(t runtime.Table) bool { return t.Shape == lattice.Windows })
	noLiveTable := noStepwise && len(p.Circuit.Stages) == 0 && len(p.Circuit.Outputs) == 0
	return map[string]bool{
		"Run.Solve": noMachine, "Run.solveCarefully": noMachine, "Engine.ownJoin": noMachine,
		"Engine.derive":  len(p.Components) == 0,
		"Engine.iterate": noRecursion, "upkeeper.recur": noRecursion,
		"Engine.upkeep":         none(func(c runtime.Component) bool { return c.Upkeep != nil }),
		"Engine.deriveStepwise": noStepwise,
		"Engine.listWindows":    noWindows,
		"almanac.appendRows":    noCalendar, "almanac.appendGaps": noCalendar,
		"circuit.update": noLiveTable, "circuit.announce": noLiveTable, "circuit.sift": noLiveTable, "circuit.summarise": noLiveTable,
		"keeper.taskFor": len(p.Components) == 0, "State.catchUp": len(p.Components) == 0,
	}
}
