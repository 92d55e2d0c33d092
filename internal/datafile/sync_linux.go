//go:build !arm

package datafile

import (
	"os"
	"syscall"
)

// startSync has the disk start on what has been written, so that less is left to wait for at the end.
func startSync(file *os.File) {
	const write = 2 // SYNC_FILE_RANGE_WRITE
	_ = syscall.SyncFileRange(int(file.Fd()), 0, 0, write)
}
