package datafile

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// sharedFolder returns a folder of the material that may lie beside the project, or skips the test.
func sharedFolder(t *testing.T, name string) string {
	t.Helper()
	folder := filepath.Join("../../../shared", name)
	if _, err := os.Stat(folder); err != nil {
		t.Skip(err)
	}
	return folder
}

func TestAcceptanceFiles(t *testing.T) {
	folder := sharedFolder(t, "cases/files")
	read := func(name, layout string) outcome {
		return outcomeOf(newTable(layout, dates).read(filepath.Join(folder, name), Options{}, chunkSize))
	}
	const stays = "(guest, room) th [arrive, leave)"
	want := []string{"'Müller, Zoë' 12 [2024-03-01,2024-03-04]", "'Müller, Zoë' 12 [2024-03-05,2024-03-14]", "'Ito' '007' [2024-12-30,inf]"}
	for _, name := range []string{"clean.csv", "excel.csv", "german.csv", "lines.jsonl", "utf16.txt"} {
		if got := read(name, stays); !slices.Equal(got.Facts, want) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
	for name, parts := range map[string]string{
		"ambiguous.csv": "ambiguous.csv:2 | day | month", "backwards.csv": "backwards.csv:3",
		"no-column.csv": "no-column.csv | arrive | arrival", "no-such-day.csv": "no-such-day.csv:2 | 2023-02-29",
	} {
		checkParts(t, name, read(name, stays).Error, parts)
	}
	want = []string{"ada [1815-01-01,1815-12-31]", "bo [1815-12-01,1815-12-31]", "cy [1815-12-10,1815-12-10]", "di [1815-01-01,1815-12-31]"}
	if got := read("vague.csv", "(name) in [date, date]"); !slices.Equal(got.Facts, want) {
		t.Errorf("vague.csv: got %+v", got)
	}
}

func TestEveryRowOfPublicDataIsCounted(t *testing.T) {
	for name, tb := range map[string]table{
		"synthea/medications.csv": newTable("(patient, code) th [start, stop)", instants),
		"tz/offsets.csv":          newTable("(zone, utc_offset_s) th [start, end)", instants),
		"congress/terms.csv":      newTable("(name, state, district) th [start, end)", dates),
	} {
		path := filepath.Join(sharedFolder(t, "data"), name)
		text, err := os.ReadFile(path)
		must(t, err)
		_, report, err := tb.read(path, Options{}, chunkSize)
		if rows := int64(strings.Count(string(text), "\n") - 1); err != nil || report.Rows+report.Empty != rows {
			t.Errorf("%s: got %+v and %v, want %d rows", name, report, err, rows)
		}
	}
}

func TestCSVSpectrum(t *testing.T) {
	folder := sharedFolder(t, "data/csv-spectrum")
	files, err := os.ReadDir(filepath.Join(folder, "csvs"))
	must(t, err)
	for _, file := range files {
		twin, err := os.ReadFile(filepath.Join(folder, "json", strings.TrimSuffix(file.Name(), ".csv")+".json"))
		must(t, err)
		var want, got []map[string]string
		must(t, json.Unmarshal(twin, &want))
		names := slices.Sorted(maps.Keys(want[0]))
		tb, _, err := newTable("("+strings.Join(names, ":atom,")+":atom)", discrete).read(filepath.Join(folder, "csvs", file.Name()), Options{}, chunkSize)
		must(t, err)
		for row := range slices.Chunk(tb.rows, len(names)) {
			object := map[string]string{}
			for i, value := range row {
				object[names[i]] = string(tb.symbols.Name(value))
			}
			got = append(got, object)
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s:\n%s", file.Name(), diff)
		}
	}
}
