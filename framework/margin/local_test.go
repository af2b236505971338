package margin

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/climate"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A place has a climate that is part smooth in space and part its own.
type place struct{ level, cycle, spread float64 }

func placeAt(s framework.Site) place {
	own := rand.New(rand.NewPCG(math.Float64bits(s.X), 7))
	return place{
		level:  10 - 0.006*s.Covariates["elevation"] + 2*math.Sin(5*s.X)*math.Cos(4*s.Y) + 0.5*own.NormFloat64(),
		cycle:  8 + 2*s.Y + 0.4*own.NormFloat64(),
		spread: math.Exp(0.3*s.X + 0.15*own.NormFloat64()),
	}
}

func winter(month int) float64 { return math.Cos(2 * math.Pi * (float64(month) + 0.5) / 12) }

// monthly gives every station its place's climate, with a spread that is twice as wide in winter. The weather is shared in part, and persists.
func monthly(seed uint64, stations, months int) *framework.Panel {
	rng, weather := rand.New(rand.NewPCG(seed, 1)), make([]float64, months)
	for month := range weather {
		weather[month] = rng.NormFloat64()
	}
	var anomaly float64
	p := simulate(seed, stations, months, func(rng *rand.Rand, s framework.Site, month int, _ float64) float64 {
		c := placeAt(s)
		anomaly = 0.4*anomaly + math.Sqrt(1-0.4*0.4)*(0.8*weather[month]+0.6*rng.NormFloat64())
		return c.level - c.cycle*winter(month) + c.spread*math.Exp(0.35*winter(month))*anomaly
	})
	p.Calendar.Step = framework.Month
	return p
}

func fitByDefault(t *testing.T, p *framework.Panel) framework.FittedMargin {
	t.Helper()
	c, _ := Defaults(config.Margin{}, p)
	return fit(t, c, p)
}

func TestOwnClimatesLeaveStandardScoresAtEveryStationAndSeason(t *testing.T) {
	p := monthly(1, 30, 600)
	m := fitByDefault(t, p)
	near(t, "ar_1", m.Summary().Parameters["ar_1"], 0.4, 0.08)
	z, bySeason := Scores(m, p), make([][]float64, 4)
	for j := range z.Cols {
		mean, sd := stat.MeanStdDev(present(z.Select(nil, []int{j}).Data), nil)
		near(t, "a station's mean", mean, 0, 0.05)
		near(t, "a station's sd", sd, 1, 0.08)
	}
	for month := range z.Rows {
		bySeason[(month+1)%12/3] = append(bySeason[(month+1)%12/3], present(z.Row(month))...)
	}
	for _, scores := range bySeason {
		near(t, "a season's sd", stat.StdDev(scores, nil), 1, 0.08)
	}
}

func TestANewSitesLawSaysHowFarOffItIs(t *testing.T) {
	for _, stations := range []int{5, 12, 60} {
		var errors []float64
		for seed := range uint64(8) {
			m := fitByDefault(t, monthly(seed, stations, 120))
			for _, s := range simulate(100+seed, 30, 1, noise).Stations {
				s.ID = "new"
				law, c := m.At(s, 60), placeAt(s)
				errors = append(errors, (law.Value(0)-c.level+c.cycle*winter(60))/law.(framework.UncertainLaw).Error(law.Value(0)))
			}
		}
		if size := math.Sqrt(floats.Dot(errors, errors) / float64(len(errors))); size < 0.65 || size > 1.35 {
			t.Errorf("with %d stations, the errors are %.2f of their sd", stations, size)
		}
	}
}

func TestStationsAlongALineLendNoSlopeAcrossIt(t *testing.T) {
	p := monthly(1, 10, 120)
	for j, s := range p.Stations {
		p.Stations[j] = site(j, s.X, 1e-3*s.Y, s.Covariates["elevation"])
	}
	m := fitByDefault(t, p)
	on, off := m.At(site(99, 0.5, 0, 500), 60), m.At(site(99, 0.5, 1, 500), 60)
	onError, offError := on.(framework.UncertainLaw).Error(on.Value(0)), off.(framework.UncertainLaw).Error(off.Value(0))
	if math.Abs(off.Value(0)-on.Value(0)) > offError || offError < 1.5*onError {
		t.Errorf("on the line the median is %.2f ± %.2f, and far from it %.2f ± %.2f", on.Value(0), onError, off.Value(0), offError)
	}
}

func TestAStationThatMissedTheColdMonthsDoesNotLookWarm(t *testing.T) {
	p := monthly(2, 30, 120)
	whole := fitByDefault(t, p)
	plain, err := whole.(framework.Unlaggable).WithoutLags()
	if err != nil {
		t.Fatal(err)
	}
	z := Scores(plain, p)
	for month := range z.Rows {
		if stat.Mean(z.Row(month)[1:], nil) < -0.4 {
			p.Values.Set(month, 0, math.NaN())
		}
	}
	// Its own readings are too warm by 0.5.
	gappy, shift := fitByDefault(t, p), 0.0
	for month := 60; month < 72; month++ {
		shift += (gappy.At(p.Stations[0], month).Value(0) - whole.At(p.Stations[0], month).Value(0)) / 12
	}
	near(t, "the change in its level", shift, 0, 0.15)
}

