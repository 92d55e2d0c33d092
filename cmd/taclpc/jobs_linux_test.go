package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
	"unsafe"
)

// This file runs the programs in testdata/jobs as real processes, under caps on time and memory.

// A launcher is a way to run one program: the start of a command line.
type launcher []string

func jobFile(name string) string {
	path, _ := filepath.Abs(filepath.Join("testdata/jobs", name))
	return path
}

// bothWays runs tests on a program, with taclpc run and as a built job.
func bothWays(t *testing.T, tests map[string]func(*testing.T, *process), files ...string) {
	t.Helper()
	for i, name := range files {
		files[i] = jobFile(name)
	}
	built := filepath.Join(t.TempDir(), "job")
	if output, err := exec.Command("taclpc", slices.Concat([]string{"build", "-o", built}, files)...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	for way, start := range map[string]launcher{"run": append([]string{"taclpc", "run"}, files...), "built": {built}} {
		for name, test := range tests {
			t.Run(way+"/"+name, func(t *testing.T) {
				t.Parallel()
				p := &process{t: t, launcher: start, folder: t.TempDir(), temporary: t.TempDir()}
				if test(t, p); len(p.list(p.temporary)) > 0 {
					t.Errorf("temporary files are left: %s", p.list(p.temporary))
				}
			})
		}
	}
}

// A process is a job in a folder of its own. It may be run several times, one after another.
type process struct {
	t *testing.T
	launcher
	folder, temporary string
	ulimit            string    // more caps, as a command of the shell
	stdin             io.Reader // these take the place of the defaults
	stdout, stderr    *os.File

	command  *exec.Cmd
	out, log bytes.Buffer
}

func (p *process) must(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

func (p *process) path(name string) string { return filepath.Join(p.folder, name) }

func (p *process) write(name, text string) {
	p.t.Helper()
	p.must(errors.Join(os.MkdirAll(filepath.Dir(p.path(name)), 0o700), os.WriteFile(p.path(name), []byte(text), 0o600)))
}

func (p *process) wantFile(name, want string) {
	p.t.Helper()
	if got, err := os.ReadFile(p.path(name)); err != nil || string(got) != want {
		p.t.Errorf("%s has %.200q (%v), want %.200q", name, got, err, want)
	}
}

// list returns the files in and under a folder.
func (p *process) list(folder string) (names []string) {
	p.must(filepath.WalkDir(folder, func(path string, entry os.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, strings.TrimPrefix(path, folder+"/"))
		}
		return err
	}))
	return names
}

func (p *process) start(args ...string) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.t.Context(), 5*time.Minute)
	p.t.Cleanup(cancel)
	script := "ulimit -t 60; ulimit -d 1000000; " + p.ulimit + "\nexec \"$@\""
	p.command = exec.CommandContext(ctx, "sh", slices.Concat([]string{"-c", script, "sh"}, p.launcher, []string{"--data=."}, args)...)
	p.out.Reset()
	p.log.Reset()
	c := p.command
	c.Dir, c.Stdin, c.Stdout, c.Stderr = p.folder, p.stdin, &p.out, &p.log
	c.Env = append(c.Environ(), "TMPDIR="+p.temporary, "TERM=xterm", "GOMAXPROCS=2")
	if p.stdout != nil {
		c.Stdout = p.stdout
	}
	if p.stderr != nil {
		c.Stderr = p.stderr
	}
	p.must(c.Start())
}

// wait checks the exit status, and that standard error matches a pattern.
func (p *process) wait(status int, pattern string) {
	p.t.Helper()
	err := p.command.Wait()
	if p.command.ProcessState.ExitCode() != status || !regexp.MustCompile(pattern).Match(p.log.Bytes()) {
		p.t.Fatalf("%v, want status %d and %s; it said:\n%.2000s", err, status, pattern, &p.log)
	}
}

func (p *process) run(status int, pattern string, args ...string) {
	p.t.Helper()
	p.start(args...)
	p.wait(status, pattern)
}

// await returns once something holds of the running process.
func (p *process) await(what string, holds func(proc string) bool) {
	p.t.Helper()
	proc := "/proc/" + strconv.Itoa(p.command.Process.Pid)
	for !holds(proc) {
		if status, _ := os.ReadFile(proc + "/status"); bytes.Contains(status, []byte("zombie")) {
			p.t.Fatalf("it ended before %s: %v\n%s", what, p.command.Wait(), &p.log)
		}
		time.Sleep(5 * time.Millisecond)
	}
}

// awaitWriting returns once the process has written to a file without a name, in or under a folder.
func (p *process) awaitWriting(folder string) {
	p.t.Helper()
	p.await("it wrote in "+folder, func(proc string) bool {
		descriptors, _ := filepath.Glob(proc + "/fd/*")
		return slices.ContainsFunc(descriptors, func(descriptor string) bool {
			target, _ := os.Readlink(descriptor)
			info, err := os.Stat(descriptor)
			return strings.HasPrefix(target, folder) && strings.HasSuffix(target, "(deleted)") && err == nil && info.Size() > 0
		})
	})
}

// pipe returns the two ends of a pipe that lasts as long as the test.
func (p *process) pipe() (read, write *os.File) {
	read, write, err := os.Pipe()
	p.must(err)
	p.t.Cleanup(func() { _, _ = read.Close(), write.Close() })
	return read, write
}

// terminal returns the screen and the device of a new terminal.
func (p *process) terminal() (screen, device *os.File) {
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|syscall.O_NOCTTY, 0)
	if err != nil {
		p.t.Skip(err)
	}
	var number uint32 // as 0, it unlocks the device
	for _, request := range []uintptr{syscall.TIOCSPTLCK, syscall.TIOCGPTN} {
		if _, _, errno := syscall.Syscall(syscall.SYS_IOCTL, screen.Fd(), request, uintptr(unsafe.Pointer(&number))); errno != 0 {
			p.t.Fatal(errno)
		}
	}
	device, err = os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|syscall.O_NOCTTY, 0)
	p.must(err)
	p.t.Cleanup(func() { _, _ = screen.Close(), device.Close() })
	return screen, device
}
