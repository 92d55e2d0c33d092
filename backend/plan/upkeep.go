package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/incremental"
	"github.com/taclp/taclpc/backend/ir"
)

// AddUpkeep plans how a store keeps up to date the tables that have been added since the last call. It must come before AddStream.
func (plan *Plan) AddUpkeep() {
	if plan.upkept == 0 {
		plan.addWitnesses()
	}
	for p := plan.planner; plan.upkept < len(plan.Components); plan.upkept++ {
		if u := plan.upkeep(plan.upkept); u != nil && u.Refusal == "" {
			planned := u.Plan(&plan.Image)
			p.finish()
			plan.Program.Components[plan.upkept].Upkeep = planned
		}
	}
}

// addWitnesses gives each check a table of the solutions that break it, since its own has no key to be kept up to date by.
func (plan *Plan) addWitnesses() {
	p := plan.planner
	for i, check := range plan.Source.Checks {
		if witnesses := incremental.Witnesses(p.Catalog, p.Of(check.Broken)); witnesses != nil {
			plan.Program.Checks[i].Table = plan.TableOf(witnesses)
		}
	}
	p.finish()
}

// upkeep returns that of a component, or nil if it serves another.
func (plan *Plan) upkeep(number int) *incremental.Upkeep {
	if first := plan.Components[number][0]; first.Live || first.InCircuit && !first.Stepwise {
		return nil
	}
	return incremental.NewUpkeep(plan.planner.Catalog, &plan.Image, number)
}

// Updates says what a store derives again when the facts change, or that it brings all up to date.
func (plan *Plan) Updates() Section {
	var lines []string
	plan.addWitnesses()
	for number, members := range plan.Components {
		u, name := plan.upkeep(number), members[0].Known().String()
		if members[0].Owner != nil {
			name = "a part of " + name
		}
		switch {
		case u == nil, plan.isReplacedCheck(members[0]):
		case u.Refusal != "":
			lines = append(lines, fmt.Sprintf("  %% %s is derived again when what it reads changes, since %s\n", name, u.Refusal))
		default:
			for _, q := range u.Whole {
				lines = append(lines, fmt.Sprintf("  %% %s is derived again when %s changes\n", name, q.Known()))
			}
		}
	}
	slices.Sort(lines)
	rest := ir.Choose(len(lines) == 0, "each table", "each other table")
	return Section{"updates, in a Go package", strings.Join(slices.Compact(lines), "") + "  % " + rest + " is brought up to date where a change reaches it\n"}
}

func (plan *Plan) isReplacedCheck(q *ir.Predicate) bool {
	i := slices.IndexFunc(plan.Source.Checks, func(c *annot.Check) bool { return c.Broken == q.Predicate })
	return i >= 0 && plan.Program.Checks[i].Table != q.Table
}
