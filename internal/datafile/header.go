package datafile

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// maxTitleRows is the number of rows among which the header is looked for.
const maxTitleRows = 100

// A header says where the columns of CSV or TSV are.
type header struct {
	places []int // for each slot, its place among the cells of a row
	fewest int   // cells that a row must have: up to the last with a name
	named  int   // cells that the header has
	padded int   // cells that a row may have instead, the extra ones empty
	// spelling is the header's line, if as a row it would give a fact and not an error.
	spelling []byte
}

// A candidate is a row that may be the header, as one separator splits it.
type candidate struct {
	separator   byte
	cells       []cell
	names       []string
	start, next int
	found       int    // of the columns that are wanted
	above       int    // the offset of the fullest row above it
	aboveFilled int    // the cells with text in that row
	limit       string // at which the search for a better one stopped
}

// fold returns a name without the differences that people do not mean: letter
// case, padding, and what stands between its words.
func fold(name string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(strings.ToUpper(name)), func(r rune) bool {
		return unicode.IsSpace(r) || r == '_' || r == '-' || r == '\ufeff' || r == '\u200b'
	}), "_")
}

// matches returns the places in names of the wanted one, spelled exactly if any is.
func matches(names, folded []string, wanted string) []int {
	if !slices.Contains(names, wanted) {
		if names, wanted = folded, fold(wanted); wanted == "" {
			return nil
		}
	}
	var places []int
	for i, name := range names {
		if name == wanted {
			places = append(places, i)
		}
	}
	return places
}

func foldAll(names []string) []string {
	folded := make([]string, len(names))
	for i, name := range names {
		folded[i] = fold(name)
	}
	return folded
}

// bestRow returns the first row of head that has the most wanted columns, when split by separator.
func (s *schema) bestRow(head []byte, from int, separator byte) candidate {
	split := splitter{data: head, separator: separator}
	var best candidate
	above, aboveFilled, limit := 0, 0, ""
	for i, rows := from, 0; i < len(head) && best.found < len(s.names); {
		if rows == maxTitleRows {
			limit = cmp.Or(limit, titleLimit)
			break
		}
		cells, next, f := split.row(nil, i)
		if f != nil {
			if len(cells) == maxCells {
				limit = fmt.Sprintf("line %d has more than the limit of %d cells", 1+countLines(head[:i]), maxCells)
			}
			// A title need not be good CSV.
			i, rows = nextLine(head, lineEnd(head, i)), rows+1
			continue
		}
		if !isBlank(cells) {
			c := candidate{separator: separator, cells: cells, start: i, next: next, above: above, aboveFilled: aboveFilled}
			for _, field := range cells {
				c.names = append(c.names, decodeName(unguard(field.text), s.encoding))
			}
			// BED, VCF and numpy put a # before the first name.
			if first, ok := strings.CutPrefix(c.names[0], "#"); ok && s.countNamed(c.names) < s.countNamed(append([]string{first}, c.names[1:]...)) {
				c.names[0] = strings.TrimSpace(first)
			}
			if c.found = s.countNamed(c.names); c.beats(best) {
				best = c
			}
			if filled(cells) > aboveFilled {
				above, aboveFilled = i, filled(cells)
			}
			rows++
		}
		i = next
	}
	best.limit = limit
	return best
}

const titleLimit = "the header is looked for in the first 100 rows and 256 KiB"

// countNamed returns how many of the wanted columns some names have.
func (s *schema) countNamed(names []string) (found int) {
	folded := foldAll(names)
	for _, name := range s.names {
		found += min(len(matches(names, folded, name)), 1)
	}
	return found
}

// beats reports whether c is more likely than d to be the header.
func (c candidate) beats(d candidate) bool {
	switch {
	case c.cells == nil || d.cells == nil:
		return c.cells != nil
	case c.found != d.found:
		return c.found > d.found
	}
	return filled(c.cells) > filled(d.cells) && (c.start == d.start || filled(d.cells) == 1)
}

// separators returns those that a file may have, the likeliest first, and the offset of its first row.
func (s *schema) separators(head []byte, given byte) ([]byte, int) {
	separators, from := []byte{s.format.separator(), ',', ';', '\t', '|'}, 0
	// Excel takes a first line such as sep=; to name the separator.
	if name, ok := bytes.CutPrefix(head[:lineEnd(head, 0)], []byte("sep=")); ok && len(name) == 1 {
		if separator, ok := separatorNamed(string(name)); ok {
			separators, from = []byte{separator}, nextLine(head, len("sep=;"))
		}
	}
	if given != 0 {
		separators = []byte{given}
	}
	return separators, from
}

