package datafile

import (
	"strings"
	"testing"
	"time"

	"github.com/taclp/taclpc/lattice"
)

// checkCells reads each key as the only cell of a column c. A value that starts with ! has parts of an error.
func checkCells(t *testing.T, layout string, line lattice.Line, cells map[string]string) {
	t.Helper()
	for text, want := range cells {
		c := readCase{name: text, layout: layout, line: line, text: "c\tother\n" + text + "\tx\n", facts: want}
		if parts, ok := strings.CutPrefix(want, "!"); ok {
			c.facts, c.fails = "", ":2: | "+parts
		}
		c.check(t)
	}
}

func TestUndeclaredCells(t *testing.T) {
	checkCells(t, "(c)", discrete, map[string]string{
		"0": "0", "-12": "-12", "12345678": "12345678", "1234567890123": "1234567890123", "2.50": "2.5", "3.0": "3", "-0.0": "0",
		"1.5e3": "1500", "1e-05": "0.00001", "1.0e300": "1.0e300", "0.1234567890123456": "0.1234567890123456",
		"9223372036854775807": "9223372036854775807", "-9223372036854775808": "-9223372036854775808",
		"9223372036854775808": "!:atom", "1.0e999": "!out of range", "1.0e-999": "!out of range",
		"007": "'007'", "12E3": "'12E3'", "0x1F": "'0x1F'", "1_000": "'1_000'", "NA": "'NA'", "": "''",
		`"12"`: "12", `" x "`: "' x '", "O'Neil": `'O\'Neil'`, "+393331234567": "'+393331234567'",
		"'=1+2": "'=1+2'", "'12": "'12'", "''-x": `'\'-x'`, "'tis": `'\'tis'`,
	})
	checkCells(t, "(c:atom)", discrete, map[string]string{"12": "'12'", "1.50": "'1.50'"})
}

func TestCodesAndDatesWithNoType(t *testing.T) {
	const one = "(a)"
	checkAll(t, []readCase{
		{name: "a date", layout: one, text: "a\n2024-03-01\n", facts: "'2024-03-01'", warns: ":2: | a:time"},
		{name: "a timestamp", layout: one, text: "a\n3/4/2024 10:30\n", facts: "'3/4/2024 10:30'", warns: ":2: | a:time"},
		{name: "a month by name", layout: one, text: "a\n1 May 1960\n", facts: "'1 May 1960'", warns: ":2: | a:time"},
		{name: "a code like a date", layout: one, text: "a\n2024-03-01x\n", facts: "'2024-03-01x'"},
		{name: "two spellings", layout: one, text: "a\n250.10\n7.25\n250.1\n", facts: "250.1 | 7.25 | 250.1", warns: "250.10 and 250.1 | a:atom"},
		{name: "a whole number", layout: one, text: "a\n-3.0\n8\n-3\n", facts: "-3 | 8 | -3", warns: "-3.0 and -3 | a:atom"},
		{name: "money", layout: one, text: "a\n2.50\n2.25\n2.50\n", facts: "2.5 | 2.25 | 2.5"},
		{name: "one spelling each", layout: one, text: "a\n2.0\n2.25\n2.0\n7\n", facts: "2 | 2.25 | 2 | 7"},
		{name: "declared", layout: "(a:number)", text: "a\n250.10\n250.1\n", facts: "250.1 | 250.1"},
	})
}

func TestDeclaredNumbers(t *testing.T) {
	checkCells(t, "(c:number)", dense, map[string]string{
		"007": "7", "+5": "5", ".5": "0.5", "−2": "-2", "12E3": "12000", "1,234,567.25": "1234567.25", "1 234": "1234", "1'234": "1234",
		"0.000001": "0.000001", "0.0000001": "0.0000001", "-Infinity": "-inf", "1.234": "1.234",
		"1,5": "!--decimal comma", "1,234": "!--decimal point or", "1,23,4": "!not a number", "": "!empty cell", "NaN": "!not a number", "5 kg": "!not a number",
	})
}

