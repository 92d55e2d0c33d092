package main

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
)

const (
	header  = "guest,room,start,end\n"
	stays   = header + "ann,1,1,2\nbo,1,3,3\n"
	busy    = "room,start,end\n1,1,3\n"
	silence = `\A\z`
)

// manyStays returns an input in which each room has ten stays.
func manyStays(n int) string {
	text := []byte(header)
	for i := range n {
		text = fmt.Appendf(text, "guest%d,%d,%d,%[3]d\n", i, i%(n/10), 2*i)
	}
	return string(text)
}

// withOldOutputs returns a check that the outputs from an earlier run are as they were, with nothing beside them.
func (p *process) withOldOutputs() (check func()) {
	p.write("out/busy.csv", "old")
	p.write("out/nights/night.csv", "older")
	return func() {
		p.t.Helper()
		p.wantFile("out/busy.csv", "old")
		p.wantFile("out/nights/night.csv", "older")
		if files := p.list(p.path("out")); len(files) != 2 {
			p.t.Errorf("the output folder has %s", files)
		}
	}
}

func signalWhileWriting(signal syscall.Signal, status int, pattern string) func(*testing.T, *process) {
	return func(_ *testing.T, p *process) {
		defer p.withOldOutputs()()
		p.write("stay.csv", header+"ann,1,1,900000000\n") // a row for each night
		p.start("--out=out")
		p.awaitWriting(p.path("out/nights"))
		p.must(p.command.Process.Signal(signal))
		p.wait(status, pattern)
	}
}

var fileTests = map[string]func(*testing.T, *process){
	"a kill while it writes": signalWhileWriting(syscall.SIGKILL, -1, silence),
	"Ctrl-C while it writes": signalWhileWriting(syscall.SIGINT, 3, "stopped while out/nights/night.csv was written: it was interrupted"),
	"a write that fails": func(_ *testing.T, p *process) {
		defer p.withOldOutputs()()
		p.write("stay.csv", header+"ann,1,1,100000\n")
		p.ulimit = "ulimit -f 100"
		p.run(1, `hotel.taclp:\d+:\d+: cannot write out/nights/night.csv: file too large`, "--out=out")
	},
	"a full disk under standard output": func(_ *testing.T, p *process) {
		full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
		p.must(err)
		defer func() { _ = full.Close() }()
		p.write("stay.csv", stays)
		p.stdout = full
		p.run(1, "cannot print the answers: .*no space left", "--show=busy")
	},
	"a closed pipe": func(_ *testing.T, p *process) {
		p.write("stay.csv", stays)
		read, write := p.pipe()
		p.must(read.Close())
		p.stdout = write
		for _, format := range []string{"text", "csv"} {
			p.run(0, silence, "--show=busy", "--format="+format, "--out="+format)
			p.wantFile(format+"/busy.csv", busy)
		}
	},
	"an output that is an input": func(_ *testing.T, p *process) {
		p.write("busy.csv", stays)
		p.must(os.Link(p.path("busy.csv"), p.path("stay.csv")))
		p.run(1, "the output busy.csv would overwrite the input busy.csv", "--facts=stay=busy.csv")
		p.run(1, "the output busy.csv would overwrite the input stay.csv")
		input, err := os.Open(p.path("busy.csv"))
		p.must(err)
		defer func() { _ = input.Close() }()
		p.stdin = input
		p.run(1, "would overwrite the input", "--facts=stay=-")
		p.wantFile("busy.csv", stays)
	},
	"a link out of the output folder": func(t *testing.T, p *process) {
		p.write("stay.csv", stays)
		p.write("elsewhere/precious", "kept")
		p.must(os.Mkdir(p.path("out"), 0o700))
		p.must(os.Symlink("../elsewhere", p.path("out/nights")))
		p.run(1, "the output nights/night.csv is outside the output folder", "--out=out")
		p.must(os.Rename(p.path("out/nights"), p.path("out/unused")))
		p.must(os.Symlink("../elsewhere/precious", p.path("out/busy.csv")))
		p.run(1, "the output busy.csv is outside the output folder", "--out=out")
		p.must(os.Remove(p.path("out/busy.csv")))
		p.must(os.Symlink("latest.csv", p.path("out/busy.csv")))
		p.run(0, silence, "--out=out")
		p.wantFile("out/latest.csv", busy)
		if p.wantFile("elsewhere/precious", "kept"); len(p.list(p.path("elsewhere"))) != 1 {
			t.Error("it wrote outside the folder")
		}
	},
	"bad rows": func(_ *testing.T, p *process) {
		check := p.withOldOutputs()
		p.write("stay.csv", stays+"cy,2,soon,9\ndi,3,9,1\n")
		p.run(1, `(?s)\Astay.csv:4:6: .*soon.*--skip-bad-rows`, "--out=out")
		check()
		p.run(0, `(?s)2 .*rows.*stay.csv:4:.*stay.csv:5:`, "--out=out", "--skip-bad-rows")
		p.wantFile("out/busy.csv", busy)
	},
	"standard input and gzip": func(_ *testing.T, p *process) {
		var zipped bytes.Buffer
		w := gzip.NewWriter(&zipped)
		_, _ = io.WriteString(w, stays)
		p.must(w.Close())
		p.write("stay.csv.gz", zipped.String())
		p.write("cut.csv.gz", zipped.String()[:zipped.Len()-6])
		p.run(1, "cut.csv.gz.*cut short", "--facts=stay=cut.csv.gz")
		p.run(0, silence, "--facts=stay=stay.csv.gz")
		p.wantFile("busy.csv", busy)
		for name, text := range map[string]string{"plain": stays, "zipped": zipped.String()} {
			p.stdin = strings.NewReader(text)
			p.run(0, silence, "--facts=stay=-", "--out="+name)
			p.wantFile(name+"/busy.csv", busy)
		}
	},
	"stats": func(_ *testing.T, p *process) {
		p.write("stay.csv", stays)
		p.run(0, `(?s)rows +time +predicate\n +2 +\S+ +stay/2\n.* 1 +\S+ +busy/1\n`, "--stats")
	},
	"progress on a terminal": func(t *testing.T, p *process) {
		screen, device := p.terminal()
		read, write := p.pipe()
		p.stdin, p.stderr = read, device
		p.start("--facts=stay=-")
		shown := bufio.NewReader(screen)
		if line, err := shown.ReadString(')'); !strings.Contains(line, "\r\x1b[Kreading -") {
			t.Errorf("the terminal shows %q (%v)", line, err)
		}
		_, _ = write.WriteString(stays)
		p.must(write.Close())
		p.wait(0, silence)
		p.must(device.Close())
		if rest, _ := io.ReadAll(shown); !bytes.HasSuffix(rest, []byte("\r\x1b[K")) {
			t.Errorf("the line was not cleared: %q", rest)
		}
	},
	"no progress in a pipe, while an input keeps it waiting": func(_ *testing.T, p *process) {
		p.stdin, _ = p.pipe()
		p.run(3, `\Astopped while stay/2 was read from -: the time limit of 1500ms was reached \(--timeout\)\n\z`, "--facts=stay=-", "--timeout=1500ms")
	},
	"a cell and a line past their limits": func(_ *testing.T, p *process) {
		p.stdin = strings.NewReader(header + strings.Repeat("x", 16<<20+1) + ",1,1,1\n")
		p.run(1, `\A<stdin>:2:1: .*16 MiB.*\n.{1,200}\n`, "--facts=stay=-")
		p.stdin = io.MultiReader(strings.NewReader(stays), endless('x'))
		p.run(1, `\A<stdin>:4:1: .*64 MiB`, "--facts=stay=-")
		p.stdin = strings.NewReader(header + strings.Repeat("x,", 70_000) + "\n")
		p.run(1, `\A<stdin>:2:\d+: .*cells`, "--facts=stay=-")
	},
}

