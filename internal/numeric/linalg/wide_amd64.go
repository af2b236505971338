//go:build !purego

package linalg

import "golang.org/x/sys/cpu"

var hasAVX512 = cpu.X86.HasAVX512F && cpu.X86.HasBMI2

// A strip is the arguments of c += alpha·a·b for at most wideCols columns. Its steps are in bytes.
type strip struct {
	c, a, b               *float64
	rows, depth           int
	mask                  int // a bit for each column
	cDown, aDown, aAcross int
	bDown, bNext          int // bNext leads from the first tileCols columns to the others
	alpha                 float64
}

// addStrip adds alpha·a·b to c, where b is p from its row k and its column j on.
func (p *Packed) addStrip(c View, alpha float64, a View, k, j int) {
	const size = 8
	b := p.data[j/tileCols*p.next+k*p.down:]
	// The kernel checks no bounds.
	_ = a.data[(a.rows-1)*a.down+(a.cols-1)*a.across]
	_ = b[(a.cols-1)*p.down+(c.cols-1)/tileCols*p.next+(c.cols-1)%tileCols]
	_ = c.data[(c.rows-1)*c.down+c.cols-1]
	stripAVX512(&strip{
		c: &c.data[0], a: &a.data[0], b: &b[0], rows: c.rows, depth: a.cols, mask: 1<<c.cols - 1, alpha: alpha,
		cDown: size * c.down, aDown: size * a.down, aAcross: size * a.across, bDown: size * p.down, bNext: size * p.next,
	})
}

// stripAVX512 uses up its argument.
//
//go:noescape
func stripAVX512(s *strip)

//go:noescape
func addRowsAVX512(y *float64, cols int, weights, m *float64, rows *int, count int)

//go:noescape
func eliminateAVX512(a *tiny, n, k int, by float64)
