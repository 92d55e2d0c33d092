package reference

import (
	"errors"
	"fmt"

	"github.com/taclp/taclpc/frontend"
)

// ErrUnsupported matches, by [errors.Is], each refusal of a program that is
// valid but beyond this interpreter.
var ErrUnsupported = errors.New("not supported by the reference interpreter")

// A fault is a reason why a goal has no answers to give. One with none of the
// flags is an error in the program.
type fault struct {
	pos      frontend.Pos
	message  string
	waits    bool // another goal may yet give what is lacking
	refusal  bool // the message names a feature that only other back ends have
	calendar bool // it would list the whole calendar
	endless  bool // a smaller question may yet be answered
	vague    bool // it is a refusal only if no other goal is false
	final    bool // it has been found to spoil a table
}

func (f *fault) Error() string { return f.message }

func mistake(format string, args ...any) error {
	return &fault{message: fmt.Sprintf(format, args...)}
}

func unsupported(feature string) error { return &fault{message: feature, refusal: true} }

// unbound is the fault of a goal that needs a value for v.
func unbound(v *variable) error {
	return &fault{waits: true, message: "no goal gives a value to " + v.name}
}

// tooOpen is the fault of a goal that needs a value for a time that has a range.
func tooOpen() error {
	return &fault{waits: true, message: "a value is needed for a time that has infinitely many; " +
		"use maximal to get the ends of a longest period"}
}

func waits(err error) bool {
	f, ok := errors.AsType[*fault](err)
	return ok && f.waits
}

func endless(err error) bool {
	f, ok := errors.AsType[*fault](err)
	return ok && f.endless
}

func isUnbounded(err error) bool {
	f, ok := errors.AsType[*fault](err)
	return ok && f.calendar
}

// locate gives err a place, unless an inner goal has.
func locate(err error, pos frontend.Pos) error {
	if f, ok := errors.AsType[*fault](err); ok && f.pos.File == nil {
		f.pos = pos
	}
	return err
}

// A refusal is a diagnostic that also matches ErrUnsupported.
type refusal struct{ frontend.Diagnostic }

func (r refusal) Unwrap() []error { return []error{r.Diagnostic, ErrUnsupported} }

// report turns a fault into the error that callers see.
func report(err error) error {
	f, ok := errors.AsType[*fault](err)
	switch {
	case !ok:
		return err
	case f.refusal:
		return refusal{frontend.Diagnostic{Pos: f.pos, Message: "the reference back end does not run " +
			f.message + "; another back end does: use --backend vm"}}
	}
	return frontend.Diagnostic{Pos: f.pos, Message: f.message}
}

func refused(err error) bool {
	f, ok := errors.AsType[*fault](err)
	return ok && f.refusal
}
