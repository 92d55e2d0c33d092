package datafile

import (
	"cmp"
	"fmt"
	"io"
	goruntime "runtime"
	"strings"
)

// FileOptions are what a directive says of its one file. The zero value leaves all to be found from the file.
type FileOptions struct {
	Separator, Decimal, DateOrder, Encoding string // as in Options
	SkipBadRows, NoHeader, RoundDown        bool
	Epoch                                   string   // the unit of times that are numbers from 1970: s, ms, us or ns
	Missing                                 []string // more marks of a missing value
	Sheet, Table, Query                     string
}

// Options settle what the files of a run leave open. They override [FileOptions].
type Options struct {
	SkipBadRows bool   // --skip-bad-rows: count a bad row and go on
	DateOrder   string // --date-order: dmy or mdy
	Encoding    string // --encoding: utf-8, utf-16, utf-16le, utf-16be, windows-1252 or latin-1
	Separator   string // --separator: one character, or tab, comma, semicolon or pipe
	Decimal     string // --decimal: point or comma, as a word or as the mark

	Jobs     int              // the number of cores to use; all if 0
	Stdin    io.Reader        // what the path "-" reads; os.Stdin if nil
	Progress func(rows int64) // if not nil, is told after each chunk how many rows have been read
	// Predicate names the table or the sheet that is read, if the options of the file do not.
	Predicate string
	// RowsBefore is the number of rows in the earlier files of the same input, from which a [Row] counts on.
	RowsBefore int64
	// Forget says that rows are not needed once they have been emitted, so that their room may be used again.
	Forget bool
	// Lines, if not nil, is told the line on which each row starts, just before those rows are emitted.
	Lines func(lines []int64)
}

// over returns o, with the options of one file where it has none.
func (o Options) over(f FileOptions) Options {
	o.Separator, o.Decimal = cmp.Or(o.Separator, f.Separator), cmp.Or(o.Decimal, f.Decimal)
	o.DateOrder, o.Encoding = cmp.Or(o.DateOrder, f.DateOrder), cmp.Or(o.Encoding, f.Encoding)
	o.SkipBadRows = o.SkipBadRows || f.SkipBadRows
	return o
}

// settings are Options after checking.
type settings struct {
	conventions conventions
	encoding    encoding
	separator   byte // 0 if it is to be found
}

// Validate reports an option that has no meaning, by the name of its flag.
func (o Options) Validate() error {
	_, err := o.settings()
	return err
}

func (o Options) settings() (settings, error) {
	var s settings
	switch strings.ToLower(o.DateOrder) {
	case "":
	case "dmy":
		s.conventions[dateOrder].answer = dayFirst
	case "mdy":
		s.conventions[dateOrder].answer = monthFirst
	default:
		return s, fmt.Errorf("--date-order must be dmy or mdy, not %q", o.DateOrder)
	}
	switch strings.ToLower(o.Decimal) {
	case "":
	case ".", "point", "dot":
		s.conventions[decimalMark].answer = decimalPoint
	case ",", "comma":
		s.conventions[decimalMark].answer = decimalComma
	default:
		return s, fmt.Errorf("--decimal must be point or comma, not %q", o.Decimal)
	}
	var ok bool
	if s.encoding, ok = encodingNamed(o.Encoding); !ok {
		return s, fmt.Errorf("--encoding must be utf-8, utf-16, utf-16le, utf-16be, windows-1252 or latin-1, not %q; "+
			"convert any other to UTF-8 first, as iconv does", o.Encoding)
	}
	if s.separator, ok = separatorNamed(o.Separator); !ok {
		return s, fmt.Errorf("--separator must be tab or one ASCII punctuation mark other than a quote, . + or -, not %q", o.Separator)
	}
	return s, nil
}

func separatorNamed(name string) (byte, bool) {
	switch strings.ToLower(name) {
	case "":
		return 0, true
	case "tab", `\t`, "\t":
		return '\t', true
	case "comma":
		return ',', true
	case "semicolon":
		return ';', true
	case "pipe":
		return '|', true
	}
	return name[0], len(name) == 1 && strings.Contains("!#$%&*,/:;<=>?@\\^_`|~", name)
}

// cores returns the number of cores that a count of jobs stands for.
func cores(jobs int) int {
	if all := goruntime.GOMAXPROCS(0); jobs <= 0 || jobs > 4*all {
		return all
	}
	return jobs
}
