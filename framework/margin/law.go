package margin

import (
	"math"
	"sort"
	"sync"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/numeric/spline"
)

// SkewT returns the skew-t law of Azzalini and Capitanio, in the parameters of R's package sn.
func SkewT(location, scale, slant, nu float64) (framework.Law, error) {
	if !(scale > 0 && nu >= 0.5 && nu <= 1e6 && math.Abs(slant) <= 1e3) || !finite(location, scale) {
		return nil, fault.Input("a skew-t with location %g, scale %g, slant %g and nu %g is out of range; "+
			"the scale must be positive, the slant within ±1000, and nu within 0.5..1e6", location, scale, slant, nu)
	}
	return &shifted{location, scale, upright, tabulate(newSkewT(slant, nu))}, nil
}

func finite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}

// An errorLaw is the law of a regression's ε.
type errorLaw interface {
	framework.Law
	scoreAndLogDensity(e float64) (z, logF float64)
	// values is Value for many scores, in place.
	values(z []float64)
}

// shifted is the law of location + scale·e, where e is ε with a lean.
type shifted struct {
	location, scale float64
	lean            lean
	errors          errorLaw
}

func (l *shifted) Value(z float64) float64 {
	return l.location + l.scale*l.lean.apply(l.errors.Value(z))
}

func (l *shifted) Score(y float64) float64 {
	epsilon, _ := l.lean.undo((y - l.location) / l.scale)
	return l.errors.Score(epsilon)
}

type standardNormal struct{}

func (standardNormal) Value(z float64) float64 { return z }

func (standardNormal) values([]float64) {}

func (standardNormal) Score(e float64) float64 { return e }

func (standardNormal) scoreAndLogDensity(e float64) (z, logF float64) { return e, special.LogPDF(e) }

const (
	// The table of scores ends where the log of the mass beyond falls to this, past |z| = 11.5.
	lastLogMass = -70
	// The table of quantiles covers |z| < quantileReach, with quantileSteps cells a unit.
	quantileReach = 11
	quantileSteps = 32
)

// A skewTTable is a skew-t law, exact to about 1e-9 in z out to |z| = 10. Past
// the end of the table log |e| is linear in z², as in any tail that is a power.
type skewTTable struct {
	exact  skewT
	grid   grid
	halves [2]halfTable
	// quantiles is built on demand: a likelihood needs only the scores.
	quantiles func() []spline.Quintic
}

type halfTable struct {
	cells []lawCell
	// The outer edge, its score, and d log|e| / dz² there.
	lastE, lastZ, growth float64
}

type lawCell struct{ score, logF spline.Quintic }

func tabulate(d skewT) *skewTTable {
	t := &skewTTable{exact: d, grid: d.grid()}
	var knots [2][]spline.Knot
	var beyond [2][]float64
	for half := range t.halves {
		knots[half] = t.tabulateDensity(half)
		beyond[half] = t.massBeyond(half, knots[half])
	}
	for half := range t.halves {
		t.tabulateScores(half, knots[half], beyond[half], beyond[1-half][0])
	}
	t.quantiles = sync.OnceValue(t.tabulateQuantiles)
	return t
}

func (t *skewTTable) width(half, cell int) float64 {
	return t.grid.edge(half, cell+1) - t.grid.edge(half, cell)
}

// tabulateDensity lays out the cells of one half, and returns log f at their edges.
func (t *skewTTable) tabulateDensity(half int) []spline.Knot {
	knots := make([]spline.Knot, 0, 512)
	for e, i := 0.0, 0; i == 0 || knots[i-1].Value+math.Log1p(math.Abs(e)) > lastLogMass; i++ {
		e = t.grid.edge(half, i)
		logF, _, _ := t.exact.logDensity(e)
		knots = append(knots, logF)
	}
	cells := make([]lawCell, len(knots)-1)
	for i := range cells {
		cells[i].logF = spline.NewQuintic(knots[i], knots[i+1], t.width(half, i))
	}
	t.halves[half].cells = cells
	return knots
}

var gaussNodes, gaussWeights = special.Legendre(7, 1)

