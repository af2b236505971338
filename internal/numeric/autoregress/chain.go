package autoregress

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/numeric/spline"
)

// A Chain is an autoregression for standard normal values, with standard normal shocks e:
//
//	w_t = Σ_k lags[k−1]·w_(t−k) + s·w_(t−1) + b·(c² − 1) + exp(v + g·c)·e,   c = w_(t−1) within ±3
//
// In a plain chain s, b and g are 0 and v is constant. In a seasonal one each follows the
// year, so that winter's cold can outlast summer's heat. The w are then not quite
// normal, and a table for each twelfth of the year takes them back to normal scores.
type Chain struct {
	Lags []float64

	// perYear is the number of steps in a year, and 0 for a plain chain.
	perYear float64
	// The rest of the coefficients, as features lists them.
	mean, logScale []float64
	tables         []normaliser
}

// A Step is a value of a series at a time, with the ones just before it, the latest first.
type Step struct {
	Time  int
	Value float64
	Past  []float64
}

// FitChain fits by least squares, weighted for the changing scale. It returns
// nil if the steps cannot determine a chain. A perYear of 0 asks for a plain one.
func FitChain(steps []Step, perYear float64) *Chain {
	const leastPerCoefficient = 5
	if len(steps) == 0 {
		return nil
	}
	c, order := &Chain{perYear: perYear}, len(steps[0].Past)
	var forMean, forScale, values []float64
	for _, s := range steps {
		mean, scale := c.features(s.Time, s.Past[0])
		forMean, forScale, values = append(append(forMean, s.Past...), mean...), append(forScale, scale...), append(values, s.Value)
	}
	x, v := mat.NewDense(len(steps), len(forMean)/len(steps), forMean), mat.NewDense(len(steps), len(forScale)/len(steps), forScale)
	if _, columns := x.Dims(); len(steps) < leastPerCoefficient*columns {
		return nil
	}
	mean, logScale := weightedFit(x, v, values)
	if mean == nil {
		return nil
	}
	c.Lags, c.mean, c.logScale = mean[:order], mean[order:], logScale
	c.tabulate()
	return c
}

// PlainChain returns the chain with the given lags.
func PlainChain(lags []float64) *Chain {
	c := &Chain{Lags: lags, logScale: []float64{0}}
	c.tabulate()
	return c
}

// weightedFit alternates between the mean's coefficients and a scoring step for those of the log scale.
func weightedFit(x, v *mat.Dense, values []float64) (mean, logScale []float64) {
	rows, columns := v.Dims()
	logScale, precisions := make([]float64, columns), slices.Repeat([]float64{1}, rows)
	for round := range 4 {
		if mean = leastSquares(x, values, precisions); mean == nil {
			return nil, nil
		}
		excess := make([]float64, rows)
		for i, value := range values {
			residual := value - floats.Dot(x.RawRowView(i), mean)
			excess[i] = residual * residual * precisions[i]
		}
		if size := stat.Mean(excess, nil); round == 0 {
			logScale[0] = math.Log(size) / 2
			floats.Scale(1/size, excess)
		}
		floats.AddConst(-1, excess)
		step := leastSquares(v, excess, slices.Repeat([]float64{1}, rows))
		if step == nil {
			return nil, nil
		}
		floats.AddScaled(logScale, 0.5, step)
		for i := range precisions {
			precisions[i] = math.Exp(-2 * floats.Dot(v.RawRowView(i), logScale))
		}
	}
	return mean, logScale
}

// leastSquares returns nil if the columns do not determine it.
func leastSquares(x *mat.Dense, y, weights []float64) []float64 {
	var weighted, gram mat.Dense
	weighted.Apply(func(i, _ int, v float64) float64 { return v * weights[i] }, x)
	gram.Mul(weighted.T(), x)
	var pull, solution mat.VecDense
	pull.MulVec(weighted.T(), mat.NewVecDense(len(y), y))
	if solution.SolveVec(&gram, &pull) != nil || floats.HasNaN(solution.RawVector().Data) {
		return nil
	}
	return solution.RawVector().Data
}

const (
	widestLast = 3
	widest     = 1e3 // only a chain that never settles gets there
)

func (c *Chain) phase(time int) float64 {
	if c.perYear == 0 {
		return 0
	}
	years := float64(time) / c.perYear
	return years - math.Floor(years)
}

// features returns what the coefficients of the mean, beside the lags, and those of the log scale multiply.
func (c *Chain) features(time int, last float64) (mean, logScale []float64) {
	if c.perYear == 0 {
		return nil, []float64{1}
	}
	sin, cos := math.Sincos(2 * math.Pi * c.phase(time))
	held := max(-widestLast, min(widestLast, last))
	bend := held*held - 1
	return []float64{last * cos, last * sin, bend, bend * cos, bend * sin}, []float64{1, cos, sin, held, held * cos, held * sin}
}

// A rule is a chain at one time, with the letters of its formula.
type rule struct{ s, b, v, g float64 }

func (c *Chain) ruleAt(time int) rule {
	m, l := c.mean, c.logScale
	if c.perYear == 0 {
		return rule{v: l[0]}
	}
	sin, cos := math.Sincos(2 * math.Pi * c.phase(time))
	return rule{s: m[0]*cos + m[1]*sin, b: m[2] + m[3]*cos + m[4]*sin, v: l[0] + l[1]*cos + l[2]*sin, g: l[3] + l[4]*cos + l[5]*sin}
}

// next returns the new w, and enters it in the past.
func (c *Chain) next(r rule, past []float64, shock float64) float64 {
	held := clamp(past[0], -widestLast, widestLast)
	w := r.mean(past[0], held) + special.Exp(r.v+r.g*held)*shock
	for k := len(past) - 1; k > 0; k-- {
		w += c.Lags[k] * past[k]
		past[k] = past[k-1]
	}
	past[0] = clamp(w+c.Lags[0]*past[0], -widest, widest)
	return past[0]
}

// mean is that of w, but for the lags.
func (r *rule) mean(last, held float64) float64 { return r.s*last + r.b*(held*held-1) }

// Begin starts new series from zero. The function that it returns replaces one shock of each by its next normal score.
// It is next for all series at once.
func (c *Chain) Begin() func(time int, shocks []float64) {
	var pasts [][]float64 // by lag, then by series
	var w, scales []float64
	lines := make([]spline.Even, len(c.tables))
	for k := range lines {
		lines[k] = c.tables[k].lines()
	}
	return func(time int, shocks []float64) {
		for len(pasts) < len(c.Lags) {
			pasts = append(pasts, make([]float64, len(shocks)))
			w, scales = make([]float64, len(shocks)), make([]float64, len(shocks))
		}
		r, season := c.ruleAt(time), c.tableAt(time)
		for i, last := range pasts[0] {
			held := clamp(last, -widestLast, widestLast)
			w[i], scales[i] = r.mean(last, held), held
		}
		special.Exps(scales, r.g, scales, r.v)
		for k, past := range pasts {
			linalg.AddScaled(w, c.Lags[k], past)
		}
		latest := pasts[len(pasts)-1]
		copy(pasts[1:], pasts)
		pasts[0] = latest
		for i, shock := range shocks {
			latest[i] = clamp(w[i]+scales[i]*shock, -widest, widest)
		}
		if lines[season].Fill(shocks, nil, latest) || floats.HasNaN(latest) {
			for i, w := range latest {
				shocks[i] = c.tables[season].score(w)
			}
		}
	}
}
