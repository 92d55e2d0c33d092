package xlsx

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/taclp/taclpc/internal/datafile"
)

// A cell is what the XML has of one.
type cell struct {
	kind                string
	style               style
	text                []byte
	hasValue, isFormula bool
}

// A style is what the format of a cell says of its meaning.
type style struct {
	date, clock bool // its number shows as a day, as hours, or both
	literal     bool // its text was meant as text, whatever it looks like
	width       int  // to which its integer is padded with zeros
}

func (w *workbook) readStyles(part string) error {
	type format struct {
		ID     int    `xml:"numFmtId,attr"`
		Code   string `xml:"formatCode,attr"`
		Quoted bool   `xml:"quotePrefix,attr"`
	}
	var sheet struct {
		Custom []format `xml:"numFmts>numFmt"`
		Cells  []format `xml:"cellXfs>xf"`
	}
	err := decodePart(w, part, &sheet)
	custom := map[int]style{}
	for _, f := range sheet.Custom {
		custom[f.ID] = styleOfCode(f.Code)
	}
	for _, f := range sheet.Cells {
		s, isCustom := custom[f.ID]
		if !isCustom {
			s = builtInStyle(f.ID)
		}
		s.literal = s.literal || f.Quoted
		w.styles = append(w.styles, s)
	}
	return err
}

// textFormat is the number of the format that Excel calls Text.
const textFormat = 49

// builtInStyle knows the formats that have a number and no code, with those of East Asia and Thailand.
func builtInStyle(id int) style {
	in := func(least, most int) bool { return least <= id && id <= most }
	clock := in(18, 21) || in(32, 33) || in(45, 47) || in(75, 76) || in(78, 80)
	both := id == 22 || id == 77
	return style{clock: clock || both, date: both || !clock && (in(14, 17) || in(27, 36) || in(50, 58) || in(71, 81)), literal: id == textFormat}
}

