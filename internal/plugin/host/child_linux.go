package host

import "syscall"

// processAttributes gives the plugin a group of its own, so that Ctrl-C reaches
// the host alone. A copy of this program is sure to watch its standard input and
// to clear up after a dead host; the kernel ends any other.
func processAttributes(ours bool) *syscall.SysProcAttr {
	attributes := &syscall.SysProcAttr{Setpgid: true}
	if !ours {
		attributes.Pdeathsig = syscall.SIGKILL
	}
	return attributes
}
