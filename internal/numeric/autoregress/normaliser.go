package autoregress

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/numeric/spline"
)

// A normaliser holds the normal scores of a chain's w at evenly spaced knots, from −reach to reach of its sd.
type normaliser struct {
	sd     float64
	scores [knots]float64
}

const (
	knots, reach = 41, 5.0
	knotStep     = 2 * reach / (knots - 1)
	// tableSteps is how many simulated steps each table rests on. They put the 1% level to within 0.02 sd.
	tableSteps = 200_000
	// A knot with fewer steps than leastBeyond outside it only continues the ones inside.
	leastBeyond = 200
)

// score joins the knots by straight lines, which go on past the ends.
func (n *normaliser) score(w float64) float64 {
	place := w*(1/knotStep/n.sd) + reach/knotStep
	k := max(0, int(clamp(place, 0, knots-2))) // NaN has no integer
	return n.scores[k] + (place-float64(k))*(n.scores[k+1]-n.scores[k])
}

// lines is score between the outer knots, for many w at once.
func (n *normaliser) lines() spline.Even {
	e := spline.Even{Pieces: make([]spline.Quintic, knots-1), Cells: knots - 1, PerCell: 1 / knotStep / n.sd, First: -reach / knotStep, Width: 1}
	for k := range e.Pieces {
		e.Pieces[k] = spline.Quintic{n.scores[k], n.scores[k+1] - n.scores[k]}
	}
	return e
}

// clamp is far cheaper than min and max, which must sort NaN and zeros.
func clamp(x, lo, hi float64) float64 {
	if x < lo {
		return lo
	}
	if x > hi {
		return hi
	}
	return x
}

func (c *Chain) tableAt(time int) int {
	return int(c.phase(time)*float64(len(c.tables))+1e-9) % len(c.tables)
}

// tabulate is exact for a plain chain, which is normal. A seasonal one is simulated, always with the same shocks.
func (c *Chain) tabulate() {
	if c.perYear == 0 {
		response, _ := Response(c.Lags)
		c.tables = []normaliser{{sd: math.Exp(c.logScale[0]) * floats.Norm(response, 2)}}
		for k := range knots {
			c.tables[0].scores[k] = float64(k)*knotStep - reach
		}
		return
	}
	const seasons = 12
	c.tables = make([]normaliser, seasons)
	year := int(math.Round(c.perYear))
	rules, tables := make([]rule, year), make([]int, year)
	for time := range rules {
		rules[time], tables[time] = c.ruleAt(time), c.tableAt(time)
	}
	rng, past := rand.New(rand.NewPCG(1, 1)), make([]float64, len(c.Lags))
	counts := make([][knots + 1]float64, seasons)
	for step := range seasons * tableSteps {
		w := c.next(rules[step%year], past, rng.NormFloat64())
		counts[tables[step%year]][max(0, int(clamp((w+reach)/knotStep+1, 0, knots)))]++
	}
	for i := range c.tables {
		c.tables[i] = newNormaliser(counts[i][:])
	}
}

// newNormaliser is given the steps below the first knot, between each two, and above the last.
func newNormaliser(counts []float64) normaliser {
	n := normaliser{sd: 1}
	below, total := floats.CumSum(make([]float64, len(counts)), counts), floats.Sum(counts)
	first, last := knots/2, knots/2
	for first > 0 && below[first-1] >= leastBeyond {
		first--
	}
	for last < knots-1 && total-below[last+1] >= leastBeyond {
		last++
	}
	for k := first; k <= last; k++ {
		n.scores[k] = special.Score((below[k]+0.5)/(total+1), (total-below[k]+0.5)/(total+1))
	}
	// The outer slopes are those of the last sd, which steadies them.
	span := min(last-first, int(1/knotStep))
	down, up := knotStep, knotStep
	if span > 0 {
		down, up = (n.scores[first+span]-n.scores[first])/float64(span), (n.scores[last]-n.scores[last-span])/float64(span)
	}
	for k := first - 1; k >= 0; k-- {
		n.scores[k] = n.scores[k+1] - down
	}
	for k := last + 1; k < knots; k++ {
		n.scores[k] = n.scores[k-1] + up
	}
	return n
}
