package wam

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/runtime/term"
)

// Format returns the code of b, a step on each line. value writes a constant.
func (b *Block) Format(value func(term.Term) string) string {
	var write func(patterns ...*Pattern) string
	write = func(patterns ...*Pattern) string {
		var texts []string
		for _, p := range patterns {
			switch {
			case p == nil:
			case p.Local != nil:
				texts = append(texts, p.Local.Name+strconv.Itoa(p.Local.Number))
			case p.Args != nil:
				texts = append(texts, value(p.Value.Name())+"("+write(p.Args...)+")")
			default:
				texts = append(texts, value(p.Value))
			}
		}
		return strings.Join(texts, ", ")
	}
	text, names := "", strings.Fields("newVar ir.Set evaluate unify match is compare order differ classify cut")
	for _, c := range b.Cases {
		text += "case\n"
		for _, s := range c.Steps {
			text += "  " + names[s.Op] + ir.Operator(s.Test) + " " + write(ir.Choose(s.Local == nil, nil, &Pattern{Local: s.Local}), s.A, s.B) + "\n"
		}
		text += ir.Choose(c.Label == Returns, "  return", fmt.Sprintf("  call %d(%s)", c.Label, write(c.Args...))) +
			ir.Choose(c.Next == Returns, "\n", fmt.Sprintf(", then %d(%s)\n", c.Next, write(c.Live...)))
	}
	return text
}
