package plugins_test

import (
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/covariance"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/estimate"
	"github.com/tailfield/tailfield/internal/model/sandwich"
	"github.com/tailfield/tailfield/internal/model/space"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// checkCells compares draws of a model's last two sites, given the scores of the
// others, with the integrals of the density over the 16 cells that the cuts make.
func checkCells(t *testing.T, name string, f framework.Copula, m framework.Model, given []float64, draws framework.Matrix) {
	cuts, rule := []float64{-5, -1.2, 0, 1.2, 5}, quad.Legendre(24)
	// A cell is two triangles that meet on its diagonal, where a density may have a cusp.
	// The nodes crowd towards that line.
	grid := framework.Matrix{Cols: len(m.Sites)}
	var weights []float64
	for cell := range 16 {
		lo := [2]float64{cuts[cell/4], cuts[cell%4]}
		width := [2]float64{cuts[cell/4+1] - lo[0], cuts[cell%4+1] - lo[1]}
		for i, along := range rule.Nodes {
			for k, t := range rule.Nodes {
				near := along * (1 - t*t*t)
				for _, share := range [][2]float64{{along, near}, {near, along}} {
					a, b := lo[0]+share[0]*width[0], lo[1]+share[1]*width[1]
					area := rule.Weights[i] * rule.Weights[k] * along * 3 * t * t * width[0] * width[1]
					grid.Rows, grid.Data = grid.Rows+1, append(append(grid.Data, given...), a, b)
					weights = append(weights, area*special.PDF(a)*special.PDF(b))
				}
			}
		}
	}
	cell := func(z []float64) int {
		a, _ := slices.BinarySearch(cuts[1:4], z[0])
		b, _ := slices.BinarySearch(cuts[1:4], z[1])
		return 4*a + b
	}
	var want, got [16]float64
	for row, log := range logDensity(t, f, m, grid) {
		want[cell(grid.Row(row)[len(given):])] += math.Exp(log) * weights[row]
	}
	floats.Scale(1/floats.Sum(want[:]), want[:])
	n := float64(draws.Rows)
	for row := range draws.Rows {
		got[cell(draws.Row(row))] += 1 / n
	}
	for k, p := range want {
		if !(math.Abs(got[k]-p) < 4*math.Sqrt(p/n)+1e-4) {
			t.Errorf("%s: cell %d holds %.4f of the draws, want %.4f", name, k, got[k], p)
		}
	}
}

func TestDrawsFollowTheDensity(t *testing.T) {
	for name, parameters := range dependent {
		f, m := onALine(t, name, 2, 0.4, parameters)
		checkCells(t, name, f, m, nil, simulate(t, f, m, 100_000))
	}
}

func TestJointDrawsGivenStationsFollowTheDensity(t *testing.T) {
	points, given := [][2]float64{{0, 0}, {0.2, 1}, {0.9, 0.6}, {0.5, 0.1}, {0.7, -0.1}}, []float64{1.5, 0.2, 1}
	for name, parameters := range dependent {
		c := reference{Family: name, Parameters: map[string]float64{"range": 0.4, "power": 1, "nugget": 0.05}}
		maps.Copy(c.Parameters, parameters)
		f, stations := c.modelAt(t, points[:3])
		_, whole := c.modelAt(t, points)
		sample, err := f.(framework.ConditionalSimulator).SimulateGiven(stations, given, c.targets(stations, points[3:]...))
		if err != nil {
			t.Fatal(err)
		}
		checkCells(t, name, f, whole, given, draw(sample, 100_000, 2))
	}
}

func succeeds[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestFittingDrawsRecoversTheTruth(t *testing.T) {
	for _, c := range []struct {
		family     string
		parameters map[string]float64
		free       []string
	}{
		{"gaussian", map[string]float64{}, nil},
		{"factor", map[string]float64{"alpha_l": 0.8, "alpha_u": 1.5}, nil},
		{"m1", map[string]float64{"alpha_l": 0.8, "alpha_u": 1.5, "alpha_0": 1, "alpha_1": 3, "alpha_2": -2, "tau": 0.7}, []string{"tau"}},
		{"m2", map[string]float64{"alpha_0": 2, "beta_0": 1.5, "beta_1": -2.5, "beta_2": -2.5}, nil},
		{"m2", map[string]float64{"alpha_0": 1, "alpha_1": 1.5, "alpha_2": -0.5, "beta_0": 1.5, "beta_1": -2.5, "beta_2": -1}, []string{"alpha_1", "alpha_2"}},
		{"grouped-t", map[string]float64{"nu_0": 1, "nu_1": 1, "nu_2": -0.5}, nil},
		{"student-t", map[string]float64{"nu": 5}, nil},
		{"skew-t", map[string]float64{"nu": 5, "alpha_0": 1, "alpha_1": 3, "alpha_2": -2}, nil},
		{"huser-wadsworth", map[string]float64{"delta": 0.6}, nil},
	} {
		c.parameters["range"], c.parameters["power"] = 0.5, 1.5
		f, m := reference{Family: c.family, Parameters: c.parameters}.modelAt(t, scattered(12))
		checkRecovery(t, c.family, c.parameters, f, m.Sites, copula.Exact(simulate(t, f, m, 600)), space.Choices{Free: c.free})
	}
}

func checkRecovery(t *testing.T, family string, truths map[string]float64, f framework.Copula, sites []framework.Site, z copula.Scores, c space.Choices) {
	values, errors := fitDraws(t, f, sites, z, c)
	for name, truth := range truths {
		_, fixed := c.Fixed[name]
		if e := errors[name]; !fixed && !(math.Abs(values[name]-truth) < 3.5*e && e < 0.5*max(1, math.Abs(truth))) {
			t.Errorf("%s: %s is %.3f ± %.3f, want %v", family, name, values[name], e, truth)
		}
	}
}

// fitDraws fits a family, from its own starts, to draws from a model. It returns the estimates and their standard errors.
func fitDraws(t *testing.T, f framework.Copula, sites []framework.Site, z copula.Scores, c space.Choices) (values, errors map[string]float64) {
	running := succeeds(copula.Open(t.Context(), driver.Local(f), nil, false))
	kernel := succeeds(succeeds(covariance.New(config.Covariance{Family: "powered-exponential", Nugget: new(false), Vertical: "none"})).For(sites))
	l := succeeds(copula.NewLikelihood(t.Context(), copula.Model{Family: running, Kernel: kernel}, sites, z, c))
	defer l.Close()
	e := succeeds(estimate.IFM(t.Context(), l))
	values = map[string]float64{}
	for j, name := range l.Space.Names {
		values[name] = e.Model.Values[j]
	}
	panel := &framework.Panel{Stations: sites, Values: framework.NewMatrix(z.Rows, z.Cols)}
	for i, v := range z.Data {
		panel.Values.Data[i] = special.CDF(v)
	}
	for time := range z.Rows {
		panel.Calendar.Times = append(panel.Calendar.Times, time)
	}
	known := succeeds(succeeds(margin.New(config.Margin{Family: "uniform"})).Fit(panel))
	return values, sandwich.CopulaErrors(l.Space, succeeds(sandwich.IFM(t.Context(), l, e.X, sandwich.NewMargin(known, panel))))
}
