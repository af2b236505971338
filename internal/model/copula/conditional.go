package copula

import (
	"context"
	"fmt"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/memory"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/model/calibrate"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
)

// A Conditional is a model given the stations' scores. Close it when done.
type Conditional struct {
	// Network is the stations, in the patches that sites are predicted from.
	Network calibrate.Network

	model    Model
	stations []framework.Site
	scores   Scores
	// whole is the only patch. It is nil if there are several, which the family gets only while they are needed.
	whole *patch
	// calibration is nil for the family's own laws.
	calibration *calibrate.Calibration
	// trend is nil if the mean is taken as known.
	trend *trend
}

// Network returns some stations in the patches that the model predicts from.
func (m Model) Network(stations []framework.Site) calibrate.Network {
	cover := vicinity.Single(len(stations))
	if m.Local {
		cover = vicinity.NewCover(stations)
	}
	return calibrate.Network{Cover: cover, Omega: func(some []int) (framework.Matrix, error) {
		return m.CheckedOmega(vicinity.Pick(stations, some))
	}}
}

// BytesPerPair is what a matrix of all sites takes: Ω and its inverse, on both sides and on their way.
const BytesPerPair = 80

// Given conditions the model on scores at the stations.
func (m Model) Given(ctx context.Context, stations []framework.Site, z Scores) (c *Conditional, err error) {
	c = &Conditional{Network: m.Network(stations), model: m, stations: stations, scores: z}
	if len(c.Network.Patches) > 1 {
		return c, m.Family.takes(z)
	}
	what := fmt.Sprintf("an exact model given %d stations", len(stations))
	if err := memory.Check(BytesPerPair*float64(len(stations)*len(stations)), what, "fit again with likelihood: local"); err != nil {
		return nil, err
	}
	c.whole, err = m.newPatch(ctx, stations, z)
	return c, err
}

// Close frees the data that the family holds.
func (c *Conditional) Close() {
	if c.whole != nil {
		c.whole.release()
	}
}

// Calibrate makes the laws and the draws follow the errors with which the stations predict one
// another, on the rows with these times. Without a summary the rows give their shape too.
func (c *Conditional) Calibrate(ctx context.Context, times []int, known *calibrate.Summary) error {
	errors, err := c.Network.Errors(ctx, c.scores.Matrix, c.scores.Sides, times)
	if err == nil {
		c.calibration, err = c.Network.Calibrate(ctx, limits.Exact(errors, c.scores.Sides), known)
	}
	return err
}

// A sink takes a site's quantiles, by row and level, and the factor of its calibration on each row if it has one.
type sink = func(site int, quantiles framework.Matrix, factors []float64) error

// each calls emit for each site in turn.
func (c *Conditional) each(ctx context.Context, sites []framework.Site, rows []int, emit sink) error {
	if len(rows) == 0 || len(sites) == 0 {
		for site := range sites {
			if err := emit(site, framework.Matrix{}, nil); err != nil {
				return err
			}
		}
		return nil
	}
	if c.whole == nil {
		return c.blend(ctx, sites, rows, emit)
	}
	return c.whole.predict(ctx, sites, rows, c.factors(nil, rows), emit)
}

// factors gives some targets theirs, on some rows and from some stations. They have no columns if the laws are the family's own.
func (c *Conditional) factors(stations, rows []int) factoring {
	return func(p *patch, t framework.Targets) (factors framework.Matrix, err error) {
		if c.calibration != nil {
			factors = c.calibration.Factors(t.Cross, rows, stations)
		}
		if c.trend != nil {
			err = c.trend.widen(factors, p, t)
		}
		return factors, err
	}
}

// Laws is the Conditional of a [framework.Field].
func (c *Conditional) Laws(ctx context.Context, sites []framework.Site, rows []int, emit func(site int, laws []framework.Law) error) error {
	laws, calibrated := make([]framework.Law, len(rows)), make([]calibrate.Law, len(rows))
	return c.each(ctx, sites, rows, func(site int, quantiles framework.Matrix, factors []float64) error {
		for row := range laws {
			laws[row] = (*law)(quantiles.Row(row))
		}
		for row, factor := range factors {
			calibrated[row] = c.calibration.Law(laws[row], factor)
			laws[row] = &calibrated[row]
		}
		return emit(site, laws)
	})
}

// Keep gives some of the family's own laws, not calibrated, which stay valid.
func (c *Conditional) Keep(ctx context.Context, sites []framework.Site, rows []int, wanted func(site, row int) bool, keep func(site, row int, law framework.Law)) error {
	return c.each(ctx, sites, rows, func(site int, quantiles framework.Matrix, _ []float64) error {
		for k, row := range rows {
			if wanted(site, row) {
				keep(site, row, new(law(quantiles.Row(k))))
			}
		}
		return nil
	})
}
