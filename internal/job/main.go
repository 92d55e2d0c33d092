package job

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Main is the main function of a built job. It returns the exit status.
func (j *Job) Main(args []string) int {
	var flags Flags
	var shows []string
	std := Streams{os.Stdin, os.Stdout, os.Stderr}
	set := flag.NewFlagSet(filepath.Base(args[0]), flag.ContinueOnError)
	set.SetOutput(io.Discard)
	set.Func("show", "", appendTo(&shows))
	usage := fmt.Sprintf("Usage: %s [flags]\n\nA job that taclpc built.\n\n  %-24s %s\n", set.Name(), "--show NAME/N", ShowHelp)
	for name, field := range flags.fields {
		usage += fmt.Sprintf("  %-24s %s\n", "--"+name+" "+field.tag.Get("placeholder"), field.tag.Get("help"))
	}
	flags.Define(set)
	switch err := set.Parse(args[1:]); {
	case errors.Is(err, flag.ErrHelp):
		_, err = io.WriteString(std.Out, usage)
		return Report(std.Err, err)
	case err != nil:
		return Report(std.Err, Usagef("%s; see %s --help", strings.Replace(err.Error(), " -", " --", 1), set.Name()))
	case set.NArg() > 0:
		return Report(std.Err, Usagef("unexpected argument %s; see %s --help", set.Arg(0), set.Name()))
	}
	return Report(std.Err, flags.Supervise(func(ctx context.Context) error {
		const usualLine = 24 // bytes
		flags.PrepareHeap(usualLine * int64(j.OwnFacts))
		return j.Run(ctx, &flags, shows, std)
	}))
}

// Define adds the flags to a set, but for those that are named.
func (f *Flags) Define(set *flag.FlagSet, except ...string) {
	for name, field := range f.fields {
		if slices.Contains(except, name) {
			continue
		}
		help := field.tag.Get("help")
		switch target := field.value.Addr().Interface().(type) {
		case *string:
			set.StringVar(target, name, "", help)
		case *bool:
			set.BoolVar(target, name, false, help)
		case *int:
			set.IntVar(target, name, 0, help)
		case *[]string:
			set.Func(name, help, appendTo(target))
		}
	}
}

// ShowHelp describes --show.
const ShowHelp = "Print a predicate as facts that can be read back; all prints each that has rules."

func appendTo(list *[]string) func(string) error {
	return func(value string) error {
		*list = append(*list, value)
		return nil
	}
}

type field struct {
	tag   reflect.StructTag
	value reflect.Value
}

// fields yields each flag by its name.
func (f *Flags) fields(yield func(string, field) bool) {
	for _, group := range reflect.ValueOf(f).Elem().Fields() {
		for described, value := range group.Fields() {
			if !yield(described.Tag.Get("name"), field{described.Tag, value}) {
				return
			}
		}
	}
}

// Args returns the arguments that give a built job these flags.
func (f *Flags) Args() (args []string) {
	for name, field := range f.fields {
		switch value := field.value.Interface().(type) {
		case []string:
			for _, each := range value {
				args = append(args, "--"+name+"="+each)
			}
		default:
			if !field.value.IsZero() {
				args = append(args, fmt.Sprintf("--%s=%v", name, value))
			}
		}
	}
	return args
}

// Names reports whether the value of a flag names a predicate, with its arity or without.
func Names(value, name string, arity int) bool {
	value = strings.TrimSuffix(value, "/"+strconv.Itoa(arity))
	return value == name || value == "'"+name+"'"
}
