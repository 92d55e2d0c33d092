package golang

import (
	"bytes"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/mod/semver"

	"github.com/taclp/taclpc"
)

// This file gives a job the packages of internal/format that it needs, with their libraries.

// driverModules has the modules that each of those packages is built from, on any platform.
// Their versions and checksums are those of taclpc itself.
var driverModules = map[string][]string{
	"parquet": strings.Fields(`github.com/andybalholm/brotli github.com/google/uuid github.com/klauspost/compress github.com/parquet-go/bitpack
		github.com/parquet-go/jsonlite github.com/parquet-go/parquet-go github.com/pierrec/lz4/v4 github.com/twpayne/go-geom
		golang.org/x/sys google.golang.org/protobuf`),
	"postgres": strings.Fields(`github.com/jackc/pgpassfile github.com/jackc/pgservicefile github.com/jackc/pgx/v5 golang.org/x/text`),
	"sqlite": strings.Fields(`github.com/dustin/go-humanize github.com/google/uuid github.com/mattn/go-isatty github.com/ncruces/go-strftime
		github.com/remyoudompheng/bigfft golang.org/x/sys modernc.org/libc modernc.org/mathutil modernc.org/memory modernc.org/sqlite`),
	"xlsx": strings.Fields(`github.com/richardlehane/mscfb github.com/richardlehane/msoleps github.com/tiendc/go-deepcopy github.com/xuri/efp
		github.com/xuri/excelize/v2 github.com/xuri/nfp golang.org/x/crypto golang.org/x/net golang.org/x/text`),
	"zstd": {"github.com/klauspost/compress"},
}

// driverFiles returns the sources of some drivers.
func driverFiles(drivers []string) (files []File) {
	for _, name := range drivers {
		files = append(files, carried("internal/format/"+name)...)
	}
	return files
}

// Requirements are what go.mod has after its head, and go.sum.
type Requirements struct{ Modules, Sums []byte }

var requirement = regexp.MustCompile(`(?m)^(?:require |\t)(\S+) (v\S+)`)

func versionsIn(goMod []byte) map[string]string {
	versions := map[string]string{}
	for _, m := range requirement.FindAllSubmatch(goMod, -1) {
		versions[string(m[1])] = string(m[2])
	}
	return versions
}

// with adds the libraries of some drivers. Of two versions of a module it takes the later, as Go would.
func (r Requirements) with(drivers []string) Requirements {
	if len(drivers) == 0 {
		return r
	}
	goMod, _ := taclpc.Sources.ReadFile("go.mod") // embedded files can always be read
	goSum, _ := taclpc.Sources.ReadFile("go.sum")
	own, versions := versionsIn(goMod), versionsIn(r.Modules)
	for _, name := range drivers {
		for _, path := range driverModules[name] {
			versions[path] = slices.MaxFunc([]string{versions[path], own[path]}, semver.Compare)
		}
	}
	// A library may ask for a later version of a module that it does not use here, but something else does.
	for _, m := range regexp.MustCompile(`(?m)^(\S+) (v[^ /]+)`).FindAllStringSubmatch(string(goSum), -1) {
		if version, isUsed := versions[m[1]]; isUsed && semver.Compare(version, m[2]) < 0 {
			versions[m[1]] = m[2]
		}
	}
	modules := []byte("require (\n")
	for _, path := range slices.Sorted(maps.Keys(versions)) {
		modules = fmt.Appendf(modules, "\t%s %s\n", path, versions[path])
	}
	sums := slices.SortedFunc(bytes.Lines(slices.Concat(r.Sums, goSum)), bytes.Compare)
	return Requirements{append(modules, ")\n"...), slices.Concat(slices.CompactFunc(sums, bytes.Equal)...)}
}

// files returns go.mod and go.sum for a module.
func (r Requirements) files(path string) []File {
	return []File{{"go.mod", fmt.Appendf(nil, "%s\nmodule %s\n\ngo %s.0\n\n%s", header, path, goVersion, r.Modules)}, {"go.sum", r.Sums}}
}
