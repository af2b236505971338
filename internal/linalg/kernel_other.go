//go:build !amd64 || purego

package linalg

func kernel(c []float64, cDown, rows int, alpha float64, a []float64, down, across int, panel []float64) {
	portableKernel(c, cDown, rows, alpha, a, down, across, panel)
}
