package conform

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
)

// A line is the density along one station's score, with the others held.
type line struct {
	// logMass is log ∫ c(z) φ(z_i) dz_i: the log density of the others.
	logMass float64
	nodes   []node
}

// along integrates each row's density over one column.
func (t trial) along(g grid, some []int, rows framework.Matrix, column int) [][]node {
	return g.integrate(rows.Rows, func(nodes []node) {
		z := framework.NewMatrix(len(nodes), rows.Cols)
		for i, n := range nodes {
			copy(z.Row(i), rows.Row(n.integral))
			z.Set(i, column, n.z)
		}
		for i, log := range t.logDensity(some, z) {
			nodes[i].log += log
		}
	})
}

func (t trial) line(some []int, row []float64, column int) line {
	nodes := t.along(grid{reach: 10, width: 0.5, halvings: settle, share: tolerance / 100}, some, table(row), column)[0]
	return line{logSum(nodes), nodes}
}

// cdf is the chance that the station's score is below z, given the others.
func (l line) cdf(z float64) (p float64) {
	for _, n := range l.nodes {
		p += math.Exp(n.log-l.logMass) * max(0, min(1, (z-n.lo)/n.width))
	}
	return p
}

// A plane is the density over the scores of two stations, with the others held.
type plane struct {
	logMass float64
	// Each point has two scores, and its share of the mass.
	first, second, shares []float64
}

// plane varies the last two of the stations, and holds the others at the given scores.
func (t trial) plane(some []int, given []float64) plane {
	g := grid{reach: 5.5, width: 1, share: tolerance / 10}
	if t.fine {
		g.halvings = settle
	}
	outer := g.integrate(1, func(nodes []node) {
		rows := framework.Matrix{Rows: len(nodes), Cols: len(some)}
		for _, n := range nodes {
			rows.Data = append(append(rows.Data, given...), n.z, 0)
		}
		for i, inner := range t.along(g, some, rows, len(some)-1) {
			for k := range inner {
				inner[k].log += nodes[i].log
			}
			nodes[i].log, nodes[i].inner = logSum(inner), inner
		}
	})[0]
	p := plane{logMass: logSum(outer)}
	for _, a := range outer {
		for _, b := range a.inner {
			p.first, p.second = append(p.first, a.z), append(p.second, b.z)
			p.shares = append(p.shares, math.Exp(b.log-p.logMass))
		}
	}
	return p
}

// confirm runs a check with coarse planes, and believes a failure only from ones
// that have settled, which a family with strong dependence or a cusp needs.
func (t trial) confirm(check func(trial) error) error {
	if err := t.run(check); err == nil || errors.As(err, new(abort)) {
		return err
	}
	t.fine = true
	return t.run(check)
}

// sigmas is how many standard errors a mean of draws may be off. Chance goes
// that far about once in 10⁷ comparisons.
const sigmas = 5.3

// compare tests draws of two stations against the plane, by the means of smooth
// bumps: unlike the counts in boxes, these cost the quadrature no accuracy.
func (p plane) compare(draws framework.Matrix, sites []framework.Site) error {
	centres := []float64{0, -1, 1, -2, 2}
	onFirst, onSecond := bumps(p.first, centres), bumps(p.second, centres)
	first, second := bumps(draws.Select(nil, []int{0}).Data, centres), bumps(draws.Select(nil, []int{1}).Data, centres)
	n := float64(draws.Rows)
	for i, a := range centres {
		for k, b := range centres {
			want, variance := p.moments(onFirst[i], onSecond[k])
			got := floats.Dot(first[i], second[k]) / n
			// The last term is for bumps that few draws reach, whose mean is far from normal.
			if !(math.Abs(got-want) <= sigmas*math.Sqrt(variance/n)+0.002*want+10/n) {
				return fmt.Errorf("around the scores %g and %g at the stations %s and %s, the draws have a weight of %.4f and the density has %.4f",
					a, b, sites[0].ID, sites[1].ID, got, want)
			}
		}
	}
	return nil
}

// bumps returns exp(−2(z − centre)²) for each centre and each z.
func bumps(z, centres []float64) [][]float64 {
	values := make([][]float64, len(centres))
	for i, centre := range centres {
		values[i] = make([]float64, len(z))
		for k, v := range z {
			values[i][k] = math.Exp(-2 * (v - centre) * (v - centre))
		}
	}
	return values
}

// moments returns the mean and variance of f(z₁)·g(z₂), from their values at the points.
func (p plane) moments(f, g []float64) (mean, variance float64) {
	for i, share := range p.shares {
		v := f[i] * g[i]
		mean += share * v
		variance += share * v * v
	}
	return mean, max(0, variance-mean*mean)
}
