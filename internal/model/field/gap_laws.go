package field

import (
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A related law is a model's, shifted and stretched by what the station's own record says.
type related struct {
	model                  framework.Law
	median, shift, stretch float64
}

func (r *related) Value(z float64) float64 {
	return r.median + r.shift + r.stretch*(r.model.Value(z)-r.median)
}

func (r *related) Score(y float64) float64 {
	return r.model.Score(r.median + (y-r.median-r.shift)/r.stretch)
}

// A beyond law is a model's, given that the value lies on one side of a limit.
type beyond struct {
	model               framework.Law
	limit, side, chance float64
}

func newBeyond(model framework.Law, limit, side float64) *beyond {
	const leastChance = 1e-15
	return &beyond{model, limit, side, max(leastChance, special.CDF(-side*model.Score(limit)))}
}

func (b *beyond) Value(z float64) float64 {
	y := b.model.Value(-b.side * special.Quantile(b.chance*special.CDF(-b.side*z)))
	if b.side*(y-b.limit) < 0 {
		return b.limit
	}
	return y
}

func (b *beyond) Score(y float64) float64 {
	if b.side*(y-b.limit) <= 0 {
		return math.Inf(int(-b.side))
	}
	return -b.side * special.Quantile(min(1, special.CDF(-b.side*b.model.Score(y))/b.chance))
}
