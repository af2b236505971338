package margin

import (
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
)

// A sample is the standardised readings that come with all their lags.
type sample struct {
	*design
	sites framework.Matrix // the features of each station
	rows  []sampleRow
	count int
	// rowScores, if it has a row for each of the panel's, is where expand leaves their gradients.
	rowScores framework.Matrix
}

type sampleRow struct {
	index     int       // in the panel
	functions []float64 // of the clock
	stations  []int32
	values    []float64 // for each of the stations, the reading and then its lags
}

func newSample(d *design, values framework.Matrix, p *framework.Panel) *sample {
	s := &sample{design: d}
	s.sites, _ = d.features(p.Stations)
	stations, series := make([]int32, 0, len(values.Data)), make([]float64, 0, len(values.Data)*(1+d.AR))
	for i, time := range p.Calendar.Times {
		history, first := lagRows(values, p.Calendar, i, d.AR), len(stations)
		if history == nil {
			continue
		}
		for j := range values.Cols {
			if !isComplete(history, j) {
				continue
			}
			stations = append(stations, int32(j))
			for _, row := range history {
				series = append(series, row[j])
			}
		}
		s.rows = append(s.rows, sampleRow{i, d.Clock.at(time), stations[first:], series[first*(1+d.AR):]})
	}
	s.count = len(stations)
	return s
}

// lagRows returns a row and those of the lags steps before it, or nil if the calendar lacks one.
func lagRows(values framework.Matrix, calendar framework.Calendar, row, lags int) [][]float64 {
	history := make([][]float64, 1+lags)
	for k := range history {
		earlier, ok := calendar.Lag(row, k)
		if !ok {
			return nil
		}
		history[k] = values.Row(earlier)
	}
	return history
}

func isComplete(history [][]float64, station int) bool {
	return !slices.ContainsFunc(history, func(row []float64) bool { return math.IsNaN(row[station]) })
}

// gram returns the mean products of some terms and of the first lags.
func (s *sample) gram(terms []term, lags int) framework.Matrix {
	other := *s
	other.design = &design{Axes: s.Axes, Location: terms, AR: s.AR, LogScale: []term{{}}}
	n := len(terms) + lags
	gram, curvature := framework.NewMatrix(n, n), other.expand(make([]float64, other.size())).curvature
	for i := range n {
		for j := range n {
			gram.Set(i, j, curvature.At(i, j)/float64(s.count))
		}
	}
	return gram
}

// leastSquares returns coordinates with a log scale of 0 and no shape. For
// normal errors of a fixed scale, one Newton step is exact.
func (s *sample) leastSquares() []float64 {
	return s.expand(make([]float64, s.size())).newtonStep(firstIndices(len(s.Location) + s.AR))
}

// residuals returns the readings less their location and autoregression.
func (s *sample) residuals(x []float64) []float64 {
	location, lags, _, _ := s.split(x)
	residuals, slopes := make([]float64, 0, s.count), make([]float64, s.sites.Cols)
	for _, row := range s.rows {
		collapse(slopes, s.Location, location, row.functions)
		for i, j := range row.stations {
			series := row.values[i*(1+s.AR):]
			residuals = append(residuals, series[0]-dot(lags, series[1:])-dot(slopes, s.sites.Row(int(j))))
		}
	}
	return residuals
}
