package fit

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/model/space"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
)

// An Uncertainty is the normal law of a comparison fit's estimates. Its coordinates
// are the copula's free ones, in the order of space.Space.Free, and then those of
// the margin if that is framework.Parametric, in the order of its Coordinates.
type Uncertainty struct {
	Estimate []float64 `json:"estimate"`
	// Covariance is stored row by row. A coordinate without a standard error has zeros.
	Covariance []float64 `json:"covariance"`
}

// Plausible draws the parameters of a model's comparison fit from their
// uncertainty, which the fit must have, and moves them within their bounds.
func (m *Model) Plausible(stations []framework.Site, rng *rand.Rand) (*Fit, error) {
	f, u := *m.Comparison, m.Comparison.Uncertainty
	s, err := space.New(f.Parameters(), stations, m.choices())
	if err != nil {
		return nil, err
	}
	lower, upper := s.Lower, s.Upper
	margin, parametric := f.Margin.(framework.Parametric)
	if parametric {
		_, marginLower, marginUpper := margin.Coordinates()
		lower, upper = slices.Concat(lower, marginLower), slices.Concat(upper, marginUpper)
	}
	x, err := u.draw(rng, len(lower))
	if err != nil {
		return nil, err
	}
	for k := range x {
		x[k] = max(lower[k], min(upper[k], x[k]))
	}
	f.Values, f.Estimate = s.Values(x[:len(s.Free)]), nil
	if parametric {
		f.Margin = margin.Move(x[len(s.Free):])
	}
	return &f, nil
}

// draw samples on the scale of correlations, as the variances differ by orders of magnitude.
func (u *Uncertainty) draw(rng *rand.Rand, n int) ([]float64, error) {
	if len(u.Estimate) != n || len(u.Covariance) != n*n {
		return nil, fault.Input("the stored covariance of the estimates does not suit the model; run the fit again")
	}
	sd, correlation := make([]float64, n), framework.NewMatrix(n, n)
	for i := range sd {
		sd[i] = math.Sqrt(u.Covariance[i*n+i])
		correlation.Set(i, i, 1)
		for k := range i {
			if sd[i]*sd[k] > 0 {
				correlation.Set(i, k, u.Covariance[i*n+k]/(sd[i]*sd[k]))
				correlation.Set(k, i, correlation.At(i, k))
			}
		}
	}
	sample, err := gauss.Sampler(correlation)
	if err != nil {
		return nil, err
	}
	x := framework.NewMatrix(1, n)
	sample(rng, x)
	floats.Mul(x.Data, sd)
	floats.Add(x.Data, u.Estimate)
	return x.Data, nil
}
