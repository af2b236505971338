package margin

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// withLimits writes each reading under its station's limit as that limit.
func withLimits(p *framework.Panel, limitOf func(station int) float64) *framework.Panel {
	out := *p
	out.Values, out.Sides = p.Values.Select(nil, nil), framework.NewMatrix(p.Values.Rows, p.Values.Cols)
	for i, y := range p.Values.Data {
		if limit := limitOf(i % p.Values.Cols); y < limit {
			out.Values.Data[i], out.Sides.Data[i] = limit, framework.Below
		}
	}
	return &out
}

func sameOnceRestored(t *testing.T, m framework.FittedMargin, p *framework.Panel) {
	t.Helper()
	state, err := json.Marshal(m)
	if err != nil {
		t.Fatal(err)
	}
	back, err := Restore(state, p)
	if err != nil {
		t.Fatal(err)
	}
	s := site(99, 0.3, 0.6, 400)
	if got, want := fmt.Sprint(back.At(s, 5).Value(1), back.Summary().Parameters, *back.Summary().LogLikelihood), fmt.Sprint(m.At(s, 5).Value(1), m.Summary().Parameters, *m.Summary().LogLikelihood); got != want {
		t.Errorf("restored as %s, want %s", got, want)
	}
}

func TestLimitsThatDifferGiveTheLawBelowThem(t *testing.T) {
	whole := simulate(1, 12, 600, func(rng *rand.Rand, s framework.Site, _ int, _ float64) float64 {
		return 10 + 2*s.X + 3*rng.NormFloat64()
	})
	p := withLimits(whole, func(j int) float64 { return 9.5 + float64(j%3) }) // 43% in all
	for _, climate := range []string{climateOwn, climateShared} {
		m := fit(t, config.Margin{Family: familyNormal, Climate: climate}, p)
		for _, z := range []float64{-1.5, 0, 1.5} {
			near(t, fmt.Sprint(climate, " at ", z), m.At(site(99, 0.5, 0.5, 0), 0).Value(z), 11+3*z, 0.25)
		}
		// A censored reading adds the log of its probability, and an exact one its density.
		var want float64
		for i, y := range p.Values.Data {
			law := m.At(p.Stations[i%12], i/12)
			if p.Sides.Data[i] != 0 {
				want += special.LogCDF(law.Score(y))
			} else {
				want += distuv.Normal{Mu: law.Value(0), Sigma: law.Value(1) - law.Value(0)}.LogProb(y)
			}
		}
		near(t, "the log-likelihood", *m.Summary().LogLikelihood, want, 1e-6)
		sameOnceRestored(t, m, p)
	}
	_, err := tryFit(config.Margin{AR: new(1)}, p)
	refuses(t, err, "a censored one cannot be a lag")
}

func TestABoundTakesAllThatLiesBeyondIt(t *testing.T) {
	p := simulate(2, 10, 500, func(rng *rand.Rand, _ framework.Site, _ int, _ float64) float64 {
		return min(100, 90+12*rng.NormFloat64())
	})
	m := fit(t, config.Margin{Climate: climateOwn, Bounds: config.Bounds{Upper: new(100.0)}}, p)
	law, transform := m.At(p.Stations[0], 0), m.(framework.Transformed)
	near(t, "the chance of 100", special.CDF(-law.Score(transform.Forward(100))), special.CDF(-10.0/12), 0.03)
	near(t, "the 99% quantile", transform.Back(law.Value(2.33)), 100, 0)
	near(t, "the 5% quantile", transform.Back(law.Value(-1.645)), 90-12*1.645, 1.5)
	sameOnceRestored(t, m, p)
}

func TestTheRainLawsDensityAndSlopesAreThoseOfItsScores(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 200 {
		shape := amountShape{power: math.Exp(3*rng.Float64() - 1.5), tail: 0.001 + 0.449*rng.Float64()}
		law := rainLaw{wetting: wetting{0.05}, amountShape: shape, wetness: 4*rng.Float64() - 3, scale: 10 * rng.Float64()}
		z := 8*rng.Float64() - 3
		near(t, "the score of a quantile", law.Score(law.Value(z)), z, 1e-5)

		const h = 1e-5
		y := 0.05 + 5*rng.ExpFloat64()
		within := func(y float64) float64 { return math.Pow(1-math.Pow(1+shape.tail*y, -1/shape.tail), shape.power) }
		log, slopes := shape.logDensity(y)
		near(t, "the density", math.Exp(log), (within(y+h)-within(y-h))/(2*h), 1e-6)
		for k, slope := range slopes {
			at := func(by float64) float64 {
				var move [3]float64
				move[k] = by
				log, _ := amountShape{shape.power * math.Exp(move[1]), shape.tail + move[2]}.logDensity(y * math.Exp(-move[0]))
				return log - move[0]
			}
			near(t, fmt.Sprint("slope ", k), slope, (at(h)-at(-h))/(2*h), 1e-4*max(1, math.Abs(slope)))
		}
	}
}

// wetChance and meanAmount follow the place and the season. A third of the year is all but dry.
func wetChance(s framework.Site, day int) float64 {
	return special.CDF(-1 + 1.2*math.Cos(2*math.Pi*float64(day)/365.25) + s.Covariates["elevation"]/2000)
}

