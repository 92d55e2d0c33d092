package command

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/backend/plan"
	"github.com/taclp/taclpc/internal/job"
)

// PlanFlags are for those who work on the planner.
type PlanFlags struct {
	Trace   bool     `name:"trace" help:"For plan: show what each pass changes, and the code."`
	Without []string `name:"without" placeholder:"PASS" help:"For plan: leave out an optional pass."`
}

// writePlan shows how a program's queries and outputs will be found or, if it has none, all that its rules derive.
func (f *PlanFlags) writePlan(w io.Writer, p *program) error {
	var optional []string
	for _, pass := range plan.Passes() {
		if !pass.Required {
			optional = append(optional, pass.Name)
		}
	}
	if i := slices.IndexFunc(f.Without, func(name string) bool { return !slices.Contains(optional, name) }); i >= 0 {
		return job.Usagef("--without %s: the optional passes are %s", f.Without[i], strings.Join(optional, ", "))
	}
	var text strings.Builder
	if p.planning.Without = f.Without; f.Trace {
		p.planning.Trace = func(pass, _, after string) { fmt.Fprintf(&text, "%%%% after %s\n%s\n", pass, after) }
	}
	var shown []*annot.Predicate
	if len(p.Queries)+len(p.Outputs) == 0 {
		shown = p.userPredicates()
	}
	planned, _ := p.plan(shown)
	for _, section := range append(planned.Report(f.Trace), planned.Updates()) {
		fmt.Fprintf(&text, "%s\n%s\n", section.Title, section.Rules)
	}
	_, err := io.WriteString(w, strings.TrimSuffix(text.String(), "\n"))
	return err
}
