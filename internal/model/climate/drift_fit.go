package climate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// fitDrifts regresses the readings' anomalies on the covariates' own, each about the station's climate.
//
// With contrasts it minimises Σ (e − ρ·ē)², where e is what the slopes leave and ē the neighbours' mean
// of that on the same date: the error of a station that is left out. The stations' terms then
// count too, each as one more date with its own ρ and variance, for a covariate that is itself a climate.
func (s *State) fitDrifts(d Design, r Record) {
	if len(d.Dated) == 0 {
		return
	}
	near, basis := nearestOf(r.Stations), s.Mean.over(r.Functions)
	fits := []*regression{regress(r.Values, basis, near)}
	for _, name := range d.Dated {
		drift, features := newDrift(name, d.Bend, r)
		s.Drifts, fits = append(s.Drifts, drift), append(fits, regress(features, basis, near))
	}
	of := func(part func(*regression) framework.Matrix) (parts []framework.Matrix) {
		for _, fit := range fits {
			parts = append(parts, part(fit))
		}
		return parts
	}
	anomalies := newContrasts(of(func(fit *regression) framework.Matrix { return fit.residuals }), near, d.Contrasts)
	all, places := []*contrasts{anomalies}, s.places(r.Stations)
	spent := 2 + places.Cols + len(d.Dated)
	for k := 0; k < basis.Cols && d.Contrasts && len(r.Stations) >= 2*spent; k++ {
		term := newContrasts(of(func(fit *regression) framework.Matrix { return fit.termLessPlane(k, places) }), near, true)
		term.spent, all = float64(spent), append(all, term)
	}
	// A slope is expected to move the readings by no more than they vary.
	precisions := make([]float64, len(d.Dated))
	for i, fit := range fits[1:] {
		precisions[i] = max(fit.variance, tiny*s.Drifts[i].Centre*s.Drifts[i].Centre, 1e-100) / max(fits[0].variance, 1e-100)
	}
	slopes, errors := solveSlopes(all, precisions, tiny*fits[0].variance)
	for i := range s.Drifts {
		s.Drifts[i].Slope, s.Drifts[i].StdError = slopes[i], errors[i]
	}
}

// tiny is the share of a variance that may be rounding.
const tiny = 1e-10

// termLessPlane returns one row: what a plane through their places leaves of the stations' coefficients of a term.
func (r *regression) termLessPlane(k int, places framework.Matrix) framework.Matrix {
	rest := framework.NewMatrix(1, len(r.stations))
	for j, f := range r.stations {
		rest.Data[j] = f.coefficients[k]
	}
	floats.AddConst(-floats.Sum(rest.Data)/float64(rest.Cols), rest.Data)
	plane := newStationFit(framework.NewMatrix(places.Rows, 1), 0, places).inverse(0)
	slopes := linalg.Mul(linalg.Of(linalg.Mul(linalg.Of(rest), linalg.Of(places))), linalg.Of(plane))
	linalg.AddMul(linalg.Of(rest), -1, linalg.Of(slopes), linalg.Of(places).T())
	return rest
}

// contrasts are readings and their features, beside their neighbours' means of the same. The readings come first.
type contrasts struct {
	own, near [][]float64
	// ends are those of runs of dates that are long enough to count as independent.
	ends  []int
	spent float64
}

func newContrasts(parts []framework.Matrix, near [][]neighbour, withNeighbours bool) *contrasts {
	c, values := new(contrasts), parts[0]
	present := func(m framework.Matrix) (kept []float64) {
		for i, v := range values.Data {
			if !math.IsNaN(v) {
				kept = append(kept, m.Data[i])
			}
		}
		return kept
	}
	for _, part := range parts {
		shared := framework.NewMatrix(part.Rows, part.Cols)
		if withNeighbours {
			lendResiduals(shared, part, near)
		}
		c.own, c.near = append(c.own, present(part)), append(c.near, present(shared))
	}
	run, end := values.Cols*int(math.Sqrt(float64(values.Rows))), 0
	if values.Rows == 1 {
		run = 1
	}
	for block := range slices.Chunk(values.Data, run) {
		end += len(block) - floats.Count(math.IsNaN, block)
		c.ends = append(c.ends, end)
	}
	return c
}

// whiten returns the features and the errors, each less ρ times its neighbours', for the ρ that suits some slopes.
func (c *contrasts) whiten(slopes []float64) (features [][]float64, errors []float64) {
	const mostShared = 0.99
	left := func(parts [][]float64) []float64 {
		rest := slices.Clone(parts[0])
		for i, slope := range slopes {
			floats.AddScaled(rest, -slope, parts[1+i])
		}
		return rest
	}
	errors, near := left(c.own), left(c.near)
	rho := max(0, min(mostShared, floats.Dot(errors, near)/max(floats.Dot(near, near), math.SmallestNonzeroFloat64)))
	floats.AddScaled(errors, -rho, near)
	for i := range slopes {
		features = append(features, floats.AddScaledTo(make([]float64, len(errors)), c.own[1+i], -rho, c.near[1+i]))
	}
	return features, errors
}

// solveSlopes alternates between the slopes and each part's ρ and variance. The slopes have a normal prior about 0.
// Their standard errors are a sandwich over the runs of dates.
func solveSlopes(parts []*contrasts, precisions []float64, leastVariance float64) (slopes, stdErrors []float64) {
	const rounds = 12
	n := len(precisions)
	slopes, stdErrors = make([]float64, n), make([]float64, n)
	for range rounds {
		information, scores := framework.NewMatrix(n, n), framework.Matrix{Cols: n}
		total := make([]float64, n)
		for i, precision := range precisions {
			information.Row(i)[i], total[i] = precision, -precision*slopes[i]
		}
		for _, c := range parts {
			features, errors := c.whiten(slopes)
			weight, from := (float64(len(errors))-c.spent)/max(floats.Dot(errors, errors), leastVariance*float64(len(errors)), 1e-100), 0
			for _, to := range c.ends {
				for i, feature := range features {
					score := weight * floats.Dot(feature[from:to], errors[from:to])
					scores.Data, total[i] = append(scores.Data, score), total[i]+score
				}
				scores.Rows, from = scores.Rows+1, to
			}
			for i := range n * n {
				information.Data[i] += weight * floats.Dot(features[i/n], features[i%n])
			}
		}
		if _, ok := linalg.Invert(information); !ok {
			break
		}
		effects := linalg.Mul(linalg.Of(information), linalg.Of(scores).T())
		for i := range slopes {
			slopes[i] += floats.Dot(information.Row(i), total)
			ofPrior := information.At(i, i) * math.Sqrt(precisions[i])
			stdErrors[i] = math.Hypot(floats.Norm(effects.Row(i), 2), ofPrior)
		}
	}
	return slopes, stdErrors
}