func TestDecimalMarks(t *testing.T) {
	const one = "(a)"
	checkAll(t, []readCase{
		{name: "a later comma", layout: one, text: "a;b\n1.234;x\n1.234,5;x\n", facts: "1234 | 1234.5"},
		{name: "a later point", layout: one, text: "a;b\n1.234;x\n1.5;x\n", facts: "1.234 | 1.5"},
		{name: "in doubt", layout: one, text: "a;b\n7;x\n1,234;x\n", fails: ":3:1: | \"1,234\" | --decimal"},
		{name: "skipping settles nothing", layout: one, text: "a;b\n1,234;x\n", options: Options{SkipBadRows: true}, fails: "--decimal"},
		{name: "by flag", layout: one, text: "a;b\n1,234;x\n", options: Options{Decimal: "comma"}, facts: "1.234"},
		{name: "by flag, with commas", layout: one, text: "a,b\n\"1,5\",x\n", options: Options{Decimal: "comma"}, facts: "1.5"},
		{name: "both", layout: one, text: "a;b\n1,5;x\n2.5;x\n", fails: ":3:1: | line 2 has a decimal comma"},
		{name: "in times", layout: "() th [a, b)", line: dense, text: "a;b\n1,5;2,25\n", facts: "[1.5,2.25)"},
		{name: "typeset thousands", layout: one, text: "a;b\n12\u00a0000;x\n1\u202f234,5;x\n", facts: "12000 | 1234.5"},
		{name: "addresses", layout: one, text: "a;b\n10.0.0.1;x\n", facts: "'10.0.0.1'"},
		{name: "lookalike", layout: one, text: "a,b\n\"1,234\",x\n", facts: "'1,234'", warns: ":2: | a:number"},
		{name: "text among numbers", layout: one, text: "a\n1\nNA\n", facts: "1 | 'NA'", warns: ":3: | \"NA\" | among numbers"},
	})
}

func TestNumericTimes(t *testing.T) {
	checkCells(t, "(c:time)", discrete, map[string]string{
		"5": "5", "-5": "-5", "05": "5", "5.0": "5", "1e3": "1000", "5:35": "335", "25:10:00": "1510", "12:05 AM": "5", "1:00 pm": "780", "inf": "inf",
		"4000000000000000000": "4000000000000000000", "4000000000000000001": "!out of range", "99999999999999999999": "!out of range",
		"5.5": "!finer", "5:35:10": "!finer", "5:60": "!not a time", "2024-03-01": "!time(date)", "": "!the empty cell is not a",
	})
	checkCells(t, "() at c", dense, map[string]string{
		"0.000001": "[0.000001,0.000001]", "0:00:30": "[0.5,0.5]", "999999999999": "[999999999999,999999999999]",
		"0.0000001": "!finer", "1000000000001": "!out of range", "inf": "!not a point", "NA": "!\"NA\" is not a",
	})
}

func TestEnds(t *testing.T) {
	const text = "s,e\n1,4\n,NULL\n-inf,inf\n(1,4]\n[1,4)\n"
	checkAll(t, []readCase{
		{name: "closed", layout: "() th [s, e]", text: text, facts: "[1,4] | [-inf,inf] | [-inf,inf] | [2,4] | [1,3]"},
		{name: "open", layout: "() th (s, e)", text: text, facts: "[2,3] | [-inf,inf] | [-inf,inf] | [2,4] | [1,3]"},
		{name: "dense", layout: "() in (s, e)", line: dense, text: text, facts: "(1,4) | [-inf,inf] | [-inf,inf] | (1,4] | [1,4)"},
		{name: "from inf", layout: "() th [s, e]", text: "s,e\ninf,3\n", fails: "backwards"},
	})
}

func TestDateSpellings(t *testing.T) {
	cells := map[string]string{
		"2023-02-29": "!not a date of the calendar", "31/31/2024": "!not a date of the calendar", "14/03/24": "!two digits",
		"45365": "!serial number", "2024-03": "!only a window", "2024-03-14 10:30": "!time(datetime)", "soon": "!known spelling",
		"03/04/2024": "!day or the month | --date-order", "03/03/2024": "2024-03-03", "0044-03-15": "0044-03-15",
	}
	for text := range strings.SplitSeq("2024-03-14|2024/3/14|2024.03.14|20240314|14.03.2024|14. 3. 2024|14-03-2024|3/14/2024|14 Mar 2024|"+
		"14-MAR-2024|14MAR2024|March 14, 2024|Mar. 14th, 2024|Thursday, 14 March 2024|2024年3月14日|3/14/2024 12:00:00 AM", "|") {
		cells[text] = "2024-03-14"
	}
	checkCells(t, "(c:time)", dates, cells)
}

