package host

import (
	"os"
	"syscall"
)

// processAttributes gives the plugin a group of its own, so that Ctrl-C reaches the host alone.
func processAttributes(bool) *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

func killGroup(leader *os.Process) {
	_ = leader.Kill() // fails only if it is gone
}