func meanAmount(s framework.Site) float64 { return 4 * math.Exp(s.X) }

// rainy has gamma amounts, which are not the margin's own law, and weather that all stations share in part and that lasts.
func rainy(stations, days int, persistence float64) *framework.Panel {
	rng, weather := rand.New(rand.NewPCG(4, 4)), make([]float64, days)
	for day := range weather {
		weather[day] = rng.NormFloat64()
	}
	var z float64
	return simulate(4, stations, days, func(rng *rand.Rand, s framework.Site, day int, _ float64) float64 {
		z = persistence*z + math.Sqrt(1-persistence*persistence)*(0.8*weather[day]+0.6*rng.NormFloat64())
		beyond := special.CDF(-z) / wetChance(s, day)
		if beyond >= 1 {
			return 0
		}
		return math.Ceil(10*distuv.Gamma{Alpha: 0.8, Beta: 0.8 / meanAmount(s)}.Quantile(1-beyond)) / 10
	})
}

func TestRainFollowsThePlaceAndTheSeasonAndLasts(t *testing.T) {
	p := rainy(16, 2200, 0.5)
	for name, p := range map[string]*framework.Panel{"exact": p, "with limits": withLimits(p, func(j int) float64 { return float64(j%2) - 0.01 })} {
		m := fitByDefault(t, p)
		for _, s := range []framework.Site{p.Stations[0], site(99, 0.2, 0.5, 900), site(98, 0.8, 0.5, 100)} {
			for _, day := range []int{730, 820, 912} {
				law := m.At(s, day).(*rainLaw)
				near(t, fmt.Sprint(name, ": the chance of rain at ", s.ID, " on day ", day), special.CDF(law.wetness), wetChance(s, day), 0.07)
			}
			law := m.At(s, 730).(*rainLaw)
			large := law.Back(law.Value(-special.Quantile(0.1 * special.CDF(law.wetness))))
			near(t, name+": the log of a large amount", math.Log(large), math.Log(distuv.Gamma{Alpha: 0.8, Beta: 0.8 / meanAmount(s)}.Quantile(0.9)), 0.2)
		}
		lags := m.(framework.Lasting).Series(p.Stations).Lags()
		near(t, name+": the first lag", lags[0], 0.5, 0.08)
		near(t, name+": the second", lags[1], 0, 0.08)
		sameOnceRestored(t, m, p)
	}
}

func TestRainIsChosenOnlyWhereNothingSaysOtherwise(t *testing.T) {
	p := rainy(4, 100, 0)
	for want, c := range map[string]config.Margin{"rain <nil>": {AR: new(1)}, "skew-t <nil>": {Family: familySkewT}, "skew-t 0": {Transform: transformSqrt}} {
		c, _ = Defaults(c, p)
		var lower any
		if c.Bounds.Lower != nil {
			lower = *c.Bounds.Lower
		}
		if got := fmt.Sprintf("%s %v", c.Family, lower); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	_, err := tryFit(config.Margin{Family: familyRain, Transform: transformLog}, p)
	refuses(t, err, "margin.transform: a rain margin")
	p.Values.Data[7] = -1
	_, err = tryFit(config.Margin{Family: familyRain}, p)
	refuses(t, err, "station s3 on 1970-01-02: a rain margin takes no negative reading")
}

func TestAStationThatIsAlwaysUnderAHighLimitIsLikeTheOthers(t *testing.T) {
	p := withLimits(simulate(5, 12, 300, lognormal), func(j int) float64 { return map[int]float64{0: 200}[j] })
	law := fit(t, config.Margin{Climate: climateOwn, Transform: transformLog}, p).At(p.Stations[0], 0)
	near(t, "the median's logarithm", law.Value(0), 2, 0.15)
	near(t, "the sd", law.Value(1)-law.Value(0), 0.6, 0.12)
}

func TestALogarithmReachesFarBelowALimit(t *testing.T) {
	p := withLimits(simulate(6, 8, 400, lognormal), func(int) float64 { return 8 })
	m := fit(t, config.Margin{Family: familyNormal, Transform: transformLog}, p)
	near(t, "the 5% quantile", m.(framework.Transformed).Back(m.At(p.Stations[0], 0).Value(-1.645)), math.Exp(2-0.6*1.645), 0.3)
}

func TestDryDaysMayBeWrittenAsTheSmallestAmountsLimit(t *testing.T) {
	zeros := rainy(8, 400, 0)
	written := withLimits(zeros, func(int) float64 { return 0.1 })
	a, b := fit(t, config.Margin{Family: familyRain}, zeros), fit(t, config.Margin{Family: familyRain}, written)
	near(t, "the log-likelihood", *b.Summary().LogLikelihood, *a.Summary().LogLikelihood, 1e-6)
	if nu := fit(t, config.Margin{Transform: transformSqrt}, written).Summary().Parameters["nu"]; nu < 4 {
		t.Errorf("a skew-t has nu = %.2f, so the amounts have no variance", nu)
	}
	_, err := tryFit(config.Margin{Family: familyRain}, simulate(1, 4, 50, lognormal))
	refuses(t, err, "needs dry days")
}
