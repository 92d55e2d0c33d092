package runtime

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/runtime/term"
)

// An Error is a fault that shows only when a program runs, or a limit that it reached.
type Error struct {
	Place   string // FILE:LINE:COLUMN, if there is one
	Excerpt string
	Message string
	Limit   bool  // the program is not wrong, but did not end in time or in space
	Cause   error // of a context that ended the run
}

func (e *Error) Error() string {
	if e.Place == "" {
		return e.Message
	}
	return strings.TrimRight(e.Place+": "+e.Message+"\n"+e.Excerpt, "\n")
}

func (e *Error) Unwrap() error { return e.Cause }

// Position returns the parts of a place, or zeros if it is empty.
func Position(place string) (file string, line, column int) {
	parts := strings.Split(place, ":")
	if n := len(parts); n >= 3 {
		file = strings.Join(parts[:n-2], ":")
		line, _ = strconv.Atoi(parts[n-2])
		column, _ = strconv.Atoi(parts[n-1])
	}
	return file, line, column
}

// noSite is the site of what has no place in the source.
const noSite = -1

func (e *Engine) errorAt(site int, message string) *Error {
	if site == noSite {
		return &Error{Message: message}
	}
	s := &e.program.Sites[site]
	return &Error{Place: s.Place, Excerpt: s.Excerpt, Message: message}
}

func (e *Engine) fail(site int, format string, args ...any) {
	panic(e.errorAt(site, fmt.Sprintf(format, args...)))
}

// guard runs f, and returns the error that it throws.
func (e *Engine) guard(f func()) (err error) {
	active, failures := e.active, len(e.failures)
	defer func() {
		e.failures = e.failures[:failures]
		switch thrown := recover().(type) {
		case nil:
		case *Error:
			err = thrown
		case term.ErrFull:
			err = e.limitError(thrown.Error())
		case term.ErrTooDeep:
			err = e.errorAt(e.active, fmt.Sprintf("a term is cyclic, or nested more than %d deep", term.MaxDepth))
		default:
			panic(thrown)
		}
		e.active = active
	}()
	f()
	return nil
}

// faultIn returns what a recover has caught, if that is the error of a goal. Anything else goes on its way.
func faultIn(thrown any) *Error {
	fault, isError := thrown.(*Error)
	if thrown != nil && (!isError || fault.Limit) {
		panic(thrown)
	}
	return fault
}

// catch runs f, and returns the error of a goal in it. Unlike guard, it lets a limit pass.
func (e *Engine) catch(f func()) (fault *Error) {
	active := e.active
	defer func() { fault, e.active = faultIn(recover()), active }()
	f()
	return nil
}
