package runtime

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/taclp/taclpc/runtime/term"
)

func TestStepsAreLimitedUnlessTimeIs(t *testing.T) {
	e := NewEngine(&Program{Symbols: func() *term.Symbols { return term.NewSymbols(0) }}, Options{})
	spin := func() {
		for range 3 {
			e.countSteps(defaultSteps / 2)
		}
	}
	if fault, _ := errors.AsType[*Error](e.run(context.Background(), spin)); fault == nil || !fault.Limit || !strings.Contains(fault.Error(), "steps") {
		t.Errorf("with no time limit: got %v, want the limit on steps", fault)
	}
	if err := e.run(context.Background(), func() { e.countSteps(defaultSteps) }); err != nil {
		t.Errorf("the count does not start again: %v", err)
	}
	timed, cancel := context.WithTimeout(context.Background(), time.Hour)
	defer cancel()
	if err := e.run(timed, spin); err != nil {
		t.Errorf("with a time limit: %v", err)
	}
}
