package lattice

import (
	"errors"
	"strconv"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"pgregory.net/rapid"
)

func TestNumbersReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawScale(t)
		want := s.Floor(drawTicks(t, -s.Limit(), s.Limit()))
		text := string(s.AppendNumber([]byte("x"), want))[1:]
		whole, fraction, _ := strings.Cut(text, ".")
		for _, spelling := range []string{text, whole + "." + fraction + "00", whole + fraction + "0e-" + strconv.Itoa(len(fraction)+1)} {
			if got, err := s.ParseDecimal(spelling); got != want || err != nil {
				t.Fatalf("ParseDecimal(%q) = %d, %v; want %d", spelling, got, err, want)
			}
		}
		if strings.HasSuffix(fraction, "0") {
			t.Fatalf("%s has a needless zero", text)
		}
	})
}

func TestDatesReadBack(t *testing.T) {
	first, last := Time(Day(0, 1, 1)), Time(Day(9999, 12, 31))
	rapid.Check(t, func(t *rapid.T) {
		line, want := Line{Scale: Date}, drawTicks(t, first, last)
		if rapid.Bool().Draw(t, "with time") {
			day := secondsInDay * DateTime.Unit()
			line.Scale, want = DateTime, DateTime.Floor(want*day+drawTicks(t, 0, day-1))
		}
		text := string(line.AppendTime(nil, want))
		if got, err := line.Scale.ParseISO(text, time.UTC); got != want || err != nil {
			t.Fatalf("ParseISO(%q) = %d, %v; want %d", text, got, err, want)
		}
	})
}

func TestParseDecimalRefusesWhatItCannotHold(t *testing.T) {
	for _, test := range []struct {
		scale Scale
		text  string
		want  error
	}{
		{Discrete, "4e18", nil},
		{Discrete, "4000000000000000001", ErrRange},
		{Discrete, "-1e30", ErrRange},
		{Discrete, "1e99999", ErrRange},
		{Discrete, "1e-99999", ErrTooFine},
		{Discrete, "0e99999", nil},
		{Discrete, "1.5", ErrTooFine},
		{Discrete, "-0.0", nil},
		{Dense, "-1e12", nil},
		{Dense, "1000000000000.000001", ErrRange},
		{Dense, "0.0000001", ErrTooFine},
		{Dense, "1x", strconv.ErrSyntax},
		{Dense, "", strconv.ErrSyntax},
		{Dense, "-", strconv.ErrSyntax},
		{Dense, ".", strconv.ErrSyntax},
		{Dense, "e5", strconv.ErrSyntax},
		{Dense, ".-5", strconv.ErrSyntax},
		{Discrete, "+-.0", strconv.ErrSyntax},
	} {
		if _, err := test.scale.ParseDecimal(test.text); !errors.Is(err, test.want) {
			t.Errorf("%s: ParseDecimal(%q) gives %v, want %v", test.scale, test.text, err, test.want)
		}
	}
}

func TestParseISO(t *testing.T) {
	rome, err := time.LoadLocation("Europe/Rome")
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		"2024-03-01":                   "2024-02-29T23:00:00Z",
		"2024-07-01T10:30":             "2024-07-01T08:30:00Z",
		"2024-07-01T10:30:00.25-03:30": "2024-07-01T14:00:00.25Z",
		"2024-10-27T02:30:00+0100":     "2024-10-27T01:30:00Z",
		"2024-03-31T03:00":             "2024-03-31T01:00:00Z",
		"2024-03-31T02:30":             "does not exist",
		"2024-10-27T02:30":             "occurs twice",
		"2023-02-29":                   "is not a date",
		"2024-03-01T24:00":             "is not a time of day",
		"2024-03-01T10:00:00,5Z":       "is not a time of day",
		"2024-03-01T10:00:00.5e3Z":     "is not a time of day",
		"2024-03-01T10:00:00.0000001":  "is finer",
		"2024-03-01T10:00+1":           "has an offset",
	} {
		instant, err := DateTime.ParseISO(text, rome)
		got := string(Line{Scale: DateTime}.AppendTime(nil, instant))
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("ParseISO(%q) gives %q, want %q", text, got, want)
		}
	}
}

func TestAppendSpan(t *testing.T) {
	unit := Dense.Unit()
	for _, test := range []struct {
		line Line
		span Span
		want string
	}{
		{Line{}, Span{1, 5}, "[1,5]"},
		{Line{}, Span{-Far, Far}, "[-inf,inf]"},
		{Line{Clock: true}, Span{-5, 335}, "[-0:05,5:35]"},
		{Line{Scale: Dense}, Span{2*unit + 1, Inf}, "(2,inf]"},
		{Line{Scale: Dense}, Span{-unit / 2, -1}, "[-0.5,0)"},
		{Line{Scale: Date}, Span{-1, Inf}, "[1969-12-31,inf]"},
		{Line{Scale: DateTime}, Span{-unit/4 + 1, unit}, "(1969-12-31T23:59:59.75Z,1970-01-01T00:00:01Z]"},
	} {
		if got := string(test.line.AppendSpan(nil, test.span)); got != test.want {
			t.Errorf("AppendSpan(%v) = %s, want %s", test.span, got, test.want)
		}
	}
}
