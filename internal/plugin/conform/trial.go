package conform

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
)

// stations is the size of the test network.
const stations = 4

// all lists the network's stations.
var all = []int{0, 1, 2, 3}

// network returns sites whose coordinates and covariates have mean 0 and variance
// 1, so that the bounds of slopes and intercepts hold as they are written. They
// have an elevation, and any covariate that a parameter or an option names.
func network(parameters []framework.Parameter, options framework.Options) []framework.Site {
	names := []string{"elevation"}
	for _, p := range parameters {
		if p.Along != "" && p.Along != "x" && p.Along != "y" {
			names = append(names, p.Along)
		}
	}
	for _, value := range options {
		names = append(names, value)
	}
	points := [stations]orb.Point{{-1.4, -0.2}, {0.2, -1.4}, {1.4, 0.2}, {-0.2, 1.4}}
	heights := [stations]float64{1.4, -0.2, 0.2, -1.4}
	sites := make([]framework.Site, stations)
	for i, point := range points {
		covariates := map[string]float64{}
		for _, name := range names {
			covariates[name] = heights[i]
		}
		sites[i] = framework.NewSite(geo.Frame{Planar: true}, string(rune('A'+i)), point, covariates)
	}
	return sites
}

// A trial is a family at one point of its parameter space.
type trial struct {
	*subject
	values []float64
	// neighbours is the correlation of the nearest stations, which are 2 apart.
	neighbours float64
	// fine asks for planes that have settled.
	fine bool
	// sides go with the scores of every call, if they have rows.
	sides framework.Matrix
}

func (s *subject) start() trial {
	t := trial{subject: s, neighbours: 0.5}
	for _, p := range s.info.Parameters {
		t.values = append(t.values, p.Start)
	}
	return t
}

// trials returns the start and two points on opposite sides of it, where no
// slope is flat and a wrong term cannot hide behind a 0 or a 1.
func (s *subject) trials() []trial {
	rng := rand.New(rand.NewPCG(1, 1))
	up, down := s.start(), s.start()
	up.neighbours, down.neighbours = 0.7, 0.3
	for j, p := range s.info.Parameters {
		step := math.Copysign(0.25+0.25*rng.Float64(), rng.NormFloat64())
		up.values[j], down.values[j] = move(p, step), move(p, -step)
	}
	return []trial{s.start(), up, down}
}

// move steps from a parameter's start as the optimiser would, at most half way to a bound.
func move(p framework.Parameter, step float64) float64 {
	unit := cmp.Or(p.Unit, 1)
	moved := unit * math.Sinh(math.Asinh(p.Start/unit)+step)
	return max((p.Start+p.Lower)/2, min((p.Start+p.Upper)/2, moved))
}

// with returns the trial with one parameter changed.
func (t trial) with(j int, value float64) trial {
	t.values = slices.Clone(t.values)
	t.values[j] = value
	return t
}

// correlations returns the exponential correlations between two lists of stations.
func (t trial) correlations(a, b []int) framework.Matrix {
	m := framework.NewMatrix(len(a), len(b))
	for i, from := range a {
		for k, to := range b {
			m.Set(i, k, math.Pow(t.neighbours, t.sites[from].Distance(t.sites[to])/2))
		}
	}
	return m
}

func (t trial) pick(some []int) []framework.Site {
	sites := make([]framework.Site, len(some))
	for i, j := range some {
		sites[i] = t.sites[j]
	}
	return sites
}

func (t trial) String() string {
	var parts []string
	for j, p := range t.info.Parameters {
		parts = append(parts, fmt.Sprintf("%s = %.4g", p.Name, t.values[j]))
	}
	return strings.Join(append(parts, fmt.Sprintf("correlations up to %g", t.neighbours)), ", ")
}

var gap = math.NaN()

func table(rows ...[]float64) framework.Matrix {
	return framework.Matrix{Rows: len(rows), Cols: len(rows[0]), Data: slices.Concat(rows...)}
}

// usualRows are scores such as data give: mixed, jointly high, jointly low, and with gaps.
func usualRows() framework.Matrix {
	return table(
		[]float64{0.3, -0.5, 0.8, 0.1},
		[]float64{1.9, 1.4, 2.2, 1.1},
		[]float64{-1.6, -2.1, -0.7, -1.3},
		[]float64{0.9, gap, -0.4, 1.2},
		[]float64{gap, gap, -1.1, 0.6},
	)
}
