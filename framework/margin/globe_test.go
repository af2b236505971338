package margin

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

// julyMean is cold at both poles, more so in the south, and warm on one side of the Earth.
func julyMean(p orb.Point) float64 {
	lon, lat := p.Lon()*math.Pi/180, p.Lat()*math.Pi/180
	return 27 - 40*math.Pow(math.Sin(lat), 2) + 10*math.Sin(lat) + 4*math.Cos(lat)*math.Cos(lon-1)
}

func anywhere(rng *rand.Rand) orb.Point {
	return orb.Point{360*rng.Float64() - 180, math.Asin(2*rng.Float64()-1) * 180 / math.Pi}
}

// worldPanel gives each station an offset with an sd of a half, and noise with one of 1.
func worldPanel(stations, days int) *framework.Panel {
	rng, points := rand.New(rand.NewPCG(6, 6)), make([]orb.Point, stations)
	for j := range points {
		points[j] = anywhere(rng)
	}
	p := &framework.Panel{Frame: geo.Geographic(points), Calendar: framework.Calendar{Step: framework.Day, Times: firstIndices(days)}, Values: framework.NewMatrix(days, stations)}
	for j, point := range points {
		p.Stations = append(p.Stations, framework.NewSite(p.Frame, fmt.Sprint(j), point, nil))
		level := julyMean(point) + 0.5*rng.NormFloat64()
		for day := range days {
			p.Values.Set(day, j, level+rng.NormFloat64())
		}
	}
	return p
}

func TestTheMeanSuitsAGlobe(t *testing.T) {
	for climate, stations := range map[string]int{climateShared: 300, climateOwn: 900} {
		p, rng := worldPanel(stations, 8), rand.New(rand.NewPCG(7, 7))
		m := must.Get(must.Get(New(config.Margin{Family: familyNormal, Climate: climate})).Fit(p))
		median := func(at orb.Point) float64 { return m.At(framework.NewSite(p.Frame, "", at, nil), 0).Value(0) }
		var squares float64
		for range 200 {
			at := anywhere(rng)
			squares += math.Pow(median(at)-julyMean(at), 2) / 200
		}
		if math.Sqrt(squares) > 0.5 || len(m.Summary().Covariates) > 0 {
			t.Errorf("%s: the mean is off by %.2f, and needs the covariates %v", climate, math.Sqrt(squares), m.Summary().Covariates)
		}
		for lon := -180.0; lon < 180; lon += 0.25 {
			if here, next := median(orb.Point{lon, 40}), median(orb.Point{math.Remainder(lon+0.25, 360), 40}); math.Abs(next-here) > 0.15 {
				t.Fatalf("%s: the mean jumps from %.2f to %.2f at %g° east", climate, here, next, lon)
			}
		}
	}
}

// Blocks that are given all the stations before them lose nothing.
func TestGeneralisingByBlocksIsExactGivenAllBefore(t *testing.T) {
	p := worldPanel(400, 4)
	omega := func(stations []int) framework.Matrix {
		omega, sites := framework.NewMatrix(len(stations), len(stations)), vicinity.Pick(p.Stations, stations)
		for i := range omega.Data {
			omega.Data[i] = math.Exp(-sites[i/len(sites)].Distance(sites[i%len(sites)]) / 3000)
		}
		return omega
	}
	whole, errors := omega(firstIndices(400)), framework.NewMatrix(4, 400)
	must.Get(gauss.Sampler(whole))(rand.New(rand.NewPCG(8, 8)), errors)
	for i, e := range errors.Data {
		p.Values.Data[i] = julyMean(p.Stations[i%400].Point) + 3*e
	}
	m := must.Get(must.Get(New(config.Margin{Family: familyNormal})).Fit(p)).(*fittedRegression)
	plain, exact := m.Summary().Parameters, must.Get(m.Generalise(whole)).Summary().Parameters
	blocks := must.Get(m.GeneraliseBy([]vicinity.Block{vicinity.Whole(100), {Stations: firstIndices(250), Given: 100}, {Stations: firstIndices(400), Given: 250}}, omega)).Summary().Parameters
	var moved, missed float64
	for _, name := range []string{"slope_x", "slope_y", "slope_globe_z", "slope_globe_yy"} {
		moved, missed = moved+math.Abs(exact[name]-plain[name]), missed+math.Abs(exact[name]-blocks[name])
	}
	if !(missed < moved/1000) {
		t.Errorf("the slopes move by %g, and blocks miss %g of that", moved, missed)
	}
}
