package margin

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/model/climate"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// rain is the margin of readings that are often zero. It takes a regression's terms in time and space.
type rain struct{ regression }

// Fit alternates between the network's law and the stations' departures from it.
func (r rain) Fit(training *framework.Panel) (_ framework.FittedMargin, err error) {
	asked, rounds := r, 3
	if r.regression, err = r.in(training.Frame).apart(training); err != nil {
		return nil, err
	}
	if r.dated != nil {
		r.bend, rounds = climate.Log, 10 // such a slope may have far to go
	}
	m, err := r.start(training)
	if err != nil {
		return nil, err
	}
	m.refit = r.refitting(func() (framework.FittedMargin, error) {
		asked.contrasts = true
		return asked.Fit(training)
	})
	terms := r.terms(m.Clock)
	m.climb(m.filled(training))
	for range rounds {
		filled := m.filled(training)
		forWet, forAmount := m.evidence(filled)
		wet, err := climate.Fit(terms, forWet)
		if err != nil {
			return nil, err
		}
		amount, err := climate.Fit(terms, forAmount)
		if err != nil {
			return nil, err
		}
		m.wet, m.amount = newClimates(wet, m.Clock), newClimates(amount, m.Clock)
		m.climb(filled)
	}
	m.Lags = hiddenLags(m, training, r.lags)
	return m, nil
}

// start is a law without a season.
func (r rain) start(p *framework.Panel) (*fittedRain, error) {
	const fewestAmounts = 20
	if i := slices.IndexFunc(p.Values.Data, func(y float64) bool { return y < 0 }); i >= 0 {
		return nil, fault.Input("%s: a rain margin takes no negative reading, such as %g; list it in data.missing or data.trace, or use the margin.family skew-t",
			describeReading(p, i), p.Values.Data[i])
	}
	readings := present(p.Values.Data)
	amounts := present(limits.Exact(p.Values, limits.Rain.Sides(p)).Data)
	if len(amounts) < fewestAmounts || floats.Min(amounts) == floats.Max(amounts) {
		return nil, fault.Input("a rain margin needs %d readings above zero that vary, and the training stations have %d; use a longer record", fewestAmounts, len(amounts))
	}
	if len(amounts) == len(readings) {
		return nil, fault.Input("a rain margin needs dry days, and the least reading of the training stations is %g; use the margin.family skew-t", floats.Min(amounts))
	}
	d, err := r.design(p)
	if err != nil {
		return nil, err
	}
	m := &fittedRain{training: p, rainState: rainState{
		header: header{localFormat, familyRain}, Wetting: wetting{floats.Min(amounts) / 2}, Clock: d.Clock, X: make([]float64, 2*d.Clock.size()+2),
	}}
	m.X[0] = special.Quantile(float64(len(amounts)) / float64(len(readings)+1))
	m.X[d.Clock.size()], m.X[len(m.X)-1] = math.Log(stat.Mean(amounts, nil)), 0.1
	return m, nil
}

// terms gives a station a level of its own. Rain is so uneven that an annual cycle of its own takes two years to show.
func (r rain) terms(c clock) climate.Design {
	d := r.levels()
	if c.Harmonics > 0 && float64(c.Last-c.First) >= 1.9*c.Step.PerYear() {
		d.Mean = append(d.Mean, c.wave(0)...)
	}
	return d
}

// filled replaces each reading that was written as a limit by one from the law beyond it.
func (m *fittedRain) filled(p *framework.Panel) *framework.Panel {
	if p.Sides.Rows == 0 {
		return p
	}
	values := p.Values.Select(nil, nil)
	for i, side := range p.Sides.Data {
		values.Data[i] = m.Forward(m.Wetting.told(values.Data[i], side))
	}
	filled := imputed(p, values, p.Sides, func(row, j int) framework.Law { return m.At(p.Stations[j], p.Calendar.Times[row]) })
	filled.Values = mapValues(filled.Values, m.Back)
	return filled
}

func (m *fittedRain) climb(p *framework.Panel) {
	x, lower, upper := m.Coordinates()
	x, converged := maximise(func(x []float64) *expansion { return m.move(x).expand(p) }, x, lower, upper)
	m.X, m.Unconverged = x, !converged
}

