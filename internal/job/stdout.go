package job

import (
	"errors"
	"fmt"
	"io"
	goruntime "runtime"
	"syscall"
	"unicode"
	"unicode/utf8"
)

// IsClosedPipe reports whether a write failed because the reader has seen enough.
func IsClosedPipe(err error) bool { return isClosedPipeOn(goruntime.GOOS, err) }

func isClosedPipeOn(system string, err error) bool {
	// Windows never gives EPIPE, but ERROR_BROKEN_PIPE, ERROR_NO_DATA or ERROR_PIPE_NOT_CONNECTED.
	code, _ := errors.AsType[syscall.Errno](err)
	return errors.Is(err, syscall.EPIPE) || system == "windows" && (code == 109 || code == 232 || code == 233)
}

// safeFor returns w, made to escape control characters if it is a terminal.
func safeFor(w io.Writer) io.Writer {
	if isDevice(w) {
		return &escaper{to: w}
	}
	return w
}

// An escaper keeps the text of cells from acting on a terminal. Its escapes are those of JSON, which so stays valid.
type escaper struct {
	to      io.Writer
	pending []byte // the start of a character
}

func (e *escaper) Write(p []byte) (int, error) {
	var safe []byte
	text := append(e.pending, p...)
	for len(text) > 0 && utf8.FullRune(text) {
		r, size := utf8.DecodeRune(text)
		if r != '\n' && r != '\t' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			safe = fmt.Appendf(safe, `\u%04x`, r)
		} else {
			safe = utf8.AppendRune(safe, r)
		}
		text = text[size:]
	}
	e.pending = text
	_, err := e.to.Write(safe)
	return len(p), err
}