// massBeyond returns the probability outside each edge. It sums inward, which
// keeps relative accuracy, from f/(λ + λ′/λ) with λ = −(log f)′: that is exact for a power.
func (t *skewTTable) massBeyond(half int, knots []spline.Knot) []float64 {
	cells := t.halves[half].cells
	mass, last := make([]float64, len(knots)), knots[len(cells)]
	mass[len(cells)] = math.Exp(last.Value) / math.Abs(last.Slope-last.Bend/last.Slope)
	for i := len(cells) - 1; i >= 0; i-- {
		width, mean := t.width(half, i), 0.0
		for k, x := range gaussNodes {
			mean += gaussWeights[k] * math.Exp(cells[i].logF.At(x*width))
		}
		mass[i] = mass[i+1] + mean*math.Abs(width)
	}
	return mass
}

func (t *skewTTable) tabulateScores(half int, logF []spline.Knot, beyond []float64, otherHalf float64) {
	h := &t.halves[half]
	var inner spline.Knot
	for i, mass := range beyond {
		z := float64(1-2*half) * special.Score(mass, otherHalf+(beyond[0]-mass))
		slope := math.Exp(logF[i].Value - special.LogPDF(z))
		outer := spline.Knot{Value: z, Slope: slope, Bend: slope * (logF[i].Slope + z*slope)}
		if i > 0 {
			h.cells[i-1].score = spline.NewQuintic(inner, outer, t.width(half, i-1))
		}
		inner = outer
	}
	h.lastE, h.lastZ = t.grid.edge(half, len(h.cells)), inner.Value
	h.growth = 1 / (2 * h.lastE * h.lastZ * inner.Slope)
}

func (t *skewTTable) tabulateQuantiles() []spline.Quintic {
	pieces := make([]spline.Quintic, 2*quantileReach*quantileSteps)
	left := t.invert(-quantileReach)
	for i := range pieces {
		right := t.invert(float64(i+1)/quantileSteps - quantileReach)
		pieces[i], left = spline.NewQuintic(left, right, 1.0/quantileSteps), right
	}
	return pieces
}

// invert solves Score(e) = z. Inside the table it also returns e's derivatives by z.
func (t *skewTTable) invert(z float64) spline.Knot {
	half := 0
	if z > t.halves[1].cells[0].score[0] {
		half = 1
	}
	h, outward := &t.halves[half], float64(2*half-1)
	if !(outward*z < outward*h.lastZ) {
		return spline.Knot{Value: h.lastE * math.Exp(min(h.growth*(z*z-h.lastZ*h.lastZ), 150))}
	}
	i := sort.Search(len(h.cells)-1, func(i int) bool { return outward*h.cells[i+1].score[0] > outward*z })
	cell, offset := &h.cells[i], 0.0
	for range 5 {
		offset -= (cell.score.At(offset) - z) / cell.score.Slope(offset)
	}
	slope := math.Exp(special.LogPDF(z) - cell.logF.At(offset))
	return spline.Knot{Value: t.grid.edge(half, i) + offset, Slope: slope, Bend: -slope * (z + slope*cell.logF.Slope(offset))}
}

func (t *skewTTable) Value(z float64) float64 {
	pieces, place := t.quantiles(), (z+quantileReach)*quantileSteps
	if !(place >= 0 && place < float64(len(pieces))) {
		return t.invert(z).Value
	}
	i := int(place)
	return pieces[i].At((place - float64(i)) / quantileSteps)
}

func (t *skewTTable) values(scores []float64) {
	for _, z := range scores {
		if !(z > -quantileReach && z < quantileReach) {
			for j, z := range scores {
				scores[j] = t.Value(z)
			}
			return
		}
	}
	pieces := t.quantiles()
	table := spline.Even{Pieces: pieces, Cells: len(pieces), PerCell: quantileSteps, First: -quantileReach * quantileSteps, Width: 1.0 / quantileSteps}
	table.Fill(scores, nil, scores)
}

func (t *skewTTable) Score(e float64) float64 {
	half, i, offset := t.grid.locate(e)
	h := &t.halves[half]
	if i < len(h.cells) {
		return h.cells[i].score.At(offset)
	}
	return math.Copysign(math.Sqrt(h.lastZ*h.lastZ+math.Log(e/h.lastE)/h.growth), e)
}

func (t *skewTTable) scoreAndLogDensity(e float64) (z, logF float64) {
	half, i, offset := t.grid.locate(e)
	if cells := t.halves[half].cells; i < len(cells) {
		return cells[i].score.At(offset), cells[i].logF.At(offset)
	}
	knot, _, _ := t.exact.logDensity(e)
	return t.Score(e), knot.Value
}
