//go:build !purego

package special

import "golang.org/x/sys/cpu"

var hasAVX512 = cpu.X86.HasAVX512F && cpu.X86.HasBMI2

//go:noescape
func expsAVX512(out, x *float64, n int, scale, shift float64, c *expTable)

//go:noescape
func asinhsAVX512(x *float64, n int, scale float64, c *logTable)
