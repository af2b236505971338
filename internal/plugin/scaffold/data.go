package scaffold

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/latent"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

const (
	sampleStations = 25
	sampleDays     = 150
	firstDay       = 18262 // 2020-01-01
)

// A truth is a template's model at some parameters, for the data that come with it.
type truth struct {
	correlation func(km float64) float64
	simulate    func(framework.Model) (framework.Sampler, error)
	reading     func(s framework.Site, score float64) float64
}

var (
	commonShock        = truth{exponential, shockInTheEast.Simulate, probability}
	regimes            = truth{exponential, simulateRegimes, probability}
	logisticReadings   = truth{exponential, latent.Factors{}.Simulate, logistic}
	cauchyCorrelations = truth{cauchy, latent.Factors{}.Simulate, probability}
)

func exponential(km float64) float64 { return math.Exp(-km / 200) }

func cauchy(km float64) float64 { return 0.97 * math.Pow(1+km*km/(70*70), -0.3) }

func probability(_ framework.Site, score float64) float64 { return special.CDF(score) }

func logistic(s framework.Site, score float64) float64 {
	return 15 + 4*s.X - 9*s.Y + 2*math.Log(special.CDF(score)/special.CDF(-score))
}

var shockInTheEast = latent.Factors{Terms: func(_ framework.Values, s framework.Site) []latent.Term {
	return []latent.Term{latent.Exponential(math.Exp(0.3 + 2*s.X))}
}}

func simulateRegimes(m framework.Model) (framework.Sampler, error) {
	const chance, reach = 0.4, 0.8
	local, err := latent.Factors{}.Simulate(m)
	return func(rng *rand.Rand, z framework.Matrix) {
		local(rng, z)
		for day := range z.Rows {
			if rng.Float64() < chance {
				floats.Scale(math.Sqrt(1-reach), z.Row(day))
				floats.AddConst(math.Sqrt(reach)*rng.NormFloat64(), z.Row(day))
			}
		}
	}, err
}

// sample returns tables of stations and of readings.
func (t truth) sample() (stations, observations []byte, err error) {
	rng := rand.New(rand.NewPCG(1, 1))
	m := t.network(rng)
	sample, err := t.simulate(m)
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
		for i, score := range z.Row(day) {
			observations = fmt.Appendf(observations, ",%.7f", t.reading(m.Sites[i], score))
		}
	}
	return stations, append(observations, '\n'), nil
}

func (t truth) network(rng *rand.Rand) framework.Model {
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
			m.Omega.Set(i, k, t.correlation(from.Distance(to)))
		}
		m.Omega.Set(i, i, 1)
	}
	return m
}
