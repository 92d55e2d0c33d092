// Package console reads the lines of an interactive session: from a terminal,
// with editing, history and completion, or else from a pipe, with no prompts.
package console

import (
	"bufio"
	"errors"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"strings"

	"github.com/peterh/liner"
	"golang.org/x/term"

	"github.com/taclp/taclpc/internal/job"
)

// ErrAborted says that Ctrl-C dropped the line that was being typed.
var ErrAborted = liner.ErrPromptAborted

// A Completer returns where the word at the end of some text starts, and the words that it may become.
type Completer func(text string) (start int, words []string)

// A Console is a source of lines.
type Console struct {
	pipe       *bufio.Reader
	editor     *liner.State
	history    string // its path, if there is one
	interrupts chan os.Signal
}

// Open returns the console on some streams. While one on a terminal is open, Ctrl-C does not end the process.
func Open(std job.Streams, complete Completer) *Console {
	if std.In != os.Stdin || std.Out != os.Stdout || !term.IsTerminal(int(os.Stdin.Fd())) || !term.IsTerminal(int(os.Stdout.Fd())) {
		return &Console{pipe: bufio.NewReader(std.In)}
	}
	c := &Console{editor: liner.NewLiner(), history: historyPath(), interrupts: make(chan os.Signal, 1)}
	signal.Notify(c.interrupts, os.Interrupt)
	c.editor.SetCtrlCAborts(true)
	c.editor.SetMultiLineMode(true)
	c.editor.SetTabCompletionStyle(liner.TabPrints)
	c.editor.SetWordCompleter(func(line string, cursor int) (string, []string, string) {
		before, after := string([]rune(line)[:cursor]), string([]rune(line)[cursor:])
		start, words := complete(before)
		return before[:start], words, after
	})
	if saved, err := os.Open(c.history); err == nil {
		_, _ = c.editor.ReadHistory(saved) // a session can do without
		_ = saved.Close()
	}
	return c
}

func historyPath() string {
	if path, isSet := os.LookupEnv("TACLPC_HISTORY"); isSet {
		return path
	} else if home, err := os.UserHomeDir(); err == nil {
		return filepath.Join(home, ".taclpc_history")
	}
	return ""
}

// IsTerminal reports whether someone is typing the lines.
func (c *Console) IsTerminal() bool { return c.editor != nil }

// Read returns the next line, without its end. After the last, the error is io.EOF.
func (c *Console) Read(prompt string) (string, error) {
	if c.editor != nil {
		return c.editor.Prompt(prompt)
	}
	line, err := c.pipe.ReadString('\n')
	if errors.Is(err, io.EOF) && line != "" {
		err = nil
	}
	return strings.TrimRight(strings.TrimPrefix(line, "\uFEFF"), "\r\n"), err
}

// Remember adds an entry to the history, and saves that at once, since the work on it may never end.
func (c *Console) Remember(entry string) {
	if c.editor == nil {
		return
	}
	c.editor.AppendHistory(strings.ReplaceAll(entry, "\n", " "))
	if saved, err := os.OpenFile(c.history, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600); err == nil {
		_, _ = c.editor.WriteHistory(saved) // a session can do without
		_ = saved.Close()
	}
}

// Close leaves the terminal as it was found.
func (c *Console) Close() error {
	if c.editor == nil {
		return nil
	}
	signal.Stop(c.interrupts)
	return c.editor.Close()
}
