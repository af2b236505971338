package assess

import (
	"context"
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/judge/measure"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A sample is the stations whose dependence is measured, in groups that a family draws one at a time.
// An exact fit has all in one group. A local one has a few blocks, and only pairs within a block count.
type sample struct {
	groups [][]int
	// stations lists those of each group in turn, and pairs refers to places in it.
	stations []int
	pairs    []measure.Pair
	// scores and window are those of the stations.
	scores framework.Matrix
	window fit.Window
}

func newSample(f *fit.Fitting) (s sample) {
	const mostPairs, groupSize, mostGroups = 2000, 64, 6
	s.groups = [][]int{vicinity.Whole(len(f.Training.Stations)).Stations}
	if f.IsLocal() {
		all := vicinity.Groups(f.Training.Stations, groupSize)
		s.groups = make([][]int, min(mostGroups, len(all)))
		for g := range s.groups {
			s.groups[g] = all[(2*g+1)*len(all)/(2*len(s.groups))]
		}
	}
	for _, group := range s.groups {
		for _, p := range measure.Pairs(len(group), mostPairs/len(s.groups), f.Seed("pairs")) {
			s.pairs = append(s.pairs, measure.Pair{J: len(s.stations) + p.J, K: len(s.stations) + p.K})
		}
		s.stations = append(s.stations, group...)
	}
	return s
}

// measureData finds the dependence in the comparison's scores.
func (a *Findings) measureData() {
	a.Window = a.Comparison.Window()
	if a.IsSnapshot() { // a pair's dependence shows over many dates
		a.Chi, a.Variogram = new(measure.Chi), measure.Variogram(a.Training.Stations, a.SpreadScores().Data, a.Seed("pairs"))
		return
	}
	s := newSample(a.Fitting)
	s.scores, s.window = a.Comparison.Scores.Select(nil, s.stations), a.Window.Of(s.stations)
	for _, p := range s.pairs {
		a.Pairs = append(a.Pairs, measure.Pair{J: s.stations[p.J], K: s.stations[p.K]})
	}
	tied := s.window.Tie(s.scores)
	a.sample, a.Empirical = s, measure.Of(tied, s.pairs)
	a.Chi = measure.NewChi(tied, vicinity.Pick(a.Training.Stations, s.stations), s.pairs)
	a.Result.Dependence = new(measure.Means(a.Empirical))
	if a.Comparison.Data().Censored() {
		a.Result.Dependence.Normal = math.NaN() // it is the value without ties
	}
}

// simulatedRows is the least number of rows from which a model's dependence measures are taken.
const simulatedRows = 10_000

func (a *Findings) measureModel(ctx context.Context, m *fit.Model) error {
	if a.IsSnapshot() {
		a.Evidence[m].Variogram = a.variogramOf(m.Comparison)
		return nil
	}
	s, e := &a.sample, a.Evidence[m]
	z, err := a.draw(ctx, m)
	if err != nil {
		return err
	}
	z = s.window.Tie(z)
	e.Measures, e.Chi = measure.Of(z, s.pairs), a.Chi.Envelopes(z, a.Seed("chi"))
	m.Row.Delta = new(measure.Delta(a.Empirical, e.Measures))
	m.Row.NoiseFloor = new(measure.NoiseFloor(s.scores, z, s.pairs, e.Measures))
	return nil
}

// draw simulates the sample's groups side by side. Within a group, a local model is the family itself.
func (a *Findings) draw(ctx context.Context, m *fit.Model) (framework.Matrix, error) {
	model, d := m.Comparison.Model, driver.Draws{Count: max(simulatedRows, 2*a.sample.scores.Rows), Seed: a.Seed("measures")}
	model.Local = false
	z, first := framework.NewMatrix(d.Count, len(a.sample.stations)), 0
	for _, group := range a.sample.groups {
		row := 0
		err := model.Simulate(ctx, vicinity.Pick(a.Training.Stations, group), d, func(block framework.Matrix) error {
			for i := range block.Rows {
				copy(z.Row(row + i)[first:], block.Row(i))
			}
			row += block.Rows
			return nil
		})
		if err != nil {
			return z, err
		}
		first, d.Seed = first+len(group), work.Seed(d.Seed, "next group")
	}
	return z, nil
}

// variogramOf returns a fit's semivariance at each lag: one less its pairs' mean correlation.
func (a *Findings) variogramOf(f *fit.Fit) []float64 {
	stations, semivariances := a.Training.Stations, make([]float64, len(a.Variogram))
	for i, lag := range a.Variogram {
		for _, p := range lag.Pairs {
			semivariances[i] += (1 - f.Between(stations[p.J:p.J+1], stations[p.K:p.K+1]).Data[0]) / float64(len(lag.Pairs))
		}
	}
	return semivariances
}
