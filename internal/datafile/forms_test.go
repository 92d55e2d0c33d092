package datafile

import (
	"encoding/binary"
	"strings"
	"testing"
)

const (
	loans      = "(reader, shelf) th [out, back)"
	cleanLoans = "reader,shelf,out,back\n\"Núñez, Léa\",4.5,2021-06-02,2021-06-25\nOkoye,012,2021-11-30,\n"
	loanFacts  = "'Núñez, Léa' 4.5 [2021-06-02,2021-06-24] | 'Okoye' '012' [2021-11-30,inf]"
	jsonLoans  = `{"reader":"Núñez, Léa","shelf":4.5,"out":"2021-06-02","back":"2021-06-25"}` + "\n" +
		`{"reader":"Okoye","shelf":"012","out":"2021-11-30","back":null}` + "\n"
)

func edited(text string, oldNew ...string) string {
	return strings.NewReplacer(oldNew...).Replace(text)
}

func loansWith(oldNew ...string) string { return edited(cleanLoans, oldNew...) }

var (
	tabbedLoans  = loansWith(", ", ", ", ",", "\t", `"`, "")
	westernLoans = loansWith("ú", "\xfa", "ñ", "\xf1", "é", "\xe9")
)

// savedForms are the same facts, as different programs save them.
var savedForms = map[string]string{
	"clean":                 cleanLoans,
	"byte-order mark":       "\ufeff" + cleanLoans,
	"UTF-16LE":              inUTF16("\ufeff"+cleanLoans, binary.LittleEndian),
	"UTF-16BE":              inUTF16("\ufeff"+cleanLoans, binary.BigEndian),
	"UTF-16LE with no mark": inUTF16(cleanLoans, binary.LittleEndian),
	"UTF-16BE with no mark": inUTF16(cleanLoans, binary.BigEndian),
	"UTF-16 with tabs":      inUTF16("\ufeff"+edited(tabbedLoans, "\n", "\r\n"), binary.LittleEndian),
	"gzip":                  gzipped(cleanLoans),
	"gzip in two members":   gzipped(cleanLoans[:30]) + gzipped(cleanLoans[30:]),
	"gzip of UTF-16":        gzipped(inUTF16("\ufeff"+cleanLoans, binary.BigEndian)),
	"CRLF":                  loansWith("\n", "\r\n"),
	"CR":                    loansWith("\n", "\r"),
	"CR CR LF":              loansWith("\n", "\r\r\n"),
	"no last newline":       strings.TrimSuffix(cleanLoans, "\n"),
	"tabs":                  tabbedLoans,
	"pipes":                 edited(tabbedLoans, "\t", "|"),
	"semicolons":            edited(tabbedLoans, "\t", ";"),
	"decimal commas":        edited(tabbedLoans, "\t", ";", "4.5", "4,5"),
	"sep=":                  "sep=;\n" + edited(tabbedLoans, "\t", ";"),
	"all quoted":            `"` + strings.TrimSuffix(edited(tabbedLoans, "\t", `","`, "\n", "\"\n\""), `"`),
	"title rows":            "Loans of 2021\n\"Printed \"today\", by hand\n,,,\n\n" + cleanLoans,
	"title that is a name":  "Reader,,,\n" + cleanLoans,
	"empty rows":            loansWith("\n", "\n\n,,,\n \t\n\"\",\"\",\"\",\"\"\n"),
	"letter case":           loansWith("reader,shelf,out", "READER,Shelf,oUt"),
	"padded":                loansWith(", ", ", ", ",", " , ", "\n", "\t\n "),
	"another order":         "back,shelf,note,reader,out\n2021-06-25,4.5,\"two\nlines\",\"Núñez, Léa\",2021-06-02\n,012,5\" wide,Okoye,2021-11-30\n",
	"an index column":       "," + loansWith("\n\"", "\n0,\"", "\nO", "\n1,O"),
	"trailing separators":   loansWith("\n", ",\n"),
	"those on rows alone":   loansWith("25\n", "25,\n", "30,\n", "30,,\n"),
	"those on the header":   loansWith("back\n", "back,,\n"),
	"NA":                    loansWith("30,\n", "30,NA\n"),
	"NULL":                  loansWith("30,\n", "30,NULL\n"),
	"n/a":                   loansWith("30,\n", "30,n/a\n"),
	"infinity":              loansWith("30,\n", "30,infinity\n"),
	"day first":             loansWith("2021-06-02", "02/06/2021", "2021-06-25", "25/06/2021", "2021-11-30", "30/11/2021"),
	"month first":           loansWith("2021-06-02", "6/2/2021", "2021-11-30", "11/30/2021"),
	"midnight":              loansWith("-02,", "-02 00:00:00,", "-25", "-25T00:00:00.000Z"),
	"JSON":                  jsonLoans,
	"JSON with a mark":      "\ufeff" + edited(jsonLoans, "\n", "\r\n\r\n"),
	"JSON in UTF-16":        inUTF16("\ufeff"+jsonLoans, binary.LittleEndian),
	"JSON in gzip":          gzipped(strings.TrimSpace(jsonLoans)),
	"JSON with escapes":     edited(jsonLoans, "ú", `\u00fa`, `"out"`, `"\u006fut"`, `":`, `" : `),
	"JSON with other keys":  edited(jsonLoans, `{`, `{"x":{"out":["}\"",1]},"y":true,`, `"shelf"`, `"Shelf "`),
	"JSON without an end":   edited(jsonLoans, `,"back":null`, ""),
}

