package margin

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

func TestFitAgreesWithSn(t *testing.T) {
	r := loadReference(t)
	p := &framework.Panel{Calendar: framework.Calendar{Step: framework.Day}, Values: framework.Matrix{Cols: len(r.Sites)}}
	for j, s := range r.Sites {
		p.Stations = append(p.Stations, site(j, s.X, s.Y, s.Elevation))
	}
	for day, row := range r.Values {
		if !slices.ContainsFunc(row, func(v *float64) bool { return v != nil }) {
			continue
		}
		p.Calendar.Times, p.Values.Rows = append(p.Calendar.Times, day), p.Values.Rows+1
		for _, v := range row {
			if v == nil {
				v = new(math.NaN())
			}
			p.Values.Data = append(p.Values.Data, *v)
		}
	}
	got := fit(t, config.Margin{AR: new(1), Trend: new(2), Covariates: []string{"elevation"}}, p).Summary()
	near(t, "the log-likelihood", *got.LogLikelihood, r.LogLik, 1e-5)
	for name, want := range r.Parameters {
		near(t, name, got.Parameters[name], want, 2e-3*math.Abs(want))
	}
	if len(got.Parameters) != len(r.Parameters) || len(got.Warnings) > 0 || !slices.Equal(got.Covariates, []string{"elevation"}) {
		t.Errorf("the summary is %+v", got)
	}
}

func TestFitRecoversEveryKindOfTerm(t *testing.T) {
	p := simulate(1, 40, 1100, func(rng *rand.Rand, s framework.Site, day int, before float64) float64 {
		sin, cos := math.Sincos(2 * math.Pi * float64(day) / 365.2425)
		location := 10 + 2*s.X - 0.003*s.Covariates["elevation"] + (1.5+s.Y)*cos + 0.001*(float64(day)-549.5)
		return math.Pow(0.4*math.Sqrt(before)+location+0.5*math.Exp(0.6*s.X-0.3*sin)*drawSkewT(rng, -2, 7), 2)
	})
	p.Values.Set(0, 0, math.NaN())
	got := fit(t, everyTerm, p).Summary().Parameters
	for name, want := range map[string][2]float64{
		"intercept": {10, 0.15}, "ar_1": {0.4, 0.015}, "ar_2": {0, 0.01}, "slope_x": {2, 0.06}, "slope_y": {0, 0.03},
		"slope_elevation": {-0.003, 1e-4}, "trend_1": {0.001, 4e-5}, "cos_1": {1.5, 0.04}, "sin_1": {0, 0.04}, "slope_y_cos_1": {1, 0.05},
		"log_scale_x": {0.6, 0.05}, "log_scale_sin_1": {-0.3, 0.02}, "slant": {-2, 0.15}, "nu": {7, 0.7},
	} {
		near(t, name, got[name], want[0], want[1])
	}
}

func TestFitReachesTheMaximumOfAnyShape(t *testing.T) {
	for seed, slant := range []float64{-20, -5, -1, -0.3, 0, 0.5, 2, 5} {
		for _, nu := range []int{1, 2, 5, 30, 200} {
			p := simulate(uint64(seed), 5, 100, func(rng *rand.Rand, _ framework.Site, _ int, _ float64) float64 {
				return 5 + drawSkewT(rng, slant, nu)
			})
			fitted, err := Plain().Fit(p)
			if err != nil {
				t.Fatal(err)
			}
			m := fitted.(*fittedRegression)
			truth := m.Move([]float64{(5 - m.Centre) / m.Spread, -math.Log(m.Spread), math.Asinh(slant), math.Log(float64(nu))})
			if gain := m.logLikelihood() - *truth.Summary().LogLikelihood; m.unconverged || gain < 0 || gain > 12 {
				t.Errorf("slant %g, nu %d: the fit gains %g on the truth; %+v", slant, nu, gain, m.Summary())
			}
		}
	}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	for waves := range 2 {
		c := everyTerm
		c.Lean = &waves
		checkDerivatives(t, c, simulate(2, 9, 150+waves*250, lognormal))
	}
}

func checkDerivatives(t *testing.T, c config.Margin, p *framework.Panel) {
	m := fit(t, c, p).(*fittedRegression)
	data := newSample(&m.design, m.standardise(p.Values), p)
	x, _, _ := m.Coordinates()
	floats.AddConst(-0.05, x)
	x[len(x)-1] = 2
	at := data.expand(x)
	const h = 1e-5
	for i := range x {
		up, down := slices.Clone(x), slices.Clone(x)
		up[i], down[i] = x[i]+h, x[i]-h
		slope := (*m.Move(up).Summary().LogLikelihood - *m.Move(down).Summary().LogLikelihood) / (2 * h)
		near(t, fmt.Sprint("gradient ", i), at.gradient[i], slope, 2e-3)
		above, below := data.expand(up), data.expand(down)
		for j := range x {
			want := (below.gradient[j] - above.gradient[j]) / (2 * h)
			near(t, fmt.Sprint("curvature ", i, j), at.curvature.At(i, j), want, 0.3+3e-3*math.Abs(want))
		}
	}
}

// outside hides a built-in margin's type, as a user's own margin would.
type outside struct{ *fittedRegression }

