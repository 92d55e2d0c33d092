package command

import (
	"os/exec"
	"runtime"
	"syscall"
)

// runChild runs a command that does not outlive this process, even if that is killed.
func runChild(child *exec.Cmd) error {
	runtime.LockOSThread() // the signal comes when the thread ends
	defer runtime.UnlockOSThread()
	child.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return child.Run()
}
