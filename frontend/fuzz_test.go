package frontend

import (
	"strings"
	"testing"
)

// FuzzParse reads any bytes in each dialect, as a program and as a query, and formats them.
func FuzzParse(f *testing.F) {
	for _, c := range termCases {
		f.Add(c.text + " .")
	}
	for _, c := range itemCases {
		f.Add(c.text)
	}
	for _, c := range errorCases {
		f.Add(c.text)
	}
	for _, c := range loweringCases {
		f.Add(c.text)
	}
	for _, c := range formatCases {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, name := range []string{"t.taclp", "t.templog", "t.mtl"} {
			file, err := NewFile(name, text)
			if err != nil {
				_ = err.Error()
				return
			}
			p, errs := Parse(file)
			checkItems(t, p.Items, errs)
			query, errs := p.ParseQuery("--query", text)
			checkItems(t, []Item{query}, errs)
			checkFormat(t, file)
			file.Marks()
		}
	})
}

// checkItems checks what later stages rely on.
func checkItems(t *testing.T, items []Item, errs Diagnostics) {
	checkPos := func(pos Pos) {
		if pos.File == nil || pos.Start < 0 || pos.Start > pos.End || int(pos.End) > len(pos.File.Text) {
			t.Fatalf("the place %d-%d is not in the file", pos.Start, pos.End)
		}
	}
	for _, d := range errs {
		if checkPos(d.Pos); d.Message == "" || strings.Count(d.Error(), "\n") != 2 {
			t.Fatalf("the error %q is not a message and an excerpt", d.Error())
		}
	}
	for _, item := range items {
		checkPos(item.Pos)
		for _, root := range []*Term{item.Head, item.Body} {
			walk(root, func(term *Term) { checkPos(term.Pos) })
		}
		if item.Kind == Broken && errs == nil {
			t.Fatal("an item is broken, without an error")
		}
		if item.Kind == Query && strings.Contains(item.QueryText(), "\n") {
			t.Fatalf("the query %q is not on one line", item.QueryText())
		}
	}
}
