package plugintest_test

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/covariance"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/framework/plugintest"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

func TestTheBuiltInMarginsAndCovariancesPass(t *testing.T) {
	for _, c := range []config.Margin{
		{Family: "ranks"}, {Family: "normal", Transform: "sqrt", Harmonics: new(1)},
		{Family: "skew-t", Transform: "log", AR: new(2), Covariates: []string{"elevation"}},
	} {
		if err := plugintest.TestMargin(must.Get(margin.New(c)), nil); err != nil {
			t.Errorf("%s: %v", c.Family, err)
		}
	}
	for _, family := range []string{"powered-exponential", "matern"} {
		c := config.Covariance{Family: family, Nugget: new(true), Vertical: "elevation", Anisotropy: new(true)}
		if err := plugintest.TestCovariance(must.Get(covariance.New(c)), nil); err != nil {
			t.Errorf("%s: %v", family, err)
		}
	}
}

func TestAMarginThatNoPluginCanServeIsRefused(t *testing.T) {
	own := must.Get(margin.New(config.Margin{Family: "normal", Climate: "own"}))
	wantBroken(t, "own climates", plugintest.TestMargin(own, nil), "framework.Local, which a plugin cannot be")
}

// wantBroken checks that an error names a promise, or that there is none for no promise.
func wantBroken(t *testing.T, flaw string, err error, promise string) {
	t.Helper()
	if (err == nil) != (promise == "") || err != nil && !strings.Contains(err.Error(), promise) {
		t.Errorf("with the flaw %q: got %v, want %q", flaw, err, promise)
	}
}

// A logNormal is a margin, its fit and its law, with one flaw or none.
type logNormal struct {
	flaw     string
	Mean, SD float64
	fits     *int
}

func (l logNormal) Fit(p *framework.Panel) (framework.FittedMargin, error) {
	logs := slices.DeleteFunc(slices.Clone(p.Values.Data), math.IsNaN)
	for i, y := range logs {
		logs[i] = math.Log(y)
	}
	l.Mean = floats.Sum(logs) / float64(len(logs))
	floats.AddConst(-l.Mean, logs)
	l.SD = floats.Norm(logs, 2) / math.Sqrt(float64(len(logs)))
	switch *l.fits++; l.flaw {
	case "variance":
		l.SD *= l.SD
	case "drifts":
		l.Mean += 1e-3 * float64(*l.fits)
	case "sorts":
		slices.Sort(p.Values.Row(0))
	}
	return l, nil
}

func (l logNormal) Restore(state json.RawMessage, _ *framework.Panel) (framework.FittedMargin, error) {
	err := json.Unmarshal(state, &l)
	if l.flaw == "rounds" {
		l.SD = float64(float32(l.SD))
	}
	return l, err
}

func (l logNormal) At(s framework.Site, _ int) framework.Law {
	if l.flaw == "undeclared" {
		l.Mean += s.Covariates["elevation"] / 1e5
	}
	return l
}

func (l logNormal) Value(z float64) float64 {
	switch {
	case l.flaw == "turns" && z > 4:
		z = 8 - z
	case l.flaw == "tail" && z > 3:
		z = 3 + 1.1*(z-3)
	}
	return math.Exp(l.Mean + l.SD*z)
}

func (l logNormal) Score(y float64) float64 { return (math.Log(y) - l.Mean) / l.SD }

func (l logNormal) Summary() framework.MarginSummary {
	return framework.MarginSummary{Family: "log-normal"}
}

func (l logNormal) Coordinates() (x, lower, upper []float64) {
	return []float64{l.Mean, l.SD}, []float64{-99, 0.01}, []float64{99, 99}
}

func (l logNormal) Move(x []float64) framework.FittedMargin {
	if l.flaw != "stays" {
		l.Mean, l.SD = x[0], x[1]
	}
	return l
}

