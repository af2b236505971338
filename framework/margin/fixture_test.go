package margin

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// reference is what testdata/reference.R computes.
type reference struct {
	Laws []struct {
		Slant, Nu  float64
		E, Z       []float64
		LogDensity []float64 `json:"log_density"`
	}
	Sites      []struct{ X, Y, Elevation float64 }
	Values     [][]*float64
	LogLik     float64
	Parameters map[string]float64
}

func loadReference(t *testing.T) (r reference) {
	t.Helper()
	text, err := os.ReadFile("testdata/reference.json")
	if err == nil {
		err = json.Unmarshal(text, &r)
	}
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func site(id int, x, y, elevation float64) framework.Site {
	return framework.NewSite(geo.Frame{Planar: true}, "s"+strconv.Itoa(id), orb.Point{x, y}, map[string]float64{"elevation": elevation})
}

// A process draws the reading at a site and day, given the one before.
type process func(rng *rand.Rand, s framework.Site, day int, before float64) float64

func noise(rng *rand.Rand, _ framework.Site, _ int, _ float64) float64 { return rng.NormFloat64() }

func lognormal(rng *rand.Rand, _ framework.Site, _ int, _ float64) float64 {
	return math.Exp(2 + 0.6*rng.NormFloat64())
}

// drawSkewT follows the definition, a skew-normal over √(χ²/ν), and not the tables.
func drawSkewT(rng *rand.Rand, slant float64, nu int) float64 {
	var chiSquare float64
	for range nu {
		chiSquare += math.Pow(rng.NormFloat64(), 2)
	}
	return (slant*math.Abs(rng.NormFloat64()) + rng.NormFloat64()) / math.Hypot(1, slant) / math.Sqrt(chiSquare/float64(nu))
}

// simulate places stations on the unit square, up to 1000 m high.
func simulate(seed uint64, stations, days int, draw process) *framework.Panel {
	rng := rand.New(rand.NewPCG(seed, 0))
	p := &framework.Panel{Calendar: framework.Calendar{Step: framework.Day}, Values: framework.NewMatrix(days, stations)}
	for day := range days {
		p.Calendar.Times = append(p.Calendar.Times, day)
	}
	for j := range stations {
		p.Stations = append(p.Stations, site(j, rng.Float64(), rng.Float64(), 1000*rng.Float64()))
		var value float64
		for day := range days {
			value = draw(rng, p.Stations[j], day, value)
			p.Values.Set(day, j, value)
		}
	}
	return p
}

func tryFit(c config.Margin, p *framework.Panel) (framework.FittedMargin, error) {
	m, err := New(c)
	if err != nil {
		return nil, err
	}
	return m.Fit(p)
}

func fit(t testing.TB, c config.Margin, p *framework.Panel) framework.FittedMargin {
	t.Helper()
	m, err := tryFit(c, p)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// everyTerm is a margin with one of each kind of term.
var everyTerm = config.Margin{
	Transform: "sqrt", AR: new(2), Trend: new(1), Harmonics: new(1),
	Covariates: []string{"elevation"}, Seasonal: []string{"y"}, Scale: []string{"x", "season"},
}

func own(c config.Margin) config.Margin {
	c.Climate = "own"
	return c
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) && (!math.IsNaN(got) || !math.IsNaN(want)) {
		t.Errorf("%s is %.12g, want %.12g within %g", what, got, want, tolerance)
	}
}

func refuses(t *testing.T, err error, words string) {
	t.Helper()
	if !fault.IsInput(err) || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want bad input with %q", err, words)
	}
}

func warns(t *testing.T, m framework.FittedMargin, words string) {
	t.Helper()
	if warnings := strings.Join(m.Summary().Warnings, "\n"); !strings.Contains(warnings, words) {
		t.Errorf("got the warnings %q, want one with %q", warnings, words)
	}
}
