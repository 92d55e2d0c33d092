package caller

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"example.com/caller/doors"
)

func newStream(t *testing.T, p *doors.Program, lateness doors.Duration) *doors.Stream {
	t.Helper()
	s, err := p.NewStream(ctx, lateness)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestStream(t *testing.T) {
	p, front, back := doors.New(), doors.Atom("front"), doors.Atom("back")
	must(t, p.AddPatience(ctx, "back", 10))
	s := newStream(t, p, 0)
	must(t, p.AddPatience(ctx, "back", 1)) // too late for the stream

	must(t, s.PushBadge(ctx, front, 1))
	must(t, s.StartOpen(ctx, front, 2))
	must(t, s.StartOpen(ctx, back, 4))
	must(t, s.Advance(ctx, 7))
	expect(t, s.Changes(ctx))
	must(t, s.Advance(ctx, 8))
	expect(t, s.Changes(ctx), "+alarm(front) at 7.", "+blink at 7.")

	if err := s.StopOpen(ctx, front, 6); !errors.Is(err, doors.ErrOutOfOrder) {
		t.Errorf("a late event gives %v", err)
	}
	if s.PushBadge(ctx, doors.Value{}, 50) == nil {
		t.Error("the zero Value is taken")
	}
	must(t, s.StopOpen(ctx, front, 9))
	must(t, s.Advance(ctx, 14))
	must(t, s.Close())
	var alarms []string
	for change, err := range s.Changes(ctx) {
		if alarm, ok := change.(doors.AlarmChange); ok {
			alarms = append(alarms, fmt.Sprint(alarm.Door, " ", alarm.Starts, alarm.At))
		}
		must(t, err)
	}
	if got := fmt.Sprint(alarms); got != "[front false 9 back true 14]" {
		t.Error(got)
	}
	if s.Advance(ctx, 20) == nil {
		t.Error("a closed stream moves on")
	}
	expect(t, p.Alarm(ctx))
}

func TestStreamHoldsBack(t *testing.T) {
	s, front := newStream(t, doors.New(), 5), doors.Atom("front")
	must(t, s.StartOpen(ctx, front, 0))
	must(t, s.Advance(ctx, 8))
	expect(t, s.Changes(ctx))
	must(t, s.PushBadge(ctx, front, 4))
	must(t, s.Advance(ctx, 10))
	expect(t, s.Changes(ctx), "+alarm(front) at 3.", "+blink at 3.", "-alarm(front) at 4.", "-blink at 4.")
}

func TestStreamGivesEndlessChangesInTurn(t *testing.T) {
	s := newStream(t, doors.New(), 0)
	must(t, s.StartOpen(ctx, doors.Atom("front"), 0))
	must(t, s.Advance(ctx, 1e15))
	for next := doors.Time(3); next < 2000 && !t.Failed(); {
		for change, err := range s.Changes(ctx) {
			if must(t, err); change != nil && change.String()[1] == 'b' {
				if change.When().At != next {
					t.Errorf("got %v, want a change at %d", change, next)
				}
				next++
			}
			break
		}
	}
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	if err := failure(s.Changes(cancelled)); !errors.Is(err, doors.ErrLimit) {
		t.Errorf("a cancelled loop gives %v", err)
	}
}
