package latent

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/censor"
	"github.com/tailfield/tailfield/internal/numeric/tabulate"
)

// A kit is Factors or Pareto. Its own methods serve the rows in which every score is exact.
type kit interface {
	framework.Copula
	framework.Differentiable
	framework.Predictor
	framework.ConditionalSimulator
	limited(m framework.Model, z, sides framework.Matrix) (limitedRows, error)
}

// limitedRows are a kit at some values of its parameters, given rows that each have a censored score.
type limitedRows interface {
	// begin moves to a row, and returns Σ log f_i over its exact entries.
	begin(r *censor.Row, row int) (logMargins float64)
	// shared is the row's censor.Shared.
	shared(r *censor.Row) (*censor.Law, error)
	// draw stands for the law that shared gave last, by about so many draws.
	draw(rng *rand.Rand, count int) (proposal, error)
	// add enters the row's derivatives by the basis of that law, and gradient ends the sum.
	add(byBasis framework.Matrix)
	gradient(m framework.Model, withScores bool) (byParameters []float64, byScores framework.Matrix)
	newSites(sites []framework.Site, reach float64) (*newSites, error)
}

// A proposal is weighted values of the shared variables.
type proposal struct {
	// coefficients has a row per draw. Its first columns are those of the loadings, negated.
	coefficients framework.Matrix
	weights      []float64
	strata       []stratum
}

// A stratum is a run of draws that have the same S, if there is one.
type stratum struct {
	shared float64
	count  int
}

// censored is a kit with rows of scores, split into the plain ones and those with a limit.
type censored struct {
	kit
	model          framework.Model
	z              framework.Matrix
	plain, limited []int
	sides          framework.Matrix
	rows           limitedRows
	row            *censor.Row
}

// newCensored leaves no plain rows unless there are more than so few.
func newCensored(k kit, m framework.Model, z, sides framework.Matrix, few int) (c *censored, err error) {
	c = &censored{kit: k, model: m, z: z, sides: sides}
	for t := range z.Rows {
		if sides.Rows > 0 && slices.ContainsFunc(sides.Row(t), func(side float64) bool { return side != 0 }) {
			c.limited = append(c.limited, t)
		} else {
			c.plain = append(c.plain, t)
		}
	}
	if c.limited == nil {
		return c, nil
	}
	if len(c.plain) <= few {
		c.limited, c.plain = append(c.limited, c.plain...), nil
	}
	if c.row, err = censor.New(m.Omega); err != nil {
		return nil, err
	}
	c.rows, err = k.limited(m, z.Select(c.limited, nil), sides.Select(c.limited, nil))
	return c, err
}

// propagate approximates the log copula density of the row that limited lists at a place.
func (c *censored) propagate(place int) (law *censor.Law, log, logMargins float64, err error) {
	t := c.limited[place]
	c.row.Begin(c.z.Row(t), c.sides.Row(t))
	logMargins = c.rows.begin(c.row, place)
	law, log, err = c.row.Propagate(c.rows.shared)
	return law, log - logMargins, logMargins, err
}

// A completion is weighted draws of a row's shared variables and censored values.
type completion struct {
	*censor.Draws
	strata []stratum
}

// complete seeds its draws by the row's scores, so that they depend on no other row.
func (c *censored) complete(place, count int) (completion, error) {
	_, _, logMargins, err := c.propagate(place)
	if err != nil {
		return completion{}, err
	}
	law, err := c.row.Loosen(c.rows.shared)
	if err != nil {
		return completion{}, err
	}
	var seed uint64
	for _, z := range c.z.Row(c.limited[place]) {
		if !math.IsNaN(z) {
			seed = 1_000_003*seed + uint64(int64(1e6*z))
		}
	}
	rng := rand.New(rand.NewPCG(seed, 0))
	p, err := c.rows.draw(rng, count)
	if err != nil {
		return completion{}, err
	}
	draws, err := c.row.Draw(rng, law, p.coefficients, p.weights)
	if err != nil {
		return completion{}, err
	}
	draws.Log -= logMargins
	return completion{draws, p.strata}, nil
}

// draws is the number for a row. A draw's cost grows with the stations, and a long record's errors average out.
func (c *censored) draws(rows int) int {
	const values, fewest, most, fewRows = 100_000, 512, 16_384, 8
	return max(fewest, min(most, values/c.z.Cols*fewRows/max(fewRows, rows)))
}

func censoredLogDensity(k kit, m framework.Model, z, sides framework.Matrix) (logDensity, errors []float64, err error) {
	c, err := newCensored(k, m, z, sides, 0)
	if err != nil {
		return nil, nil, err
	}
	logDensity, errors = make([]float64, z.Rows), make([]float64, z.Rows)
	if c.plain != nil {
		plain, err := k.LogDensity(m, z.Select(c.plain, nil))
		if err != nil {
			return nil, nil, err
		}
		for i, t := range c.plain {
			logDensity[t] = plain[i]
		}
	}
	for place, t := range c.limited {
		done, err := c.complete(place, c.draws(z.Rows))
		if err != nil {
			return nil, nil, err
		}
		logDensity[t], errors[t] = done.Log, done.Error
	}
	return logDensity, errors, nil
}

func censoredGradient(k kit, m framework.Model, z, sides framework.Matrix, withScores bool) (g framework.Gradient, err error) {
	// The kit is exact on a few rows, which would cost a fit more than all the censored ones.
	c, err := newCensored(k, m, z, sides, tabulate.FewRows)
	if err != nil {
		return g, err
	}
	g = framework.Gradient{
		LogDensity: make([]float64, z.Rows), Parameters: make([]float64, len(m.Parameters.Numbers)), Omega: framework.NewMatrix(z.Cols, z.Cols),
	}
	if withScores {
		g.Scores = framework.NewMatrix(z.Rows, z.Cols)
	}
	if c.plain != nil {
		part, err := k.Gradient(m, z.Select(c.plain, nil), withScores)
		if err != nil {
			return g, err
		}
		addRows(&g, part, c.plain)
	}
	if c.limited == nil {
		return g, nil
	}
	part, sum := framework.Gradient{LogDensity: make([]float64, len(c.limited))}, c.row.NewSum()
	for place := range c.limited {
		law, log, _, err := c.propagate(place)
		if err != nil {
			return g, err
		}
		part.LogDensity[place] = log
		c.rows.add(sum.Add(law))
	}
	part.Omega = sum.ByOmega()
	part.Parameters, part.Scores = c.rows.gradient(m, withScores)
	addRows(&g, part, c.limited)
	return g, finite(g.LogDensity, g.Parameters, g.Omega.Data)
}

func addRows(g *framework.Gradient, part framework.Gradient, rows []int) {
	floats.Add(g.Parameters, part.Parameters)
	floats.Add(g.Omega.Data, part.Omega.Data)
	for i, t := range rows {
		g.LogDensity[t] = part.LogDensity[i]
		if g.Scores.Rows > 0 {
			copy(g.Scores.Row(t), part.Scores.Row(i))
		}
	}
}
