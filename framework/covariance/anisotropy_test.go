package covariance

import (
	"math"
	"testing"

	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"
	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
)

// A ring of sites lies on the ellipse that is one range from its centre, by the textbook's
// ratio and azimuth. On the Earth, orb's formulas for a bearing place them.
func TestTheEllipseOfOneRange(t *testing.T) {
	const reach, ratio = 20, 3.0
	onEarth := func(centre orb.Point) func(bearing, distance float64) framework.Site {
		return func(bearing, distance float64) framework.Site {
			metres := 1000 * distance * orb.EarthRadius / 6371008.8
			return framework.NewSite(geo.Frame{}, "", orbgeo.PointAtBearingAndDistance(centre, bearing, metres), nil)
		}
	}
	for name, place := range map[string]func(bearing, distance float64) framework.Site{
		"plane": func(bearing, distance float64) framework.Site {
			return site(0, 5e5+distance*math.Sin(bearing*degree), 4e6+distance*math.Cos(bearing*degree), 0)
		},
		"Norway": onEarth(orb.Point{15, 68}), "Fiji": onEarth(orb.Point{179.95, -17}),
	} {
		for _, azimuth := range []float64{0, 30, 90, 125} {
			sites := []framework.Site{place(0, 0)}
			for bearing := 0.0; bearing < 360; bearing += 30 {
				across, along := math.Sincos((bearing - azimuth) * degree)
				sites = append(sites, place(bearing, reach/math.Sqrt(along*along/ratio+across*across*ratio)))
			}
			for _, family := range families {
				k, p := adapt(t, config.Covariance{Family: family, Anisotropy: new(true)}, sites)
				sin, cos := math.Sincos(2 * azimuth * degree)
				p.Numbers[0], p.Numbers[2], p.Numbers[3] = reach, -math.Log(ratio)*cos, math.Log(ratio)*sin
				omega, _ := k.Within(p)
				if !floats.EqualApprox(omega.Data, k.Between(p, sites, sites).Data, 1e-9) {
					t.Errorf("%s, %s: Within and Between differ", name, family)
				}
				if ring := omega.Row(0)[1:]; floats.Max(ring)-1/math.E > 1e-4 || 1/math.E-floats.Min(ring) > 1e-4 {
					t.Errorf("%s, %s at %g°: the ring has the correlations %.5f, want 1/e", name, family, azimuth, ring)
				}
				if got := k.Derived(p).Numbers; !floats.EqualApprox(got, []float64{ratio, azimuth}, 1e-9) {
					t.Errorf("the ratio and azimuth are %v, want %v and %v", got, ratio, azimuth)
				}
			}
		}
	}
}

func TestALineOfStationsShowsNoDirection(t *testing.T) {
	c := config.Covariance{Anisotropy: new(true)}
	line := []framework.Site{site(0, 0, 0, 0), site(1, 1, 2, 0), site(2, 3, 6, 0)}
	for n := 1; n <= len(line); n++ {
		if k, p := adapt(t, c, line[:n]); !k.parameters[2].Fixed || !k.parameters[3].Fixed || len(k.Derived(p).Names) != 1 {
			t.Errorf("%d stations on a line have %+v and %v", n, k.parameters, k.Derived(p))
		}
	}
	if k, _ := adapt(t, c, append(line, site(3, 3, 5, 0))); k.parameters[2].Fixed {
		t.Error("stations off the line still hold the stretch")
	}
}
