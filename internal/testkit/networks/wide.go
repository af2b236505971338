package networks

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// NewWide draws temperatures at any number of stations, about one to a unit of area. Each has a climate of its own, and the weather lasts from day to day.
// That is a sum of random waves, whose correlation at a distance h is close to 0.9·exp(−h/8).
func NewWide(stations, days int, seed uint64) Daily {
	const waves, reach = 300, 8
	rng, side := rand.New(rand.NewPCG(seed, 9)), math.Sqrt(float64(stations))
	frequencies := make([][2]float64, waves)
	for k := range frequencies {
		scale := 1 / (reach * math.Abs(rng.NormFloat64()))
		frequencies[k] = [2]float64{scale * rng.NormFloat64(), scale * rng.NormFloat64()}
	}
	sites, shapes := make([]framework.Site, stations), framework.NewMatrix(stations, 2*waves)
	for j := range sites {
		sites[j] = framework.NewSite(geo.Frame{Planar: true}, fmt.Sprint("s", j), orb.Point{side * rng.Float64(), side * rng.Float64()}, nil)
		for k, f := range frequencies {
			shapes.Row(j)[2*k], shapes.Row(j)[2*k+1] = math.Sincos(f[0]*sites[j].X + f[1]*sites[j].Y)
		}
	}
	amplitudes := framework.NewMatrix(days+1, 2*waves) // the last row is the climate's
	for i := range amplitudes.Data {
		amplitudes.Data[i] = rng.NormFloat64() * math.Sqrt(0.9/waves)
	}
	z := linalg.Mul(linalg.Of(amplitudes), linalg.Of(shapes).T())
	values := framework.NewMatrix(days, stations)
	for j := range sites {
		level, spread, weather := 10+2*z.At(days, j)+0.3*rng.NormFloat64(), 2.5*math.Exp(0.1*rng.NormFloat64()), 0.0
		for day := range days {
			weather = 0.5*weather + z.At(day, j) + math.Sqrt(0.1)*rng.NormFloat64()
			values.Set(day, j, level-8*math.Cos(2*math.Pi*float64(day)/365)+spread*weather)
		}
	}
	return Daily{sites, values}
}
