package field

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/climate"
)

// A climatic margin has the laws Mean + Spread·anomaly, and no lags on its readings. The norms hold all that differs between the
// sites, and stay as they are when its parameters move.
type climatic interface {
	Norms(sites []framework.Site) func(time int, norms []climate.Norm)
	Anomalies(time int, scores []float64)
	Readings(values []float64)
}

// A normsByRow returns the sites' norms on a row. It may use spare, which has a place for each.
type normsByRow func(row int, spare []climate.Norm) []climate.Norm

// normsOf keeps those of a record that is not too large.
func normsOf(m climatic, sites []framework.Site, times []int) normsByRow {
	const mostKept = 1 << 20
	fill, n := m.Norms(sites), len(sites)
	if n*len(times) > mostKept {
		return func(row int, spare []climate.Norm) []climate.Norm {
			fill(times[row], spare)
			return spare
		}
	}
	kept := make([]climate.Norm, n*len(times))
	for row, time := range times {
		fill(time, kept[row*n:][:n])
	}
	return func(row int, _ []climate.Norm) []climate.Norm { return kept[row*n:][:n] }
}

// byNorms turns a row's normal scores into readings, with the record's errors in the norms.
func (c *record) byNorms(row int, values []float64) {
	if c.spare == nil {
		c.spare = make([]climate.Norm, len(values))
	}
	m, errors := c.process.Margin.(climatic), c.errors.Data
	m.Anomalies(c.times[row], values)
	for site, n := range c.norms(row, c.spare) {
		anomaly := n.Spread * values[site]
		sd := math.Sqrt(n.MeanVariance + n.SpreadVariance*anomaly*anomaly)
		values[site] = n.Mean + anomaly + errors[site]*sd
	}
	m.Readings(values)
}