var (
	elapsed = regexp.MustCompile(`\[(h+|m+|s+)\]`)
	// Words, escapes, padding, colours and locales say nothing of the number.
	ornament = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|general|am/pm|a/p`)
)

func styleOfCode(code string) style {
	code = elapsed.ReplaceAllString(strings.ToLower(code), "h")
	shown, _, _ := strings.Cut(ornament.ReplaceAllString(code, ""), ";")
	s := style{clock: strings.ContainsAny(shown, "hs"), literal: code == "@"}
	s.date = strings.ContainsAny(shown, "yd") || !s.clock && strings.Contains(shown, "m")
	if len(code) > 1 && strings.Trim(code, "0") == "" {
		s.width = len(code)
	}
	return s
}

func faulty(format string, args ...any) datafile.Value {
	return datafile.Value{Kind: datafile.Faulty, Text: fmt.Appendf(nil, format, args...)}
}

func (w *workbook) valueOf(c cell) datafile.Value {
	switch {
	case c.isFormula && (!c.hasValue || len(c.text) == 0 && c.kind != "str"):
		return faulty("has a formula that was never worked out; open the workbook in a spreadsheet, and save it")
	case !c.hasValue, c.kind == "e" && string(c.text) == "#N/A":
		return datafile.Value{}
	}
	switch c.kind {
	case "s":
		i, err := strconv.Atoi(string(bytes.TrimSpace(c.text)))
		if err != nil || i < 0 || i >= len(w.strings) {
			return faulty("refers to text that the workbook lacks")
		}
		return textValue(w.strings[i], c.style)
	case "str":
		return textValue(unescape(c.text), c.style)
	case "inlineStr":
		return textValue(c.text, c.style)
	case "b":
		return datafile.Value{Kind: datafile.Text, Text: strconv.AppendBool(nil, string(c.text) == "1" || string(c.text) == "true")}
	case "e":
		return faulty("has the error %s", c.text)
	case "d":
		if c.style.clock && !c.style.date {
			return textValue(c.text[bytes.IndexByte(c.text, 'T')+1:], c.style)
		}
		return datafile.Value{Kind: datafile.Stamp, Text: c.text}
	}
	return w.numberValue(c)
}

// textValue returns text as it was typed. Unless its format is Text, it may spell a number or a mark, as in CSV.
func textValue(text []byte, s style) datafile.Value {
	if s.literal {
		return datafile.Value{Kind: datafile.Text, Text: text}
	} else if text = bytes.Trim(text, " \t"); len(text) > 0 {
		return datafile.Value{Kind: datafile.Spelled, Text: text}
	}
	return datafile.Value{}
}

// The serial numbers of 1970-01-01, and of the day after the 29 February 1900 that Excel believes in.
const (
	epoch, epochFrom1904 = 25569, 24107
	firstTrueDay         = 61
	lastDay              = 2958465 // 9999-12-31
	millisecondsInDay    = 86400_000
)

func (w *workbook) numberValue(c cell) datafile.Value {
	text := strings.TrimSpace(string(c.text))
	f, err := strconv.ParseFloat(text, 64)
	n, wholeErr := strconv.ParseInt(text, 10, 64)
	// A serial number is too coarse for microseconds, and a spreadsheet shows none.
	milliseconds := int64(math.Round(f * millisecondsInDay))
	switch s := c.style; {
	case text == "":
		return datafile.Value{}
	case err != nil:
		return faulty("is not a number: %.40q", text)
	case (s.date || s.clock) && !(math.Abs(f) < lastDay+1), s.date && !w.from1904 && (f < 1 || int(f) == firstTrueDay-1):
		return faulty("has the format of a date, but %s is none of the calendar", text)
	case s.date:
		return w.dateValue(milliseconds, s)
	case s.clock:
		sign, seconds := "", max(milliseconds, -milliseconds)/1000
		if milliseconds < 0 {
			sign = "-"
		}
		shown := fmt.Sprintf("%s%02d:%02d:%02d.%03d", sign, seconds/3600, seconds/60%60, seconds%60, max(milliseconds, -milliseconds)%1000)
		return datafile.Value{Kind: datafile.Text, Text: []byte(strings.TrimSuffix(shown, ".000"))}
	case wholeErr == nil && n >= 0 && len(text) < s.width:
		return datafile.Value{Kind: datafile.Spelled, Text: fmt.Appendf(nil, "%0*d", s.width, n)}
	case wholeErr == nil:
		return datafile.Value{Kind: datafile.Integer, Int: n}
	case c.isFormula: // a spreadsheet shows 15 digits, and so 0.3 for 0.1+0.2
		f, _ = strconv.ParseFloat(strconv.FormatFloat(f, 'g', 15, 64), 64)
	}
	return datafile.FloatValue(f)
}

func (w *workbook) dateValue(milliseconds int64, s style) datafile.Value {
	switch {
	case w.from1904:
		milliseconds -= epochFrom1904 * millisecondsInDay
	case milliseconds < firstTrueDay*millisecondsInDay:
		milliseconds -= (epoch - 1) * millisecondsInDay
	default:
		milliseconds -= epoch * millisecondsInDay
	}
	if !s.clock && (w.wholeDays || milliseconds%millisecondsInDay == 0) {
		return datafile.Value{Kind: datafile.Day, Int: int64(math.Floor(float64(milliseconds) / millisecondsInDay))}
	}
	return datafile.SinceEpoch(datafile.Local, milliseconds, 1000)
}

var escapes = regexp.MustCompile(`(?:_x[0-9A-Fa-f]{4}_)+`)

// unescape reads _x000D_, by which a workbook has the characters that XML cannot.
func unescape(text []byte) []byte {
	if !bytes.Contains(text, []byte("_x")) {
		return text
	}
	return escapes.ReplaceAllFunc(text, func(run []byte) []byte {
		var units []uint16
		for ; len(run) > 0; run = run[len("_x000D_"):] {
			unit, _ := strconv.ParseUint(string(run[2:6]), 16, 16)
			units = append(units, uint16(unit))
		}
		return []byte(string(utf16.Decode(units)))
	})
}
