package quad

import (
	"math"
	"sort"

	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/numeric/spline"
)

// A Law gives the normal scores and the quantiles of a smooth density with one mode,
// to about nine digits and however far out. Its tails must be exponential or lighter.
//
// It works with u = y, or u = log y for a positive variable. The score is a quintic
// in cells that widen away from a centre, and is integrated afresh beyond them.
type Law struct {
	// LogMass is the logarithm of the density's integral, by which the law is normalised.
	LogMass float64

	log           func(u float64) float64
	positive      bool
	centre, scale float64
	halves        [2][]spline.Quintic // below and above the centre, by place = 1 + |u − centre|/scale
}

const (
	lawDepth   = 60 // how far the log density has fallen where the cells end
	steepDepth = 25 // and where the mass beyond a point is all close to it
	mostCells  = 40 * spline.PerOctave
)

var cellRule, steepRule = Legendre(7), Laguerre(8)

// NewLaw returns the law of a log density, or nil if that has no finite mass.
func NewLaw(logDensity func(y float64) float64, positive bool) *Law {
	l := &Law{log: logDensity, positive: positive}
	if positive {
		l.log = func(u float64) float64 { return logDensity(special.Exp(u)) + u }
	}
	mode, _, width := Peak{Log: l.log, Lo: math.Inf(-1), Hi: math.Inf(1)}.mode(0, 1)
	l.centre, l.scale = mode, width/3
	return l.tabulate()
}

// NewLawAround is NewLaw for a variable whose density changes fastest around a centre, over about a scale.
func NewLawAround(logDensity func(y float64) float64, centre, scale float64) *Law {
	return (&Law{log: logDensity, centre: centre, scale: scale}).tabulate()
}

func outward(half int) float64 { return float64(2*half - 1) }

func (l *Law) edge(half, cell int) float64 {
	return l.centre + outward(half)*l.scale*(spline.Edge(cell)-1)
}

func (l *Law) slope(u float64) float64 {
	step := 1e-5 * l.scale
	return (l.log(u+step) - l.log(u-step)) / (2 * step)
}

// logBeyond is the log mass past a point that lies far down a slope.
func (l *Law) logBeyond(u float64) float64 {
	at, slope, sum := l.log(u), l.slope(u), 0.0
	for k, x := range steepRule.Nodes {
		sum += steepRule.Weights[k] * special.Exp(l.log(u-x/slope)-at+x)
	}
	return at + math.Log(sum/math.Abs(slope))
}

func (l *Law) tabulate() *Law {
	var logs, beyond [2][]float64
	top := math.Inf(-1)
	for half := range logs {
		for at := top; !(at < top-lawDepth); top = max(top, at) {
			at = l.log(l.edge(half, len(logs[half])))
			logs[half] = append(logs[half], at)
			if len(logs[half]) > mostCells {
				return nil
			}
		}
	}
	for half := range beyond {
		beyond[half] = l.massBeyond(half, logs[half], top)
	}
	total := beyond[0][0] + beyond[1][0]
	l.LogMass = top + math.Log(total)
	if math.IsNaN(l.LogMass) || math.IsInf(l.LogMass, 0) {
		return nil
	}
	for half, masses := range beyond {
		l.halves[half] = make([]spline.Quintic, 0, len(masses))
		var inner spline.Knot
		for i, mass := range masses {
			within := beyond[1-half][0] + (masses[0] - mass)
			z, step := -outward(half)*special.Score(mass/total, within/total), outward(half)*l.scale
			rise := step * special.Exp(logs[half][i]-l.LogMass-special.LogPDF(z))
			outer := spline.Knot{Value: z, Slope: rise, Bend: rise * (step*l.slope(l.edge(half, i)) + z*rise)}
			if i > 0 {
				l.halves[half] = append(l.halves[half], spline.NewQuintic(inner, outer, spline.Edge(i)-spline.Edge(i-1)))
			}
			inner = outer
		}
	}
	return l
}

// massBeyond returns the mass outside each edge, in units of exp(top). Summing inward keeps its relative accuracy.
func (l *Law) massBeyond(half int, logs []float64, top float64) []float64 {
	masses := make([]float64, len(logs))
	for i := len(logs) - 1; i >= 0; i-- {
		from := l.edge(half, i)
		if logs[i] < top-steepDepth {
			masses[i] = special.Exp(l.logBeyond(from) - top)
			continue
		}
		width, mean := l.edge(half, i+1)-from, 0.0
		for k, t := range cellRule.Nodes {
			mean += cellRule.Weights[k] * special.Exp(l.log(from+t*width)-top)
		}
		masses[i] = masses[i+1] + mean*math.Abs(width)
	}
	return masses
}

// Width is the distance over which the score bends, for a variable that need not be positive.
func (l *Law) Width() float64 { return l.scale }

// Score returns Φ⁻¹(F(y)) and its derivative. Outside the support they are infinite and zero.
func (l *Law) Score(y float64) (z, slope float64) {
	if !l.positive {
		return l.score(y)
	}
	if y <= 0 {
		return math.Inf(-1), 0
	}
	z, slope = l.score(math.Log(y))
	return z, slope / y
}

func (l *Law) score(u float64) (z, slope float64) {
	half := 0
	if u > l.centre {
		half = 1
	}
	perStep := outward(half) / l.scale
	if i, offset := spline.Locate(1 + (u-l.centre)*perStep); uint(i) < uint(len(l.halves[half])) {
		cell := &l.halves[half][i]
		return cell.At(offset), cell.Slope(offset) * perStep
	}
	z = -outward(half) * special.QuantileOfLog(l.logBeyond(u)-l.LogMass)
	if !(math.Abs(z) < 1e4) { // rounding has taken over
		return math.Inf(2*half - 1), 0
	}
	return z, special.Exp(l.log(u) - l.LogMass - special.LogPDF(z))
}

// Value returns the quantile at the probability Φ(z).
func (l *Law) Value(z float64) float64 {
	half := 0
	if z > l.halves[1][0].At(0) {
		half = 1
	}
	cells := l.halves[half]
	u := l.edge(half, sort.Search(len(cells), func(i int) bool { return outward(half)*(cells[i].At(0)-z) >= 0 }))
	for range 50 {
		score, slope := l.score(u)
		if slope == 0 {
			break
		}
		u += (z - score) / slope
		if math.Abs(z-score) < 1e-6 {
			break
		}
	}
	if l.positive {
		return special.Exp(u)
	}
	return u
}
