package plugins_test

import (
	"encoding/json"
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/plugins"
)

// A reference is a case of the files in testdata, which were computed from the models' definitions.
type reference struct {
	Family, Note string
	Reflect      bool
	Parameters   map[string]float64
	Sites        [][2]float64
	U            [][]*float64

	LogDensity []float64 `json:"log_density"`

	LogLik    float64
	Target    [2]float64
	Levels    []float64
	Quantiles [][]float64

	Targets                      [][2]float64
	Below, Share, Given, Overall float64
}

func load[T any](t testing.TB, name string) (cases []T) {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err == nil {
		err = json.Unmarshal(text, &cases)
	}
	if err != nil {
		t.Fatal(err)
	}
	return cases
}

func family(t testing.TB, name string) (framework.Copula, framework.Description) {
	t.Helper()
	for _, f := range plugins.Builtin() {
		if d, _ := f.Describe(nil); d.Name == name {
			return f, d
		}
	}
	t.Fatalf("no family %s", name)
	return nil, framework.Description{}
}

func sitesAt(points ...[2]float64) (sites []framework.Site) {
	for _, p := range points {
		sites = append(sites, framework.NewSite(geo.Frame{Planar: true}, "", p, nil))
	}
	return sites
}

func (c reference) between(a, b []framework.Site, diagonal bool) framework.Matrix {
	m := framework.NewMatrix(len(a), len(b))
	for i := range a {
		for j := range b {
			m.Set(i, j, (1-c.Parameters["nugget"])*math.Exp(-math.Pow(a[i].Distance(b[j])/c.Parameters["range"], c.Parameters["power"])))
		}
		if diagonal {
			m.Set(i, i, 1)
		}
	}
	return m
}

func (c reference) sign() float64 {
	if c.Reflect {
		return -1
	}
	return 1
}

func (c reference) modelAt(t testing.TB, points [][2]float64) (framework.Copula, framework.Model) {
	f, d := family(t, c.Family)
	m := framework.Model{Sites: sitesAt(points...)}
	m.Omega = c.between(m.Sites, m.Sites, true)
	for _, p := range d.Parameters {
		m.Parameters.Names, m.Parameters.Numbers = append(m.Parameters.Names, p.Name), append(m.Parameters.Numbers, c.Parameters[p.Name])
	}
	return f, m
}

func (c reference) scores() framework.Matrix {
	z := framework.NewMatrix(len(c.U), len(c.Sites))
	for i, row := range c.U {
		for j, u := range row {
			if z.Set(i, j, math.NaN()); u != nil {
				z.Set(i, j, c.sign()*special.Quantile(*u))
			}
		}
	}
	return z
}

func (c reference) targets(m framework.Model, points ...[2]float64) framework.Targets {
	sites := sitesAt(points...)
	return framework.Targets{Sites: sites, Cross: c.between(sites, m.Sites, false), Omega: c.between(sites, sites, true)}
}

func TestDensitiesMatchThirtyDigitIntegration(t *testing.T) {
	for _, c := range load[reference](t, "log-density.json") {
		f, m := c.modelAt(t, c.Sites)
		got, err := f.LogDensity(m, c.scores())
		if err != nil || !(floats.Distance(got, c.LogDensity, 1) < 2e-6) {
			t.Errorf("%s, %s: %v, %v; want %v", c.Family, c.Note, got, err, c.LogDensity)
		}
	}
}

func TestMoreFamiliesAndWideNuMatchQuadrature(t *testing.T) {
	for name, tolerance := range map[string]float64{"more-families.json": 1e-6, "wide-nu.json": 1e-3} {
		for _, c := range load[reference](t, name) {
			f, m := c.modelAt(t, c.Sites)
			if miss := floats.Distance(logDensity(t, f, m, c.scores()), c.LogDensity, math.Inf(1)); !(miss < tolerance) {
				t.Errorf("%s, %s: a row is off by %.1e", c.Family, c.Note, miss)
			}
		}
	}
}

func TestGapsAndConditionalQuantiles(t *testing.T) {
	for _, c := range load[reference](t, "conditional.json") {
		f, m := c.modelAt(t, c.Sites)
		if rows, err := f.LogDensity(m, c.scores()); err != nil || math.Abs(floats.Sum(rows)-c.LogLik) > 3e-4 {
			t.Errorf("%s: log-likelihood %v, %v; want %v", c.Family, floats.Sum(rows), err, c.LogLik)
		}
		levels, last := make([]float64, len(c.Levels)), len(c.Levels)-1
		for k, p := range c.Levels {
			levels[k] = special.Quantile(p)
		}
		err := f.(framework.Predictor).Predict(m, c.scores(), c.targets(m, c.Target), levels, func(q framework.Matrix) error {
			for row, want := range c.Quantiles {
				for k, z := range q.Row(row) {
					if c.Reflect {
						z = -q.At(row, last-k)
					}
					if !(math.Abs(special.CDF(z)-want[k]) < 4e-4) {
						t.Errorf("%s, row %d: quantile %v, want %v", c.Family, row, special.CDF(z), want[k])
					}
				}
			}
			return nil
		})
		if err != nil {
			t.Error(err)
		}
	}
}

func TestRegionalProbabilities(t *testing.T) {
	for _, c := range load[reference](t, "risk.json") {
		f, m := c.modelAt(t, c.Sites)
		given, err := f.(framework.ConditionalSimulator).SimulateGiven(m, c.scores().Row(0), c.targets(m, c.Targets...))
		if err != nil {
			t.Fatal(err)
		}
		_, atTargets := c.modelAt(t, c.Targets)
		for want, z := range map[float64]framework.Matrix{c.Given: draw(given, 30000, len(c.Targets)), c.Overall: simulate(t, f, atTargets, 60000)} {
			hits := 0.0
			for row := range z.Rows {
				below := floats.Count(func(v float64) bool { return c.sign()*v < special.Quantile(c.Below) }, z.Row(row))
				if float64(below) > c.Share*float64(z.Cols) {
					hits++
				}
			}
			if n := float64(z.Rows); math.Abs(hits/n-want) > 4.5*math.Sqrt(want*(1-want)/n) {
				t.Errorf("%s: probability %v, want %v", c.Family, hits/n, want)
			}
		}
	}
}
