package margin

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/autoregress"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A persistent margin is a local one whose normal scores follow an autoregression.
type persistent struct {
	*fittedLocal
	shocks *fittedRegression
}

// WithoutLags implements framework.Unlaggable.
func (m *persistent) WithoutLags() (framework.FittedMargin, error) { return m.fittedLocal, nil }

// Including implements framework.Local.
func (m *persistent) Including(p *framework.Panel) (framework.FittedMargin, error) {
	wider, err := m.including(p)
	return &persistent{wider, m.shocks}, err
}

// Shocks implements framework.Persistent.
func (m *persistent) Shocks(c framework.Calendar, scores framework.Matrix) framework.Matrix {
	shocks, _ := m.evaluateShocks(c, scores)
	return shocks
}

func (m *persistent) evaluateShocks(c framework.Calendar, scores framework.Matrix) (framework.Matrix, []float64) {
	return m.shocks.Evaluate(&framework.Panel{Stations: make([]framework.Site, scores.Cols), Calendar: c, Values: scores})
}

// Coordinates implements framework.Parametric. Those of the anomalies' law come first.
func (m *persistent) Coordinates() (x, lower, upper []float64) {
	x, lower, upper = m.anomalies.Coordinates()
	moreX, moreLower, moreUpper := m.shocks.Coordinates()
	return append(x, moreX...), append(lower, moreLower...), append(upper, moreUpper...)
}

// Move implements framework.Parametric.
func (m *persistent) Move(x []float64) framework.FittedMargin {
	first := len(m.anomalies.x)
	return &persistent{m.move(x[:first]), m.shocks.move(x[first:])}
}

// Evaluate implements framework.Parametric. A reading with all its lags has its
// density given them: the shock's takes the place of the normal one of its score.
func (m *persistent) Evaluate(p *framework.Panel) (framework.Matrix, []float64) {
	scores, rows := m.fittedLocal.Evaluate(p)
	shocks, ofShocks := m.evaluateShocks(p.Calendar, scores)
	floats.Add(rows, ofShocks)
	for i, shock := range shocks.Data {
		if !math.IsNaN(shock) {
			rows[i/shocks.Cols] -= special.LogPDF(scores.Data[i])
		}
	}
	return shocks, rows
}

// A seasonal chain takes this many dates, and years.
const leastDatesForSeasonalChain, leastYearsForSeasonalChain = 1500, 4

// Series implements framework.Persistent. A region's weather lasts longer than
// one station's, so the lags are fitted again to the mean score of the stations at the sites.
func (m *persistent) Series(sites []framework.Site) framework.Series {
	near := m.training.Select(nearestStations(m.training, sites))
	steps := meanSteps(near.Calendar, m.scores(near).Values, m.shocks.AR)
	perYear := m.clock.Step.PerYear()
	if m.clock.Harmonics == 0 || len(steps) < leastDatesForSeasonalChain || float64(len(steps)) < leastYearsForSeasonalChain*perYear {
		perYear = 0
	}
	chain := autoregress.FitChain(steps, perYear)
	if chain == nil {
		chain = autoregress.PlainChain(m.shocks.Lags())
	}
	return series{chain}
}

type series struct{ *autoregress.Chain }

func (s series) Lags() []float64 { return s.Chain.Lags }

// nearestStations lists the nearest one to each site, or a few for a single site.
func nearestStations(p *framework.Panel, sites []framework.Site) (stations []int) {
	const least = 3
	index := p.Index()
	for _, s := range sites {
		for _, n := range index.Nearest(s.Position, (least+len(sites)-1)/len(sites), nil) {
			stations = append(stations, n.Station)
		}
	}
	slices.Sort(stations)
	return slices.Compact(stations)
}

// meanSteps returns the rows' mean scores, scaled to a variance of 1, each with its lags.
func meanSteps(c framework.Calendar, scores framework.Matrix, lags int) (steps []autoregress.Step) {
	means := framework.NewMatrix(scores.Rows, 1)
	for row := range means.Data {
		means.Data[row] = stat.Mean(present(scores.Row(row)), nil)
	}
	floats.Scale(1/stat.PopStdDev(present(means.Data), nil), means.Data)
	for row, time := range c.Times {
		if history := lagRows(means, c, row, lags); history != nil && isComplete(history, 0) {
			steps = append(steps, autoregress.Step{Time: time, Value: history[0][0], Past: slices.Concat(history[1:]...)})
		}
	}
	return steps
}