func TestSavedFormsGiveTheSameFacts(t *testing.T) {
	for name, text := range savedForms {
		readCase{name: name, layout: loans, line: dates, text: text, facts: loanFacts}.check(t)
	}
}

func TestEncodings(t *testing.T) {
	const one = "(a)"
	halfPair := inUTF16("\ufeffa\nx", binary.LittleEndian) + "\x00\xd8" + inUTF16("y\n", binary.LittleEndian)
	long := strings.Repeat("x😀", 3000) // some pair straddles two reads
	checkAll(t, []readCase{
		{name: "Windows-1252", layout: loans, line: dates, text: westernLoans, facts: loanFacts, warns: ":2: | Windows-1252"},
		{name: "declared", layout: loans, line: dates, text: westernLoans, options: Options{Encoding: "cp1252"}, facts: loanFacts},
		{name: "its extras", layout: one, text: "a\nx\x80\x92\n", facts: "'x€’'", warns: "Windows-1252"},
		{name: "its header", layout: "(größe)", text: "GR\xd6\xdfE\n1\n", facts: "1"},
		{name: "a mark beats the flag", layout: one, text: "\ufeffa\né\n", options: Options{Encoding: "latin-1"}, facts: "é"},
		{name: "UTF-8 against the flag", layout: one, text: "a\nb\nné\n", options: Options{Encoding: "cp1252"}, facts: "b | 'nÃ©'", warns: ":3: | UTF-8 | --encoding"},
		{name: "mixed", layout: one, text: "a\nné\nn\xe9\n", fails: ":3:1: | line 2 is in UTF-8 | --encoding"},
		{name: "a stray byte", layout: one, text: "a\nné n\xe9\n", fails: ":2:1: | does not look like Windows-1252"},
		{name: "another code page", layout: one, text: "a\n\xcf\xf0\xe8\xe2\xe5\xf2\n", fails: ":2:1: | does not look like Windows-1252"},
		{name: "not as declared", layout: one, text: "a\nn\xe9\n", options: Options{Encoding: "utf-8"}, fails: ":2:1: | not valid Unicode"},
		{name: "pairs", layout: one, text: inUTF16("\ufeffa\n"+long, binary.BigEndian), facts: "'" + long + "'"},
		{name: "half a pair", layout: one, text: halfPair, fails: ":2:1: | not valid Unicode"},
		{name: "half a unit", layout: one, text: inUTF16("\ufeffa\nb", binary.BigEndian) + "\x00", fails: "middle of a UTF-16 character"},
		{name: "cut gzip", layout: one, text: gzipped("a\nb\n")[:25], fails: "gzip data is damaged"},
		{name: "only gzip's mark", layout: one, text: "\x1f\x8b", fails: "gzip data is damaged"},
		{name: "workbook", layout: one, text: "PK\x03\x04....", fails: "build it with --with xlsx"},
		{name: "UTF-32", layout: one, text: "\xff\xfe\x00\x00a\x00\x00\x00", fails: "UTF-32"},
	})
}

func TestHeaders(t *testing.T) {
	checkAll(t, []readCase{
		{name: "no rows", layout: "(a)", text: "a"},
		{name: "empty", layout: "(a, b)", text: "", fails: "the file is empty | a, b"},
		{name: "missing", layout: "(a, b) at t", text: "a,bee,when\n1,2,3\n", fails: ":1:1: | no column named b or t | a, bee, when"},
		{name: "missing, under a title", layout: "(z)", text: "Title\na;b\n1;2\n", fails: ":2:1: | the file has a, b"},
		{name: "twice", layout: "(a)", text: "a,b,a\n1,2,3\n", fails: ":1:5: | columns 1 and 3"},
		{name: "twice, not read", layout: "(b)", text: "a,b,a\n1,2,3\n", facts: "2"},
		{name: "exact spelling wins", layout: "(a, A)", text: "A,a\n1,2\n", facts: "2 1"},
		{name: "words", layout: "(start_date)", text: "Start Date\n1\n", facts: "1"},
		{name: "read twice", layout: "(a, a:atom) at a", text: "a\n1\n", facts: "1 '1' [1,1]"},
		{name: "odd separator", layout: "(a, b)", text: "a:b\n1:2\n", fails: "--separator"},
		{name: "given separator", layout: "(a, b)", text: "a:b\n1:2\n", options: Options{Separator: ":"}, facts: "1 2"},
		{name: "a row above", layout: "(a, b)", text: "1,2\na,b\n3,4\n", facts: "3 4", warns: ":1: | above the header on line 2"},
		{name: "repeated", layout: "(a, b)", text: "A,b\nx,y\nA,b\nA,z\n", facts: "x y | 'A' b | 'A' z", warns: ":3: | repeats the header"},
		{name: "total", layout: "(a, b)", text: "a,b\nx,1\nTotal,1\n", facts: "x 1 | 'Total' 1", warns: ":3: | total"},
		{name: "footnote", layout: "(a) th [s, e]", text: "a,s,e\nx,1,2\nfrom the archive,,\n", facts: "x [1,2] | 'from the archive' [-inf,inf]", warns: ":3: | note"},
	})
}

