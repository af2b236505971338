package dataset

import (
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/limits"
)

// A censoring tallies the limits among the readings of one cell.
type censoring struct {
	below, above int32
	// excess is what the sum loses if each positive upper limit counts as its half.
	excess float64
}

func (g *grid) addLimit(cell int, limit, side float64) {
	if g.limits == nil {
		g.limits = map[int]censoring{}
	}
	c := g.limits[cell]
	if side == framework.Above {
		c.above++
	} else {
		c.below, c.excess = c.below+1, c.excess+max(0, limit/2)
	}
	g.limits[cell] = c
}

// reading returns a cell's mean. It is a limit if most of its readings are, and no others lie on the opposite side.
func (g *grid) reading(cell int) (value, side float64) {
	value, count, c := g.means.Data[cell], g.counts[cell], g.limits[cell]
	switch {
	case 2*c.below > count && c.above == 0:
		return value, framework.Below
	case 2*c.above > count && c.below == 0:
		return value, framework.Above
	}
	return value - c.excess/float64(count), 0
}

func (r *reader) warnOfMixedLimits(g *grid) {
	mixed := 0
	for cell, c := range g.limits {
		if max(c.below, c.above) < g.counts[cell] {
			mixed++
		}
	}
	if mixed > 0 {
		r.log.warn("limits such as <0.5 are averaged with other readings in %s; such a mean is a limit if most of its readings are, "+
			"and otherwise takes each as half of a limit with <, or as the limit with >", words.Count(mixed, "value"))
	}
}

// bounds are those that the config's margin will have.
func (d *Dataset) bounds() limits.Bounds {
	c := d.config.Margin
	b := limits.Given(c.Bounds)
	_, piled := limits.PileAtZero(d.Panel)
	if c.Family == "rain" || piled && c.Family+c.Plugin+d.config.Preset == "" && c.Bounds.Lower == nil {
		b.Lower = 0
	}
	return b
}

// Exact returns the values with a gap for each that is censored. Those are alike without being faulty.
func (d *Dataset) Exact() framework.Matrix {
	return limits.Exact(d.Panel.Values, d.bounds().Sides(d.Panel))
}
