// Package zoneinfo has the rules of the time zones that are compiled into the
// program, so that one input gives the same answers on every machine.
//
// Package time/tzdata links those rules in as a zip archive, but [time.LoadLocation]
// turns to them only if the machine has no files of its own, and nothing else
// exposes them. So this package reads the archive out of the running executable.
package zoneinfo

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	_ "time/tzdata" // the archive
)

// ErrUnknown is the error for a name that is no zone's.
var ErrUnknown = errors.New("unknown time zone")

// Rules returns those of a zone, in the format that [time.LoadLocationFromTZData] reads.
func Rules(name string) (string, error) {
	zones, err := archive()
	if err != nil {
		return "", fmt.Errorf("the rules of the time zones cannot be read from the executable: %w", err)
	}
	rules, err := fs.ReadFile(zones, name)
	if err != nil {
		return "", ErrUnknown
	}
	return string(rules), nil
}

var archive = sync.OnceValues(func() (*zip.Reader, error) {
	// On Linux this is the file that runs, even if another has taken its name.
	self, err := os.Open("/proc/self/exe")
	if err != nil {
		path, _ := os.Executable()
		if self, err = os.Open(path); err != nil {
			return nil, err
		}
	}
	defer func() { _ = self.Close() }() // it was only read
	return findArchive(self)
})

// findArchive looks for the record that ends a zip archive, which says where that starts.
func findArchive(file io.ReaderAt) (*zip.Reader, error) {
	const recordSize, maxSize = 22, 8 << 20
	chunk := make([]byte, 1<<18)
	for at := int64(0); ; at += int64(len(chunk) - recordSize + 1) {
		n, err := file.ReadAt(chunk, at)
		for rest := chunk[:n]; ; rest = rest[1:] {
			i := bytes.Index(rest, []byte("PK\x05\x06"))
			if i < 0 || len(rest)-i < recordSize {
				break
			}
			rest = rest[i:]
			end := at + int64(n-len(rest)+recordSize)
			size := int64(binary.LittleEndian.Uint32(rest[12:])) + int64(binary.LittleEndian.Uint32(rest[16:])) + recordSize
			if zones := readZones(file, end-size, min(size, maxSize)); zones != nil {
				return zones, nil
			}
		}
		if err != nil {
			return nil, err
		}
	}
}

// readZones returns the archive at a place in a file, if one is there and has zones.
func readZones(file io.ReaderAt, start, size int64) *zip.Reader {
	if start < 0 {
		return nil
	}
	data := make([]byte, size)
	if _, err := file.ReadAt(data, start); err != nil {
		return nil
	}
	zones, err := zip.NewReader(bytes.NewReader(data), size)
	if err != nil {
		return nil
	} else if _, err := fs.Stat(zones, "Etc/UTC"); err != nil {
		return nil
	}
	return zones
}
