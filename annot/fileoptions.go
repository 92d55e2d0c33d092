package annot

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/frontend"
)

// FileOptions are the third argument of an input or an output directive.
type FileOptions struct {
	Separator, Decimal, DateOrder, Encoding string
	SkipBadRows, NoHeader, RoundDown        bool
	Epoch                                   string
	Missing                                 []string
	Sheet, Table, Query                     string
}

// optionValues has each option that takes an argument, with the words that it may be, if they are few.
var optionValues = map[string][]string{
	"separator": nil, "missing": nil, "sheet": nil, "table": nil, "query": nil,
	"decimal":    {"point", "comma"},
	"date_order": {"dmy", "mdy"},
	"encoding":   {"utf8", "utf16", "utf16le", "utf16be", "windows1252", "cp1252", "latin1", "iso88591"},
	"header":     {"true", "false"},
	"round":      {"down"},
	"epoch":      {"s", "ms", "us", "ns"},
}

const skipBadRows = "skip_bad_rows"

func (l *lowering) fileOptions(list *Term, isOutput bool) (o FileOptions) {
	items, isList := list.items()
	if !isList {
		l.errorf(list.Pos, "expected a list of options, such as [separator(';'), header(false)]")
	}
	given := map[string]bool{}
	for _, item := range items {
		_, takesValue := optionValues[item.Name]
		switch name := item.Name; {
		case !item.Is(skipBadRows, 0) && (!takesValue || !item.Is(name, 1)):
			l.failOption(item)
		case given[name]:
			l.errorf(item.Pos, "the option %s is given twice", name)
		case isOutput && (name == skipBadRows || name == "round" || name == "query"):
			l.errorf(item.Pos, "%s is an option of inputs alone", name)
		case name == "epoch" && !l.Line.Scale.IsCalendar():
			l.errorf(item.Pos, "times from 1970 need :- time(date). or :- time(datetime).")
		case name == skipBadRows:
			o.SkipBadRows = true
		case name == "missing":
			o.Missing = l.missingMarks(item.Args[0])
		default:
			o.set(name, l.optionValue(name, item.Args[0]))
		}
		given[item.Name] = true
	}
	switch {
	case given["sheet"] && given["table"], given["sheet"] && given["query"], given["table"] && given["query"]:
		l.errorf(list.Pos, "only one of sheet, table and query can say where the rows are")
	case o.Decimal == "comma" && isOutput && o.Separator == "":
		o.Separator = ";"
	}
	return o
}

func (o *FileOptions) set(name, value string) {
	switch name {
	case "header":
		o.NoHeader = value == "false"
	case "round":
		o.RoundDown = true
	default:
		*map[string]*string{
			"separator": &o.Separator, "decimal": &o.Decimal, "date_order": &o.DateOrder, "encoding": &o.Encoding,
			"epoch": &o.Epoch, "sheet": &o.Sheet, "table": &o.Table, "query": &o.Query,
		}[name] = value
	}
}

func (l *lowering) failOption(item *Term) {
	names := append(slices.Sorted(maps.Keys(optionValues)), skipBadRows)
	nearest, isNear := frontend.Nearest(item.Name, names)
	switch {
	case item.Name == skipBadRows:
		l.errorf(item.Pos, "the option %s takes no argument", item.Name)
	case slices.Contains(names, item.Name):
		l.errorf(item.Pos, "the option %s takes one argument", item.Name)
	case isNear:
		l.errorf(item.Pos, "%s is not an option of a file; did you mean %s?", item.Name, nearest)
	default:
		l.errorf(item.Pos, "this is not an option of a file: expected %s", oneOf(names))
	}
}

func oneOf(words []string) string {
	last := len(words) - 1
	if last == 0 {
		return words[0]
	}
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

// optionValue returns the argument of an option, which is a name.
func (l *lowering) optionValue(name string, t *Term) string {
	value, allowed := t.Name, optionValues[name]
	if name == "encoding" {
		value = strings.NewReplacer("-", "", "_", "").Replace(strings.ToLower(value))
	}
	switch {
	case allowed != nil && (t.Kind != Atom || !slices.Contains(allowed, value)):
		l.errorf(t.Pos, "%s is not a value of %s: expected %s", t.Pos.Text(), name, oneOf(allowed))
	case t.Kind != Atom || value == "":
		l.errorf(t.Pos, "expected the %s, in quotes", name)
	case name == "separator" && !slices.Contains([]string{"tab", "comma", "semicolon", "pipe"}, value) &&
		(len(value) != 1 || !strings.Contains("\t!#$%&*,/:;<=>?@\\^_`|~", value)):
		l.errorf(t.Pos, "a separator is tab, or one ASCII punctuation mark other than a quote, . + or -")
	}
	return value
}

func (l *lowering) missingMarks(list *Term) (marks []string) {
	items, isList := list.items()
	if !isList {
		items = []*Term{list}
	}
	for _, item := range items {
		switch item.Kind {
		case Atom, Decimal:
			marks = append(marks, item.Name)
		case Int:
			marks = append(marks, strconv.FormatInt(item.Int, 10))
		default:
			l.errorf(item.Pos, "expected a mark of a missing value, in quotes, such as '-999'")
		}
	}
	return marks
}
