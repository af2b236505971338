package conform

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// The rules here are equally spaced in the normal scores. For a smooth density
// that dies away, their error falls faster than any power of the step.

// midpoints returns the centres of cells of the given width, from −reach to reach.
func midpoints(reach, step float64) []float64 {
	return floats.Span(make([]float64, int(math.Round(2*reach/step))), step/2-reach, reach-step/2)
}

const lineReach = 10

// A line is the density along one station's score, with the others held.
type line struct {
	// logMass is log ∫ c(z) φ(z_i) dz_i: the log density of the others.
	logMass float64
	// shares are the cells' parts of the integral.
	shares []float64
}

func (t trial) line(some []int, row []float64, column int) line {
	step := t.step(0.1)
	nodes := midpoints(lineReach, step)
	z := table(row).Select(make([]int, len(nodes)), nil)
	for i, node := range nodes {
		z.Set(i, column, node)
	}
	terms := t.logDensity(some, z)
	for i, node := range nodes {
		terms[i] += special.LogPDF(node) + math.Log(step)
	}
	return normalise(terms)
}

func normalise(logTerms []float64) line {
	l := line{logMass: floats.LogSumExp(logTerms), shares: logTerms}
	for i, term := range logTerms {
		l.shares[i] = math.Exp(term - l.logMass)
	}
	return l
}

// cdf is the chance that the station's score is below z, given the others.
func (l line) cdf(z float64) float64 {
	place := max(0, (z+lineReach)/(2*lineReach)*float64(len(l.shares)))
	if place >= float64(len(l.shares)) {
		return 1
	}
	whole, part := math.Modf(place)
	return floats.Sum(l.shares[:int(whole)]) + part*l.shares[int(whole)]
}

// A plane is the density over the scores of two stations, with the others held.
type plane struct {
	line
	nodes []float64
}

// plane varies the last two of the stations, and holds the others at the given scores.
func (t trial) plane(some []int, given []float64) plane {
	step := t.step(0.25)
	nodes := midpoints(5.5, step)
	z := framework.Matrix{Rows: len(nodes) * len(nodes), Cols: len(some)}
	for _, a := range nodes {
		for _, b := range nodes {
			z.Data = append(append(z.Data, given...), a, b)
		}
	}
	terms := t.logDensity(some, z)
	for i := range terms {
		free := z.Row(i)[len(given):]
		terms[i] += special.LogPDF(free[0]) + special.LogPDF(free[1]) + 2*math.Log(step)
	}
	return plane{line: normalise(terms), nodes: nodes}
}

// confirm runs a check with coarse rules, and believes a failure only from fine
// ones, which a strongly dependent family may need.
func (t trial) confirm(check func(trial) error) error {
	if err := t.run(check); err == nil || errors.As(err, new(abort)) {
		return err
	}
	t.fine = true
	return t.run(check)
}

func (t trial) step(coarse float64) float64 {
	if t.fine {
		return coarse / 5
	}
	return coarse
}

// sigmas is how many standard errors a mean of draws may be off. Chance goes
// that far about once in 10⁷ comparisons.
const sigmas = 5.3

// compare tests draws of two stations against the plane, by the means of smooth
// bumps: unlike the counts in boxes, these cost the quadrature no accuracy.
func (p plane) compare(draws framework.Matrix, sites []framework.Site) error {
	centres := []float64{0, -1, 1, -2, 2}
	onNodes := bumps(p.nodes, centres)
	first, second := bumps(draws.Select(nil, []int{0}).Data, centres), bumps(draws.Select(nil, []int{1}).Data, centres)
	n := float64(draws.Rows)
	for i, a := range centres {
		for k, b := range centres {
			want, variance := p.moments(onNodes[i], onNodes[k])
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

// moments returns the mean and variance of f(z₁)·g(z₂), from their values at the nodes.
func (p plane) moments(f, g []float64) (mean, variance float64) {
	for i, share := range p.shares {
		v := f[i/len(g)] * g[i%len(g)]
		mean += share * v
		variance += share * v * v
	}
	return mean, max(0, variance-mean*mean)
}
