package lint

import (
	"strings"

	"github.com/taclp/taclpc/frontend"
)

// singletons warns of the variables that a clause names once. Those that the
// lowering of a dialect adds start with an underscore, and so are exempt.
func (c *checker) singletons(cl *clause) {
	// Other readers of DatalogMTL have no _, so its rules name every variable.
	if cl.isQuery() || inMTL(cl.head.Pos) {
		return
	}
	uses := map[string]int{}
	var names []string
	for v := range frontend.Variables(cl.head, cl.body) {
		if uses[v.Name]++; uses[v.Name] == 1 && len(names) < maxCandidates && v.Name[0] != '_' {
			names = append(names, v.Name)
		}
	}
	for v := range frontend.Variables(cl.head, cl.body) {
		if uses[v.Name] > 1 || strings.HasPrefix(v.Name, "_") {
			continue
		}
		name := printable(v.Name)
		if nearest, ok := frontend.Nearest(v.Name, names); ok && len(v.Name) > 2 {
			c.warnings.Add(v.Pos, "singleton variable %s is used only once; did you mean %s? If any value will do, write _", name, printable(nearest))
		} else {
			c.warnings.Add(v.Pos, "singleton variable %s is used only once; write _ if any value will do, or '%[1]s' if it is a name", name)
		}
	}
}
