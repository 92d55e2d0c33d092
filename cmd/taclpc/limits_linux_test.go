package main

import (
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// awaitWork returns once the process has used far more time than starting takes.
func (p *process) awaitWork() {
	p.await("it worked", func(proc string) bool {
		stat, _ := os.ReadFile(proc + "/stat")
		const userTime = 13
		fields := strings.Fields(string(stat))
		ticks, _ := strconv.Atoi(fields[userTime])
		return ticks >= 20
	})
}

func stops(status int, pattern string, args ...string) func(*testing.T, *process) {
	return func(_ *testing.T, p *process) { p.run(status, `\A\S*runaway.taclp:\d+:\d+: `+pattern, args...) }
}

func TestLimits(t *testing.T) {
	bothWays(t, map[string]func(*testing.T, *process){
		"timeout":           stops(3, `stopped while spin/1 was growing: the time limit of 2s was reached \(--timeout\)`, "--show=busy", "--timeout=2s"),
		"memory of a table": stops(3, `stopped while pair/2 was growing: .* 32 MiB \(--max-memory\)`, "--show=pair", "--max-memory=32M"),
		"memory of goals":   stops(3, `stopped while descend/1 was growing: .* 32 MiB \(--max-memory\)`, "--show=dive", "--max-memory=32M"),
		"Ctrl-C": func(_ *testing.T, p *process) {
			p.start("--show=tick")
			p.awaitWork()
			p.must(p.command.Process.Signal(syscall.SIGINT))
			p.wait(3, "stopped while tick/0 was growing: it was interrupted")
		},
		"horizon": func(t *testing.T, p *process) {
			if p.run(0, silence, "--show=tick", "--horizon=[0,4]"); p.out.String() != "tick at 0.\ntick at 2.\ntick at 4.\n" {
				t.Errorf("it printed\n%s", &p.out)
			}
		},
		"no flags, and a cap on data": func(_ *testing.T, p *process) {
			p.ulimit = "ulimit -d 400000"
			p.run(3, "stopped while count/1 was growing: .*memory limit.*--horizon", "--show=count")
		},
		"no flags, and a cap on addresses": func(_ *testing.T, p *process) {
			p.ulimit = "ulimit -v 2200000"
			p.run(3, "stopped while descend/1 was growing: .*memory limit", "--show=dive")
		},
		"a cap on addresses leaves some": func(_ *testing.T, p *process) {
			p.ulimit = "ulimit -v 2000000"
			p.run(3, `memory limit of [1-9]\d\d MiB`, "--show=dive")
		},
		"a cyclic term":           stops(1, "a term is cyclic, or nested more than 1000000 deep", "--show=cyclic"),
		"a term of too many args": stops(1, "a term may have from 0 to 16777215 arguments", "--show=broad"),
		"a result too large":      stops(1, "a term would have more than 16777216 parts", "--show=doubled"),
	}, "runaway.taclp")
}

func TestNestingInTheSource(t *testing.T) {
	p := &process{t: t, launcher: launcher{"taclpc", "run", "deep.taclp"}, folder: t.TempDir(), temporary: t.TempDir()}
	nest := func(depth int) {
		p.write("deep.taclp", "p("+strings.Repeat("f(", depth)+"a"+strings.Repeat(")", depth)+").\n?- p(_).\n")
	}
	nest(9_000)
	p.run(0, silence)
	nest(100_000)
	p.run(1, `\Adeep.taclp:1:\d+: the term is nested more than 10000 levels deep\n.{1,300}\n.*\n`)
}
