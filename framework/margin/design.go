package margin

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// An axis is x, y or a covariate, with its statistics over the training stations.
type axis struct {
	Name string  `json:"name"`
	Mean float64 `json:"mean"`
	SD   float64 `json:"sd"`
	Min  float64 `json:"min"`
	Max  float64 `json:"max"`
}

func newAxis(name string, stations []framework.Site) (axis, error) {
	values := make([]float64, len(stations))
	for j, s := range stations {
		var ok bool
		if values[j], ok = s.Along(name); !ok || !finite(values[j]) {
			return axis{}, fault.Input("margin: station %s has no %s; give it one, or take %[2]s out of margin.covariates and margin.scale",
				s.ID, name)
		}
	}
	a := axis{Name: name, Min: floats.Min(values), Max: floats.Max(values)}
	if a.Mean, a.SD = stat.PopMeanStdDev(values, nil); !(a.SD > 1e-12*math.Abs(a.Mean)) {
		a.SD = 1 + math.Abs(a.Mean) // a constant stays near 0, and is then dropped as collinear
	}
	return a, nil
}

// at returns a site's standardised place on the axis, or NaN if it has none, and
// the same held within the stations' range.
func (a *axis) at(s *framework.Site) (place, held float64) {
	v, ok := s.Along(a.Name)
	if !ok {
		v = math.NaN()
	}
	return (v - a.Mean) / a.SD, (max(a.Min, min(a.Max, v)) - a.Mean) / a.SD
}

// A clock lists the functions of time: 1, the powers of a time that runs from −1
// to 1 over the record, and the cosine and sine of each annual harmonic.
type clock struct {
	Step      framework.Step `json:"step"`
	First     int            `json:"first"`
	Last      int            `json:"last"`
	Degree    int            `json:"degree"`
	Harmonics int            `json:"harmonics"`
}

func (c clock) size() int { return 1 + c.Degree + 2*c.Harmonics }

func (c clock) halfSpan() float64 { return max(float64(c.Last-c.First), 1) / 2 }

// at returns the functions' values. Outside the record the polynomial stays at its end.
func (c clock) at(time int) []float64 {
	values := append(make([]float64, 0, c.size()), 1)
	position := float64(max(c.First, min(c.Last, time))-c.First)/c.halfSpan() - 1
	for k := range c.Degree {
		values = append(values, values[k]*position)
	}
	for k := range c.Harmonics {
		sin, cos := math.Sincos(2 * math.Pi * float64(k+1) * math.Mod(float64(time)/c.Step.PerYear(), 1))
		values = append(values, cos, sin)
	}
	return values
}

// over returns them on each row of a calendar.
func (c clock) over(calendar framework.Calendar) framework.Matrix {
	values := framework.NewMatrix(len(calendar.Times), c.size())
	for row, time := range calendar.Times {
		copy(values.Row(row), c.at(time))
	}
	return values
}

// wave returns the cosine and the sine of a harmonic, counting from 0.
func (c clock) wave(k int) []int { return []int{c.Degree + 1 + 2*k, c.Degree + 2 + 2*k} }

// seasons returns the functions that stand for the season: the first harmonic, or else the trend.
func (c clock) seasons() []int {
	if c.Harmonics > 0 {
		return c.wave(0)
	}
	return []int{1, 2}[:min(c.Degree, 2)]
}

func (c clock) name(function int) string {
	wave := function - c.Degree - 1
	switch {
	case function == 0:
		return ""
	case wave < 0:
		return "trend_" + strconv.Itoa(function)
	}
	return []string{"cos_", "sin_"}[wave%2] + strconv.Itoa(wave/2+1)
}

// unit converts a function's coefficient to time steps.
func (c clock) unit(function int) float64 {
	if function > c.Degree {
		return 1
	}
	return math.Pow(c.halfSpan(), -float64(function))
}

// A term is the product of a feature of the site and a function of the clock.
// Feature 0 is the constant, and feature i is axis i − 1.
type term struct {
	Feature int `json:"feature"`
	Time    int `json:"time"`
}

// A design lists a regression's terms. Its coordinates are the coefficients of
// Location, of the lags, of LogScale and of Lean, and then the shape of the errors.
type design struct {
	Axes     []axis `json:"axes"`
	Clock    clock  `json:"clock"`
	Location []term `json:"location"`
	AR       int    `json:"ar"`
	LogScale []term `json:"log_scale"`
	Lean     []term `json:"lean,omitempty"`
}

