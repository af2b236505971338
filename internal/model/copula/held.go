package copula

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
)

// LogDensityGiven returns each row's log copula density of the held stations, given all the others.
// Under a local model each is given the patch that it lies in, and the held stations that share it.
func (m Model) LogDensityGiven(ctx context.Context, stations []framework.Site, z Scores, held []int) ([]float64, error) {
	others := slices.DeleteFunc(upTo(len(stations)), func(j int) bool { _, found := slices.BinarySearch(held, j); return found })
	cover := m.Network(vicinity.Pick(stations, others)).Cover
	inPatch := make([][]int, len(cover.Patches))
	for _, j := range held {
		p := cover.Owner(stations[j].Position)
		inPatch[p] = append(inPatch[p], j)
	}
	sum := make([]float64, z.Rows)
	return sum, work.Ordered(ctx, len(inPatch), func(p int) ([]float64, error) {
		if inPatch[p] == nil {
			return make([]float64, z.Rows), nil
		}
		given := vicinity.Pick(others, cover.Patches[p].Stations)
		all := slices.Sorted(slices.Values(slices.Concat(given, inPatch[p])))
		rows, err := m.LogDensity(ctx, vicinity.Pick(stations, all), z.Of(all))
		if err != nil {
			return nil, err
		}
		less, err := m.LogDensity(ctx, vicinity.Pick(stations, given), z.Of(given))
		if err == nil {
			floats.Sub(rows, less)
		}
		return rows, err
	}, func(_ int, rows []float64) error {
		floats.Add(sum, rows)
		return nil
	})
}
