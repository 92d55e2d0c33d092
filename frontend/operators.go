package frontend

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

const maxPriority = 1200

// A fixity says where an operator stands.
type fixity uint8

const (
	prefix fixity = iota
	infix
	postfix
)

var fixities = map[string]fixity{
	"fx": prefix, "fy": prefix, "xfx": infix, "xfy": infix, "yfx": infix, "xf": postfix, "yf": postfix,
}

// standardOperators has a row for each priority and type, with its names apart by spaces.
var standardOperators = []Operator{
	{":- -->", "xfx", 1200},
	{":- ?-", "fx", 1200},
	{"table dynamic discontiguous", "fx", 1150},
	{";", "xfy", 1100},
	{"-> *->", "xfy", 1050},
	{",", "xfy", 1000},
	{`\+ not`, "fy", 900},
	{`= \= == \== @< @> @=< @>= =.. is =:= =\= < > =< >= at th in :`, "xfx", 700},
	{"at th in", "fx", 700},
	{`+ - /\ \/ xor`, "yfx", 500},
	{"* / // mod rem div << >>", "yfx", 400},
	{"**", "xfx", 200},
	{"^", "xfy", 200},
	{`- + \`, "fy", 200},
}

// An operatorTable gives each name's definitions, by fixity. Priority 0 stands for none.
type operatorTable map[string][3]Operator

func newOperatorTable() operatorTable {
	table := operatorTable{}
	for _, row := range standardOperators {
		for name := range strings.FieldsSeq(row.Name) {
			table.set(Operator{name, row.Type, row.Priority})
		}
	}
	return table
}

func (table operatorTable) set(op Operator) {
	entry := table[op.Name]
	entry[fixities[op.Type]] = op
	table[op.Name] = entry
}

// rows lists the operators, loosest first.
func (table operatorTable) rows() []Operator {
	var rows []Operator
	for entry := range maps.Values(table) {
		for _, op := range entry {
			if op.Priority > 0 {
				rows = append(rows, op)
			}
		}
	}
	slices.SortFunc(rows, func(a, b Operator) int {
		return cmp.Or(b.Priority-a.Priority, strings.Compare(a.Type, b.Type), strings.Compare(a.Name, b.Name))
	})
	return rows
}

// leftLimit returns the highest priority that op's left operand may have.
func (op Operator) leftLimit() int {
	if op.Type[0] == 'y' {
		return op.Priority
	}
	return op.Priority - 1
}

// rightLimit returns the highest priority that op's right operand may have.
func (op Operator) rightLimit() int {
	if op.Type[len(op.Type)-1] == 'y' {
		return op.Priority
	}
	return op.Priority - 1
}

// obey carries out the op/3 goals of a directive.
func (table operatorTable) obey(directive *Term, errs *Diagnostics) {
	for ; directive.Is(",", 2); directive = directive.Args[1] {
		table.obey(directive.Args[0], errs)
	}
	if !directive.Is("op", 3) {
		return
	}
	priority, kind, names := directive.Args[0], directive.Args[1], directive.Args[2]
	if priority.Kind != Int || priority.Int < 0 || priority.Int > maxPriority {
		errs.Add(priority.Pos, "expected an operator's priority, an integer from 0 to %d", maxPriority)
		return
	}
	if _, ok := fixities[kind.Name]; !ok || kind.Kind != Atom {
		errs.Add(kind.Pos, "expected an operator's type: xfx, xfy, yfx, fy, fx, xf or yf")
		return
	}
	for ; names.Is(Cons, 2); names = names.Args[1] {
		table.declare(names.Args[0], kind.Name, int(priority.Int), errs)
	}
	if !names.Is(Nil, 0) {
		table.declare(names, kind.Name, int(priority.Int), errs)
	}
}

// declare changes one operator, if ISO 13211-1, 8.14.3, allows it.
func (table operatorTable) declare(name *Term, kind string, priority int, errs *Diagnostics) {
	place, entry := fixities[kind], table[name.Name]
	switch {
	case name.Kind != Atom:
		errs.Add(name.Pos, "expected an operator's name, an atom, or a list of them")
	case slices.Contains([]string{",", Nil, Curly, Cons, OpenEnd, OpenStart}, name.Name):
		errs.Add(name.Pos, "%s cannot be declared as an operator", cite(name.Name))
	case name.Name == "|" && priority > 0 && (place != infix || priority <= 1000):
		errs.Add(name.Pos, "`|` can only be an infix operator with a priority above 1000")
	case priority > 0 && (place == infix && entry[postfix].Priority > 0 || place == postfix && entry[infix].Priority > 0):
		errs.Add(name.Pos, "%s cannot be both an infix and a postfix operator", cite(name.Name))
	default:
		table.set(Operator{name.Name, kind, priority})
	}
}

func isAnnotation(name string) bool { return name == "at" || name == "th" || name == "in" }
