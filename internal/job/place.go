package job

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/taclp/taclpc/internal/datafile"
)

// This file finds the places that directives name.

// String returns the name by which messages know a file. It has no password.
func (f File) String() string {
	if f.Path == "" {
		return "env('" + f.Env + "')"
	}
	return datafile.WithoutPassword(f.Path)
}

// Address returns the path or the URL by which a file is opened.
func (f File) Address() string {
	if f.Env != "" {
		return datafile.FromEnvironment(f.Env)
	}
	return f.Path
}

// isPath reports whether a file is named by a path, which starts from some folder.
func (f File) isPath() bool { return f.Env == "" && datafile.Scheme(f.Path) == "" }

// checkAddress finds what the compiler could not: a fault in the value of a variable.
func (f File) checkAddress(isOutput bool) error {
	if f.Address() == "" {
		return f.fault("the environment variable %s is not set", f.Env)
	} else if err := datafile.CheckPlace(f.Address(), f.Layout.Options, isOutput); err != nil {
		return f.fault("%s: %v", f, err)
	}
	return nil
}

// table returns the name of the table or the sheet of a file.
func (f File) table() string {
	return cmp.Or(f.Layout.Options.Sheet, f.Layout.Options.Table, f.Predicate)
}

// Collides reports whether two outputs to one place would replace each other's rows.
func (f File) Collides(g File, place string) bool {
	return !datafile.HoldsTables(place) || strings.EqualFold(f.table(), g.table())
}

// Drivers returns the names of the packages in internal/format that a run with some flags needs.
func (j *Job) Drivers(flags *Flags) (names []string) {
	inputs, _ := j.locateInputs(flags) // the run will report any fault
	for i, f := range slices.Concat(inputs, j.Outputs) {
		if names = append(names, datafile.DriversFor(f.Address(), i < len(inputs))...); f.Env != "" {
			names = append(names, "postgres")
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// find returns the files of an input in the first of its folders that has any, or else its name in the last.
func (f File) find() (found []File) {
	if !f.isPath() {
		return []File{f}
	}
	paths, folders := []string{f.Path}, f.Folders
	if filepath.IsAbs(f.Path) || folders == nil {
		folders = []string{""}
	}
	for _, folder := range folders {
		if folder != "" {
			if paths[0] = filepath.Join(folder, f.Path); paths[0] == "-" {
				paths[0] = "." + string(filepath.Separator) + "-"
			}
		}
		if _, err := os.Stat(paths[0]); err == nil {
			break
		}
		if all := matching(folder, f.Path); all != nil {
			paths = all
			break
		}
	}
	for _, f.Path = range paths {
		found = append(found, f)
	}
	return found
}

// matching returns, in order, the files that a name with * stands for. No other character is special.
// As in a shell, a star does not match the dot that starts the name of a hidden file.
func matching(folder, name string) []string {
	star := strings.Index(name, "*")
	if star < 0 {
		if _, err := os.Stat(filepath.Join(folder, name)); err != nil {
			return nil
		}
		return []string{filepath.Join(folder, name)}
	}
	above, start := filepath.Split(name[:star])
	segment, below, _ := strings.Cut(start+filepath.ToSlash(name[star:]), "/")
	shape := regexp.MustCompile("(?s)^" + strings.ReplaceAll(regexp.QuoteMeta(strings.ToValidUTF8(segment, "*")), `\*`, ".*") + "$")
	folder = filepath.Join(folder, above)
	entries, _ := os.ReadDir(cmp.Or(folder, ".")) // what cannot be listed has no match, which is an error
	var paths []string
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		switch {
		case !shape.MatchString(entry.Name()) || entry.Name()[0] == '.' && segment[0] != '.':
		case below != "":
			paths = append(paths, matching(path, below)...)
		case !entry.IsDir():
			paths = append(paths, path)
		}
	}
	return paths
}
