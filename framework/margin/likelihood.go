package margin

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/numeric/spline"
)

// The numbers through which the coordinates reach one reading's likelihood.
const (
	byLocation = iota
	byLogScale
	byLean  // κ
	bySlant // asinh(slant)
	byNu    // log ν
	channels
)

// A jet is one reading's log-likelihood, with the gradient and the upper
// triangle of the Hessian by the channels.
type jet struct {
	value    float64
	gradient [channels]float64
	hessian  [channels][channels]float64
}

// setError fills in the location's and the scale's part from log f at e = (y − μ)/ω.
func (j *jet) setError(logF spline.Knot, e, logScale, precision float64) {
	mixed := logF.Bend*e + logF.Slope
	j.value = logF.Value - logScale
	j.gradient[byLocation], j.gradient[byLogScale] = -logF.Slope*precision, -logF.Slope*e-1
	j.hessian[byLocation][byLocation] = logF.Bend * precision * precision
	j.hessian[byLocation][byLogScale], j.hessian[byLogScale][byLogScale] = mixed*precision, mixed*e
}

// setShape fills in one channel's part, from the derivative of log f by it, and that one's slope along e.
func (j *jet) setShape(channel int, derivative spline.Knot, e, precision float64) {
	j.gradient[channel] = derivative.Value
	j.hessian[byLocation][channel], j.hessian[byLogScale][channel] = -derivative.Slope*precision, -derivative.Slope*e
}

// A slot is a feature or a lag in one channel. The coordinates that share a slot
// differ only by a function of time, so a row's sums are taken once per slot.
type slot struct{ channel, input int }

// layout returns the slots, in the order of the channels, and for each coordinate
// its slot and its function of time. The inputs are the features and then the lags.
func (d *design) layout(shapes int) (slots []slot, slotOf, timeOf []int) {
	add := func(s slot, function int) {
		if !slices.Contains(slots, s) {
			slots = append(slots, s)
		}
		slotOf, timeOf = append(slotOf, slices.Index(slots, s)), append(timeOf, function)
	}
	for _, t := range d.Location {
		add(slot{byLocation, t.Feature}, t.Time)
	}
	for k := range d.AR {
		add(slot{byLocation, 1 + len(d.Axes) + k}, 0)
	}
	for _, t := range d.LogScale {
		add(slot{byLogScale, t.Feature}, t.Time)
	}
	for _, t := range d.Lean {
		add(slot{byLean, 0}, t.Time)
	}
	for k := range shapes {
		add(slot{bySlant + k, 0}, 0)
	}
	return slots, slotOf, timeOf
}

// slotSums adds up the jets of one row.
type slotSums struct {
	slots             []slot
	gradient, hessian []float64 // the Hessian's upper triangle, in a square
}

func (s *slotSums) add(j *jet, inputs []float64) {
	n := len(s.slots)
	for a, first := range s.slots {
		u, second, sums := inputs[first.input], &j.hessian[first.channel], s.hessian[a*n+a:]
		s.gradient[a] += u * j.gradient[first.channel]
		for b, other := range s.slots[a:] {
			sums[b] += u * inputs[other.input] * second[other.channel]
		}
	}
}

// flush spreads the sums over the coordinates, and clears them.
func (s *slotSums) flush(into *expansion, slotOf, timeOf []int, functions []float64) {
	raw := into.curvature.RawSymmetric()
	for a, p := range slotOf {
		weight := functions[timeOf[a]]
		into.gradient[a] += weight * s.gradient[p]
		for b := a; b < len(slotOf); b++ {
			q := slotOf[b]
			raw.Data[a*raw.Stride+b] -= weight * functions[timeOf[b]] * s.hessian[min(p, q)*len(s.slots)+max(p, q)]
		}
	}
	clear(s.gradient)
	clear(s.hessian)
}

// expand returns the log-likelihood and its derivatives. The errors are skew-t
// if x has a shape, and normal if not.
func (s *sample) expand(x []float64) *expansion {
	location, lags, logScale, shape := s.split(x)
	fill, table := normalJet, new(jetTable)
	if len(shape) > 0 {
		table = newJetTable(shape[0], shape[1])
		fill = table.fill
	}
	slots, slotOf, timeOf := s.layout(len(shape))
	sums := slotSums{slots, make([]float64, len(slots)), make([]float64, len(slots)*len(slots))}
	total := &expansion{gradient: make([]float64, len(x)), curvature: mat.NewSymDense(len(x), nil)}
	n := s.sites.Cols
	inputs, slopes, scaleSlopes := make([]float64, n+s.AR), append(make([]float64, n), lags...), make([]float64, n)
	lastLogScale, precision := 0.0, 1.0
	var j jet
	for _, row := range s.rows {
		collapse(slopes[:n], s.Location, location, row.functions)
		collapse(scaleSlopes, s.LogScale, logScale, row.functions)
		if len(s.Lean) > 0 {
			table.lean = new(s.leanAt(x, row.functions))
		}
		var rowValue float64
		for i, station := range row.stations {
			series := row.values[i*(1+s.AR):]
			copy(inputs, s.sites.Row(int(station)))
			copy(inputs[n:], series[1:])
			if v := dot(scaleSlopes, inputs); v != lastLogScale {
				lastLogScale, precision = v, math.Exp(-v)
			}
			fill(&j, (series[0]-dot(slopes, inputs))*precision, lastLogScale, precision)
			rowValue += j.value
			sums.add(&j, inputs)
		}
		total.value += rowValue
		if s.rowScores.Rows > 0 {
			for a, slot := range slotOf {
				s.rowScores.Set(row.index, a, row.functions[timeOf[a]]*sums.gradient[slot])
			}
		}
		sums.flush(total, slotOf, timeOf, row.functions)
	}
	return total
}

