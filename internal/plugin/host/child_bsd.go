//go:build unix && !linux

package host

import "syscall"

// processAttributes gives the plugin a group of its own, so that Ctrl-C reaches the host alone.
func processAttributes(bool) *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
