package datafile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// This file is about places: paths, and the URLs of databases.

var schemeSyntax = pattern(`^([A-Za-z][A-Za-z0-9+.:-]+)://`)

// Scheme returns the kind of a URL, in small letters, or nothing for a path.
func Scheme(place string) string {
	if !strings.Contains(place, "://") {
		return ""
	}
	if m := schemeSyntax().FindStringSubmatch(place); m != nil {
		return strings.ToLower(m[1])
	}
	return ""
}

// Keywords starts a place that goes on with PostgreSQL's settings, as in host=db user=ann.
const Keywords = "postgres:// "

var (
	keywordSyntax = pattern(`^\s*(?:host|hostaddr|port|dbname|user|password|service|sslmode)\s*=`)
	// Up to the last @, in case the password has characters that a URL should not.
	passwordInUser  = pattern(`(?s)^([^/]*//[^:/]*):(.*)@`)
	passwordInQuery = pattern(`(?i)([?&])(?:ssl)?password=[^&]*&?`)
)

// FromEnvironment returns the place that a variable holds, or nothing.
func FromEnvironment(name string) string {
	place := os.Getenv(name)
	if _, err := os.Stat(place); err != nil && keywordSyntax().MatchString(place) {
		return Keywords + place
	}
	return place
}

// WithoutPassword returns a place as it may be shown or kept.
func WithoutPassword(place string) string {
	switch {
	case Scheme(place) == "":
		return place
	case strings.HasPrefix(place, Keywords):
		return "postgres://"
	}
	for passwordInQuery().MatchString(place) {
		place = passwordInQuery().ReplaceAllString(place, "$1")
	}
	return strings.TrimRight(passwordInUser().ReplaceAllString(place, "$1@"), "?&")
}

// withoutCompression returns a path without the ending that says how it is compressed.
func withoutCompression(path string) string {
	if ending := strings.ToLower(filepath.Ext(path)); ending == ".gz" || slices.Contains(zstd.endings, ending) {
		return path[:len(path)-len(ending)]
	}
	return path
}

// unwritable lists the endings of formats that a file of CSV must not be taken for.
var unwritable = strings.Fields(`.xls .xlsm .xlsb .ods .numbers .duckdb .ddb .mdb .accdb .dbf .orc .avro .arrow .feather .ipc
	.sas7bdat .xpt .dta .sav .rds .rdata .h5 .hdf5 .npy .npz .pkl .pickle .xml .html .yaml .yml .pdf .docx
	.zip .tar .tgz .7z .rar .xz .bz2 .lz4 .br .snappy`)

// CheckPlace reports why a place cannot be read, or written, if its name shows that.
func CheckPlace(place string, options FileOptions, isOutput bool) error {
	l, inner := libraryOfName(place), withoutCompression(place)
	isDatabase := l == sqlite || l == postgres
	switch ending := strings.ToLower(filepath.Ext(inner)); {
	case l != postgres && Scheme(place) != "":
		return fmt.Errorf("a URL that starts with %s:// cannot be reached; name a file on this machine, or a database as postgres://", Scheme(place))
	case l == postgres && !strings.HasPrefix(place, Keywords) && strings.ContainsAny(passwordOf(place), "/?#"):
		return errors.New("a /, ?, # or @ in the parts of a URL must be written %2F, %3F, %23 or %40")
	case !isOutput:
	case l != postgres && (slices.Contains(unwritable, ending) || inner != place && (ending == ".gz" || libraryOfName(inner) != nil)):
		return fmt.Errorf("the format %s cannot be written; choose .csv, .tsv or .jsonl, perhaps with .gz or .zst, or .parquet, .xlsx or .sqlite",
			ending+place[len(inner):])
	case options.Sheet != "" && l != workbook:
		return errors.New("the option sheet needs a workbook, whose name ends in .xlsx")
	case options.Table != "" && !isDatabase:
		return errors.New("the option table needs a database: a name that ends in .sqlite or .db, or a URL that starts with postgres://")
	case l != nil && l != zstd && options.Separator+options.Decimal+options.DateOrder+options.Encoding != "":
		return fmt.Errorf("the options separator, decimal, date_order and encoding are for text, and this is %s", strings.TrimSuffix(l.title, " or a zip archive"))
	}
	return nil
}

func passwordOf(url string) string {
	if m := passwordInUser().FindStringSubmatch(passwordInQuery().ReplaceAllString(url, "$1")); m != nil {
		return m[2]
	}
	return ""
}

// HoldsTables reports whether several outputs may share a place, each with its table or its sheet.
func HoldsTables(place string) bool {
	l := libraryOfName(place)
	return l != nil && l.tables
}

// IsDatabase reports whether an output at a place changes its own table alone.
func IsDatabase(place string) bool {
	l := libraryOfName(place)
	return l == sqlite || l == postgres
}

// SamePlace reports whether two names are of one file, which may not be there yet, or spell one database alike.
func SamePlace(a, b string) bool {
	if Scheme(a) != "" || Scheme(b) != "" {
		return a == b
	}
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	if firstErr == nil || secondErr == nil {
		return os.SameFile(first, second)
	}
	a, _ = filepath.Abs(Target(a))
	b, _ = filepath.Abs(Target(b))
	return a == b
}