func normalJet(j *jet, e, logScale, precision float64) {
	j.setError(spline.Knot{Value: special.LogPDF(e), Slope: -e, Bend: -1}, e, logScale, precision)
}

const (
	// nuStep is the step in log ν of the differences: T has no derivative by ν in closed form.
	nuStep = 1e-3
	// mostJetCells bounds a table. A point with an error beyond it has no likelihood.
	mostJetCells = 64 * spline.PerOctave
)

// A jetTable interpolates the skew-t's log density and its derivatives at one
// shape. It grows outward as far as the errors reach.
type jetTable struct {
	fewer, exact, more skewT // at ν and to either side of it
	grid               grid
	cells              [2][]jetCell
	outer              [2]jetKnot
	// lean is that of the row in hand, and nil if the regression has none.
	lean *lean
}

// A jetKnot's second derivatives are by slant and slant, slant and ν, and ν and ν.
type jetKnot struct {
	logF, bySlant, byNu spline.Knot
	second              [3]float64
}

// A jetCell has straight lines for the second derivatives, which only steer the search.
type jetCell struct {
	logF                spline.Quintic
	bySlant, byNu       spline.Cubic
	second, secondSlope [3]float64
}

func newJetTable(asinhSlant, logNu float64) *jetTable {
	at := func(logNu float64) skewT { return newSkewT(math.Sinh(asinhSlant), math.Exp(logNu)) }
	t := &jetTable{fewer: at(logNu - nuStep), exact: at(logNu), more: at(logNu + nuStep)}
	t.grid = t.exact.grid()
	origin := t.knot(0)
	t.outer = [2]jetKnot{origin, origin}
	return t
}

func (t *jetTable) knot(e float64) jetKnot {
	logF, bySlant, bySlantTwice := t.exact.logDensity(e)
	below, belowBySlant, _ := t.fewer.logDensity(e)
	above, aboveBySlant, _ := t.more.logDensity(e)
	cosh := t.grid.stretch // d slant / d asinh(slant)
	return jetKnot{
		logF:    logF,
		bySlant: spline.Knot{Value: cosh * bySlant.Value, Slope: cosh * bySlant.Slope},
		byNu:    spline.Knot{Value: (above.Value - below.Value) / (2 * nuStep), Slope: (above.Slope - below.Slope) / (2 * nuStep)},
		second: [3]float64{
			cosh*cosh*bySlantTwice + t.exact.slant*bySlant.Value,
			cosh * (aboveBySlant.Value - belowBySlant.Value) / (2 * nuStep),
			(above.Value - 2*logF.Value + below.Value) / (nuStep * nuStep),
		},
	}
}

func (t *jetTable) grow(half int) {
	i := len(t.cells[half])
	edge := t.grid.edge(half, i+1)
	inner, outer, width := t.outer[half], t.knot(edge), edge-t.grid.edge(half, i)
	cell := jetCell{
		logF:    spline.NewQuintic(inner.logF, outer.logF, width),
		bySlant: spline.NewCubic(inner.bySlant, outer.bySlant, width),
		byNu:    spline.NewCubic(inner.byNu, outer.byNu, width),
		second:  inner.second,
	}
	for k := range cell.secondSlope {
		cell.secondSlope[k] = (outer.second[k] - inner.second[k]) / width
	}
	t.cells[half], t.outer[half] = append(t.cells[half], cell), outer
}

func (t *jetTable) fill(j *jet, e, logScale, precision float64) {
	l := leaning{epsilon: e}
	if t.lean != nil {
		l = t.lean.at(e)
	}
	half, i, offset := t.grid.locate(l.epsilon)
	if i >= mostJetCells {
		*j = jet{value: math.Inf(-1)}
		return
	}
	for i >= len(t.cells[half]) {
		t.grow(half)
	}
	c := &t.cells[half][i]
	logF := spline.Knot{Value: c.logF.At(offset), Slope: c.logF.Slope(offset), Bend: c.logF.Bend(offset)}
	ofSlant := spline.Knot{Value: c.bySlant.At(offset), Slope: c.bySlant.Slope(offset)}
	ofNu := spline.Knot{Value: c.byNu.At(offset), Slope: c.byNu.Slope(offset)}
	if t.lean != nil {
		var ofLean spline.Knot
		logF, ofLean, j.hessian[byLean][byLean] = l.logDensity(logF)
		j.setShape(byLean, ofLean, e, precision)
		j.hessian[byLean][bySlant], j.hessian[byLean][byNu] = -ofSlant.Slope*l.bigR, -ofNu.Slope*l.bigR
		ofSlant.Slope *= l.bigR / l.r
		ofNu.Slope *= l.bigR / l.r
	}
	j.setError(logF, e, logScale, precision)
	j.setShape(bySlant, ofSlant, e, precision)
	j.setShape(byNu, ofNu, e, precision)
	j.hessian[bySlant][bySlant] = c.second[0] + offset*c.secondSlope[0]
	j.hessian[bySlant][byNu] = c.second[1] + offset*c.secondSlope[1]
	j.hessian[byNu][byNu] = c.second[2] + offset*c.secondSlope[2]
}