func TestRows(t *testing.T) {
	const two, period = "(a, b)", "(a) th [s, e)"
	skip := Options{SkipBadRows: true}
	checkAll(t, []readCase{
		{name: "quotes", layout: two, text: "a,b\n\"x,\"\"y\"\"\",\" p\r\nq \"\n", facts: `'x,"y"' ' p\r\nq '`},
		{name: "lines count inside quotes", layout: two, text: "a,b\r\n\"x\r\ny\nz\",1\r\nw\r\n", fails: ":5:1: | has 1 cell, but the header has 2"},
		{name: "too many", layout: two, text: "a,b\nx,1\ny,2,3\n", fails: ":3:5: | must be in quotes"},
		{name: "slipped", layout: two, text: "a,b\nx,1\ny,z,\n", fails: ":3:5: | 3 cells"},
		{name: "after a quote", layout: two, text: "a,b\n\"x\"y,1\n", fails: ":2:1: | follows the closing quote"},
		{name: "never closed", layout: two, text: "a,b\nx,\"1\ny,2\n", options: skip, fails: ":2:3: | never closed"},
		{name: "swallows rows", layout: two, text: "a,b\nx,\"1\ny,2\nz,\"3\"\n", options: skip, fails: ":2:3: | follows the closing quote"},
		{name: "place and value", layout: period, text: "a,s,e\né,1,soon\n", fails: "<stdin>:2:5: column e: \"soon\" is not a time | \n    é,1,soon\n        ^"},
		{name: "backwards", layout: period, text: "a,s,e\nx,1,2\nx,9,4\n", fails: ":3:5: | backwards | \"4\" | \"9\""},
		{name: "no length", layout: period, text: "a,s,e\nx,1,2\ny,3,3\nz,4,4\n", facts: "x [1,1]", warns: "2 rows have an empty period | line 3"},
		{name: "skipped", layout: period, text: "a,s,e\nx,9,4\ny,1,3\nz\n", options: skip, facts: "y [1,2]", warns: "skipped 2 bad rows | :2:5: | :4:1:"},
		{name: "many skipped", layout: two, text: "a,b\n" + strings.Repeat("x\n", 9) + "y,1\n", options: skip, facts: "y 1", warns: "skipped 9 bad rows; the first 5 | :6:1:"},
		{name: "fatal after many", layout: two, text: "a,b\n" + strings.Repeat("x\n", 9) + "\"y,1\n", options: skip, fails: ":11:1:"},
		{name: "controls are not shown", layout: "(a:number)", text: "a\n\x1b[2J\n", fails: "\"\ufffd[2J\""},
	})
}

func TestJSONLines(t *testing.T) {
	const one, first = "(a)", `{"a":0}` + "\n"
	checkAll(t, []readCase{
		{
			name: "values", layout: "(a, b, c, d, e)", text: `{"a":12E3,"b":true,"c":null,"d":[1, 2],"e":"\ud83d\ude00\n\/"}`,
			facts: `12000 true '' '[1, 2]' '😀\n/'`,
		},
		{name: "a string is an atom", layout: one, text: `{"a":"12"}`, facts: "'12'", warns: "a:number"},
		{name: "unless declared", layout: "(a:number, b:atom)", text: `{"a":"12","b":1.50}`, facts: "12 '1.50'"},
		{name: "no guard", layout: one, text: `{"a":"'=x"}`, facts: `'\'=x'`},
		{name: "missing key", layout: one, text: first + `{"b":1,"c":2}`, fails: ":2:1: | no column named a | b, c"},
		{name: "an end that none has", layout: "(a) th [s, e]", text: `{"a":1,"s":2,"end":3}`, fails: "no column named e | a, s, end"},
		{name: "key twice", layout: one, text: `{"a":1,"a":2}`, fails: ":1:8: | two keys"},
		{name: "exact key wins", layout: one, text: `{"A":1,"a":2," a":3}`, facts: "2"},
		{name: "cut short", layout: one, text: first + `{"a":"x`, fails: ":2:6: | expected a whole value"},
		{name: "two objects", layout: one, text: `{"a":1}{"a":2}`, fails: ":1:8: | end of the line"},
		{name: "bad number", layout: one, text: `{"a":01}`, fails: ":1:6:"},
		{name: "half a character", layout: one, text: `{"a":"\ud83d"}`, fails: "stands for no character"},
		{name: "array", layout: one, text: `[{"a":1}]`, fails: "JSON array | jq"},
		{name: "indented", layout: one, text: "{\n \"a\": 1\n}\n", fails: "spans several lines"},
		{name: "skipped", layout: one, text: first + "oops\n" + `{"a":2}`, options: Options{SkipBadRows: true}, facts: "0 | 2", warns: "skipped 1 bad row | :2:1:"},
	})
}
