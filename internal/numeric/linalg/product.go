package linalg

import (
	"sync"

	"github.com/tailfield/tailfield/framework"
)

// The kernel multiplies a tile of tileRows by tileCols, or by wideCols with AVX-512. A product
// is cut into pieces of depth and height that keep its operands in the caches.
const (
	tileRows = 6
	tileCols = 8
	wideCols = 2 * tileCols
	depth    = 256
	height   = 20 * tileRows
)

// cached is the width up to which a matrix stays in the cache, in whatever order it is read.
const cached = 400

// Packed is a right-hand factor laid out for the kernel, to be used many times.
type Packed struct {
	rows, cols int
	// data holds panels of tileCols columns. The steps in it lead to the next row and the next panel.
	data       []float64
	down, next int
	// panels is the data if that is a copy, padded with zeros.
	panels []float64
}

// Pack copies b into the kernel's layout.
func Pack(b View) *Packed { return PackIn(nil, b) }

// PackIn is Pack with a scratch.
func PackIn(scratch *Scratch, b View) *Packed {
	p := &Packed{panels: scratch.Matrix(b.rows, padded(b.cols)).Data}
	p.fill(b)
	return p
}

func padded(cols int) int { return (cols + tileCols - 1) / tileCols * tileCols }

// borrow is fill for one product, where the wide kernel can read a small b as it lies.
func (p *Packed) borrow(b View) {
	if hasAVX512 && b.across == 1 && b.down <= cached {
		p.rows, p.cols, p.data, p.down, p.next = b.rows, b.cols, b.data, b.down, tileCols
		return
	}
	p.fill(b)
}

func (p *Packed) fill(b View) {
	p.rows, p.cols = b.rows, b.cols
	size := b.rows * padded(b.cols)
	if cap(p.panels) < size {
		p.panels = make([]float64, size)
	}
	p.data, p.down, p.next = p.panels[:size], tileCols, tileCols*b.rows
	for j := 0; j < b.cols; j += tileCols {
		panel, width := p.data[j*b.rows:][:tileCols*b.rows], min(tileCols, b.cols-j)
		if width == tileCols && b.across == 1 {
			for k := range b.rows {
				*(*[tileCols]float64)(panel[k*tileCols:]) = [tileCols]float64(b.data[k*b.down+j:])
			}
			continue
		}
		if width == tileCols && b.down == 1 {
			transposePanel(panel, b.data[j*b.across:], b.across)
			continue
		}
		clear(panel)
		for c := range width {
			column := b.data[(j+c)*b.across:]
			for k := range b.rows {
				panel[k*tileCols+c] = column[k*b.down]
			}
		}
	}
}

// transposePanel fills a panel with the columns that begin a step apart in data.
func transposePanel(panel, data []float64, step int) {
	n := len(panel) / tileCols
	for c := 0; c < tileCols; c += 4 {
		c0, c1, c2, c3 := data[c*step:][:n], data[(c+1)*step:][:n], data[(c+2)*step:][:n], data[(c+3)*step:][:n]
		for k := range c0 {
			to := (*[4]float64)(panel[k*tileCols+c:])
			to[0], to[1], to[2], to[3] = c0[k], c1[k], c2[k], c3[k]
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

// AddMul adds alpha·a·b to c, which must not be transposed, nor overlap a factor.
func AddMul(c View, alpha float64, a, b View) {
	if a.cols != b.rows {
		panic("linalg: the factors' shapes do not match")
	}
	p := packs.Get().(*Packed)
	defer packs.Put(p)
	for k := 0; k < a.cols && b.cols > 0; k += depth {
		end := min(k+depth, a.cols)
		p.borrow(b.Part(k, end, 0, b.cols))
		p.AddMul(c, alpha, a.Part(0, a.rows, k, end))
	}
}

// AddMul adds alpha·a·p to c, which must not be transposed.
func (p *Packed) AddMul(c View, alpha float64, a View) {
	if a.cols != p.rows || a.rows != c.rows || p.cols != c.cols {
		panic("linalg: the factors' shapes do not match")
	}
	for k := 0; k < a.cols; k += depth {
		for top := 0; top < a.rows && p.cols > 0; top += height {
			end := min(top+height, a.rows)
			p.addPiece(c.Part(top, end, 0, c.cols), alpha, a.Part(top, end, k, min(k+depth, a.cols)), k)
		}
	}
}

// addPiece is AddMul for some rows of p, from k on.
func (p *Packed) addPiece(c View, alpha float64, a View, k int) {
	if hasAVX512 {
		for j := 0; j < p.cols; j += wideCols {
			p.addStrip(c.Part(0, c.rows, j, min(j+wideCols, c.cols)), alpha, a, k, j)
		}
		return
	}
	for j := 0; j < p.cols; j += tileCols {
		panel := p.data[j*p.rows+k*tileCols:][:a.cols*tileCols]
		for i := 0; i < a.rows; i += tileRows {
			rows, cols := min(tileRows, a.rows-i), min(tileCols, p.cols-j)
			addTile(c.data[i*c.down+j:], c.down, rows, cols, alpha, a.data[i*a.down:], a.down, a.across, panel)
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
