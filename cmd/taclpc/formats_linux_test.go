package main

import (
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

var peersRequired = os.Getenv("TACLPC_REQUIRE_PEERS") != ""

// formatScripts returns the settings for scripts about formats. In them [peer:NAME] holds if a program
// or pyarrow is there, or must be; and [slow] holds where the peers are required.
func formatScripts(t *testing.T, pattern string, variables ...string) testscript.Params {
	t.Helper()
	files, _ := filepath.Glob("testdata/formats/" + pattern)
	out, err := exec.Command("go", "env", "GOCACHE", "GOMODCACHE").Output()
	if err != nil {
		t.Fatal(err)
	}
	caches := strings.Split(string(out), "\n")
	return testscript.Params{
		Files: files, UpdateScripts: *update,
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, "GOCACHE="+caches[0], "GOMODCACHE="+caches[1], "GOPROXY=off", "HOME="+env.WorkDir)
			env.Vars = append(env.Vars, variables...)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status},
		Condition: func(condition string) (bool, error) {
			if condition == "peer:pyarrow" {
				return peersRequired || exec.Command("python3", "-c", "import pyarrow").Run() == nil, nil
			}
			_, err := exec.LookPath(strings.TrimPrefix(condition, "peer:"))
			return peersRequired || err == nil && condition != "slow", nil
		},
	}
}

func TestFormats(t *testing.T) { testscript.Run(t, formatScripts(t, "*.txtar")) }

func TestPostgreSQL(t *testing.T) {
	port := startPostgres(t)
	testscript.Run(t, formatScripts(t, "postgres/*.txtar",
		fmt.Sprintf("DB=postgres://ann:%s@127.0.0.1:%s/postgres", testPassword, port), "PORT="+port))
}

const testPassword = "opensesame"

// startPostgres starts a server on loopback that lasts as long as the test, and returns its port.
func startPostgres(t *testing.T) (port string) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb") // where Debian keeps it
	if path, err := exec.LookPath("initdb"); err == nil {
		found = append(found, path)
	}
	if found == nil && !peersRequired {
		t.Skip("PostgreSQL is not installed")
	} else if found == nil {
		t.Fatal("PostgreSQL is not installed")
	}
	initdb, err := filepath.EvalSymlinks(found[len(found)-1])
	must(err)
	bin := filepath.Dir(initdb)
	folder, err := os.MkdirTemp("", "taclpc-postgres-")
	must(err)
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	must(os.WriteFile(filepath.Join(folder, "password"), []byte(testPassword), 0o644))
	process := &syscall.SysProcAttr{}
	if os.Geteuid() == 0 { // as which the server will not run
		nobody, err := user.Lookup("nobody")
		must(err)
		uid, _ := strconv.Atoi(nobody.Uid)
		gid, _ := strconv.Atoi(nobody.Gid)
		must(os.Chown(folder, uid, gid))
		process.Credential = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	}
	command := func(name string, args ...string) *exec.Cmd {
		c := exec.Command(filepath.Join(bin, name), args...)
		c.Dir, c.SysProcAttr = folder, process
		return c
	}
	if out, err := command("initdb", "-D", "data", "-U", "ann", "-A", "scram-sha-256", "--pwfile=password", "-E", "UTF8", "--no-locale", "--no-sync").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(err)
	_, port, _ = net.SplitHostPort(free.Addr().String())
	must(free.Close())
	// Its defaults are not those that taclpc needs.
	server := command("postgres", "-D", "data", "-h", "127.0.0.1", "-p", port, "-k", "", "-F", "-c", "DateStyle=SQL,DMY", "-c", "TimeZone=Asia/Tokyo")
	server.Stderr, err = os.Create(filepath.Join(folder, "log"))
	must(errors.Join(err, server.Start()))
	t.Cleanup(func() { _, _ = server.Process.Signal(syscall.SIGQUIT), server.Wait() })
	for deadline := time.Now().Add(time.Minute); exec.Command(filepath.Join(bin, "pg_isready"), "-h", "127.0.0.1", "-p", port, "-U", "ann").Run() != nil; time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			log, _ := os.ReadFile(filepath.Join(folder, "log"))
			t.Fatalf("PostgreSQL did not start: %s", log)
		}
	}
	return port
}
