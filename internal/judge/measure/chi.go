package measure

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
)

// Chi is χ(u): the chance that a station lies beyond its quantile u, given that another
// does. It is pooled over the pairs in bands of distance, each on the dates that both have.
type Chi struct {
	// Shares are those of a station's readings that count as extreme, the largest first.
	Shares []float64
	Bands  []Band
	// Cells has each tail, share and band, with the band changing fastest. A short record has none.
	Cells []Cell

	// data holds the rows in which some station has a score.
	data framework.Matrix
}

// A Band is pairs at like distances.
type Band struct {
	Pairs                   []Pair
	Nearest, Mean, Farthest float64
}

// A Tail is Lower or Upper.
type Tail int

// The tails.
const (
	Lower Tail = iota
	Upper
)

func (t Tail) String() string { return [...]string{"lower", "upper"}[t] }

// A Cell is the data's χ at one point. It is NaN if the pairs have no extreme on a common date, or the quantile lies among ties.
type Cell struct {
	Tail  Tail
	Share float64
	Band  int
	Data  float64
}

// U is the cell's quantile.
func (c Cell) U() float64 { return [...]float64{c.Share, 1 - c.Share}[c.Tail] }

// An Envelope is the mean of a model's χ over records like the data's, and the range that holds 95% of them.
type Envelope struct{ Mean, Low, High float64 }

const (
	mostBands, leastBandPairs, mostBandPairs = 5, 6, 40
	// leastExtremes is how many readings a usual station must have beyond a quantile.
	leastExtremes = 5
	// envelopeRecords puts an envelope's ends at the third lowest and the third highest.
	envelopeRecords, beyondEnvelope = 119, 2
)

var allShares = [...]float64{0.3, 0.2, 0.15, 0.1, 0.05, 0.02, 0.01}

// NewChi measures χ in some stations' normal scores.
func NewChi(z framework.Matrix, stations []framework.Site, pairs []Pair) *Chi {
	c := &Chi{Bands: bandsOf(stations, pairs), data: usedRows(z)}
	usual := 0.0
	for _, v := range c.data.Data {
		if !math.IsNaN(v) {
			usual += 1 / float64(z.Cols)
		}
	}
	c.Shares = slices.DeleteFunc(slices.Clone(allShares[:]), func(share float64) bool { return share*usual < leastExtremes })
	if len(c.Shares) == 0 {
		return c
	}
	data := c.newExceedances(c.data).chi(func(row int) int { return row })
	tied := tiedEnds(c.data.Data)
	for _, tail := range []Tail{Lower, Upper} {
		for _, share := range c.Shares {
			for band := range c.Bands {
				if tied[tail] > share/2 || share > 1-tied[1-tail] {
					data[len(c.Cells)] = math.NaN()
				}
				c.Cells = append(c.Cells, Cell{tail, share, band, data[len(c.Cells)]})
			}
		}
	}
	return c
}

// bandsOf cuts the pairs at squares of their rank by distance, since χ changes fastest between near ones. It thins a large band.
func bandsOf(stations []framework.Site, pairs []Pair) (bands []Band) {
	apart := func(p Pair) float64 { return stations[p.J].Distance(stations[p.K]) }
	pairs = slices.Clone(pairs)
	slices.SortStableFunc(pairs, func(a, b Pair) int { return cmp.Compare(apart(a), apart(b)) })
	count := max(1, min(mostBands, int(math.Sqrt(float64(len(pairs))/leastBandPairs))))
	edge := func(band int) int { return len(pairs) * band * band / (count * count) }
	for band := range count {
		all := pairs[edge(band):edge(band+1)]
		b, kept := Band{Nearest: apart(all[0]), Farthest: apart(all[len(all)-1])}, min(mostBandPairs, len(all))
		for i := range kept {
			p := all[(2*i+1)*len(all)/(2*kept)]
			b.Pairs, b.Mean = append(b.Pairs, p), b.Mean+apart(p)/float64(kept)
		}
		bands = append(bands, b)
	}
	return bands
}

// Envelopes returns one for each cell. Its records have the data's length and gaps, and take their rows at random from a model's draws.
func (c *Chi) Envelopes(draws framework.Matrix, seed uint64) []Envelope {
	if len(c.Cells) == 0 {
		return nil
	}
	e, rng := c.newExceedances(draws), rand.New(rand.NewPCG(seed, 0))
	records := make([][]float64, len(c.Cells))
	for range envelopeRecords {
		for cell, chi := range e.chi(func(int) int { return rng.IntN(draws.Rows) }) {
			if !math.IsNaN(chi) {
				records[cell] = append(records[cell], chi)
			}
		}
	}
	// The records vary about the draws' own χ, which has an error too.
	widen := math.Sqrt(1 + float64(c.data.Rows)/float64(draws.Rows))
	envelopes := make([]Envelope, len(c.Cells))
	for cell, values := range records {
		if len(values) <= 2*beyondEnvelope || math.IsNaN(c.Cells[cell].Data) {
			envelopes[cell] = Envelope{math.NaN(), math.NaN(), math.NaN()}
			continue
		}
		slices.Sort(values)
		mean, low, high := stat.Mean(values, nil), values[beyondEnvelope], values[len(values)-1-beyondEnvelope]
		envelopes[cell] = Envelope{mean, max(0, mean+widen*(low-mean)), min(1, mean+widen*(high-mean))}
	}
	return envelopes
}

// usedRows leaves out those without a score.
func usedRows(z framework.Matrix) framework.Matrix {
	used := framework.Matrix{Cols: z.Cols}
	for t := range z.Rows {
		if slices.ContainsFunc(z.Row(t), func(v float64) bool { return !math.IsNaN(v) }) {
			used.Rows, used.Data = used.Rows+1, append(used.Data, z.Row(t)...)
		}
	}
	return used
}