func TestIncludedStationsGetTheirOwnTermsAndChangeNoOthers(t *testing.T) {
	p := monthly(3, 20, 240)
	training := p.Select([]int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11})
	m := fitByDefault(t, training)
	wider, err := m.(framework.Local).Including(p)
	if err != nil {
		t.Fatal(err)
	}
	if marshal(t, wider) != marshal(t, m) || !floats.Same(Scores(wider, training).Data, Scores(m, training).Data) {
		t.Error("the training stations' margin changed")
	}
	for j := 12; j < 20; j++ {
		near(t, "an included station's mean score", stat.Mean(present(Scores(wider, p).Select(nil, []int{j}).Data), nil), 0, 0.12)
	}
}

func TestTheSkewFollowsTheSeason(t *testing.T) {
	p := simulate(4, 6, 2200, func(rng *rand.Rand, _ framework.Site, day int, _ float64) float64 {
		return math.Sinh(math.Asinh(rng.NormFloat64()) - 0.4*math.Cos(2*math.Pi*float64(day)/365.2425))
	})
	m := fitByDefault(t, p)
	for day, lean := range map[int]float64{1096: -0.4, 1278: 0.4} {
		for _, z := range []float64{-2.3, 0, 2.3} {
			near(t, "a quantile", m.At(p.Stations[0], day).Value(z), math.Sinh(math.Asinh(z)+lean), 0.25)
		}
	}
}

// The density of a row given the rows before it is φ(z)·dz/dy, where z is the shock.
func TestAPersistentMarginsLikelihoodIsThatOfItsShocks(t *testing.T) {
	p := monthly(5, 9, 130)
	m := fitByDefault(t, p).(framework.Parametric)
	shocks, rows := m.Evaluate(p)
	last, want := p.Values.Rows-1, 0.0
	floats.AddConst(1e-6, p.Values.Row(last))
	moved, _ := m.Evaluate(p)
	for j, z := range moved.Row(last) {
		want += special.LogPDF(z) + math.Log((z-shocks.At(last, j))/1e-6)
	}
	near(t, "the log-likelihood", rows[last], want, 1e-3)
}

func TestAwkwardRecordsGiveFiniteLaws(t *testing.T) {
	column := func(j int, value func(month int, was float64) float64) func(*framework.Panel) {
		return func(p *framework.Panel) {
			for month := range p.Values.Rows {
				p.Values.Set(month, j, value(month, p.Values.At(month, j)))
			}
		}
	}
	only := func(keep func(month int) bool) func(*framework.Panel) {
		return column(0, func(month int, was float64) float64 {
			if keep(month) {
				return was
			}
			return math.NaN()
		})
	}
	for name, change := range map[string]func(*framework.Panel){
		"a stuck instrument":   column(0, func(int, float64) float64 { return 3 }),
		"one reading":          only(func(month int) bool { return month == 7 }),
		"summers alone":        only(func(month int) bool { return month%12 == 6 }),
		"a station that opens": only(func(month int) bool { return month > 110 }),
		"two at one place":     func(p *framework.Panel) { p.Stations[1] = site(1, p.Stations[0].X, p.Stations[0].Y, 0) },
		"two stations":         func(p *framework.Panel) { *p = *p.Select([]int{0, 1}) },
		"huge units":           func(p *framework.Panel) { floats.Scale(1e9, p.Values.Data) },
	} {
		p := monthly(6, 9, 120)
		change(p)
		m := fitByDefault(t, p)
		for _, s := range append(slices.Clone(p.Stations), site(99, 3, -2, 2500)) {
			law := m.At(s, 12)
			low, high := law.Value(-2), law.Value(2)
			if e := law.(framework.UncertainLaw).Error(high); !(low < high) || math.IsNaN(e) || math.IsInf(high-low+e, 0) {
				t.Errorf("%s: the law of %s runs from %v to %v, with the error %v", name, s.ID, low, high, e)
			}
		}
	}
}

// A record asks for its sites in turn, so two that pushed each other out would be kriged again on every step.
func TestASitesClimateIsFoundOnceHoweverManyComeBetween(t *testing.T) {
	c := fitByDefault(t, monthly(1, 12, 60)).(*persistent).climates
	rng, sites := rand.New(rand.NewPCG(1, 2)), make([]framework.Site, 5000)
	for round := range 2 * mostKnownSites / len(sites) {
		var first []*siteClimate
		for i := range sites {
			sites[i] = framework.Site{Covariates: map[string]float64{"elevation": 100 * float64(i%2)}}
			sites[i].Position = [3]float64{float64(i / 2), rng.Float64() * float64(round)}
			c.of(&sites[i])
		}
		for i := range sites {
			first = append(first, c.of(&sites[i]))
		}
		for i, s := range sites {
			if again := c.of(&s); again != first[i] || again.In(c.season(0)) != c.At(s).In(c.season(0)) {
				t.Fatalf("round %d: site %d was not kept, or has another's climate", round, i)
			}
		}
	}
}

func TestNormsAndAnomaliesMakeUpTheLaws(t *testing.T) {
	p := monthly(4, 12, 120)
	m := fitByDefault(t, p).(*persistent)
	sites := []framework.Site{p.Stations[3], p.Stations[5], p.Stations[5]}
	sites[2].ID, sites[2].Position[0] = "new", sites[2].Position[0]+1
	norms, scores := make([]climate.Norm, len(sites)), []float64{-2.5, 0.3, 12}
	for _, time := range []int{p.Calendar.Times[7], p.Calendar.Times[119] + 2} {
		anomalies := slices.Clone(scores)
		m.Anomalies(time, anomalies)
		m.Norms(sites)(time, norms)
		for j, n := range norms {
			near(t, "a value", n.Mean+n.Spread*anomalies[j], m.At(sites[j], time).Value(scores[j]), 1e-9)
		}
	}
}
