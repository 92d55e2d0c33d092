package golang

import (
	"bytes"
	"flag"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/taclp/taclpc/runtime"
)

var every = flag.Int("every", 100, "generate a package for every so many of the cases")

// TestShakenPackagesAreWhole checks the types of the packages for some of the cases.
func TestShakenPackagesAreWhole(t *testing.T) {
	paths, _ := filepath.Glob("../../testdata/cases/*/*.taclp")
	positions, checked := token.NewFileSet(), 0
	exports := func(path string) (io.ReadCloser, error) {
		name, err := exec.CommandContext(t.Context(), "go", "list", "-trimpath", "-export", "-f", "{{.Export}}", path).Output()
		if err != nil {
			return nil, err
		}
		return os.Open(strings.TrimSpace(string(name)))
	}
	config := types.Config{Importer: importer.ForCompiler(positions, "gc", exports), GoVersion: "go" + packageGoVersion}
	for i := 0; i < len(paths); i += *every {
		text, err := os.ReadFile(paths[i])
		if err != nil {
			t.Fatal(err)
		} else if strings.Contains(string(text), "%!") || strings.Contains(string(text), "include(") {
			continue
		}
		trees, err := parseAll(positions, packageOf(t, paths[i], string(text), Folder{Package: "p"}))
		if checked++; err == nil {
			_, err = config.Check("p", positions, trees, nil)
		}
		if err != nil {
			t.Errorf("%s: %v", paths[i], err)
		}
	}
	if checked == 0 {
		t.Error("there is no case")
	}
}

func TestPackagesCarryWhatTheyUse(t *testing.T) {
	for text, unused := range map[string][]string{
		"p(a).": {"Machine) loop", "Network) Project", "upkeeper) "},
		"e(a,b) th [1,2].\nr(X,Y) th I :- e(X,Y) th I.\nr(X,Z) th I :- (r(X,Y), e(Y,Z)) th I.": {"Machine) loop", "Network) Project"},
		"p(a).\n?- p(X).": {") quantify(", ") schedule("},
	} {
		for _, f := range packageOf(t, "p.taclp", text, Folder{Package: "p"}) {
			for _, method := range unused {
				if found := regexp.MustCompile(`(?m)^func \(.*` + regexp.QuoteMeta(method) + `.*`).Find(f.Text); found != nil {
					t.Errorf("the package for %q has %s", text, found)
				}
			}
		}
	}
	for name := range neverCalled(&runtime.Program{Circuit: &runtime.Circuit{}}) {
		owner, method, _ := strings.Cut(name, ".")
		if !slices.ContainsFunc(carried("runtime"), func(f File) bool { return bytes.Contains(f.Text, []byte("*"+owner+") "+method+"(")) }) {
			t.Errorf("the runtime has no method %s", name)
		}
	}
}
