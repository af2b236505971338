package copula

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// TailLevel is the probability at which Tail stands in for the limit, for a family without a tail function.
const TailLevel = 0.002

// Tail returns the stable tail dependence function of the sites at each row of
// weights. For a family without one (see Family.Tail) it is simulated at
// TailLevel, which overstates the dependence of a family that has none in the limit.
func (m Model) Tail(ctx context.Context, sites []framework.Site, side framework.Side, weights framework.Matrix, seed uint64) ([]float64, error) {
	if !m.Family.Tail {
		return m.simulateTail(ctx, sites, side, weights, seed)
	}
	at, release, err := m.load(ctx, sites, Scores{}, m.Omega(sites))
	if err != nil {
		return nil, err
	}
	defer release()
	return m.Family.conn.Tail(ctx, at, side, weights)
}

// simulateTail uses ℓ(w)/Σw ≈ P(some site is beyond its share of the level) / E(the number that are).
func (m Model) simulateTail(ctx context.Context, sites []framework.Site, side framework.Side, weights framework.Matrix, seed uint64) ([]float64, error) {
	sign, limits := 1.0, weights.Select(nil, nil)
	if side == framework.Upper {
		sign = -1
	}
	for k := range limits.Rows {
		row := limits.Row(k)
		largest := slices.Max(row)
		for i, w := range row {
			row[i] = special.Quantile(TailLevel * w / largest)
		}
	}
	events, beyond, loosest := make([]float64, weights.Rows), make([]float64, weights.Rows), special.Quantile(TailLevel)
	err := m.Simulate(ctx, sites, driver.Draws{Count: 1_000_000, Seed: seed}, func(z framework.Matrix) error {
		floats.Scale(sign, z.Data)
		for t := range z.Rows {
			for k := 0; k < limits.Rows && slices.Min(z.Row(t)) < loosest; k++ {
				count := 0.0
				for i, v := range z.Row(t) {
					if v < limits.At(k, i) {
						count++
					}
				}
				events[k], beyond[k] = events[k]+min(count, 1), beyond[k]+count
			}
		}
		return nil
	})
	for k := range events {
		events[k] = max(slices.Max(weights.Row(k)), floats.Sum(weights.Row(k))*events[k]/max(beyond[k], 1))
	}
	return events, err
}