// findHeader looks in head, the first lines of a file, for the row that names the columns.
func (s *schema) findHeader(head []byte, isWhole bool, given byte) (candidate, *fault) {
	separators, from := s.separators(head, given)
	if s.layout.Options.NoHeader {
		return s.withoutHeader(head, from, separators)
	}
	var best candidate
	limit := ""
	for _, separator := range separators {
		c := s.bestRow(head, from, separator)
		if limit = cmp.Or(limit, c.limit); c.beats(best) {
			best = c
		}
	}
	f := faultAt(0, "there is no header row; expected the columns %s", strings.Join(s.names, ", "))
	if best.cells != nil {
		f = s.adopt(best, head)
	}
	if !isWhole {
		limit = cmp.Or(limit, titleLimit)
	}
	// A row that has some of the names is the header, however long the file.
	if f != nil && best.found == 0 && limit != "" {
		f.cause += "; " + limit
	}
	return best, f
}

// withoutHeader takes the first columns in order. The separator is the one that cuts the first row best.
func (s *schema) withoutHeader(head []byte, from int, separators []byte) (candidate, *fault) {
	wanted := len(s.names)
	best, width, rival := candidate{separator: separators[0], start: from, next: from}, 0, byte(0)
	for i, separator := range separators {
		split := splitter{data: head, separator: separator}
		var cells []cell
		for next := from; next < len(head) && (cells == nil || isBlank(cells)); {
			cells, next, _ = split.row(cells, next) // a fault is reported when the row is read
		}
		switch n := len(cells); {
		case n < wanted || n == 1 && i > 0 || i > 0 && (separator == separators[0] || wanted == 1 && width > 1):
		case width <= 1 || n == wanted && width > wanted:
			best.separator, width, rival = separator, n, 0
		case (n == wanted) == (width == wanted) && (best.separator != '\t' || s.format != TSV):
			rival = separator
		}
	}
	if rival != 0 || wanted == 1 && best.separator != separators[0] {
		return best, faultAt(from, "the columns may be separated by %q or by %q; say which with the option separator",
			string(best.separator), string(cmp.Or(rival, separators[0])))
	}
	for place := range wanted {
		s.places = append(s.places, place)
	}
	s.named = max(width, wanted)
	s.fewest = s.named
	return best, nil
}

// adopt takes c as the header, if it names each column once.
func (s *schema) adopt(c candidate, head []byte) *fault {
	var missing []string
	folded := foldAll(c.names)
	for _, name := range s.names {
		switch places := matches(c.names, folded, name); {
		case len(places) > 1:
			return faultAt(c.cells[places[1]].at, "columns %d and %d are both named %s; rename one", places[0]+1, places[1]+1, name)
		case len(places) == 1:
			s.places = append(s.places, places[0])
		case !slices.Contains(missing, name):
			missing = append(missing, name)
		}
	}
	if missing != nil {
		f := faultAt(c.start, "%s", missingColumns(missing, c.names))
		if len(c.cells) == 1 && c.found == 0 {
			f.cause += "; if another character separates the columns, name it with --separator"
		} else if c.found == 0 {
			f.cause += "; if it has no header, give it the option header(false)"
		}
		return f
	}
	s.named = len(c.cells)
	for s.fewest = s.named; c.names[s.fewest-1] == "" && !slices.Contains(s.places, s.fewest-1); {
		s.fewest--
	}
	if s.layout.Annotation == Timeless && !slices.ContainsFunc(s.layout.Columns, func(c Column) bool { return c.Type == Number || c.Type == Time }) {
		s.spelling = bytes.Clone(bytes.TrimRight(head[c.start:c.next], "\r\n"))
	}
	s.padded = commonWidth(splitter{data: head, separator: c.separator}, c.next)
	return nil
}

// commonWidth returns the number of cells that each of the first rows has, or 0
// if they differ. Some programs end every row but the header with a separator;
// in one row alone, an extra cell shows that the others have slipped.
func commonWidth(split splitter, from int) int {
	var cells []cell
	width := 0
	for rows := 0; from < len(split.data) && rows < maxTitleRows; rows++ {
		var f *fault
		if cells, from, f = split.row(cells, from); f != nil || isBlank(cells) {
			continue
		}
		if width != 0 && len(cells) != width {
			return 0
		}
		width = len(cells)
	}
	return width
}

func missingColumns(missing, present []string) string {
	return missingColumnsOf("the file", missing, present)
}

func missingColumnsOf(table string, missing, present []string) string {
	return fmt.Sprintf("there is no column named %s; %s has %s", strings.Join(missing, " or "), string(legible([]byte(table))), listed(present))
}

// listed returns names from a file, for a message.
func listed(names []string) string {
	const shown = 100
	var list []string
	for _, name := range names {
		if name != "" && len(list) < shown {
			list = append(list, clipEnd(legible([]byte(name)), shownOfValue))
		}
	}
	if len(names) > shown {
		list = append(list, "...")
	}
	return cmp.Or(strings.Join(list, ", "), "none")
}
