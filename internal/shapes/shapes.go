// Package shapes has programs that would make a naive engine quadratic, and their inputs in any size.
// The tests count their steps, and the benchmarks time them.
package shapes

import (
	"embed"
	"math/rand/v2"
	"strings"
)

// A Shape is a program with its inputs.
type Shape struct {
	Name, Program string
	Tables        []Table
	Count         func(n int) int // the answer of its query, if it has one and no output
}

// A Table is an input of integers.
type Table struct {
	File, Header string
	Rows         func(n int, yield func(row ...int))
}

// Each of these is a rule as people write it, which opens with a comment that names it.
//
//go:embed cliffs/*.taclp
var cliffs embed.FS

// All returns the shapes.
func All() (shapes []Shape) {
	for _, a := range awkwardShapes {
		shapes = append(shapes, a.shape())
	}
	files, _ := cliffs.ReadDir("cliffs")
	for _, f := range files {
		text, _ := cliffs.ReadFile("cliffs/" + f.Name())
		name, _, _ := strings.Cut(string(text), ".\n")
		shapes = append(shapes, Shape{Name: strings.ToLower(name[2:3]) + name[3:], Program: string(text), Tables: Skewed})
	}
	return shapes
}

// Skewed are events and periods at a steady pace, half of them on one key, and a zone for each key.
var Skewed = []Table{
	skewed("ev.csv", "k,v,t", 1, 1000, 0), skewed("ev2.csv", "k,v,t", 2, 1000, 0),
	skewed("reading.csv", "sensor,value,start,end", 3, 100, 200), skewed("service.csv", "sensor,value,start,end", 4, 100, 50),
	{"located.csv", "sensor,zone", func(n int, yield func(...int)) {
		for key := range n / 20 {
			yield(key, key%50)
		}
	}},
}

func skewed(file, header string, seed uint64, values, longest int) Table {
	return Table{file, header, func(n int, yield func(...int)) {
		random := rand.New(rand.NewPCG(seed, 0))
		for range n {
			key, value, t := random.IntN(2)*random.IntN(n/20), random.IntN(values), random.IntN(50*n)
			if longest == 0 {
				yield(key, value, t)
			} else {
				yield(key, value, t, t+1+random.IntN(longest))
			}
		}
	}}
}
