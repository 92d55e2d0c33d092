package ram

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/backend/ir"
	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime/term"
)

// The names of the statements and of the expressions.
var (
	stmtNames = strings.Fields(`let if unless provided found need solve part find during gaps nearest points ends builtin solutions around onwards outwards
		longest uncovered greatest narrowest free memo aggregate emit emitSpan emitWindows emitGrade add addSpan addWindows`)
	exprNames = strings.Fields(`read tick lineStart lineEnd needStart needEnd addLo addHi minus negate max min floor ceil lean admitLo admitHi
		time distance ticks atMost atLeast leanOf constant value leanValue number apply compound argument period
		noLater same different compares precedes hasClass hasFunctor isTime`)
)

// Format returns the code of r, a statement on each line. value writes a constant.
func (r *Rule) Format(value func(term.Term) string) string {
	var text strings.Builder
	var write func(stmts []*Stmt, indent string)
	write = func(stmts []*Stmt, indent string) {
		for _, s := range stmts {
			line := stmtNames[s.Op] + formatAll(s.Args, value)
			if i := slices.IndexFunc(r.Opens, func(o Opening) bool { return o.Access == s.Access }); s.isLookup() {
				line = r.Opens[i].Name + "." + line
			} else if s.Op == ForBuiltin {
				line = s.Builtin.String() + formatAll(s.Args, value)
			}
			var row []string
			for _, register := range s.Registers {
				row = append(row, register.String())
			}
			if s.IsLoop() {
				line = "for " + strings.Join(row, ", ") + " in " + line
			} else if s.Op == Let {
				line = row[0] + " = " + s.Args[0].format(value)
			}
			if text.WriteString(indent + line + "\n"); len(s.Search) > 0 {
				write(s.Search, indent+"  | ")
			}
			write(s.Body, indent+"  ")
		}
	}
	write(r.Body, "")
	return text.String()
}

func (r *Register) String() string {
	if r == nil {
		return "_"
	}
	return r.Name + strconv.Itoa(r.Number)
}

func formatAll(exprs []*Expr, value func(term.Term) string) string {
	texts := make([]string, len(exprs))
	for i, e := range exprs {
		texts[i] = e.format(value)
	}
	return ir.Choose(len(exprs) == 0, "", "("+strings.Join(texts, ", ")+")")
}

func (e *Expr) format(value func(term.Term) string) string {
	switch t := lattice.Time(e.Constant); {
	case e.Op == Read:
		return e.Register.String()
	case e.Op == Constant && term.Term(t) == term.Unknown:
		return "_"
	case e.Op == Constant:
		return value(term.Term(t))
	case e.Op == Tick:
		return cmp.Or(map[lattice.Time]string{lattice.Inf: "inf", -lattice.Inf: "-inf", lattice.Far: "far", -lattice.Far: "-far"}[t], strconv.FormatInt(e.Constant, 10))
	case e.Op == Apply:
		return e.Function.String() + formatAll(e.Args, value)
	}
	return exprNames[e.Op] + ir.Operator(e.Test) + formatAll(e.Args, value)
}
