package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// A terminal is a command that runs on a pseudo-terminal, as it would for a user.
type terminal struct {
	*testing.T
	command  *exec.Cmd
	keyboard *os.File
	unread   string
}

func openTerminal(t *testing.T, dir string, args ...string) *terminal {
	t.Helper()
	keyboard, err := os.OpenFile("/dev/ptmx", os.O_RDWR|syscall.O_NOCTTY, 0)
	if err != nil {
		t.Skip("there are no pseudo-terminals: ", err)
	}
	u := &terminal{T: t, keyboard: keyboard, command: exec.CommandContext(t.Context(), "taclpc", args...)}
	t.Cleanup(func() { _ = keyboard.Close() })
	var number int
	u.control(func(fd int) (err error) {
		if number, err = unix.IoctlGetInt(fd, unix.TIOCGPTN); err != nil {
			return err
		} else if err := unix.IoctlSetWinsize(fd, unix.TIOCSWINSZ, &unix.Winsize{Row: 40, Col: 120}); err != nil {
			return err
		}
		return unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0)
	})
	screen, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|syscall.O_NOCTTY, 0)
	u.must(err)
	u.command.Dir, u.command.Stdin, u.command.Stdout, u.command.Stderr = dir, screen, screen, screen
	u.command.Env = append(os.Environ(), "TERM=xterm", "NO_COLOR=", "TACLPC_HISTORY="+filepath.Join(dir, "history"))
	u.command.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	u.must(u.command.Start())
	u.must(screen.Close())
	return u
}

func (u *terminal) must(err error) {
	if u.Helper(); err != nil {
		u.Fatal(err)
	}
}

// control works on the descriptor without making it block, which would end its deadlines.
func (u *terminal) control(f func(fd int) error) {
	raw, err := u.keyboard.SyscallConn()
	u.must(err)
	u.must(raw.Control(func(fd uintptr) { err = f(int(fd)) }))
	u.must(err)
}

// await reads until some text has been shown.
func (u *terminal) await(text string) {
	u.Helper()
	u.must(u.keyboard.SetReadDeadline(time.Now().Add(time.Minute)))
	for buffer := make([]byte, 4096); !strings.Contains(u.unread, text); {
		n, err := u.keyboard.Read(buffer)
		if u.unread += string(buffer[:n]); err != nil {
			u.Fatalf("%v while waiting for %q, after %q", err, text, u.unread)
		}
	}
	_, u.unread, _ = strings.Cut(u.unread, text)
}

// awaitMode waits until Ctrl-C is a signal, as it is while a query runs, or a key, as it is at the prompt.
func (u *terminal) awaitMode(signals bool) {
	u.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if u.hasMode(unix.ISIG) == signals {
			return
		}
	}
	u.Fatal("the terminal does not change its mode")
}

func (u *terminal) hasMode(flag uint32) (isSet bool) {
	u.control(func(fd int) error {
		mode, err := unix.IoctlGetTermios(fd, unix.TCGETS)
		isSet = err == nil && mode.Lflag&flag != 0
		return err
	})
	return isSet
}

// press types keys, and waits for each of some texts.
func (u *terminal) press(keys string, texts ...string) {
	u.Helper()
	_, err := u.keyboard.WriteString(keys)
	u.must(err)
	for _, text := range texts {
		u.await(text)
	}
}

// enter is like press, but at the prompt.
func (u *terminal) enter(keys string, texts ...string) {
	u.Helper()
	u.awaitMode(false)
	u.press(keys, texts...)
}

func TestReplInTerminal(t *testing.T) {
	const program = "guest(ada).\nguest('Bo Peep').\nplaying(ada) th [1,5].\nspin(N) :- M is 1-N, spin(M).\n"
	const up, ctrlC, ctrlD, prompt = "\x1b[A", "\x03", "\x04", "\n?- "
	dir := t.TempDir()
	save := func(text string) {
		if err := os.WriteFile(filepath.Join(dir, "party.taclp"), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	save(program)
	u := openTerminal(t, dir, "repl", "party.taclp")
	u.await(prompt)
	u.enter("gue\tX)\r", "X = 'Bo Peep'", "X = ada", prompt)
	u.enter("guest('Bo\t)\r", "true", prompt)
	u.enter(up+up+"\r", "X = ada", prompt)
	u.enter("playing(X) th I,\r", "\n|  ")
	u.enter("guest(X)\r", "I = [1,5]", prompt)
	u.enter(":exp\t\r", "\x1b[32mplaying(ada) th [1,5]", "(fact party.taclp:3)", prompt)
	u.enter(":plot\r", "playing(ada)", strings.Repeat("━", 80), prompt)

	u.enter("nonsense"+ctrlC, prompt)
	u.enter("spin(0)\r", "spin(0)", "\n")
	u.awaitMode(true)
	// A signal that comes before the query has started is dropped, so they keep coming until it has stopped.
	for u.hasMode(unix.ISIG) {
		u.press(ctrlC)
		time.Sleep(100 * time.Millisecond)
	}
	u.await("it was interrupted")
	u.enter("guest(ada)\r", "true", prompt)

	save(program + "guest(cleo).\n")
	u.enter("guest(X)\r", "party.taclp has changed", "X = cleo", prompt)
	save(program + "guest(.\n")
	u.enter("guest(X)\r", "party.taclp:5:7: expected", prompt)
	save(program)
	u.enter("X is 6*7\r", "X = 42", prompt)
	u.enter(ctrlD)
	u.must(u.command.Wait())
	if !u.hasMode(unix.ECHO) || !u.hasMode(unix.ICANON) {
		t.Error("the terminal is left without its echo or its line editing")
	}

	u = openTerminal(t, dir, "repl", "party.taclp")
	u.await(prompt)
	u.enter(up+"\r", "X = 42", prompt)
	u.enter(":quit\r")
	u.must(u.command.Wait())
}
