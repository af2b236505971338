package climate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// A regression is each station's least squares on a basis, as if it had no gaps.
//
// A station that missed a cold month would look warm. So each is fitted to its
// readings less its neighbours' residuals of the same dates, and then gets the fit
// of those residuals over all dates. Without gaps that is plain least squares.
type regression struct {
	stations  []stationFit
	residuals framework.Matrix
	// pooled is the fit of the dates' means, and variance is ample for a station's departure from it.
	pooled   []float64
	variance float64
	// memory is the number of a station's departures from its neighbours that are worth one independent one.
	memory float64
}

type stationFit struct {
	coefficients []float64
	count        float64
	// gram sums the basis's products over the station's dates.
	gram framework.Matrix
	// noise is the variance of what its neighbours do not share.
	noise float64
}

// sweepsFor is how often the stations are fitted against one another. The more is missing, the slower that settles.
func sweepsFor(values framework.Matrix) int {
	missing := floats.Count(math.IsNaN, values.Data)
	if missing == 0 {
		return 0
	}
	return 4 + 25*missing/len(values.Data)
}

// caution draws all terms but the level towards the pooled fit, until the last sweep. It is worth that share of the record.
// Where stations open and close, their terms could otherwise take up any slow change in the weather that they share.
const caution = 0.3

// ridge draws a series that is too short for the basis towards the pooled fit. It is worth that many readings.
const ridge = 1e-2

func regress(values, basis framework.Matrix, near [][]neighbour) *regression {
	r := &regression{stations: make([]stationFit, values.Cols), residuals: framework.NewMatrix(values.Rows, values.Cols)}
	r.pool(values, basis)
	for j := range r.stations {
		r.stations[j] = newStationFit(values, j, basis)
	}
	shared := framework.NewMatrix(values.Rows, values.Cols)
	for range sweepsFor(values) {
		r.sweep(values, basis, shared, caution*float64(values.Rows))
		lendResiduals(shared, r.residuals, near)
	}
	r.sweep(values, basis, shared, 0)
	lendResiduals(shared, r.residuals, near)
	r.measureNoise(shared)
	return r
}

func (r *regression) pool(values, basis framework.Matrix) {
	r.pooled = make([]float64, basis.Cols)
	var readings []float64
	for _, v := range values.Data {
		if !math.IsNaN(v) {
			readings = append(readings, v)
		}
	}
	if len(readings) == 0 {
		return
	}
	overall, variance := stat.PopMeanVariance(readings, nil)
	r.variance = 4 * variance
	for row := range values.Rows {
		floats.AddScaled(r.pooled, meanOr(values.Row(row), overall)/float64(values.Rows), basis.Row(row))
	}
}

// meanOr returns the mean of the values that are not gaps, if there are any.
func meanOr(values []float64, otherwise float64) float64 {
	var sum, count float64
	for _, v := range values {
		if !math.IsNaN(v) {
			sum += v
			count++
		}
	}
	if count == 0 {
		return otherwise
	}
	return sum / count
}

func newStationFit(values framework.Matrix, j int, basis framework.Matrix) stationFit {
	f := stationFit{gram: framework.NewMatrix(basis.Cols, basis.Cols), coefficients: make([]float64, basis.Cols)}
	var dates []int
	for row := range values.Rows {
		if !math.IsNaN(values.At(row, j)) {
			dates = append(dates, row)
		}
	}
	if len(dates) > 0 {
		own := linalg.Of(basis.Select(dates, nil))
		f.gram, f.count = linalg.Mul(own.T(), own), float64(len(dates))
	}
	return f
}

// inverse is that of the gram, with a ridge on all terms and more on those after the level.
func (f stationFit) inverse(more float64) framework.Matrix {
	inverse := f.gram.Select(nil, nil)
	for k := range inverse.Cols {
		inverse.Row(k)[k] += ridge + more*min(1, float64(k))
	}
	linalg.Invert(inverse) // the ridge makes it regular
	return inverse
}

// sweep fits every station given the residuals that it shares with its neighbours, and then finds its own.
func (r *regression) sweep(values, basis, shared framework.Matrix, caution float64) {
	local := r.residuals
	for row := range values.Rows {
		pooled := floats.Dot(r.pooled, basis.Row(row))
		for j, v := range values.Row(row) {
			local.Set(row, j, 0)
			if !math.IsNaN(v) {
				local.Set(row, j, v-pooled-shared.At(row, j))
			}
		}
	}
	ofLocal := linalg.Mul(linalg.Of(local).T(), linalg.Of(basis))
	ofShared := linalg.Mul(linalg.Of(shared).T(), linalg.Of(basis))
	for j, f := range r.stations {
		inverse := f.inverse(caution)
		for k := range f.coefficients {
			f.coefficients[k] = r.pooled[k] + floats.Dot(inverse.Row(k), ofLocal.Row(j)) + ofShared.At(j, k)/float64(values.Rows)
		}
	}
	for row := range values.Rows {
		for j, v := range values.Row(row) {
			r.residuals.Set(row, j, v-linalg.Dot(r.stations[j].coefficients, basis.Row(row)))
		}
	}
}

// measureNoise gives each station the mean of its own variance about its neighbours and the network's.
func (r *regression) measureNoise(shared framework.Matrix) {
	squares, last := make([]float64, shared.Cols), make([]float64, shared.Cols)
	var products float64
	for i, v := range r.residuals.Data {
		if d := v - shared.Data[i]; !math.IsNaN(d) {
			j := i % shared.Cols
			squares[j] += d * d
			products, last[j] = products+d*last[j], d
		}
	}
	const mostKept = 0.9
	kept := max(0, min(mostKept, products/max(floats.Sum(squares), math.SmallestNonzeroFloat64)))
	r.memory = (1 + kept) / (1 - kept)
	var spare float64
	for _, f := range r.stations {
		spare += max(0, f.count-float64(f.gram.Rows))
	}
	network := max(floats.Sum(squares)/max(1, spare), 1e-8*r.variance)
	for j := range r.stations {
		f := &r.stations[j]
		f.noise = (squares[j]/max(1, f.count) + network) / 2
	}
}

type neighbour struct {
	station int
	weight  float64
}

// nearestOf weights each station's nearest others by the inverse square of their distance, from about 1 down.
func nearestOf(stations []framework.Site) [][]neighbour {
	const count = 8
	index, near := (&framework.Panel{Stations: stations}).Index(), make([][]neighbour, len(stations))
	for j, s := range stations {
		others := index.Nearest(s.Position, count, func(other int) bool { return other != j })
		for _, other := range others {
			reach := max(others[len(others)-1].Distance/4, math.SmallestNonzeroFloat64)
			far := other.Distance / reach
			near[j] = append(near[j], neighbour{other.Station, 1 / (1 + far*far)})
		}
	}
	return near
}

// lendResiduals gives each station and date its neighbours' mean residual, which falls back on the whole network's.
func lendResiduals(shared, residuals framework.Matrix, near [][]neighbour) {
	const networkWeight = 0.01
	for row := range residuals.Rows {
		own := residuals.Row(row)
		network := meanOr(own, 0)
		for j, others := range near {
			sum, total := networkWeight*network, networkWeight
			for _, other := range others {
				if v := own[other.station]; !math.IsNaN(v) {
					sum += other.weight * v
					total += other.weight
				}
			}
			shared.Set(row, j, sum/total)
		}
	}
}
