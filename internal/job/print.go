package job

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

func indicator(name string, arity int) string {
	return term.QuoteAtom(name) + "/" + strconv.Itoa(arity)
}

func comparePredicates(a, b Predicate) int {
	return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Arity, b.Arity))
}

func (j *Job) predicateNames() string {
	var names []string
	for _, p := range j.Predicates {
		names = append(names, indicator(p.Name, p.Arity))
	}
	return list(names)
}

// list joins names for a message.
func list(names []string) string {
	const most = 20
	switch names = slices.Compact(names); {
	case len(names) == 0:
		return "none"
	case len(names) > most:
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// appendFault adds an error, unless it is nil or says nothing new.
func appendFault(faults []error, err error) []error {
	if err == nil || slices.ContainsFunc(faults, func(old error) bool { return old.Error() == err.Error() }) {
		return faults
	}
	return append(faults, err)
}

// A printer writes blocks of answers to standard output.
type printer struct {
	*Session
	out     *bufio.Writer
	printed bool // a block has been
}

// Print prints the answers of the queries from first on, and then the predicates that are shown.
// After a fault it goes on with the next, unless that was a limit.
func (s *Session) Print(ctx context.Context, first int, shown []Predicate) error {
	p := &printer{Session: s, out: bufio.NewWriterSize(safeFor(s.std.Out), 1<<16)}
	var faults []error
	for i := first; i < len(s.Program.Queries)+len(shown); i++ {
		var err error
		if i < len(s.Program.Queries) {
			err = p.query(ctx, i)
		} else {
			err = p.show(ctx, shown[i-len(s.Program.Queries)])
		}
		faults = appendFault(faults, err)
		s.progress.clear()
		// Whoever closed the pipe has seen enough.
		if failure := p.out.Flush(); IsClosedPipe(failure) || Status(err) == Limited {
			break
		} else if failure != nil {
			return fmt.Errorf("cannot print the answers: %w", failure)
		}
	}
	return errors.Join(faults...)
}

func (p *printer) line(text []byte) { _, _ = p.out.Write(append(text, '\n')) } // Flush reports a failure

func (p *printer) query(ctx context.Context, number int) error {
	q := &p.Program.Queries[number]
	p.progress.report("answering "+q.Text, 0)
	answers, err := p.solver.Answers(ctx, number)
	if err != nil && len(answers) == 0 {
		return err
	}
	switch p.progress.clear(); p.flags.Format {
	case "csv":
		p.answersAsCSV(q, answers)
	case "jsonl":
		p.answersAsJSON(q, answers)
	default:
		p.line([]byte("?- " + q.Text))
		for _, line := range Lines(answers) {
			p.line([]byte(line))
		}
	}
	return err
}

// Lines returns the answers of a query as they are printed.
func Lines(answers []runtime.Answer) []string {
	if len(answers) == 0 {
		return []string{"false"}
	}
	lines := make([]string, len(answers))
	for i, a := range answers {
		lines[i] = a.String()
	}
	return lines
}

func (p *printer) show(ctx context.Context, shown Predicate) error {
	for _, table := range shown.Tables {
		t := &p.Program.Tables[table]
		write := func(rows []term.Term) error { return p.rowsAsFacts(shown, t, rows) }
		if p.flags.Format == "csv" || p.flags.Format == "jsonl" {
			write = p.rowsAsData(ctx, shown, t)
		}
		err := p.rows(ctx, table, func(rows []term.Term) error {
			p.progress.clear()
			return write(rows)
		})
		if p.out.Flush() != nil {
			return nil //nolint:nilerr // the caller meets the same failure, and knows which to pass over
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (p *printer) rowsAsFacts(shown Predicate, t *runtime.Table, rows []term.Term) error {
	var text []byte
	for row := range slices.Chunk(rows, RowWidth(t)) {
		if p.IsMTL && t.Shape == lattice.Temporal {
			text = p.appendMTL(text[:0], shown, row)
		} else {
			text = p.Engine.AppendFact(text[:0], shown.Name, shown.Arity, t.Shape, shown.Clock, row)
		}
		if _, err := p.out.Write(append(text, '\n')); err != nil {
			return err
		}
	}
	return nil
}

// RowWidth returns the number of words in a row that an engine takes or gives.
func RowWidth(t *runtime.Table) int {
	if t.Timed() {
		return t.Arity + 2
	}
	return t.Width()
}

// appendMTL appends a fact as in Name(a,b)@[1,9).
func (p *printer) appendMTL(text []byte, shown Predicate, row []term.Term) []byte {
	text = append(text, shown.Name...)
	for i, separator := 0, byte('('); i < shown.Arity; i, separator = i+1, ',' {
		if text = append(text, separator); row[i].IsAtom() && p.isBare(string(p.Engine.Symbols.Name(row[i]))) {
			text = append(text, p.Engine.Symbols.Name(row[i])...)
		} else {
			text = p.Engine.AppendTerm(text, row[i])
		}
	}
	if shown.Arity > 0 {
		text = append(text, ')')
	}
	ends := row[shown.Arity:]
	return p.Program.Line.AppendSpan(append(text, '@'), lattice.Span{Lo: lattice.Time(ends[0]), Hi: lattice.Time(ends[1])})
}

// isBare reports whether an atom reads back in DatalogMTL without quotes.
func (p *printer) isBare(name string) bool {
	n, isNumber := p.Engine.Symbols.ParseNumber(name)
	return name != "" && name != "_" && name == strings.TrimSpace(name) && !strings.ContainsAny(name, ",()[]\n\r") &&
		!strings.ContainsAny(name[:1], `'"`) && (!isNumber || p.Engine.Format(n) != name)
}

// printStats reports the rows and the time of each table, and how its rules ran.
func (s *Session) printStats() error {
	if !s.flags.Stats {
		return nil
	}
	stats, err := s.Engine.Stats(context.Background())
	if s.parts != nil {
		stats = s.parts.stats
	}
	s.progress.clear()
	w := tabwriter.NewWriter(s.std.Err, 0, 0, 2, ' ', tabwriter.AlignRight)
	_, _ = fmt.Fprint(w, "rows\ttime\t  predicate\n")
	for _, stat := range stats {
		plan := strings.ReplaceAll(strings.TrimSpace(s.Plans[stat.Table]), "\n", "\n\t\t  ")
		_, _ = fmt.Fprintf(w, "%d\t%v\t  %s\n", stat.Rows, stat.Time.Round(10*time.Microsecond), plan)
	}
	return errors.Join(err, w.Flush())
}
