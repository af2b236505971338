package covariance

import (
	"math"
	"sync/atomic"

	"github.com/tailfield/tailfield/internal/numeric/spline"
)

// The table covers 2^−halfOctaves ≤ u² < 2^halfOctaves.
const halfOctaves = 64

// A table interpolates a profile in u² to about 1e-10, with no logarithm or
// exponential per value. It fills each octave when first asked, from any goroutine.
type table struct {
	shape   float64
	profile func(x float64) point
	octaves [2 * halfOctaves]atomic.Pointer[[spline.PerOctave]cell]
}

type cell struct {
	rho     spline.Quintic
	byShape spline.Cubic
}

// tables keeps the latest few, as predictions ask for one shape over and over, and a fit's starts for one each.
type tables struct {
	kept [8]atomic.Pointer[table]
	made atomic.Uint32
}

func (ts *tables) of(f family, shape float64) *table {
	for i := range ts.kept {
		if t := ts.kept[i].Load(); t != nil && t.shape == shape {
			return t
		}
	}
	t := &table{shape: shape, profile: f.profile(shape)}
	ts.kept[int(ts.made.Add(1))%len(ts.kept)].Store(t)
	return t
}

// find returns the cell of u² and the offset in it, or nil outside the table.
func (t *table) find(square float64) (*cell, float64) {
	index, offset := spline.Locate(square)
	place := uint(index + halfOctaves*spline.PerOctave)
	octave := place / spline.PerOctave
	if octave >= 2*halfOctaves {
		return nil, 0
	}
	cells := t.octaves[octave].Load()
	if cells == nil {
		cells = t.fill(int(octave))
	}
	return &cells[place%spline.PerOctave], offset
}

func (t *table) fill(octave int) *[spline.PerOctave]cell {
	cells := new([spline.PerOctave]cell)
	first := (octave - halfOctaves) * spline.PerOctave
	rho, byShape := t.knots(spline.Edge(first))
	for i := range cells {
		left, right := spline.Edge(first+i), spline.Edge(first+i+1)
		nextRho, nextByShape := t.knots(right)
		cells[i] = cell{spline.NewQuintic(rho, nextRho, right-left), spline.NewCubic(byShape, nextByShape, right-left)}
		rho, byShape = nextRho, nextByShape
	}
	t.octaves[octave].Store(cells)
	return cells
}

// knots turns derivatives by x into derivatives by u² = exp(2x).
func (t *table) knots(square float64) (rho, byShape spline.Knot) {
	p, rate := t.profile(math.Log(square)/2), 1/(2*square)
	return spline.Knot{Value: p.rho, Slope: p.byX * rate, Bend: (p.byXX - 2*p.byX) * rate * rate},
		spline.Knot{Value: p.byShape, Slope: p.byXAndShape * rate}
}

// rho returns the correlation at u².
func (t *table) rho(square float64) float64 {
	if c, offset := t.find(square); c != nil {
		return min(1, c.rho.At(offset))
	}
	return t.exact(square).rho
}

// point returns the correlation at u² with its first derivatives.
func (t *table) point(square float64) point {
	if c, offset := t.find(square); c != nil {
		return point{rho: min(1, c.rho.At(offset)), byX: 2 * square * c.rho.Slope(offset), byShape: c.byShape.At(offset)}
	}
	return t.exact(square)
}

func (t *table) exact(square float64) point {
	if square == 0 {
		return point{rho: 1}
	}
	return t.profile(math.Log(square) / 2)
}
