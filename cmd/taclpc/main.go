// Taclpc compiles and runs programs of Temporal Annotated Constraint Logic Programming.
package main

import (
	"errors"
	"os"

	"github.com/alecthomas/kong"

	"github.com/taclp/taclpc/internal/command"
	"github.com/taclp/taclpc/internal/job"
)

type commands struct {
	Run     command.Run     `cmd:"" help:"Answer a program's queries, and write its outputs."`
	Stream  command.Stream  `cmd:"" help:"Run a program on events as they come, and print the changes."`
	Compile command.Compile `cmd:"" help:"Write a program as a Go package, or in another language."`
	Build   command.Build   `cmd:"" help:"Make a program into an executable job."`

	Init    command.Init    `cmd:"" help:"Print a first program for a data file."`
	Check   command.Check   `cmd:"" help:"Report a program's errors and warnings."`
	Test    command.Test    `cmd:"" help:"Check the answers and the errors that programs expect."`
	Fmt     command.Format  `cmd:"" help:"Lay programs out in the standard way."`
	Plot    command.Plot    `cmd:"" help:"Draw timelines and windows."`
	Explain command.Explain `cmd:"" help:"Show why a goal is true, or why it is not."`
	Repl    command.Repl    `cmd:"" help:"Ask one goal after another."`

	Completion completion       `cmd:"" help:"Print a script that completes commands and flags in a shell."`
	Version    kong.VersionFlag `help:"Print the version."`
}

func main() { os.Exit(run(os.Args[1:], job.Streams{In: os.Stdin, Out: os.Stdout, Err: os.Stderr})) }

func run(args []string, std job.Streams) int {
	parser := kong.Must(&commands{},
		kong.Name("taclpc"),
		kong.Description("Compile and run rules whose atoms hold at a time, throughout a period, or some time in one."),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.Writers(std.Out, std.Err),
		kong.Vars{"showHelp": job.ShowHelp, "version": "taclpc " + command.Version()},
	)
	switch {
	case len(args) == 0:
		parser.Stdout, parser.Exit, args = std.Err, func(int) { os.Exit(job.WrongUsage) }, []string{"--help"}
	case args[0] == "help":
		args = append(args[1:], "--help")
	case args[0] == "version":
		args = []string{"--version"}
	}
	parsed, err := parser.Parse(args)
	if err != nil {
		help := "taclpc"
		if failure := new(kong.ParseError); errors.As(err, &failure) && failure.Context.Selected() != nil {
			help += " " + failure.Context.Selected().Name
		}
		return job.Report(std.Err, job.Usagef("taclpc: %v\nSee %s --help.", err, help))
	}
	return job.Report(std.Err, parsed.Run(std))
}
