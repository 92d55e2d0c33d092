package datafile

import (
	"os"
	"strconv"
	"syscall"
	"unsafe"
)

// Constants of the kernel that package syscall lacks.
const (
	openTemporary = 0x400000 | syscall.O_DIRECTORY // O_TMPFILE
	currentFolder = -100                           // AT_FDCWD
	followLink    = 0x400                          // AT_SYMLINK_FOLLOW
)

// createUnnamed makes a file in folder that vanishes with the process, unless it is linked.
func createUnnamed(folder string) (*os.File, error) {
	file, err := os.OpenFile(folder, os.O_WRONLY|openTemporary, 0o666)
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(descriptorPath(file)); err != nil {
		_ = file.Close() // without /proc it could never be linked
		return nil, err
	}
	return file, nil
}

func descriptorPath(file *os.File) string { return "/proc/self/fd/" + strconv.Itoa(int(file.Fd())) }

// link gives a name to a file from createUnnamed.
func link(file *os.File, name string) error {
	from, err := syscall.BytePtrFromString(descriptorPath(file))
	if err != nil {
		return err
	}
	to, err := syscall.BytePtrFromString(name)
	if err != nil {
		return err
	}
	here := currentFolder
	_, _, errno := syscall.Syscall6(syscall.SYS_LINKAT,
		uintptr(here), uintptr(unsafe.Pointer(from)), uintptr(here), uintptr(unsafe.Pointer(to)), followLink, 0)
	if errno != 0 {
		return errno
	}
	return nil
}
