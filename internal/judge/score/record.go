// Package score measures predictions against the readings of held-out stations.
package score

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// Skipped is the number of rows at the start that are not scored, as in the
// paper: a recursion is still starting up there. The last 10 rows are always scored.
func Skipped(c framework.Calendar) int {
	const startUp, fewestScored = 10, 10
	return max(0, min(startUp, len(c.Times)-fewestScored))
}

// A Record is one held-out reading and what was predicted for it. What the
// predictor did not give is NaN. The records of several folds may be concatenated.
type Record struct {
	Station string
	// Distance is from the station to the nearest training station.
	Distance               float64
	Row                    int
	Observed               float64
	Estimate, SD, Q05, Q95 float64
	PIT, CRPS              float64
	// OnLimit is true for a censored reading, whose PIT is drawn from within its limit's probability.
	OnLimit bool
	// Side is that of a reading that was written as a limit.
	Side float64
	Rain *Rain
}

// A Predictor calls emit for each site in turn, with a prediction per row. It
// may be called from several goroutines at once.
type Predictor = func(ctx context.Context, sites []framework.Site, rows []int, emit func(site int, p []framework.Prediction) error) error

// Collect predicts the held-out stations and returns their records, station by
// station. The two panels share a calendar.
func (r Rules) Collect(ctx context.Context, training, held *framework.Panel, predict Predictor) ([]Record, error) {
	rows := scoredRows(held)
	if len(rows) == 0 {
		return nil, nil
	}
	const block = 128
	distances := nearest(training, held)
	records := make([][]Record, len(held.Stations))
	err := work.Each(ctx, (len(records)+block-1)/block, func(b int) error {
		first := b * block
		return predict(ctx, held.Stations[first:min(first+block, len(records))], rows, func(site int, p []framework.Prediction) error {
			j := first + site
			records[j] = at(distances[j], r.OfStation(held, j, rows, p))
			return nil
		})
	})
	return slices.Concat(records...), err
}

// Records is Collect for predictions that are at hand, by held-out station and then by row of the calendar.
func (r Rules) Records(training, held *framework.Panel, predictions [][]framework.Prediction) []Record {
	var records []Record
	for j, distance := range nearest(training, held) {
		records = append(records, at(distance, r.OfStation(held, j, scoredRows(held), predictions[j][Skipped(held.Calendar):]))...)
	}
	return records
}

func nearest(training, held *framework.Panel) []float64 {
	index, distances := training.Index(), make([]float64, len(held.Stations))
	for j, s := range held.Stations {
		for _, n := range index.Nearest(s.Position, 1, nil) {
			distances[j] = n.Distance
		}
	}
	return distances
}

func scoredRows(p *framework.Panel) (rows []int) {
	for row := Skipped(p.Calendar); row < p.Values.Rows; row++ {
		rows = append(rows, row)
	}
	return rows
}

func at(distance float64, records []Record) []Record {
	for i := range records {
		records[i].Distance = distance
	}
	return records
}

// OfStation scores a prediction for each of some rows against one station's readings, where it has them.
func (r Rules) OfStation(held *framework.Panel, j int, rows []int, scored []framework.Prediction) []Record {
	records, station := make([]Record, 0, len(scored)), held.Select([]int{j})
	lower, upper := r.Bounds.InForce(station, framework.Below).Data, r.Bounds.InForce(station, framework.Above).Data
	rng := rand.New(rand.NewPCG(work.Seed(0, held.Stations[j].ID), 0))
	for i, p := range scored {
		if row := rows[i]; !math.IsNaN(held.Values.At(row, j)) {
			record := r.record(held.Values.At(row, j), p, limits.Bounds{Lower: lower[row], Upper: upper[row]}, rng.Float64())
			record.Station, record.Row, record.Side = held.Stations[j].ID, row, limits.At(held.Sides, row, j)
			records = append(records, record)
		}
	}
	return records
}

func newRecord(y float64, p framework.Prediction) Record {
	nan := math.NaN()
	r := Record{Observed: y, Estimate: p.Estimate, SD: nan, Q05: nan, Q95: nan, PIT: nan, CRPS: nan}
	if p.Law == nil || math.IsNaN(p.Estimate) {
		return r
	}
	const z95 = 1.6448536269514722
	z := p.Law.Score(y)
	if math.IsNaN(z) { // the law is the single point y
		z = 0
	}
	r.SD, r.Q05, r.Q95 = p.SD, p.Law.Value(-z95), p.Law.Value(z95)
	r.PIT, r.CRPS = special.CDF(z), crps(p.Law, y, z)
	return r
}

var unitNodes, unitWeights = special.Legendre(18, 1)

// crps is twice the quantile loss, integrated over the levels on each side of its kink at y's score:
//
//	2∫ Φ(z)·(y − q(z))₊ φ(z) dz + 2∫ Φ(−z)·(q(z) − y)₊ φ(z) dz
func crps(law framework.Law, y, score float64) float64 {
	const reach = 5
	kink, sum := max(-reach, min(reach, score)), 0.0
	for _, side := range [2]float64{-1, 1} {
		width := reach - side*kink
		for k, x := range unitNodes {
			z := kink + side*width*x
			sum += width * unitWeights[k] * special.CDF(-side*z) * special.PDF(z) * math.Abs(law.Value(z)-y)
		}
	}
	return 2 * sum
}
