//go:build !linux

package rbridge

import "syscall"

// processAttributes asks for nothing: if the host is gone too, R ends when it next uses its pipes.
func processAttributes() *syscall.SysProcAttr { return nil }