func TestLawsScoresAndLikelihoodAgree(t *testing.T) {
	for _, transform := range []string{"none", "log", "sqrt"} {
		p := simulate(3, 9, 120, lognormal)
		p.Values.Set(50, 3, math.NaN())
		c := everyTerm
		c.Transform, c.Lean = transform, new(1)
		m := fit(t, c, p).(*fittedRegression)
		fast, rows := m.Evaluate(p)
		for i, z := range Scores(outside{m}, p).Data {
			near(t, transform+" score", z, fast.Data[i], 1e-9)
		}
		if gaps := floats.Count(math.IsNaN, fast.Data); gaps != 2*9+3 {
			t.Errorf("%s: %d scores are missing, want those of two days, and of one gap and its two successors", transform, gaps)
		}
		// The density in the data's units is φ(z)·dz/dy.
		last, want := p.Values.Rows-1, 0.0
		floats.AddConst(1e-6, p.Values.Row(last))
		for j, z := range Scores(m, p).Row(last) {
			want += special.LogPDF(z) + math.Log((z-fast.At(last, j))/1e-6)
		}
		near(t, transform+" log-likelihood", rows[last], want, 1e-4)
	}
}

func TestNothingRunsAwayOutsideTheData(t *testing.T) {
	m := fit(t, config.Margin{Trend: new(3), Scale: []string{"x"}}, simulate(4, 9, 50, lognormal))
	s := site(99, 0.5, 0.5, 0)
	near(t, "a median after the record", m.At(s, 5000).Value(0), m.At(s, 49).Value(0), 0)
	near(t, "a median before the record", m.At(s, -5000).Value(0), m.At(s, 0).Value(0), 0)
	width := func(x float64) float64 {
		law := m.At(site(99, x, 0.5, 0), 3)
		return law.Value(1) - law.Value(-1)
	}
	near(t, "the width far from the stations", width(100), width(1), 1e-9)
}

func TestTransformsTreatZerosAndNegatives(t *testing.T) {
	for transform, words := range map[string]string{"log": "2 readings of zero or less", "sqrt": "count as zero"} {
		p := simulate(5, 6, 60, lognormal)
		p.Values.Data[7], p.Values.Data[9] = 0, -0.2
		m := fit(t, config.Margin{Transform: transform}, p)
		warns(t, m, words)
		if !finite(Scores(m, p).Data...) || !finite(*m.Summary().LogLikelihood) || m.(framework.Transformed).Back(-50) < 0 {
			t.Errorf("%s: a score or the likelihood is not finite, or a value is negative", transform)
		}
		p.Values.Data[9] = -99
		_, err := tryFit(config.Margin{Transform: transform}, p)
		refuses(t, err, "station s3 on 1970-01-02 has -99")
	}
}

func TestCollinearTermsAreDropped(t *testing.T) {
	p := simulate(6, 7, 40, noise)
	for j, s := range p.Stations {
		p.Stations[j] = site(j, 5e5+1e4*s.X, 6e6-2e4*s.X, 120.1)
	}
	m := fit(t, config.Margin{Family: "normal", Covariates: []string{"elevation"}, Scale: []string{"y"}}, p)
	warns(t, m, "leaves out slope_y, slope_elevation")
	if s := m.Summary(); len(s.Covariates) > 0 || len(s.Parameters) != 4 || !finite(Scores(m, p).Data...) {
		t.Errorf("the summary is %+v", s)
	}
}

func TestDoubtfulFitsWarn(t *testing.T) {
	warns(t, fit(t, config.Margin{}, simulate(7, 6, 100, func(rng *rand.Rand, _ framework.Site, _ int, _ float64) float64 {
		return rng.Float64() + rng.Float64()
	})), "nu is at its upper bound")
	p := simulate(8, 6, 100, func(rng *rand.Rand, _ framework.Site, _ int, _ float64) float64 { return max(0, rng.NormFloat64()-0.5) })
	rain := fit(t, config.Margin{}, p)
	warns(t, rain, "of the readings are exactly 0")
	if !finite(Scores(rain, p).Data...) {
		t.Error("tied readings gave a score that is not finite")
	}
}

func TestBadInputIsRefused(t *testing.T) {
	usual, integers := simulate(9, 5, 30, noise), simulate(9, 5, 30, noise)
	integers.Calendar.Step = framework.Integer
	flat := simulate(9, 5, 30, func(*rand.Rand, framework.Site, int, float64) float64 { return 3 })
	plane := simulate(9, 5, 30, func(_ *rand.Rand, s framework.Site, _ int, _ float64) float64 { return s.X })
	for words, c := range map[string]struct {
		config.Margin
		*framework.Panel
	}{
		`"gamma" is unknown`:           {config.Margin{Family: "gamma"}, usual},
		`"cube" is unknown`:            {config.Margin{Transform: "cube"}, usual},
		"margin.ar: -1":                {config.Margin{AR: new(-1)}, usual},
		"a ranks margin has no lags":   {config.Margin{Family: "ranks", AR: new(2)}, usual},
		"strictly between 0 and 1":     {config.Margin{Family: "uniform"}, usual},
		"only 0 readings":              {config.Margin{AR: new(30)}, usual},
		"station s0 has no slope":      {config.Margin{Covariates: []string{"slope"}}, usual},
		`"elevation" has no slope`:     {config.Margin{Seasonal: []string{"elevation"}}, usual},
		"both are 0":                   {config.Margin{Scale: []string{"season"}}, usual},
		"plain integers":               {config.Margin{Harmonics: new(1)}, integers},
		"readings that vary":           {config.Margin{}, flat},
		"two different readings":       {config.Margin{Family: "ranks"}, flat},
		"reproduce the readings":       {config.Margin{}, plane},
		"lag 1 repeats what the other": {config.Margin{AR: new(1)}, plane},
	} {
		_, err := tryFit(c.Margin, c.Panel)
		refuses(t, err, words)
	}
}