func (l logNormal) Evaluate(p *framework.Panel) (framework.Matrix, []float64) {
	z, rows := p.Values.Select(nil, nil), make([]float64, p.Values.Rows)
	for i, y := range p.Values.Data {
		if math.IsNaN(y) {
			if l.flaw == "fills" {
				z.Data[i] = 0
			}
			continue
		}
		z.Data[i] = l.At(p.Stations[i%z.Cols], 0).Score(y)
		if l.flaw == "jacobian" {
			y = 1
		}
		rows[i/z.Cols] -= z.Data[i]*z.Data[i]/2 + math.Log(math.Sqrt(2*math.Pi)*l.SD*y)
	}
	return z, rows
}

func TestWrongMarginsAreCaught(t *testing.T) {
	for flaw, promise := range map[string]string{
		"": "", "variance": "near standard normal", "fills": "the score 0 for the reading NaN", "turns": "quantiles are finite and increase",
		"tail": "scores invert quantiles", "jacobian": "likelihood agrees", "undeclared": "only the summary's covariates",
		"drifts": "give the same fit", "sorts": "changed the readings", "rounds": "a restored fit", "stays": "changed no score",
	} {
		wantBroken(t, flaw, plugintest.TestMargin(logNormal{flaw: flaw, fits: new(int)}, nil), promise)
	}
}

// A stable is the covariance 0.9·exp(−(h/range)^power) and its kernel, with one flaw or none.
type stable struct {
	flaw     string
	stations []framework.Site
}

func (s stable) For(stations []framework.Site) (framework.Kernel, error) {
	return stable{s.flaw, stations}, nil
}

func (stable) Covariates() []string { return nil }

func (s stable) Parameters() []framework.Parameter {
	power := framework.Parameter{Name: "power", Lower: 0.1, Upper: 2, Start: 1}
	switch s.flaw {
	case "wide bound":
		power.Upper = 4
	case "indefinite":
		power.Upper, power.Start = 5, 4
	}
	return []framework.Parameter{{Name: "range", Lower: 1, Upper: 1e4, Start: 100}, power}
}

func (s stable) Between(p framework.Values, a, b []framework.Site) framework.Matrix {
	m := framework.NewMatrix(len(a), len(b))
	for n := range m.Data {
		i, j := n/len(b), n%len(b)
		h := a[i].Distance(b[j])
		if s.flaw == "undeclared" {
			h = math.Hypot(h, a[i].Covariates["elevation"]-b[j].Covariates["elevation"])
		}
		m.Data[n] = 0.9 * math.Exp(-math.Pow(h/p.Get("range"), p.Get("power")))
		switch {
		case s.flaw == "sill":
			m.Data[n] *= 2
		case s.flaw == "diagonal" && i == j:
			m.Data[n] = 1
		case s.flaw == "zero" && h == 0:
			m.Data[n] = math.NaN()
		}
	}
	return m
}

func (s stable) Within(p framework.Values) (framework.Matrix, func(framework.Matrix) []float64) {
	omega := s.Between(p, s.stations, s.stations)
	for i := 0; i < omega.Rows && s.flaw != "no ones"; i++ {
		omega.Set(i, i, 1)
	}
	return omega, func(byOmega framework.Matrix) []float64 {
		gradient, power := make([]float64, 2), p.Get("power")
		for n, rho := range omega.Data {
			if i, j := n/omega.Cols, n%omega.Cols; i > j || i < j && s.flaw != "triangle" {
				v := -math.Log(rho / 0.9)
				gradient[0] += byOmega.Data[n] * rho * v * power / p.Get("range")
				gradient[1] -= byOmega.Data[n] * rho * v * math.Log(v) / power
			}
		}
		return gradient
	}
}

func TestWrongCovariancesAreCaught(t *testing.T) {
	for flaw, promise := range map[string]string{
		"": "", "sill": "between −1 and 1", "zero": "NaN among the correlations", "diagonal": "that pair alone",
		"indefinite": "Ω is positive definite", "wide bound": "the bounds give valid correlations: at range = 100, power = 4",
		"no ones": "Within agrees with Between", "triangle": "the gradient agrees", "undeclared": "only the declared covariates",
	} {
		wantBroken(t, flaw, plugintest.TestCovariance(stable{flaw: flaw}, nil), promise)
	}
}
