package command

import (
	"io"

	"github.com/taclp/taclpc/internal/job"
)

// Compile writes a program in another language.
type Compile struct {
	Sources
	Formats
	Target string `name:"target" enum:"go,prolog,clp,beam,plan" default:"go" placeholder:"NAME" help:"Write a Go package (go), a module for SWI-Prolog (prolog), the plain clauses for any Prolog (clp), a Beam pipeline (beam) or how each rule will run (plan)."`
	Output string `name:"output" short:"o" placeholder:"PATH" help:"Write to PATH."`
	Data   string `name:"data" placeholder:"DIR" help:"For prolog and clp, whose files hold the facts of the inputs: find those in DIR."`
	Check  bool   `name:"check" help:"For go: write nothing, and fail if the package is not what would be written."`
	PlanFlags
}

// Help gives examples.
func (*Compile) Help() string {
	return `Examples:
  taclpc compile murder.taclp
  taclpc compile murder.taclp --target prolog -o murder.pl
  taclpc compile murder.taclp --target clp
  taclpc compile alarms.taclp --target plan
  taclpc compile alarms.taclp --target beam -o pipeline`
}

// Run runs the command.
func (c *Compile) Run(std job.Streams) error {
	if c.Check && c.Target != "go" {
		return job.Usagef("--check is for --target go")
	}
	p, err := c.load(nil, false)
	if err != nil {
		return err
	}
	switch c.Target {
	case "go":
		return c.toGo(p, std)
	case "plan":
		return c.writeText(c.Output, std, func(w io.Writer) error { return c.writePlan(w, p) })
	case "beam":
		return c.toBeam(p, std)
	default:
		return c.toProlog(p, std)
	}
}
