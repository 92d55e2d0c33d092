package job

import (
	"runtime/debug"
	"strings"
	"syscall"
	"unsafe"
)

// preferHugePages asks for the next so many bytes of the heap in huge pages.
// A job fills fresh memory as fast as the system can map it, and in a virtual
// machine the faults of small pages can take half of its time. Go has no way to
// ask, so this takes the addresses, marks them, and gives them back untouched.
func preferHugePages(size int64) {
	var room strings.Builder // unlike make, it does not clear what it takes
	room.Grow(int(size))
	room.WriteByte(0)
	_ = syscall.Madvise(unsafe.Slice(unsafe.StringData(room.String()), size), syscall.MADV_HUGEPAGE) // it is only advice
	debug.FreeOSMemory()
}