func (r regression) design(p *framework.Panel) (design, error) {
	times := p.Calendar.Times
	d := design{AR: r.lags, Clock: clock{p.Calendar.Step, times[0], times[len(times)-1], r.degree, r.harmonics}}
	if r.harmonics > 0 && p.Calendar.Step.PerYear() == 0 {
		return d, fault.Input("margin.harmonics: %d annual waves need dates, and the times are plain integers; set it to 0", r.harmonics)
	}
	scaleSlopes := slices.DeleteFunc(slices.Clone(r.scale), func(name string) bool { return name == season })
	seasonalScale := len(scaleSlopes) < len(r.scale)
	if len(d.Clock.seasons()) == 0 && (seasonalScale || len(r.seasonal) > 0) {
		return d, fault.Input("margin.scale and margin.seasonal take the season from margin.harmonics or margin.trend, " +
			"and both are 0; raise one of them")
	}
	names := distinct(slices.Concat(r.slopes, scaleSlopes))
	for _, name := range names {
		a, err := newAxis(name, p.Stations)
		if err != nil {
			return d, err
		}
		d.Axes = append(d.Axes, a)
	}
	products := func(along []string, functions ...int) (terms []term) {
		for _, name := range along {
			for _, function := range functions {
				terms = append(terms, term{slices.Index(names, name) + 1, function})
			}
		}
		return terms
	}
	constant := []string{""}
	for function := range d.Clock.size() {
		if function == 0 || !r.timeless {
			d.Location = append(d.Location, term{0, function})
		}
	}
	d.Location = slices.Concat(d.Location, products(r.slopes, 0), products(r.seasonal, d.Clock.seasons()...))
	d.LogScale = slices.Concat(products(constant, 0), products(scaleSlopes, 0))
	if seasonalScale {
		d.LogScale = append(d.LogScale, products(constant, d.Clock.seasons()...)...)
	}
	for k := range r.leanWaves {
		d.Lean = append(d.Lean, products(constant, d.Clock.wave(k)...)...)
		// A scale without the lean's waves would leave them to stand in for it.
		if k > 0 && seasonalScale {
			d.LogScale = append(d.LogScale, products(constant, d.Clock.wave(k)...)...)
		}
	}
	return d, nil
}

// dropIdleAxes forgets the axes that no term uses, so that no site is asked for them.
func (d *design) dropIdleAxes() {
	for feature := len(d.Axes); feature > 0; feature-- {
		uses := func(t term) bool { return t.Feature == feature }
		if slices.ContainsFunc(d.Location, uses) || slices.ContainsFunc(d.LogScale, uses) {
			continue
		}
		d.Axes = slices.Delete(d.Axes, feature-1, feature)
		for _, terms := range [][]term{d.Location, d.LogScale} {
			for i := range terms {
				if terms[i].Feature > feature {
					terms[i].Feature--
				}
			}
		}
	}
}

// size is the number of coordinates before the shape.
func (d *design) size() int { return len(d.Location) + d.AR + len(d.LogScale) + len(d.Lean) }

func (d *design) split(x []float64) (location, lags, logScale, shape []float64) {
	n := len(d.Location)
	return x[:n], x[n : n+d.AR], x[n+d.AR:][:len(d.LogScale)], x[d.size():]
}

func (d *design) leans(x []float64) []float64 { return x[d.size()-len(d.Lean) : d.size()] }

// leanAt is given the values of the clock's functions.
func (d *design) leanAt(x, functions []float64) lean {
	var kappa [1]float64
	collapse(kappa[:], d.Lean, d.leans(x), functions)
	return leanBy(kappa[0])
}

// features returns a row per site, for the location and for the log scale.
func (d *design) features(sites []framework.Site) (plain, held framework.Matrix) {
	plain, held = framework.NewMatrix(len(sites), 1+len(d.Axes)), framework.NewMatrix(len(sites), 1+len(d.Axes))
	for j := range sites {
		a, b := plain.Row(j), held.Row(j)
		a[0], b[0] = 1, 1
		for i := range d.Axes {
			a[i+1], b[i+1] = d.Axes[i].at(&sites[j])
		}
	}
	return plain, held
}

// collapse sums the terms at one time into a coefficient per feature.
func collapse(perFeature []float64, terms []term, coefficients, functions []float64) {
	clear(perFeature)
	for i, t := range terms {
		perFeature[t.Feature] += coefficients[i] * functions[t.Time]
	}
}

// locationName names a term of μ: intercept, cos_1, slope_x or slope_x_cos_1.
func (d *design) locationName(t term) string {
	switch {
	case t.Feature > 0:
		return d.name("slope", t)
	case t.Time > 0:
		return d.Clock.name(t.Time)
	}
	return "intercept"
}

func (d *design) logScaleName(t term) string { return d.name("log_scale", t) }

func (d *design) leanName(t term) string { return d.name("lean", t) }

func (d *design) name(prefix string, t term) string {
	parts := []string{prefix}
	if t.Feature > 0 {
		parts = append(parts, d.Axes[t.Feature-1].Name)
	}
	if t.Time > 0 {
		parts = append(parts, d.Clock.name(t.Time))
	}
	return strings.Join(parts, "_")
}

// unit converts a term's coefficient to the units of its axis and to time steps.
func (d *design) unit(t term) float64 {
	if t.Feature == 0 {
		return d.Clock.unit(t.Time)
	}
	return d.Clock.unit(t.Time) / d.Axes[t.Feature-1].SD
}
