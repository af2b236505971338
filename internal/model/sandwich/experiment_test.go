package sandwich

import (
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	kernels "github.com/tailfield/tailfield/framework/covariance"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/estimate"
	"github.com/tailfield/tailfield/internal/model/space"
	"github.com/tailfield/tailfield/internal/numeric/autoregress"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/testkit/must"
	"github.com/tailfield/tailfield/plugins/gaussian"
)

// An experiment is a true model, and the way in which data from it are fitted.
type experiment struct {
	name            string
	family          framework.Copula
	truth           map[string]float64
	stations, dates int
	margin          string
	lags            int
	full            bool
	// own fits each station its own climate and one lag. Only the copula has a truth then.
	own bool
	// grid puts the stations at the centres of 4 × 4 cells of the unit square. Otherwise they lie at random.
	grid bool
	// persistence correlates the scores of consecutive dates, which a fit without lags ignores. It keeps a Gaussian copula as it is.
	persistence float64
}

var plain = experiment{
	family: gaussian.Family, truth: map[string]float64{"range": 0.5, "power": 1.5},
	stations: 6, dates: 200, margin: "normal",
}

// A world is an experiment that is ready to give data.
type world struct {
	experiment
	empty   framework.Panel
	model   copula.Model
	margins framework.Margin
	law     framework.FittedMargin
}

func (e experiment) prepare(t testing.TB) *world {
	w, rng := &world{experiment: e}, rand.New(rand.NewPCG(1, 2))
	w.empty = framework.Panel{Frame: geo.Frame{Planar: true}, Calendar: framework.Calendar{Step: framework.Integer}}
	for j := range e.stations {
		point := orb.Point{rng.Float64(), rng.Float64()}
		if e.grid {
			point = orb.Point{(float64(j%4) + 0.5) / 4, (float64(j/4) + 0.5) / 4}
		}
		w.empty.Stations = append(w.empty.Stations, framework.NewSite(w.empty.Frame, strconv.Itoa(j), point, nil))
	}
	for time := range e.dates {
		w.empty.Calendar.Times = append(w.empty.Calendar.Times, time)
	}
	w.model.Family = must.Get(copula.Open(t.Context(), driver.Local(e.family), nil, false))
	w.model.Kernel = must.Get(must.Get(kernels.New(config.Covariance{Family: "powered-exponential", Nugget: new(false), Vertical: "none"})).For(w.empty.Stations))
	for _, p := range w.model.Parameters() {
		w.model.Values = append(w.model.Values, e.truth[p.Name])
	}
	c := config.Margin{Family: e.margin}
	if e.margin == "normal" || e.margin == "skew-t" {
		c.Transform, c.AR, c.Trend, c.Harmonics = "none", &e.lags, new(0), new(0)
	}
	w.margins = must.Get(margin.New(c))
	// The true margin is the one fitted to skewed, heavy-tailed series.
	pilot, series := w.empty, autoregress.Series{Lags: []float64{0.5}}
	pilot.Values = framework.NewMatrix(e.dates, e.stations)
	for row := range e.dates {
		for j, s := range pilot.Stations {
			pilot.Values.Set(row, j, 5+s.X+math.Sinh(0.7*rng.NormFloat64()+0.3))
		}
		series.Advance(pilot.Values.Row(row))
		if row == 0 {
			floats.Scale(2, pilot.Values.Row(0))
			series.Push(pilot.Values.Row(0))
		}
	}
	w.law = must.Get(w.margins.Fit(&pilot))
	if e.own {
		c.Climate, c.AR = "own", new(1)
		w.margins = must.Get(margin.New(c))
	}
	return w
}

func (w *world) data(ctx context.Context, seed int) *framework.Panel {
	const warmUp = 50
	p, series := w.empty, autoregress.Series{}
	if m, ok := w.law.(framework.Lagged); ok {
		series.Lags = m.Lags()
	}
	z := must.Get(w.model.Sample(ctx, p.Stations, driver.Draws{Count: warmUp + w.dates, Seed: uint64(seed)}))
	anomalies := autoregress.Series{Lags: []float64{w.persistence}}
	for row := range z.Rows {
		x := z.Row(row)
		floats.Scale(math.Sqrt(1-w.persistence*w.persistence), x)
		anomalies.Advance(x)
		for j, s := range p.Stations {
			x[j] = w.law.At(s, 0).Value(x[j])
		}
		series.Advance(x)
	}
	p.Values = framework.Matrix{Rows: w.dates, Cols: w.stations, Data: z.Data[warmUp*w.stations:]}
	return &p
}

func (w *world) likelihood(ctx context.Context, m framework.FittedMargin, p *framework.Panel) *copula.Likelihood {
	return must.Get(copula.NewLikelihood(ctx, copula.Model{Family: w.model.Family, Kernel: w.model.Kernel}, p.Stations, copula.Exact(margin.Scores(m, p)), space.Choices{}))
}

// An outcome holds the estimates of copula and margin by name, and their standard errors.
type outcome struct {
	values, errors map[string]float64
	covariance     *Covariance
}

func (w *world) fit(ctx context.Context, p *framework.Panel) outcome {
	m := must.Get(w.margins.Fit(p))
	l := w.likelihood(ctx, m, p)
	defer l.Close()
	e := must.Get(estimate.IFM(ctx, l))
	var c *Covariance
	if w.full {
		var err error
		if e, m, err = (estimate.Joint{Copula: l, Margin: m.(framework.Parametric), Panel: p}).Full(ctx, e); err != nil {
			panic(err)
		}
		l = w.likelihood(ctx, m, p)
		defer l.Close()
		c = must.Get(Full(ctx, l, e.X, m, p))
	} else {
		c = must.Get(IFM(ctx, l, e.X, NewMargin(m, p)))
	}
	out := outcome{m.Summary().Parameters, CopulaErrors(l.Space, c), c}
	for j, name := range l.Space.Names {
		out.values[name] = e.Model.Values[j]
	}
	if parametric, ok := m.(framework.Parametric); ok {
		maps.Copy(out.errors, MarginErrors(parametric, c))
	}
	return out
}
