package conform

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
)

// sampleNetwork is where a margin or a covariance is tested, unless its author has other data: stations
// with elevations, and daily readings that are positive, skewed, seasonal, persistent and incomplete.
func sampleNetwork() *framework.Panel {
	const count, days, firstDay, absentDay = 12, 400, 18262, 100
	rng, points := rand.New(rand.NewPCG(7, 7)), make([]orb.Point, count)
	for j := range points {
		points[j] = orb.Point{9 + 3*rng.Float64(), 46 + 2*rng.Float64()}
	}
	p := &framework.Panel{Frame: geo.Geographic(points), Calendar: framework.Calendar{Step: framework.Day}, Values: framework.NewMatrix(days, count)}
	for day := range days + 1 {
		if day != absentDay {
			p.Calendar.Times = append(p.Calendar.Times, firstDay+day)
		}
	}
	for j, point := range points {
		elevation, anomaly := math.Round(1500*rng.Float64()), 0.0
		p.Stations = append(p.Stations, framework.NewSite(p.Frame, fmt.Sprintf("S%02d", j+1), point, map[string]float64{"elevation": elevation}))
		for row, time := range p.Calendar.Times {
			anomaly = 0.4*anomaly + 0.3*rng.NormFloat64()
			season := math.Cos(2 * math.Pi * float64(time) / framework.Day.PerYear())
			p.Values.Set(row, j, 20*math.Exp(anomaly+0.2*season-elevation/5000))
			if rng.Float64() < 0.03 {
				p.Values.Set(row, j, gap)
			}
		}
	}
	return p
}

// newSites returns places between the stations, with covariates between theirs.
func newSites(p *framework.Panel, count int) []framework.Site {
	rng, sites := rand.New(rand.NewPCG(8, 8)), make([]framework.Site, count)
	for i := range sites {
		a, b, share := p.Stations[rng.IntN(len(p.Stations))], p.Stations[rng.IntN(len(p.Stations))], rng.Float64()
		between := func(from, to float64) float64 { return from + share*(to-from) }
		covariates := map[string]float64{}
		for name, from := range a.Covariates {
			covariates[name] = from
			if to, ok := b.Covariates[name]; ok {
				covariates[name] = between(from, to)
			}
		}
		point := orb.Point{between(a.Point[0], b.Point[0]), between(a.Point[1], b.Point[1])}
		sites[i] = framework.NewSite(p.Frame, fmt.Sprintf("new%d", i+1), point, covariates)
	}
	return sites
}

// withOnly returns the sites without their other covariates.
func withOnly(sites []framework.Site, covariates []string) []framework.Site {
	bare := make([]framework.Site, len(sites))
	for i, s := range sites {
		bare[i] = s
		bare[i].Covariates = map[string]float64{}
		for _, name := range covariates {
			if value, ok := s.Covariates[name]; ok {
				bare[i].Covariates[name] = value
			}
		}
	}
	return bare
}