// An endless reader repeats one byte.
type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestFiles(t *testing.T) { bothWays(t, fileTests, "hotel.taclp") }

func signalWhileSpilling(signal syscall.Signal, status int, pattern string) func(*testing.T, *process) {
	return func(t *testing.T, p *process) {
		read, write := p.pipe()
		p.stdin = read
		p.start("--facts=stay=-", "--max-memory=16M")
		_, _ = write.WriteString(manyStays(100_000))
		p.awaitWriting(p.temporary)
		p.await("its files were listed", func(proc string) bool {
			descriptors, _ := os.ReadDir(proc + "/fd")
			if slices.ContainsFunc(descriptors, func(d os.DirEntry) bool {
				target, _ := os.Readlink(proc + "/fd/" + d.Name())
				return strings.HasPrefix(target, "socket:")
			}) {
				t.Error("it has a socket")
			}
			return len(descriptors) > 0
		})
		p.must(p.command.Process.Signal(signal))
		p.wait(status, pattern)
	}
}

func TestFilesInParts(t *testing.T) {
	tests := map[string]func(*testing.T, *process){
		"a kill while it spills": signalWhileSpilling(syscall.SIGKILL, -1, silence),
		"Ctrl-C while it spills": signalWhileSpilling(syscall.SIGINT, 3, "stopped while stay/2 was read from -: it was interrupted"),
		"no room to spill": func(_ *testing.T, p *process) {
			defer p.withOldOutputs()()
			p.write("stay.csv", manyStays(100_000))
			p.ulimit = "ulimit -f 100"
			p.run(1, `\Acannot keep the parts in .*: file too large; set TMPDIR.*\n\z`, "--out=out", "--max-memory=16M")
		},
		"less memory than the whole job needs": func(t *testing.T, p *process) {
			p.write("stay.csv", manyStays(300_000))
			whole := *p
			whole.launcher = launcher{"taclpc", "run", jobFile("hotel.taclp")}
			whole.run(3, "memory limit of 20 MiB", "--max-memory=20M")
			whole.run(0, silence, "--out=whole")
			p.run(0, silence, "--max-memory=20M")
			for _, name := range []string{"busy.csv", "nights/night.csv"} {
				want, err := os.ReadFile(p.path("whole/" + name))
				p.must(err)
				p.wantFile(name, string(want))
			}
		},
		"parts that grow more than was guessed": func(t *testing.T, p *process) {
			crowd := func(rooms, guests int) {
				text := []byte(header)
				for i := range rooms * guests {
					text = fmt.Appendf(text, "%d,%d,1,1\n", i, i%rooms)
				}
				p.write("stay.csv", string(text))
			}
			crowd(12, 300)
			p.run(0, silence, "--max-memory=20M", "--show=pairs")
			if got := strings.Count(p.out.String(), ",90000).\n"); got != 12 {
				t.Errorf("it printed\n%s", &p.out)
			}
			crowd(3, 3000)
			p.run(3, "met/3 was growing.*20 MiB.*only one value of room", "--max-memory=20M", "--show=pairs")
		},
	}
	maps.Copy(tests, fileTests)
	delete(tests, "a cell and a line past their limits") // the reader is the same
	bothWays(t, tests, "hotel.taclp", "by-room.taclp")
}
