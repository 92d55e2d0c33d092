// Taclpc compiles and runs programs of Temporal Annotated Constraint Logic Programming.
package main

import (
	"os"

	"github.com/alecthomas/kong"

	"github.com/taclp/taclpc/internal/command"
	"github.com/taclp/taclpc/internal/job"
)

type commands struct {
	Run     command.Run     `cmd:"" help:"Answer a program's queries, and write its outputs."`
	Compile command.Compile `cmd:"" help:"Write a program as a Go package, or in another language."`
}

func main() { os.Exit(run(os.Args[1:], job.Streams{In: os.Stdin, Out: os.Stdout, Err: os.Stderr})) }

func run(args []string, std job.Streams) int {
	parser := kong.Must(&commands{},
		kong.Name("taclpc"),
		kong.Description("Compile and run rules whose atoms hold at a time, throughout a period, or some time in one."),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.Writers(std.Out, std.Err),
		kong.Vars{"showHelp": job.ShowHelp},
	)
	parsed, err := parser.Parse(args)
	if err != nil {
		return job.Report(std.Err, job.Usagef("taclpc: %v; see taclpc --help", err))
	}
	return job.Report(std.Err, parsed.Run(std))
}
