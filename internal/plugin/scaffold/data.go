package scaffold

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/latent"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

const (
	sampleStations = 25
	sampleDays     = 150
	firstDay       = 18262 // 2020-01-01
	sampleRange    = 200   // km
)

// sampleData returns tables of stations and of readings on the uniform scale,
// drawn from the template's family with a shock that grows to the east.
func sampleData() (stations, observations []byte, err error) {
	rng := rand.New(rand.NewPCG(1, 1))
	m := sampleNetwork(rng)
	sample, err := latent.Factors{Terms: func(_ framework.Values, s framework.Site) []latent.Term {
		return []latent.Term{latent.Exponential(math.Exp(0.3 + 2*s.X))}
	}}.Simulate(m)
	if err != nil {
		return nil, nil, err
	}
	z := framework.NewMatrix(sampleDays, sampleStations)
	sample(rng, z)

	stations, observations = []byte("station,lon,lat\n"), []byte("date")
	for _, s := range m.Sites {
		stations = fmt.Appendf(stations, "%s,%.2f,%.2f\n", s.ID, s.Point.Lon(), s.Point.Lat())
		observations = fmt.Appendf(observations, ",%s", s.ID)
	}
	for day := range z.Rows {
		observations = fmt.Appendf(observations, "\n%s", framework.Day.Format(firstDay+day))
		for _, score := range z.Row(day) {
			observations = fmt.Appendf(observations, ",%.7f", special.CDF(score))
		}
	}
	return stations, append(observations, '\n'), nil
}

func sampleNetwork(rng *rand.Rand) framework.Model {
	points := make([]orb.Point, sampleStations)
	for i := range points {
		points[i] = orb.Point{-102 + float64(rng.IntN(600))/100, 38 + float64(rng.IntN(400))/100}
	}
	m := framework.Model{Omega: framework.NewMatrix(sampleStations, sampleStations)}
	frame := geo.Geographic(points)
	for i, point := range points {
		m.Sites = append(m.Sites, framework.NewSite(frame, fmt.Sprintf("S%02d", i+1), point, nil))
	}
	for i, from := range m.Sites {
		for k, to := range m.Sites {
			m.Omega.Set(i, k, math.Exp(-from.Distance(to)/sampleRange))
		}
	}
	return m
}
