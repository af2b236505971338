//go:build !amd64 || purego

package spline

var hasAVX512 = false

func fillAVX512(*row) bool { panic("spline: no AVX-512") }

func collectAVX512(*row) { panic("spline: no AVX-512") }
