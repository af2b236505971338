//go:build !amd64 || purego

package special

const hasAVX512 = false

func expsAVX512(_, _ *float64, _ int, _, _ float64, _ *expTable) { panic("special: no AVX-512") }

func asinhsAVX512(*float64, int, float64, *logTable) { panic("special: no AVX-512") }
