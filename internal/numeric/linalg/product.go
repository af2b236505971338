package linalg

import (
	"sync"

	"github.com/tailfield/tailfield/framework"
)

// The kernel multiplies a tile of tileRows by tileCols. A product is cut into
// pieces of depth and height that keep its operands in the caches.
const (
	tileRows = 6
	tileCols = 8
	depth    = 256
	height   = 20 * tileRows
)

// Packed is a right-hand factor laid out for the kernel, to be used many times.
type Packed struct {
	rows, cols int
	panels     []float64 // tileCols columns at a time, padded with zeros
}

// Pack copies b into the kernel's layout.
func Pack(b View) *Packed {
	p := new(Packed)
	p.fill(b)
	return p
}

func (p *Packed) fill(b View) {
	size := b.rows * ((b.cols + tileCols - 1) / tileCols * tileCols)
	if cap(p.panels) < size {
		p.panels = make([]float64, size)
	}
	p.rows, p.cols, p.panels = b.rows, b.cols, p.panels[:size]
	for j := 0; j < b.cols; j += tileCols {
		panel, width := p.panels[j*b.rows:][:tileCols*b.rows], min(tileCols, b.cols-j)
		if width == tileCols && b.across == 1 {
			for k := range b.rows {
				*(*[tileCols]float64)(panel[k*tileCols:]) = [tileCols]float64(b.data[k*b.down+j:])
			}
			continue
		}
		if width < tileCols {
			clear(panel)
		}
		for c := range width {
			column := b.data[(j+c)*b.across:]
			for k := range b.rows {
				panel[k*tileCols+c] = column[k*b.down]
			}
		}
	}
}

var packs = sync.Pool{New: func() any { return new(Packed) }}

// Mul returns a·b.
func Mul(a, b View) framework.Matrix {
	c := framework.NewMatrix(a.rows, b.cols)
	AddMul(Of(c), 1, a, b)
	return c
}

// AddMul adds alpha·a·b to c, which must not be transposed.
func AddMul(c View, alpha float64, a, b View) {
	if a.cols != b.rows {
		panic("linalg: the factors' shapes do not match")
	}
	p := packs.Get().(*Packed)
	defer packs.Put(p)
	for k := 0; k < a.cols && b.cols > 0; k += depth {
		end := min(k+depth, a.cols)
		p.fill(b.Part(k, end, 0, b.cols))
		p.AddMul(c, alpha, a.Part(0, a.rows, k, end))
	}
}

// AddMul adds alpha·a·p to c, which must not be transposed.
func (p *Packed) AddMul(c View, alpha float64, a View) {
	if a.cols != p.rows || a.rows != c.rows || p.cols != c.cols {
		panic("linalg: the factors' shapes do not match")
	}
	for k := 0; k < a.cols; k += depth {
		n := min(depth, a.cols-k)
		for top := 0; top < a.rows; top += height {
			for j := 0; j < p.cols; j += tileCols {
				panel := p.panels[j*p.rows+k*tileCols:][:n*tileCols]
				for i := top; i < min(top+height, a.rows); i += tileRows {
					rows, cols := min(tileRows, a.rows-i), min(tileCols, p.cols-j)
					addTile(c.data[i*c.down+j:], c.down, rows, cols, alpha, a.data[i*a.down+k*a.across:], a.down, a.across, panel)
				}
			}
		}
	}
}

// addTile runs the kernel, through a spare tile at the edges of c.
func addTile(c []float64, cDown, rows, cols int, alpha float64, a []float64, down, across int, panel []float64) {
	_ = a[(rows-1)*down+(len(panel)/tileCols-1)*across] // the kernel checks no bounds
	_ = c[(rows-1)*cDown+cols-1]
	if rows == tileRows && cols == tileCols {
		kernel(c, cDown, rows, alpha, a, down, across, panel)
		return
	}
	var spare [tileRows * tileCols]float64
	kernel(spare[:], tileCols, rows, alpha, a, down, across, panel)
	for i := range rows {
		for j, v := range spare[i*tileCols:][:cols] {
			c[i*cDown+j] += v
		}
	}
}

// portableKernel adds alpha·a·panel to the first rows of a tile of c.
func portableKernel(c []float64, cDown, rows int, alpha float64, a []float64, down, across int, panel []float64) {
	for i := range rows {
		var s0, s1, s2, s3, s4, s5, s6, s7 float64
		for k := range len(panel) / tileCols {
			x, b := a[i*down+k*across], (*[tileCols]float64)(panel[k*tileCols:])
			s0, s1, s2, s3 = s0+x*b[0], s1+x*b[1], s2+x*b[2], s3+x*b[3]
			s4, s5, s6, s7 = s4+x*b[4], s5+x*b[5], s6+x*b[6], s7+x*b[7]
		}
		for j, s := range [tileCols]float64{s0, s1, s2, s3, s4, s5, s6, s7} {
			c[i*cDown+j] += alpha * s
		}
	}
}

// band is the width of the strips in which a product skips one half of a matrix.
const band = 12 * tileCols

// AddSymmetric adds alpha·a·b to the symmetric c, for a product that is known to be symmetric too.
func AddSymmetric(c framework.Matrix, alpha float64, a, b View) {
	addLower(Of(c), alpha, a, b)
	mirror(c)
}

// addLower is AddMul for the lower triangle of c. It spoils the rest.
func addLower(c View, alpha float64, a, b View) {
	for j := 0; j < c.cols; j += band {
		end := min(j+band, c.cols)
		AddMul(c.Part(j, c.rows, j, end), alpha, a.Part(j, a.rows, 0, a.cols), b.Part(0, b.rows, j, end))
	}
}

// AddMulUpper is AddMul for a square b that is zero below its diagonal.
func AddMulUpper(c View, alpha float64, a, b View) {
	for j := 0; j < b.cols; j += band {
		end := min(j+band, b.cols)
		AddMul(c.Part(0, c.rows, j, end), alpha, a.Part(0, a.rows, 0, end), b.Part(0, end, j, end))
	}
}

// mirror copies the lower triangle to the upper.
func mirror(m framework.Matrix) {
	const block = 32
	for i0 := 0; i0 < m.Rows; i0 += block {
		for j0 := 0; j0 <= i0; j0 += block {
			for i := i0; i < min(i0+block, m.Rows); i++ {
				for j := j0; j < min(j0+block, i); j++ {
					m.Data[j*m.Cols+i] = m.Data[i*m.Cols+j]
				}
			}
		}
	}
}
