package command

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/taclp/taclpc/frontend"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// A verb is a command of the REPL.
type verb struct {
	name, argument, help    string
	run                     func(d *dialogue, ctx context.Context, text string) error
	needsProgram, takesTerm bool
}

func verbs() []verb {
	return []verb{
		{"explain", "[GOAL]", "show why GOAL, or the latest goal, is true or false", (*dialogue).explain, true, true},
		{"plot", "[GOAL | NAME/N...]", "draw the answers of a goal, some predicates, or all", (*dialogue).plot, true, true},
		{"show", "NAME/N...", "print predicates as facts", (*dialogue).show, true, false},
		{"list", "", "list the predicates", (*dialogue).list, true, false},
		{"add", "CLAUSE", "add a fact, a rule or a directive, until the next :load", (*dialogue).add, false, true},
		{"load", "FILE...", "change to another program", (*dialogue).change, false, false},
		{"reload", "", "read the files again; that also happens when one changes", (*dialogue).reload, false, false},
		{"help", "", "show this", (*dialogue).help, false, false},
		{"quit", "", "leave, as Ctrl-D does", (*dialogue).quit, false, false},
	}
}

func verbNames() (names []string) {
	for _, v := range verbs() {
		names = append(names, ":"+v.name)
	}
	return names
}

// split returns the command of an entry and the text after it, or else nil and the entry.
// The colon may be left out, unless the program has a predicate of that name.
func (d *dialogue) split(entry string) (*verb, string) {
	word, text := entry, ""
	if i := strings.IndexFunc(entry, unicode.IsSpace); i >= 0 {
		word, text = entry[:i], strings.TrimSpace(entry[i:])
	}
	name, hasColon := strings.CutPrefix(strings.TrimSuffix(word, "."), ":")
	if !hasColon && (d.Lookup(name, 0) != nil || strings.HasPrefix(text, "=")) {
		return nil, entry
	} else if name == "halt" || name == "exit" {
		name = "quit"
	}
	for _, v := range verbs() {
		if v.name == name || hasColon && name != "" && strings.HasPrefix(v.name, name) {
			return &v, text
		}
	}
	return nil, entry
}

func unknownVerb(word string) error {
	if near, ok := frontend.Nearest(word, verbNames()); ok {
		return fmt.Errorf("there is no command %s; did you mean %s?", word, near)
	}
	return fmt.Errorf("there is no command %s; see :help", word)
}

func (d *dialogue) help(context.Context, string) error {
	w := tabwriter.NewWriter(d.std.Out, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(w, "GOAL\tanswer it; the final dot may be left out") // Flush reports a failure
	for _, v := range verbs() {
		_, _ = fmt.Fprintf(w, ":%s %s\t%s\n", v.name, v.argument, v.help)
	}
	return w.Flush()
}

func (d *dialogue) list(context.Context, string) error {
	w := tabwriter.NewWriter(d.std.Out, 0, 0, 2, ' ', 0)
	for _, q := range d.userPredicates() {
		shape := map[lattice.Shape]string{lattice.Timeless: "timeless", lattice.Temporal: "temporal", lattice.Graded: "graded"}[q.Shape]
		if q.Windows != nil {
			shape = "indefinite"
		} else if q.Levels != nil {
			shape = "temporal, graded"
		}
		_, _ = fmt.Fprintf(w, "%s\t%s\t%s\n", q, shape, q.Pos) // Flush reports a failure
	}
	return w.Flush()
}

func (d *dialogue) add(ctx context.Context, text string) error {
	if text == "" {
		return errors.New("say what to add, as in :add p(a) th [1,5]")
	} else if !strings.HasSuffix(text, ".") {
		text += " ."
	}
	return d.load(ctx, d.paths, d.added+text+"\n")
}

func (d *dialogue) change(ctx context.Context, text string) error {
	paths := strings.Fields(text)
	if _, err := os.Stat(text); err == nil { // a name with spaces in it
		paths = []string{text}
	} else if text == "" {
		return errors.New("say which files to load, as in :load shifts.taclp")
	}
	return d.load(ctx, paths, "")
}

func (d *dialogue) reload(ctx context.Context, _ string) error { return d.load(ctx, d.paths, d.added) }

func (d *dialogue) quit(context.Context, string) error {
	d.isOver = true
	return nil
}

// formulaWords are those of the language that are worth completing.
var formulaWords = strings.Fields(`aggregate_all( always_future( always_past( between( certainly( duration( episode( episode_back(
	falls( findall( forall( from_to( maximal( next( possibly( previous( rises( since( sometime_future( sometime_past( until(`)

// complete returns the commands, the files, or the predicates and constants that the end of some text may be the start of.
func (d *dialogue) complete(text string) (start int, words []string) {
	verb, _ := d.split(strings.TrimSpace(text))
	afterSpace := strings.LastIndexByte(text, ' ') + 1
	switch {
	case afterSpace == 0 && strings.HasPrefix(text, ":"):
		words = verbNames()
	case afterSpace > 0 && verb != nil && verb.name == "load":
		start, words = afterSpace, filesFrom(text[afterSpace:])
	case afterSpace > 0 && verb != nil && verb.name == "show":
		start = afterSpace
		for _, q := range d.userPredicates() {
			words = append(words, q.String())
		}
	default:
		if start = strings.LastIndexByte(text, '\''); strings.Count(text, "'")%2 == 0 {
			start = len(strings.TrimRightFunc(text, func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }))
		}
		words = d.names(text[start:])
	}
	words = slices.DeleteFunc(words, func(word string) bool { return !strings.HasPrefix(word, text[start:]) })
	slices.Sort(words)
	return start, slices.Compact(words)
}

func filesFrom(prefix string) (paths []string) {
	folder, _ := filepath.Split(prefix)
	entries, _ := os.ReadDir(filepath.Join(folder, "."))
	for _, entry := range entries {
		if entry.IsDir() {
			paths = append(paths, folder+entry.Name()+string(filepath.Separator))
		} else if isProgram(entry.Name()) {
			paths = append(paths, folder+entry.Name())
		}
	}
	return paths
}

// names returns the predicates, and with a prefix to go by, also the language's words and the atoms of facts.
func (d *dialogue) names(prefix string) (words []string) {
	const enough = 1000
	seen := map[term.Term]bool{}
	for _, q := range d.userPredicates() {
		name := term.QuoteAtom(q.Name)
		if d.syntax.Files[0].Dialect == frontend.MTL {
			name = q.Name
		}
		if words = append(words, name+"("[:min(q.Written(), 1)]); prefix == "" || d.running == nil {
			continue
		}
		for f := range d.running.Facts(q, slices.Repeat([]term.Term{term.Unknown}, q.Arity)) {
			for _, t := range f.Values {
				if t.IsAtom() && !seen[t] && len(words) < enough {
					if seen[t] = true; strings.HasPrefix(d.running.Engine.Format(t), prefix) {
						words = append(words, d.running.Engine.Format(t))
					}
				}
			}
		}
	}
	if prefix != "" {
		words = append(words, formulaWords...)
	}
	return words
}
