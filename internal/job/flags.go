package job

import (
	"cmp"
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/taclp/taclpc/internal/datafile"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
)

// Flags are those that `taclpc run` and a built job share. The tags describe them to both.
type Flags struct {
	DataFlags
	OutputFlags
	LimitFlags
}

// DataFlags say where the inputs are, how to read them, and what becomes of warnings.
type DataFlags struct {
	Data        string   `name:"data" group:"Data" placeholder:"DIR" help:"Find the input files in DIR, and not beside the program."`
	Facts       []string `name:"facts" group:"Data" sep:"none" placeholder:"NAME=FILE" help:"Read the input NAME from FILE, or from standard input if that is -."`
	Set         []string `name:"set" group:"Data" sep:"none" placeholder:"NAME=VALUE" help:"Give the parameter NAME another value."`
	SkipBadRows bool     `name:"skip-bad-rows" group:"Data" help:"Leave out the rows that cannot be read, and report how many."`
	DateOrder   string   `name:"date-order" group:"Data" placeholder:"dmy|mdy" help:"Say whether the day or the month comes first."`
	Encoding    string   `name:"encoding" group:"Data" placeholder:"NAME" help:"Read the inputs as utf-8, utf-16, windows-1252 or latin-1."`
	Separator   string   `name:"separator" group:"Data" placeholder:"CHAR" help:"Split the columns at CHAR, or at tab, comma, semicolon or pipe."`
	Decimal     string   `name:"decimal" group:"Data" placeholder:"point|comma" help:"Say which mark starts the fraction of a number."`
	Quiet       bool     `name:"quiet" group:"Warnings" help:"Print no warnings."`
	Strict      bool     `name:"strict" group:"Warnings" help:"Make each warning an error."`
}

// OutputFlags say where results go, and in what form.
type OutputFlags struct {
	Out       string `name:"out" group:"Output" placeholder:"DIR" help:"Write the output files to DIR, and not to the current folder."`
	Format    string `name:"format" group:"Output" placeholder:"text|csv|jsonl" help:"Print answers in this format."`
	LocalTime bool   `name:"local-time" group:"Output" help:"Print and write datetimes with the offset of the program's zone, and not in UTC."`
	Stats     bool   `name:"stats" group:"Output" help:"Report the rows and the time of each predicate."`
}

// LimitFlags bound a run.
type LimitFlags struct {
	Horizon   string `name:"horizon" group:"Limits" placeholder:"PERIOD" help:"Bound the time line, as in '[0,1000]'."`
	Timeout   string `name:"timeout" group:"Limits" placeholder:"D" help:"Stop after D, such as 30s or 5min."`
	MaxMemory string `name:"max-memory" group:"Limits" placeholder:"SIZE" help:"Stop before using more than SIZE, such as 500M or 4G."`
	Jobs      int    `name:"jobs" group:"Limits" placeholder:"N" help:"Use N cores, and not all of them."`
}

func (f *Flags) readOptions() datafile.Options {
	return datafile.Options{
		SkipBadRows: f.SkipBadRows, DateOrder: f.DateOrder, Encoding: f.Encoding, Separator: f.Separator, Decimal: f.Decimal, Jobs: f.Jobs,
	}
}

// Check reports a flag whose value has no meaning, whatever the program.
func (f *Flags) Check() error {
	if err := f.readOptions().Validate(); err != nil {
		return Usagef("%v", err)
	}
	switch {
	case f.Format != "" && f.Format != "text" && f.Format != "csv" && f.Format != "jsonl":
		return Usagef("--format %s: expected text, csv or jsonl", f.Format)
	case datafile.Scheme(f.Out) != "" || datafile.Scheme(f.Data) != "":
		return Usagef("--out and --data name folders of this machine, and %s:// cannot be reached", cmp.Or(datafile.Scheme(f.Out), datafile.Scheme(f.Data)))
	case f.Jobs < 0 || f.Jobs > 4096:
		return Usagef("--jobs %d: expected a number of cores", f.Jobs)
	}
	_, timeErr := f.timeout()
	_, memoryErr := f.memory()
	return errors.Join(timeErr, memoryErr)
}

