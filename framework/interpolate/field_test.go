package interpolate_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
)

type normal struct{ mean, sd float64 }

func (n normal) Value(z float64) float64 { return n.mean + n.sd*z }
func (n normal) Score(y float64) float64 { return (y - n.mean) / n.sd }

type logNormal struct{ normal }

func (n logNormal) Value(z float64) float64 { return math.Exp(n.normal.Value(z)) }
func (n logNormal) Score(y float64) float64 { return n.normal.Score(math.Log(y)) }

// margin has one law of the innovation for all sites and times.
type margin struct {
	law  framework.Law
	lags []float64
}

func (m margin) At(framework.Site, int) framework.Law { return m.law }
func (m margin) Summary() framework.MarginSummary     { return framework.MarginSummary{} }
func (m margin) Lags() []float64                      { return m.lags }

type logMargin struct{ margin }

func (logMargin) Forward(y float64) float64 { return math.Log(y) }
func (logMargin) Back(x float64) float64    { return math.Exp(x) }

var plane = geo.Frame{Planar: true}

func at(x float64) framework.Site { return framework.NewSite(plane, "", orb.Point{x, 0}, nil) }

// field has 12 stations at x = 0..11 with random readings. A site's score is
// kriged from station 0 alone, with which it has the correlation exp(−distance).
func field(m margin, times []int) framework.Field {
	rng := rand.New(rand.NewPCG(3, 4))
	p := &framework.Panel{Frame: plane, Calendar: framework.Calendar{Step: framework.Integer, Times: times}, Values: framework.NewMatrix(len(times), 12)}
	for j := range p.Values.Cols {
		p.Stations = append(p.Stations, at(float64(j)))
	}
	scores := framework.NewMatrix(len(times), p.Values.Cols)
	for i := range times {
		for j := range p.Stations {
			z := rng.NormFloat64()
			y := m.law.Value(z)
			for k, c := range m.lags {
				if before, ok := p.Calendar.Lag(i, k+1); ok {
					y += c * p.Values.At(before, j)
				} else {
					z = math.NaN()
				}
			}
			p.Values.Set(i, j, y)
			scores.Set(i, j, z)
		}
	}
	conditional := func(_ context.Context, sites []framework.Site, rows []int, emit func(int, []framework.Law) error) error {
		normals, laws := make([]normal, len(rows)), make([]framework.Law, len(rows))
		for s, site := range sites {
			for i, row := range rows {
				normals[i], laws[i] = kriged(site, scores.At(row, 0)), &normals[i]
			}
			if err := emit(s, laws); err != nil {
				return err
			}
		}
		return nil
	}
	return framework.Field{Panel: p, Margin: m, Scores: scores, Conditional: conditional}
}

func kriged(site framework.Site, z float64) normal {
	if math.IsNaN(z) {
		return normal{0, 1}
	}
	rho := math.Exp(-math.Abs(site.X))
	return normal{rho * z, math.Sqrt(1 - rho*rho)}
}

func upTo(n int) []int {
	rows := make([]int, n)
	for i := range rows {
		rows[i] = i
	}
	return rows
}

func erase(f framework.Field, row, fromStation int) {
	for j := fromStation; j < f.Scores.Cols; j++ {
		f.Panel.Values.Set(row, j, math.NaN())
		for k := range len(f.Margin.(framework.Lagged).Lags()) + 1 {
			f.Scores.Set(row+k, j, math.NaN())
		}
	}
}

func predict(t testing.TB, method framework.Interpolator, f framework.Field, site framework.Site, rows []int, check func([]framework.Prediction)) {
	t.Helper()
	calls := 0
	// A site goes first, so that state left over from it would show.
	err := method.Interpolate(t.Context(), f, []framework.Site{at(5.5), site}, rows, func(s int, p []framework.Prediction) error {
		if calls++; s == 1 {
			check(p)
		}
		return nil
	})
	if err != nil || calls != 2 {
		t.Fatalf("%d calls, error %v", calls, err)
	}
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.9g, want %.9g", what, got, want)
	}
}
