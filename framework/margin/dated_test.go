package margin

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/dated"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// merged has a tenth of its readings missing. Draw is given two normal values that the whole network shares on that day.
func merged(seed uint64, stations, days int, draw func(rng *rand.Rand, s framework.Site, day int, shared [2]float64) (model, reading float64)) *framework.Panel {
	rng, shared := rand.New(rand.NewPCG(seed, 1)), make([][2]float64, days)
	for day := range shared {
		shared[day] = [2]float64{rng.NormFloat64(), rng.NormFloat64()}
	}
	models := map[string][]float64{}
	p := simulate(seed, stations, days, func(rng *rand.Rand, s framework.Site, day int, _ float64) float64 {
		model, reading := draw(rng, s, day, shared[day])
		if models[s.ID] = append(models[s.ID], model); rng.Float64() < 0.1 {
			return math.NaN()
		}
		return reading
	})
	for j, s := range p.Stations {
		dated.Set(&p.Stations[j], "model", framework.Timeline{Times: p.Calendar.Times, Values: models[s.ID]})
	}
	return p
}

var followsModel = own(config.Margin{Family: "normal", Covariates: []string{"model"}})

func contrastedOf(t *testing.T, m framework.FittedMargin) framework.FittedMargin {
	t.Helper()
	sharper, err := m.(interface {
		Contrasted() (framework.FittedMargin, error)
	}).Contrasted()
	if err != nil {
		t.Fatal(err)
	}
	return sharper
}

// The model has the day's level right, and its detail three times too large. Both parts have a variance of 1.
func TestTheSlopeOfTheWholeAndThatOfTheDetail(t *testing.T) {
	var misses [2][]float64
	for seed := range uint64(30) {
		p := merged(seed, 30, 300, func(rng *rand.Rand, s framework.Site, _ int, shared [2]float64) (float64, float64) {
			detail := rng.NormFloat64()
			return 5*s.Y + shared[0] + detail, 3*s.X + shared[0] + detail/3 + shared[1] + 0.3*rng.NormFloat64()
		})
		whole := fit(t, followsModel, p)
		for k, m := range []framework.FittedMargin{whole, contrastedOf(t, whole)} {
			slope, want := m.Summary().Parameters["slope_model"], []float64{2. / 3, 1. / 3}[k]
			near(t, "the slope", slope, want, []float64{0.12, 0.03}[k])
			misses[k] = append(misses[k], (slope-want)/m.(*fittedLocal).StdErrors()["slope_model"])
		}
	}
	for _, z := range misses {
		near(t, "the spread of the slopes, in their standard errors", stat.StdDev(z, nil), 1, 0.4)
	}
}

// Such a field has no anomalies, so only the stations' levels and cycles can show its slope.
func TestAClimatologyAsTheCovariate(t *testing.T) {
	p := merged(3, 40, 730, func(rng *rand.Rand, s framework.Site, day int, shared [2]float64) (float64, float64) {
		model := 3*math.Sin(90*s.X) + (5+math.Sin(70*s.Y))*math.Cos(2*math.Pi*float64(day)/framework.Day.PerYear())
		return model, 0.8*model + 2*s.X + shared[0] + 0.5*rng.NormFloat64()
	})
	c := followsModel
	c.Harmonics = new(1)
	near(t, "the slope", contrastedOf(t, fit(t, c, p)).Summary().Parameters["slope_model"], 0.8, 0.05)
}

func TestRainFollowsARadar(t *testing.T) {
	chance := func(radar float64) float64 { return special.CDF(-0.2 + 0.9*math.Log(radar+0.4)) }
	p := merged(4, 25, 400, func(rng *rand.Rand, _ framework.Site, _ int, shared [2]float64) (radar, rain float64) {
		if shared[0]+rng.NormFloat64() > 0.5 {
			radar = 4 * rng.ExpFloat64()
		}
		if rng.Float64() < chance(radar) {
			rain = 0.1 + (radar+0.4)*rng.ExpFloat64()
		}
		return radar, rain
	})
	whole := fit(t, config.Margin{Family: "rain", Covariates: []string{"model"}}, p)
	state, err := json.Marshal(contrastedOf(t, whole))
	if err != nil {
		t.Fatal(err)
	}
	restored, err := Restore(state, p)
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range []framework.FittedMargin{whole, restored} {
		for _, radar := range []float64{0, 1, 8} {
			s, transform := site(99, 0.5, 0.5, 500), m.(framework.Transformed)
			dated.Set(&s, "model", framework.Timeline{Times: []int{7}, Values: []float64{radar}})
			law := m.At(s, 7)
			near(t, "the chance of rain", special.CDF(-law.Score(transform.Forward(0))), chance(radar), 0.04)
			median := transform.Back(law.Value(special.Quantile(1 - chance(radar)/2)))
			near(t, "a wet day's median over the true one", median/(0.1+(radar+0.4)*math.Ln2), 1, 0.25)
		}
	}
}

func TestAMissingValueOfADatedCovariateIsNeverZero(t *testing.T) {
	p := merged(5, 8, 40, func(rng *rand.Rand, _ framework.Site, _ int, shared [2]float64) (float64, float64) {
		return shared[0], shared[0] + rng.NormFloat64()
	})
	m := fit(t, followsModel, p)
	near(t, "the median at a site without the covariate", m.At(site(99, 0.5, 0.5, 500), 3).Value(0), math.NaN(), 0)
	row := slices.IndexFunc(p.Calendar.Times, func(row int) bool { return !math.IsNaN(p.Values.At(row, 2)) })
	p.Stations[2].Dated["model"].Values[row] = math.NaN()
	_, err := tryFit(followsModel, p)
	refuses(t, err, "model has no value at 1 station (s2) on 1 date ("+p.Calendar.Label(row))
}
