//go:build !purego

package linalg

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func kernel(c []float64, cDown, rows int, alpha float64, a []float64, down, across int, panel []float64) {
	if !hasAVX2 {
		portableKernel(c, cDown, rows, alpha, a, down, across, panel)
		return
	}
	// The kernel always reads six rows of a: those past the last repeat it.
	var offsets [tileRows]int
	for i := range offsets {
		offsets[i] = min(i, rows-1) * down
	}
	kernelAVX2(&c[0], cDown, alpha, &a[0], &offsets, across, &panel[0], len(panel)/tileCols)
}

//go:noescape
func kernelAVX2(c *float64, cDown int, alpha float64, a *float64, offsets *[tileRows]int, across int, panel *float64, n int)

// The vector kernels take a positive multiple of 4 for n.

//go:noescape
func dotAVX2(a, b *float64, n int) float64

//go:noescape
func addScaledAVX2(y *float64, alpha float64, x *float64, n int)
