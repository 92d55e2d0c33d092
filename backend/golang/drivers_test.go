package golang

import (
	"maps"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/taclp/taclpc/internal/datafile"
)

func TestDriversListTheirModules(t *testing.T) {
	if diff := cmp.Diff(slices.Sorted(slices.Values(datafile.Drivers())), slices.Sorted(maps.Keys(driverModules))); diff != "" {
		t.Error(diff)
	}
	for name, listed := range driverModules {
		var needed []string
		for _, system := range []string{"linux", "darwin", "windows"} {
			list := exec.Command("go", "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}}{{end}}{{end}}", "../../internal/format/"+name)
			list.Env = append(list.Environ(), "GOOS="+system, "CGO_ENABLED=0")
			out, err := list.Output()
			if err != nil {
				t.Fatal(err)
			}
			needed = append(needed, strings.Fields(string(out))...)
		}
		slices.Sort(needed)
		if diff := cmp.Diff(slices.Compact(needed), listed); diff != "" {
			t.Errorf("%s (-needed +listed):\n%s", name, diff)
		}
	}
}
