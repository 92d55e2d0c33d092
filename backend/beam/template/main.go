//go:build ignore

// This command runs a program that taclpc compiled as an Apache Beam pipeline.
// It takes the flags of Beam, and those of a job for its data. The workers
// must see the inputs and the output folder at the same paths as it does.
package main

import (
	"context"
	"flag"
	"os"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/x/beamx"

	"github.com/taclp/taclpc/internal/job"
	"github.com/taclp/taclpc/rules"
)

func main() {
	var flags job.Flags
	flags.Define(flag.CommandLine, "format", "stats", "timeout")
	flag.Parse()
	beam.Init() // in a worker, it does not return
	os.Exit(job.Report(os.Stderr, launch(flags)))
}

func launch(flags job.Flags) error {
	if flag.NArg() > 0 {
		return job.Usagef("unexpected argument %s; see --help", flag.Arg(0))
	}
	// Beam's own default is Prism, which listens on every interface with no authentication.
	if *runners.Runner == "" {
		*runners.Runner = "direct"
	}
	j := rules.Job()
	j.LookNearby()
	spread, err := j.Spread(flags)
	if err != nil {
		return err
	}
	pipeline, root := beam.NewPipelineWithRoot()
	build(root, spread)
	return beamx.Run(context.Background(), pipeline)
}
