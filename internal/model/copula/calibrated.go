package copula

import (
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/model/calibrate"
)

// Calibrate makes the laws and the draws follow the errors with which the stations predict one
// another, on the rows with these times. Without a summary the rows give their shape too.
func (c *Conditional) Calibrate(times []int, known *calibrate.Summary) error {
	errors, err := calibrate.Errors(c.at.Omega, c.scores.Matrix, c.scores.Sides, times)
	if err == nil {
		c.calibration = calibrate.New(c.at.Omega, limits.Exact(errors, c.scores.Sides), known)
	}
	return err
}

type lawSink = func(site int, laws []framework.Law) error

// calibratingLaws wraps emit for sites with the correlations cross.
func (c *Conditional) calibratingLaws(cross framework.Matrix, rows []int, emit lawSink) lawSink {
	factors := c.calibration.Factors(cross, rows)
	calibrated, out := make([]calibrate.Law, len(rows)), make([]framework.Law, len(rows))
	return func(site int, laws []framework.Law) error {
		for k, factor := range factors.Row(site) {
			calibrated[k] = c.calibration.Law(laws[k], factor)
			out[k] = &calibrated[k]
		}
		return emit(site, out)
	}
}

// calibrated returns some sites' laws on a row, calibrated if the model is.
func (c *Conditional) calibrated(sites []framework.Site, row int, plain []framework.Law) []framework.Law {
	if c.calibration == nil {
		return plain
	}
	laws := make([]framework.Law, len(sites))
	for site, factor := range c.calibration.Factors(c.model.Between(sites, c.stations), []int{row}).Data {
		laws[site] = new(c.calibration.Law(plain[site], factor))
	}
	return laws
}
