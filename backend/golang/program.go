package golang

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/taclp/taclpc/lattice"
	"github.com/taclp/taclpc/runtime"
	"github.com/taclp/taclpc/runtime/term"
)

// program writes the description of the program, and the data that it starts with.
func (g *generator) program(c, data *code) {
	g.symbols(data)
	facts := make([]string, len(g.Facts))
	for i, given := range g.Facts {
		if given == nil {
			continue
		}
		if rows := given(); len(rows) > 0 {
			g.Program.Tables[i].Arrange(rows)
			facts[i] = g.globals.global("facts", g.Program.Tables[i].Name)
			data.line("\n// %s returns the facts of %s.", facts[i], prose(g.Program.Tables[i].Name))
			data.line("func %s() []term.Term {\nreturn %s\n}", facts[i], packed(rows, g.Program.Tables[i].Width()))
		}
	}
	l := literal{generator: g, function: func(field string, at []int) string {
		switch field {
		case "Program.Symbols":
			return "symbols"
		case "Table.Facts":
			return facts[at[0]]
		case "Rule.Run":
			return g.rules[at[0]][at[1]][append(at[:len(at):len(at)], -1)[2]+1] // in a rule, a third place is one among its Others
		case "Block.Run":
			return g.runners[runtime.FirstLabel+runtime.Label(at[0])]
		}
		return ""
	}}
	c.line("\n// program ties the rules and the blocks to their tables. It never changes.")
	c.line("var program = %s", l.of(g.Program))
}

func (g *generator) symbols(c *code) {
	names, boxes := g.Symbols.Contents()
	lengths := make([]term.Term, len(names))
	for i, name := range names {
		lengths[i] = term.Term(len(name))
	}
	c.line("\n// symbols returns a new table of the program's atoms and compounds.")
	c.line("func symbols() *term.Symbols {\nconst names = %q", strings.Join(names, ""))
	c.line("lengths := %s\nboxes := %s", packed(lengths, 1), packed(boxes, 1))
	c.line("return term.RestoreSymbols(scale, names, lengths, boxes)\n}")
}

func packed(words []term.Term, width int) string {
	return fmt.Sprintf("term.Unpack(%d, %d, %q)", len(words), width, term.Pack(words, width))
}

// A literal writes a value of the carried packages as Go, whatever fields they come to have.
type literal struct {
	*generator
	// function returns what a field holds that is a function, given its places in the slices around it.
	function func(field string, at []int) string
	at       []int
}

func (l literal) of(value any) string {
	v := reflect.ValueOf(value)
	return v.Type().String() + l.fields(v, "\n", ",\n")
}

func (l literal) fields(v reflect.Value, open, separator string) string {
	var fields []string
	for field, value := range v.Fields() {
		text := ""
		if value.Kind() == reflect.Func && l.function != nil {
			text = l.function(v.Type().Name()+"."+field.Name, l.at)
		}
		if text == "" && !value.IsZero() {
			text = l.value(value)
		}
		if name := l.namer(v, field.Name); name != nil && value.CanInt() {
			text = name(int(value.Int()))
		} else if name != nil && value.Kind() == reflect.Slice && value.Len() > 0 {
			numbers, _ := value.Interface().([]int)
			text = "[]int{" + list(each(numbers, name)) + "}"
		}
		if text != "" {
			fields = append(fields, field.Name+": "+text)
		}
	}
	if open != "" {
		fields = append(fields, "")
	}
	return "{" + open + strings.Join(fields, separator) + "}"
}

// namer returns what names the numbers in a field of a struct, if they are those of tables, of columns or of accesses.
func (l literal) namer(v reflect.Value, field string) func(int) string {
	if f := v.FieldByName(field); l.numbers == nil || f.Type() != reflect.TypeFor[int]() && f.Type() != reflect.TypeFor[[]int]() {
		return nil
	}
	switch table := v.FieldByName("Table"); field {
	case "Table", "Tables", "Live", "Due", "Inputs":
		return l.table
	case "Driver":
		return l.access
	case "Key", "Column", "Columns":
		if table.IsValid() && v.Type() != reflect.TypeFor[runtime.Due]() {
			return func(n int) string { return l.column(int(table.Int()), n) }
		}
	}
	return nil
}

func (l literal) value(v reflect.Value) string {
	switch value := v.Interface().(type) {
	case term.Term:
		return l.constant(value)
	case runtime.Label:
		return l.label(value)
	case lattice.Time:
		return ticks(value)
	case *runtime.Program:
		return "&program"
	}
	switch {
	case v.Kind() == reflect.Struct:
		return v.Type().String() + l.fields(v, "", ", ")
	case v.Kind() == reflect.Pointer:
		return "&" + l.value(v.Elem())
	case v.Kind() == reflect.Slice, v.Kind() == reflect.Array:
		return v.Type().String() + l.elements(v)
	case v.Kind() == reflect.String:
		return strconv.Quote(v.String())
	case v.Kind() == reflect.Bool, v.Type().PkgPath() == "" && (v.CanInt() || v.CanUint()):
		return fmt.Sprint(v.Interface())
	case v.CanInt():
		return constantName(v.Type(), v.Int())
	case v.CanUint():
		return constantName(v.Type(), int64(v.Uint()))
	}
	return l.unknown("a field of the type "+v.Type().String()+", kind", int(v.Kind()))
}

func (l literal) elements(v reflect.Value) string {
	kind, items := v.Type().Elem().Kind(), make([]string, v.Len())
	l.at = append(l.at, 0)
	for i := range items {
		switch l.at[len(l.at)-1] = i; {
		case kind == reflect.Struct && len(l.at) == 1: // code refers to these by their numbers
			key := map[reflect.Type]func(int) string{reflect.TypeFor[runtime.Table](): l.table, reflect.TypeFor[runtime.Access](): l.access}[v.Type().Elem()]
			if key == nil {
				key = strconv.Itoa
			}
			items[i] = key(i) + ": " + l.fields(v.Index(i), "", ", ")
		case kind == reflect.Struct:
			items[i] = l.fields(v.Index(i), "", ", ")
		case kind == reflect.Slice:
			items[i] = l.elements(v.Index(i))
		default:
			items[i] = l.value(v.Index(i))
		}
	}
	if kind == reflect.Struct && len(items) > 0 {
		return "{\n" + strings.Join(items, ",\n") + ",\n}"
	}
	return "{" + list(items) + "}"
}
