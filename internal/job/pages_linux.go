package job

import (
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"strings"
	"syscall"
	"unsafe"
)

// preferHugePages asks for the next so many bytes of the heap in huge pages.
// A job fills fresh memory as fast as the system can map it, and in a virtual
// machine the faults of small pages can take half of its time. Go has no way to
// ask, so this takes the addresses, marks them, and gives them back untouched.
func preferHugePages(size int64) {
	if reportsFreePages() {
		return
	}
	var room strings.Builder // unlike make, it does not clear what it takes
	room.Grow(int(size))
	room.WriteByte(0)
	_ = syscall.Madvise(unsafe.Slice(unsafe.StringData(room.String()), size), syscall.MADV_HUGEPAGE) // it is only advice
	debug.FreeOSMemory()
}

// reportsFreePages reports whether this is a virtual machine that gives its free huge pages back to
// the host. The host must then map each again, which takes five times as long as the faults that it spares.
func reportsFreePages() bool {
	order, _ := os.ReadFile("/sys/module/page_reporting/parameters/page_reporting_order")
	balloons, _ := filepath.Glob("/sys/bus/virtio/drivers/virtio_balloon/virtio*")
	n, err := strconv.ParseUint(strings.TrimSpace(string(order)), 10, 8)
	return err == nil && n < 16 && len(balloons) > 0
}
