package copula

import (
	"math"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/covariance"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/plugins/gaussian"
)

func TestCalibratedDrawsFollowCalibratedLaws(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	var sites []framework.Site
	for i := range 27 {
		sites = append(sites, framework.NewSite(geo.Frame{Planar: true}, "", orb.Point{float64(i % 5), math.Mod(float64(i)*0.618, 1) * 4}, nil))
	}
	stations, targets := sites[:25], sites[25:]
	family, err := Open(t.Context(), driver.Local(gaussian.Family), nil, true)
	must(err)
	powered, err := covariance.New(config.Covariance{})
	must(err)
	kernel, err := powered.For(stations)
	must(err)
	model := Model{Family: family, Kernel: kernel, Values: []float64{3, 1}}
	z, err := model.Sample(t.Context(), stations, driver.Draws{Count: 40, Seed: 1})
	must(err)
	z.Row(3)[20] += 4 // next to the first target
	c, err := model.Given(t.Context(), stations, Exact(z))
	must(err)
	defer c.Close()

	const level, draws = 1.2, 20_000
	quantiles := func() (q [2]float64) {
		must(c.Laws(t.Context(), targets, []int{3}, func(site int, laws []framework.Law) error {
			q[site] = laws[0].Value(level)
			return nil
		}))
		return q
	}
	plain := quantiles()
	must(c.Calibrate(t.Context(), nil, nil))
	wanted := quantiles()
	if math.Abs(wanted[0]-plain[0]) < 0.05 {
		t.Errorf("calibration moved a quantile only from %g to %g, so the test shows nothing", plain[0], wanted[0])
	}
	var below [2]float64
	must(c.Simulate(t.Context(), 3, targets, driver.Draws{Count: draws, Seed: 2}, func(block framework.Matrix) error {
		for i, v := range block.Data {
			if v < wanted[i%2] {
				below[i%2] += 1.0 / draws
			}
		}
		return nil
	}))
	for site, share := range below {
		if math.Abs(share-special.CDF(level)) > 0.008 {
			t.Errorf("site %d: %.4f of the draws lie below the quantile at %.4f", site, share, special.CDF(level))
		}
	}
}
