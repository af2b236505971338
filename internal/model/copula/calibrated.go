package copula

import (
	"context"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/calibrate"
)

// Calibrate makes the laws and the draws follow the errors with which the
// stations predict one another. Call it before either is asked for.
func (c *Conditional) Calibrate() (err error) {
	c.calibration, err = calibrate.New(c.at.Omega, c.scores.Matrix, c.scores.Sides)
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

// calibratingDraws wraps emit so that each site's draws follow its calibrated
// law. They keep their ranks, and so the sites keep the family's dependence.
func (c *Conditional) calibratingDraws(ctx context.Context, row int, t framework.Targets, emit func(framework.Matrix) error) (func(framework.Matrix) error, error) {
	factors, calibrated := c.calibration.Factors(t.Cross, []int{row}), make([]calibrate.Law, len(t.Sites))
	plain := *c
	plain.calibration = nil
	err := plain.Laws(ctx, t.Sites, []int{row}, func(site int, laws []framework.Law) error {
		kept := *laws[0].(*law)
		calibrated[site] = c.calibration.Law(&kept, factors.At(site, 0))
		return nil
	})
	return func(draws framework.Matrix) error {
		for i, z := range draws.Data {
			draws.Data[i] = calibrated[i%draws.Cols].Carry(z)
		}
		return emit(draws)
	}, err
}
