//go:build !purego

package spline

import "golang.org/x/sys/cpu"

var hasAVX512 = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasBMI2

//go:noescape
func fillAVX512(r *row) (outside bool)

//go:noescape
func collectAVX512(r *row)
