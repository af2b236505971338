package networks

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tailfield/tailfield/framework"
)

// Climates draws 13 years of months at 30 stations, as untidy as real ones. Each station has its own level, cycle
// and spread. Winter's spread is nearly three times summer's, anomalies are skewed and persist, and a tenth of the readings are missing.
func Climates(t testing.TB, family framework.Copula, values framework.Values, seed uint64) (path string) {
	const stations, months = 30, 156
	rng := rand.New(rand.NewPCG(seed, 9))
	sites, z := draw(t, family, values, rng, stations, months, func(distance float64) float64 { return 0.92 * math.Exp(-distance/1.2) })
	for j, s := range sites {
		level, cycle := 8-3*s.Y+rng.NormFloat64(), 11+0.8*rng.NormFloat64()
		spread, closed := 2*math.Exp(0.15*rng.NormFloat64()), rng.IntN(4*months)
		var anomaly float64
		for month := range months {
			winter := math.Cos(2 * math.Pi * float64(month) / 12)
			anomaly = 0.25*anomaly + spread*math.Exp(0.5*winter)*math.Expm1(-0.1*z.At(month, j))/-0.1
			z.Set(month, j, level-cycle*winter+anomaly)
			if rng.Float64() < 0.05 || month >= closed && month < closed+36 {
				z.Set(month, j, math.NaN())
			}
		}
	}
	return write(t, sites, z, func(month int) string { return fmt.Sprintf("%d-%02d", 2001+month/12, 1+month%12) })
}
