// Compiler measures a small program beside its Prolog target, facts in a source
// file beside the same facts as CSV, and how compile time grows with the rules.
package main

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/taclp/taclpc/bench/internal/measure"
)

const facts = 1_000_000

func main() {
	measure.Main(func(b measure.Bench) error {
		measure.Table("Small programs, and the compiler", "What", "Time", "Beside", "Time", "Ratio")
		return errors.Join(smallProgram(b), factKinds[0].measure(b), factKinds[1].measure(b), manyRules(b))
	})
}

func report(what string, ours measure.Result, beside string, theirs measure.Result) {
	measure.Row(what, measure.Seconds(ours.Time), beside, measure.Seconds(theirs.Time), measure.Ratio(ours.Time, theirs.Time))
}

func command(args ...string) measure.Command { return measure.Command{Args: args} }

func smallProgram(b measure.Bench) error {
	const source = "../examples/murder.taclp"
	err := errors.Join(measure.Need("swipl", "swi-prolog-nox"), measure.Do(b.Taclpc, "build", source, "-o", b.Path("murder")),
		measure.Do(b.Taclpc, "compile", source, "--target", "prolog", "-o", b.Path("murder.pl")))
	if err != nil {
		return err
	}
	r, err := measure.Alike(b.Runs, command(b.Path("murder")), command("swipl", "-g", "taclp_murder:main", "-t", "halt", b.Path("murder.pl")))
	if err == nil {
		report("the murder mystery, built", r[0], "its Prolog target", r[1])
	}
	return err
}

// A factKind is the same facts as source text and as CSV. Each format takes a person, a place, a start and an end.
type factKind struct {
	name, head, source, row string
	time                    func(int) string
}

var factKinds = [...]factKind{
	{"facts", "?- aggregate_all(count, visit(_, _) at 50000, N).\n", "visit(%d, p%d) th [%s, %s].\n", "%d,p%d,%s,%s\n", strconv.Itoa},
	{
		"facts with datetimes and many names", ":- time(datetime).\n?- aggregate_all(count, visit(_, _) at 1970-02-01, N).\n",
		"visit(patient%d, 'Ward %d') th [%s, %s].\n", "patient%d,Ward %d,%s,%s\n",
		func(minutes int) string { return time.Unix(60*int64(minutes), 0).UTC().Format(time.RFC3339) },
	},
}

func (k factKind) measure(b measure.Bench) error {
	write := func(name, head, format string) (string, error) {
		return b.Write(name, func(w *bufio.Writer) {
			fmt.Fprint(w, head)
			random := rand.New(rand.NewPCG(1, 1))
			for i := 0; i < facts && format != ""; i++ {
				start := random.IntN(100_000)
				fmt.Fprintf(w, format, random.IntN(facts/10), random.IntN(facts/1000), k.time(start), k.time(start+random.IntN(300)))
			}
		})
	}
	source, sourceErr := write("source.taclp", k.head, k.source)
	reader, readerErr := write("reader.taclp", ":- input(visit(who, place) th [start, end], 'visit.csv').\n"+k.head, "")
	_, dataErr := write("visit.csv", "who,place,start,end\n", k.row)
	if err := errors.Join(sourceErr, readerErr, dataErr); err != nil {
		return err
	}
	r, err := measure.Alike(b.Runs, command(b.Taclpc, "run", source), command(b.Taclpc, "run", reader))
	if err == nil {
		report("running 1,000,000 "+k.name+" in a source file", r[0], "the same as CSV", r[1])
	}
	return err
}

// ruleForms each define the predicate with the first number from two earlier ones.
var ruleForms = [...]string{
	"p%d(X) th I :- p%d(X) th I, p%d(X) th I.\n",
	"p%d(X) at T :- p%d(X) th [T-5, T], not (p%d(X) in [T-3, T]).\n",
	"p%d(X) th I :- (p%d(X) ; p%d(X)) th I.\n",
	"p%[1]d(Y) th I :- p%[2]d(Y) th I ; p%[1]d(X) th I, link(X, Y), p%[3]d(Y) th I.\n",
}

func manyRules(b measure.Bench) error {
	var commands []measure.Command
	for _, n := range []int{1_000, 10_000} {
		source, err := b.Write(fmt.Sprintf("rules%d.taclp", n), func(w *bufio.Writer) {
			fmt.Fprintf(w, "p0(a) th [0, 100].\nlink(a, b).\n?- p%d(X) th I.\n", n)
			for i := 1; i <= n; i++ {
				fmt.Fprintf(w, ruleForms[i%len(ruleForms)], i, i-1, i/2)
			}
		})
		if err != nil {
			return err
		}
		commands = append(commands, command(b.Taclpc, "compile", source, "-o", b.Path(fmt.Sprint("rules", n))))
	}
	r, err := measure.Each(b.Runs, commands...)
	if err == nil {
		report("compiling 10,000 rules to Go", r[1], "1,000 rules", r[0])
	}
	return err
}