// expand returns the log-likelihood of readings without limits. The amounts' curvature is the product of their gradients.
func (m *fittedRain) expand(p *framework.Panel) *expansion {
	// A row's sums are by its wetness, its log scale, the log power and the tail.
	type sums struct {
		gradient  [4]float64
		curvature [4][4]float64
	}
	e, rows := &expansion{gradient: make([]float64, len(m.X)), curvature: mat.NewSymDense(len(m.X), nil)}, make([]sums, p.Values.Rows)
	m.each(p, func(row, _ int, y float64, law *rainLaw) {
		s, sign := &rows[row], -1.0
		if y > 0 {
			sign = 1
			log, slopes := law.logDensity(m.Wetting.excess(y) / law.scale)
			e.value += log - math.Log(law.scale)
			for a, slope := range slopes {
				s.gradient[1+a] += slope
				for b, other := range slopes {
					s.curvature[1+a][1+b] += slope * other
				}
			}
		}
		e.value += special.LogCDF(sign * law.wetness)
		if hazard := 1 / special.Mills(sign*law.wetness); math.Abs(law.wetness) < widestWetness {
			s.gradient[0], s.curvature[0][0] = s.gradient[0]+sign*hazard, s.curvature[0][0]+hazard*(hazard+sign*law.wetness)
		}
	})
	n := m.Clock.size()
	parts := slices.Concat(slices.Repeat([]int{0}, n), slices.Repeat([]int{1}, n), []int{2, 3})
	for row, s := range rows {
		functions := m.Clock.at(p.Calendar.Times[row])
		functions = slices.Concat(functions, functions, []float64{1, 1})
		for a, f := range functions {
			e.gradient[a] += f * s.gradient[parts[a]]
			for b := a; b < len(functions); b++ {
				e.curvature.SetSym(a, b, e.curvature.At(a, b)+f*functions[b]*s.curvature[parts[a]][parts[b]])
			}
		}
	}
	// A standard normal prior on the season's terms gives a season without rain a law too.
	for a, x := range m.X[:2*n] {
		if a%n > 0 {
			e.value, e.gradient[a] = e.value-x*x/2, e.gradient[a]-x
			e.curvature.SetSym(a, a, e.curvature.At(a, a)+1)
		}
	}
	return e
}

// evidence returns what each reading says of its station's two departures. That is the departure so far
// and one step of Fisher's scoring, so its mean over a station is a better estimate. A dry day says nothing of the amounts.
func (m *fittedRain) evidence(p *framework.Panel) (wet, amount climate.Record) {
	// These keep the few wet days of a dry season from counting for too much.
	const leastSlope, leastChance = 0.15, 0.1
	wet = climate.Record{Stations: p.Stations, Times: p.Calendar.Times, Values: p.Values.Select(nil, nil), Functions: m.Clock.over(p.Calendar)}
	amount = climate.Record{Stations: p.Stations, Times: p.Calendar.Times, Values: p.Values.Select(nil, nil), Functions: wet.Functions}
	information := m.shape().information()
	m.each(p, func(row, j int, y float64, law *rainLaw) {
		own, ownAmount := m.departures(&p.Stations[j], p.Calendar.Times[row])
		slope, chance := special.Normal(law.wetness)
		surprise := -chance
		if y > 0 {
			_, slopes := law.logDensity(m.Wetting.excess(y) / law.scale)
			surprise, ownAmount.Mean = 1-chance, ownAmount.Mean+slopes[0]/information/max(chance, leastChance)
		}
		wet.Values.Set(row, j, own.Mean+surprise/max(slope, leastSlope))
		amount.Values.Set(row, j, ownAmount.Mean)
	})
	return wet, amount
}

// information is what one amount tells of the log scale.
func (s amountShape) information() (mean float64) {
	const nodes = 100
	for k := 0.5; k < nodes; k++ {
		_, slopes := s.logDensity(s.quantile(k / nodes))
		mean += slopes[0] * slopes[0] / nodes
	}
	return mean
}
