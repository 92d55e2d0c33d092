package lint

import (
	"slices"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
)

// calendarSlips warns of a clock literal that is added to an instant, and of a date function that is not computed.
func (c *checker) calendarSlips(cl *clause) {
	if !c.line.Scale.IsCalendar() {
		return
	}
	times := map[variable]bool{}
	for t := range frontend.Subterms(cl.head, cl.body) {
		for v := range frontend.Variables(c.Args(t, annot.TimeArg)...) {
			times[annot.VariableOf(v)] = true
		}
	}
	var isInstant func(t *term) bool
	isInstant = func(t *term) bool {
		return t.Kind == frontend.Date || t.Kind == frontend.DateTime || isVariable(t) && times[annot.VariableOf(t)] ||
			t.Is("date_trunc", 2) || t.Is("date_add", 3) || (t.Is("+", 2) || t.Is("-", 2)) && isInstant(t.Args[0]) && !isInstant(t.Args[1])
	}
	for t := range frontend.Subterms(cl.head, cl.body) {
		for i, arg := range t.Args {
			switch {
			case arg.Kind == frontend.Clock && (t.Is("+", 2) || t.Is("-", 2)) && isInstant(t.Args[1-i]):
				c.warnings.Add(arg.Pos, "%s is the number %d, so `%s` does not move by hours and minutes; write %dmin, or use daily/2 for a time of day",
					source(arg), arg.Int, source(t), arg.Int)
			case !t.Is("=", 2) || !slices.ContainsFunc(arg.Args, isInstant):
			case arg.Is("date_add", 3), arg.Is("date_diff", 3), arg.Is("date_trunc", 2):
				c.warnings.Add(t.Pos, "`=` builds the term `%s`; for its value, write `%s is %[1]s`", source(arg), source(t.Args[1-i]))
			case len(arg.Args) == 1 && slices.Contains([]string{"year", "weekday", "hour"}, arg.Name):
				c.warnings.Add(t.Pos, "`=` builds the term `%s`; the calendar is a timeline, so write `%s(%s) at %s`",
					source(arg), arg.Name, source(t.Args[1-i]), source(arg.Args[0]))
			}
		}
	}
}
