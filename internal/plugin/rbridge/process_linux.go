package rbridge

import "syscall"

// processAttributes has the kernel end R with the bridge, even in the middle of a call.
func processAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}
