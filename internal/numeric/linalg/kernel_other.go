//go:build !amd64 || purego

package linalg

func kernel(c []float64, cDown, rows int, alpha float64, a []float64, down, across int, panel []float64) {
	portableKernel(c, cDown, rows, alpha, a, down, across, panel)
}

const hasAVX2 = false

func dotAVX2(_, _ *float64, _ int) float64 { panic("linalg: no AVX2") }

func addScaledAVX2(_ *float64, _ float64, _ *float64, _ int) { panic("linalg: no AVX2") }