func TestDateTimeSpellings(t *testing.T) {
	cells := map[string]string{
		"2024-03-14": "2024-03-14T00:00:00Z", "2024-03-14T24:00": "2024-03-15T00:00:00Z", "2024-03-14 15:30:00,25": "2024-03-14T15:30:00.25Z",
		"2024-03-14 15:30:00.0000001": "!finer", "2024-03-14 25:00": "!time of day", "2024-03-14 15:30 EST": "!time zone", "1710430200": "!Unix time",
	}
	for text := range strings.SplitSeq("2024-03-14T15:30:00Z|2024-03-14 15:30|2024-03-14 15:30:00.000000000|2024-03-14T16:30:00+01:00|"+
		"2024-03-14 10:30:00-05|2024-03-14 21:00:00 +0530|2024-03-14 15:30:00 UTC|20240314T153000Z|20240314153000|3/14/2024 3:30 PM|"+
		"14.03.2024 15:30|Thu, 14 Mar 2024 15:30:00 GMT|14/Mar/2024:15:30:00 +0000|March 14, 2024 at 3:30\u202fpm", "|") {
		cells[text] = "2024-03-14T15:30:00Z"
	}
	checkCells(t, "(c:time)", instants, cells)
	checkCells(t, "(c:time)", rome, map[string]string{
		"2024-01-10 12:00:00": "2024-01-10T11:00:00Z", "2024-07-10": "2024-07-09T22:00:00Z", "2024-07-10T12:00:00Z": "2024-07-10T12:00:00Z",
		"2024-03-31 02:30": "!Europe/Rome", "2024-10-27 02:30": "!Europe/Rome",
	})
}

func TestVagueDates(t *testing.T) {
	const year, month = "[1904-01-01,1904-12-31]", "[1904-02-01,1904-02-29]"
	checkCells(t, "() in [c, c]", dates, map[string]string{
		"1904": year, "1904-##-##": year, "1904-00-00": year, "1904-02": month, "1904-02-??": month, "02/1904": month, "Feb 1904": month,
		"1904-02-10": "[1904-02-10,1904-02-10]", "1904-13": "!not a date",
	})
	checkCells(t, "() in [c, c]", instants, map[string]string{"1904-02": "[1904-02-01T00:00:00Z,1904-03-01T00:00:00Z)"})
}

func TestDateOrder(t *testing.T) {
	const at, unclear = "() at d", "d\n03/04/2024\n"
	checkAll(t, []readCase{
		{name: "a later row", layout: at, line: dates, text: unclear + "2024-01-01\n04/13/2024\n", facts: "[2024-03-04,2024-03-04] | [2024-01-01,2024-01-01] | [2024-04-13,2024-04-13]"},
		{name: "by flag", layout: at, line: dates, text: unclear, options: Options{DateOrder: "dmy"}, facts: "[2024-04-03,2024-04-03]"},
		{name: "against the flag", layout: at, line: dates, text: "d\n04/13/2024\n", options: Options{DateOrder: "dmy"}, fails: ":2:1: | against --date-order"},
		{name: "both", layout: at, line: dates, text: unclear + "13/04/2024\n04/13/2024\n", fails: ":4:1: | line 3 has the day first"},
		{
			name: "a row that has slipped settles nothing", layout: at, line: dates, text: "d,x\n03/04/2024,1\n13/04/2024,1,2\n",
			options: Options{SkipBadRows: true}, fails: ":2:1: | --date-order",
		},
		{name: "backwards only one way", layout: "() th [s, e]", line: dates, text: "s,e\n02/01/2024,01/02/2024\n", fails: "--date-order"},
		{name: "backwards once settled", layout: "() th [s, e]", line: dates, text: "s,e\n01/02/2024,02/01/2024\n13/01/2024,\n", fails: ":2:12: | backwards"},
	})
}

func TestDaysAgreeWithPackageTime(t *testing.T) {
	for day := int64(-900_000); day < 3_000_000; day += 13 {
		year, month, dayOfMonth := time.Unix(day*secondsInDay, 0).UTC().Date()
		if d := (date{int64(year), int64(month), int64(dayOfMonth)}); !d.exists() || lattice.Day(d.year, d.month, d.day) != day {
			t.Fatalf("%v is day %d, want %d", d, lattice.Day(d.year, d.month, d.day), day)
		}
	}
}

func TestOptionsAreChecked(t *testing.T) {
	for flag, options := range map[string]Options{
		"--date-order": {DateOrder: "ymd"}, "--decimal": {Decimal: ";"}, "--encoding": {Encoding: "ebcdic"}, "--separator": {Separator: `"`},
	} {
		if err := options.Validate(); err == nil || !strings.Contains(err.Error(), flag) {
			t.Errorf("got %v, want an error that names %s", err, flag)
		}
	}
}
