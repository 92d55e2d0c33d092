package job

import (
	"io/fs"
	"strings"
	"syscall"
	"testing"
)

func TestClosedPipes(t *testing.T) {
	noData := &fs.PathError{Op: "write", Err: syscall.Errno(232)}
	if !isClosedPipeOn("windows", noData) || isClosedPipeOn("linux", noData) || !isClosedPipeOn("linux", syscall.EPIPE) || isClosedPipeOn("windows", nil) {
		t.Error("a closed pipe is mistaken")
	}
}

func TestTerminalGetsNoControls(t *testing.T) {
	var shown strings.Builder
	w := &escaper{to: &shown}
	for _, b := range []byte("é\x1b[2J\u009b\r\t\u202e\n") { // a character may come in pieces
		if _, err := w.Write([]byte{b}); err != nil {
			t.Fatal(err)
		}
	}
	if want := `é\u001b[2J\u009b\u000d` + "\t" + `\u202e` + "\n"; shown.String() != want {
		t.Errorf("got %q, want %q", shown.String(), want)
	}
}
