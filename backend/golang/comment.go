package golang

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/taclp/taclpc/annot"
	"github.com/taclp/taclpc/frontend"
)

// directives are what Go's tools would take for their own, even inside a comment.
var directives = strings.NewReplacer("+build", "+ build", "go:build", "go: build", "go:debug", "go: debug")

// prose returns text that can stand in one line of a comment.
func prose(text string) string {
	return directives.Replace(strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case !unicode.IsPrint(r):
			return unicode.ReplacementChar
		}
		return r
	}, text))
}

// longestQuote bounds a quotation, which is repeated for each part of a clause.
const longestQuote = 1200

// quote continues a comment with some source text.
func (c *code) quote(text string) {
	if len(text) > longestQuote {
		text = text[:longestQuote] + " ..."
	}
	c.line("//")
	for line := range strings.Lines(text) {
		if line = strings.TrimRight(prose(line), " "); line != "" {
			c.line("//\t%s", line)
		}
	}
}

// place returns FILE:LINE, for a comment.
func place(pos frontend.Pos) string {
	if pos.File == nil {
		return "the compiler"
	}
	return fmt.Sprintf("%s:%d", prose(pos.File.Name), pos.Line())
}

func byStart(a, b frontend.Pos) int { return cmp.Compare(a.Start, b.Start) }

// clausesOf returns the places of the clauses and queries that were written in each file.
func clausesOf(p *annot.Program) map[*frontend.File][]frontend.Pos {
	places := map[*frontend.File][]frontend.Pos{}
	for _, q := range p.Predicates {
		for _, c := range q.Clauses {
			if whole(q).Origin != annot.Auxiliary && (q.Windows == nil || c.Pos != q.Windows.Pos) {
				places[c.Pos.File] = append(places[c.Pos.File], c.Pos)
			}
		}
	}
	for _, q := range p.Queries {
		places[q.Clause.Pos.File] = append(places[q.Clause.Pos.File], q.Clause.Pos)
	}
	for _, inFile := range places {
		slices.SortStableFunc(inFile, byStart)
	}
	return places
}

// clauseAt returns the place of the whole clause of which pos is a part, or else pos.
func (g *generator) clauseAt(pos frontend.Pos) frontend.Pos {
	places := g.clauses[pos.File]
	i, starts := slices.BinarySearchFunc(places, pos, byStart)
	if !starts {
		i--
	}
	if i < 0 || places[i].End < pos.End {
		return pos
	}
	return places[i]
}