// Options returns what the flags ask of an engine on a time line.
func (f *Flags) Options(line lattice.Line) (runtime.Options, error) {
	options := runtime.Options{Jobs: f.Jobs, LocalTime: f.LocalTime}
	if err := f.Check(); err != nil {
		return options, err
	}
	if options.MaxMemory, _ = f.memory(); f.Horizon == "" {
		return options, nil
	}
	horizon, err := ParsePeriod(f.Horizon, line)
	switch {
	case err != nil:
		return options, Usagef("--horizon %s: %v", f.Horizon, err)
	case horizon.Meet(line.Bounds).Empty():
		return options, Usagef("--horizon %s: it has no point of the program's time line", f.Horizon)
	}
	options.Horizon = &horizon
	return options, nil
}

// scaled reads a positive number that is followed by one of some units.
func scaled(text string, units map[string]float64) (int64, bool) {
	digits := strings.TrimRightFunc(text, func(r rune) bool { return r != '.' && (r < '0' || r > '9') })
	n, err := strconv.ParseFloat(digits, 64)
	n *= units[strings.ToLower(strings.TrimSpace(text[len(digits):]))]
	return int64(min(n, math.MaxInt64/2)), err == nil && n >= 1
}

func (f *Flags) timeout() (time.Duration, error) {
	if f.Timeout == "" {
		return 0, nil
	}
	if d, err := time.ParseDuration(f.Timeout); err == nil && d > 0 {
		return d, nil
	}
	if n, ok := scaled(f.Timeout, map[string]float64{"": 1e9, "min": 60e9, "d": 86400e9}); ok {
		return time.Duration(n), nil
	}
	return 0, Usagef("--timeout %s: expected a duration, such as 30s, 5min or 2h", f.Timeout)
}

func (f *Flags) memory() (int64, error) {
	if f.MaxMemory == "" {
		return 0, nil
	}
	units := map[string]float64{"": 1, "b": 1}
	for i, prefix := range []string{"k", "m", "g", "t"} {
		size := math.Pow(1024, float64(i+1))
		units[prefix], units[prefix+"b"], units[prefix+"i"], units[prefix+"ib"] = size, size, size, size
	}
	if n, ok := scaled(f.MaxMemory, units); ok && n >= 1<<20 {
		return n, nil
	}
	return 0, Usagef("--max-memory %s: expected a size of at least 1M, such as 500M or 4G", f.MaxMemory)
}

// ParsePeriod reads a period of a line: [S,E], with a round bracket at an open end.
func ParsePeriod(text string, line lattice.Line) (lattice.Span, error) {
	text = strings.TrimSpace(text)
	start, end, found := strings.Cut(text, ",")
	if !found || !strings.ContainsAny(text[:1], "[(") || !strings.ContainsAny(text[len(text)-1:], "])") {
		return lattice.Span{}, errors.New("expected a period, such as [0,1000]")
	}
	lo, startErr := ParseTime(start[1:], line)
	hi, endErr := ParseTime(end[:len(end)-1], line)
	if startErr != nil || endErr != nil {
		return lattice.Span{}, errors.Join(startErr, endErr)
	}
	if text[0] == '(' {
		lo = line.Scale.LeanLo(lo, 1)
	}
	if text[len(text)-1] == ')' {
		hi = line.Scale.LeanHi(hi, -1)
	}
	if s := (lattice.Span{Lo: lo, Hi: hi}); !s.Empty() {
		return s, nil
	}
	return lattice.Span{}, errors.New("the period has no point")
}

// ParseTime reads a time in the notation of a line.
func ParseTime(text string, line lattice.Line) (t lattice.Time, err error) {
	text = strings.TrimSpace(text)
	hours, minutes, isClock := strings.Cut(text, ":")
	switch {
	case text == "inf" || text == "+inf":
		return lattice.Inf, nil
	case text == "-inf":
		return -lattice.Inf, nil
	case line.Scale.IsCalendar():
		t, err = line.Scale.ParseISO(text, line.Location())
	case isClock:
		h, hoursErr := strconv.ParseUint(strings.TrimPrefix(hours, "-"), 10, 32)
		m, minutesErr := strconv.ParseUint(minutes, 10, 8)
		if hoursErr != nil || minutesErr != nil || len(minutes) != 2 || m > 59 {
			return 0, errors.New(text + " is not a time")
		}
		if t = lattice.Time(60*h+m) * line.Scale.Unit(); hours[0] == '-' {
			t = -t
		}
	default:
		t, err = line.Scale.ParseDecimal(text)
	}
	if err != nil {
		return 0, errors.New(text + " " + err.Error())
	}
	return t, nil
}
