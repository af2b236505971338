package field

import (
	"context"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A level is the law of a value that has been drawn already, as its distance from the level.
type level float64

func (l level) Value(distance float64) float64 { return float64(l) + distance }
func (l level) Score(y float64) float64        { return y - float64(l) }

// convertInBlocks lets a coarse margin turn whole blocks of draws into values,
// before the recorder sees them. Each site is left the level of its first median.
func (r *Recorder) convertInBlocks(times []int) {
	m, simulate := r.process.Margin, r.process.Simulate
	medians := framework.NewMatrix(1, len(r.sites))
	coarse.Quantiles(m, r.sites, times[:1], medians)
	laws := make([]framework.Law, len(r.sites))
	for site, median := range medians.Data {
		laws[site] = level(median)
	}
	r.law = func(site, _ int) framework.Law { return laws[site] }
	steps := r.steps
	r.process.Simulate = func(ctx context.Context, sites []framework.Site, d driver.Draws, emit func(framework.Matrix) error) error {
		at := 0
		return simulate(ctx, sites, d, func(block framework.Matrix) error {
			blockTimes := make([]int, block.Rows)
			for i := range blockTimes {
				blockTimes[i], at = times[steps[at].row], (at+1)%len(steps)
			}
			coarse.Quantiles(m, sites, blockTimes, block)
			for i := range block.Data {
				block.Data[i] -= medians.Data[i%block.Cols]
			}
			if err := coarse.Failure(m); err != nil {
				return err
			}
			return emit(block)
		})
	}
}
