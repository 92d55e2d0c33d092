//go:build cgo

package main

import (
	"math"
	"os"
	"syscall"
)

// Where taclpc is linked with the C library, each of its threads takes 64 MiB of addresses for a
// malloc that it hardly uses. Under ulimit -v that leaves the heap an amount that depends on how many
// have started. Only the environment can stop it, so such a process starts again with the setting.
func init() {
	const setting = "MALLOC_ARENA_MAX"
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil || limit.Cur == math.MaxUint64 {
		return
	}
	_, isSet := os.LookupEnv(setting)
	if self, err := os.Executable(); err == nil && !isSet {
		_ = syscall.Exec(self, os.Args, append(os.Environ(), setting+"=1")) // if it fails, this process goes on
	}
}
