package tabulate

import "github.com/tailfield/tailfield/framework"

// Scores replaces a site's latent values by their normal scores. It is fastest when neighbours are close.
func (t *Tables) Scores(site int, w []float64) {
	curve, n := t.curve(site), t.stride()
	j, held := -t.first, -1
	var piece inversePiece
	for i, v := range w {
		for j > 0 && v < curve[j*n] {
			j--
		}
		for j+2 < t.count && v > curve[(j+1)*n] {
			j++
		}
		if held != j {
			held, piece = j, invert(curve[j*n:], curve[(j+1)*n:])
		}
		w[i] = (float64(j+t.first) + piece.at(v)) * t.step
	}
}

// AllScores is Scores for draws, which have a column per site.
func (t *Tables) AllScores(w framework.Matrix) {
	// More inverses than these would not stay in the cache.
	const mostInverses = 256
	if t.curves.Rows > mostInverses || len(w.Data) < t.curves.Rows*t.count {
		t.scoresByColumn(w)
		return
	}
	t.inverting.Do(func() {
		t.inverses = make([]inverse, t.curves.Rows)
		for i := range t.inverses {
			t.inverses[i] = t.newInverse(t.curves.Row(i))
		}
	})
	last, first, step := len(t.inverses)-1, float64(t.first), t.step
	for row := range w.Rows {
		values := w.Row(row)
		for i, v := range values {
			curve := &t.inverses[min(i, last)]
			j := curve.interval(v)
			values[i] = (first + float64(j) + curve.pieces[j].at(v)) * step
		}
	}
}

func (t *Tables) scoresByColumn(w framework.Matrix) {
	column := make([]float64, w.Rows)
	for i := range w.Cols {
		for row := range column {
			column[row] = w.At(row, i)
		}
		t.Scores(i, column)
		for row, z := range column {
			w.Set(row, i, z)
		}
	}
}

// An inverse is a curve's every interval, with a guide to them that is even in w.
type inverse struct {
	pieces      []inversePiece
	lo, perCell float64
	guide       [cells]uint16 // the interval of each cell's lower end
}

const cells = 512

// newInverse spreads the guide over the scores that draws usually reach.
func (t *Tables) newInverse(curve []float64) (v inverse) {
	const usual = 3
	v.pieces = make([]inversePiece, t.count-1)
	for j := range v.pieces {
		v.pieces[j] = invert(curve[j*t.stride():], curve[(j+1)*t.stride():])
	}
	reach := int(usual / t.step)
	from, to := max(0, -t.first-reach), min(len(v.pieces)-1, -t.first+reach)
	v.lo, v.perCell = v.pieces[from].lo, cells/(v.pieces[to].hi-v.pieces[from].lo)
	for k, j := 0, from; k < cells; k++ {
		for j < to && v.lo+float64(k)/v.perCell > v.pieces[j].hi {
			j++
		}
		v.guide[k] = uint16(j)
	}
	return v
}

func (v *inverse) interval(w float64) int {
	j := int(v.guide[max(0, min(cells-1, int((w-v.lo)*v.perCell)))])
	for w < v.pieces[j].lo && j > 0 {
		j--
	}
	for w > v.pieces[j].hi && j+1 < len(v.pieces) {
		j++
	}
	return j
}

// An inversePiece gives the place in an interval, from 0 to 1, of a latent value from lo to hi. Past those it is straight.
type inversePiece struct {
	lo, hi, perWidth float64
	loSlope, hiSlope float64
	c                [quinticTerms]float64
}

// invert is given the nodes at the interval's ends.
func invert(a, b []float64) inversePiece {
	width := b[0] - a[0]
	da, db := width/a[1], width/b[1]
	c := quintic(0, da, -a[2]/a[1]*da*da, 1, db, -b[2]/b[1]*db*db)
	return inversePiece{lo: a[0], hi: b[0], perWidth: 1 / width, loSlope: a[1], hiSlope: b[1], c: c}
}

func (p *inversePiece) at(w float64) float64 {
	s, c := (w-p.lo)*p.perWidth, &p.c
	switch {
	case s < 0:
		return (w - p.lo) / p.loSlope
	case s > 1:
		return 1 + (w-p.hi)/p.hiSlope
	}
	return s * (c[1] + s*(c[2]+s*(c[3]+s*(c[4]+s*c[5]))))
}
