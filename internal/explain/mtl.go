package explain

import (
	"strings"

	"github.com/taclp/taclpc/frontend"
)

// metric writes a formula in the notation of DatalogMTL, if it has a form there.
func (n notation) metric(t *term, priority int) (string, bool) {
	bracketed := func(text string, own int) (string, bool) {
		if own > priority {
			return "(" + text + ")", true
		}
		return text, true
	}
	switch {
	case t.Is("since", 3), t.Is("until", 3):
		name := map[string]string{"since": " Since", "until": " Until"}[t.Name]
		return bracketed(n.write(t.Args[0], 0)+name+n.write(t.Args[2], 0)+" "+n.write(t.Args[1], 0), inAnnotation+1)
	case t.IsAnnotated() && t.Pos.File != nil && t.Pos.File.Dialect == frontend.MTL && t.Args[1].Pos.Start < t.Args[0].Pos.Start:
		// The operator and its interval come first, and have no variables.
		if start, end := t.Pos.Start, t.Args[1].Pos.End; start < end {
			return bracketed(t.Pos.File.Text[start:end]+" "+n.write(t.Args[0], 0), inAnnotation+1)
		}
	case (t.Kind == frontend.Atom || t.Kind == frontend.Compound) && isPlainName(t.Name) && n.infix[t.Name].Priority == 0:
		if len(t.Args) == 0 {
			return t.Name, true
		}
		return t.Name + "(" + n.list(t.Args) + ")", true
	}
	return "", false
}

func isPlainName(name string) bool {
	return name != "" && !strings.ContainsFunc(name, func(r rune) bool { return r <= ' ' || strings.ContainsRune(`,()[]{}'"|`, r) || r > '~' })
}
