//go:build cluster && linux

package beam_test

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func do(t *testing.T, folder string, args ...string) {
	t.Helper()
	c := exec.CommandContext(t.Context(), args[0], args[1:]...)
	c.Dir = folder
	if output, err := c.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", args, err, output)
	}
}

// isolated runs a command in namespaces of its own. It has no network but
// loopback, since Prism listens on every interface, and no process outlasts it.
func isolated(t *testing.T, folder string, args ...string) (stdout, stderr string, err error) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	var out, log bytes.Buffer
	c := exec.CommandContext(ctx, args[0], args[1:]...)
	c.Dir, c.Stdout, c.Stderr, c.Env = folder, &out, &log, []string{"TMPDIR=" + t.TempDir()}
	c.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags: syscall.CLONE_NEWUSER | syscall.CLONE_NEWNET | syscall.CLONE_NEWPID, Pdeathsig: syscall.SIGKILL,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}}, GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
	}
	err = c.Run()
	return out.String(), log.String(), err
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestCluster(t *testing.T) {
	work := t.TempDir()
	at := func(name string) string { return filepath.Join(work, name) }
	program, err := os.ReadFile("testdata/plant.taclp")
	if err != nil {
		t.Fatal(err)
	}
	write(t, at("plant.taclp"), string(program))
	write(t, at("whole.taclp"), strings.Replace(string(program), ":- partition(sensor).", "", 1))
	do(t, "../..", "go", "build", "-o", at("taclpc"), "./cmd/taclpc")
	do(t, "../../bench", "go", "run", "./gen", "alarms", "1000000", at("data"))
	write(t, at("data/watched.csv"), "id\ns1\nunknown\n17\n")
	do(t, work, at("taclpc"), "run", "whole.taclp", "--data", "data", "--out", "whole")

	do(t, work, at("taclpc"), "compile", "plant.taclp", "--target", "beam", "-o", "module")
	if err := os.CopyFS(at("module/cluster"), os.DirFS("testdata/cluster")); err != nil {
		t.Fatal(err)
	}
	do(t, at("module"), "go", "build", "-ldflags=-s -w", "-o", work, ".", "./cluster", "github.com/apache/beam/sdks/v2/go/cmd/prism")
	onCluster := []string{at("cluster"), at("prism"), at("plant"), "--data=data"}

	t.Run("a server and workers", func(t *testing.T) {
		workers, log, err := isolated(t, work, append(onCluster, "--out=spread")...)
		if err != nil {
			t.Fatalf("%v\n%s", err, log)
		}
		for _, stage := range []string{"Read", "Derive", "Write"} {
			if !strings.Contains(workers, stage+" has run a bundle") {
				t.Errorf("the stage %s has not run in a worker of its own:\n%s", stage, log)
			}
		}
		t.Log(workers)
		do(t, work, "diff", "-r", "whole", "spread")
	})
	t.Run("Prism in the launcher", func(t *testing.T) {
		if _, log, err := isolated(t, work, append(onCluster, "--out=inside", "--runner=prism", "--endpoint=", "--environment_type=LOOPBACK")...); err != nil {
			t.Fatalf("%v\n%s", err, log)
		}
		do(t, work, "diff", "-r", "whole", "inside")
	})
	t.Run("the default runner", func(t *testing.T) {
		// Loopback is down here, so it can need no port.
		if _, log, err := isolated(t, work, at("plant"), "--data=data", "--out=direct"); err != nil {
			t.Fatalf("%v\n%s", err, log)
		}
		do(t, work, "diff", "-r", "whole", "direct")
	})
	t.Run("a bad row", func(t *testing.T) {
		write(t, at("bad.csv"), "sensor,start,end\ns1,5,soon\n")
		_, log, err := isolated(t, work, append(onCluster, "--facts=service=bad.csv", "--out=failed")...)
		if _, missing := os.Stat(at("failed")); err == nil || missing == nil || !strings.Contains(log, "bad.csv:2:") {
			t.Errorf("the job should fail at the row, and write nothing: %v\n%s", err, log)
		}
	})
}

// TestModulesWithFormats checks that the requirements of Beam and of each format agree.
func TestModulesWithFormats(t *testing.T) {
	work := t.TempDir()
	taclpc := filepath.Join(work, "taclpc")
	do(t, "../..", "go", "build", "-o", taclpc, "./cmd/taclpc")
	for _, formats := range []string{"parquet", "xlsx", "sqlite", "postgres", "zstd", "parquet,xlsx,sqlite,postgres,zstd"} {
		module := filepath.Join(work, formats)
		do(t, ".", taclpc, "compile", "testdata/plant.taclp", "--target", "beam", "--with", formats, "-o", module)
		do(t, module, "go", "list", "-mod=readonly", "-deps", ".")
	}
}
