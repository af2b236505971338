package margin

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/dated"
	"github.com/tailfield/tailfield/internal/input/limits"
)

// A regression is a margin with a location, a scale, and skew-t or normal errors.
type regression struct {
	restorer
	family, transform       string
	lags, degree, harmonics int
	// The axes of the location, those whose slope changes with the season, and what the log scale depends on.
	slopes, seasonal, scale []string
	// leanWaves is the number of annual waves in the errors' lean.
	leanWaves int
	// timeless leaves time out of the location.
	timeless bool
	bounds   config.Bounds
	imputed  bool

	// These are a climate.Design's. The dated covariates are no longer among the slopes.
	dated     []string
	bend      string
	contrasts bool
}

// Fit maximises the likelihood of independent errors, given the first lags.
func (r regression) Fit(training *framework.Panel) (framework.FittedMargin, error) {
	r = r.in(training.Frame)
	if names := dated.Among(slices.Concat(r.slopes, r.scale), training.Stations); names != nil {
		return nil, fault.Input("%s changes by date, which a margin with a shared climate cannot follow; set margin.climate to own", names[0])
	}
	sides := limits.Given(r.bounds).Sides(training)
	if sides.Rows == 0 {
		return orNil(r.fit(training))
	}
	if r.lags > 0 {
		return nil, fault.Input("margin.ar: with a shared climate the lags act on the readings, and a censored one cannot be a lag; set it to 0, or margin.climate to own")
	}
	s, _, err := r.prepare(training)
	if err != nil {
		return nil, err
	}
	plain := r
	plain.transform, plain.bounds, plain.imputed = transformNone, config.Bounds{}, true
	m, err := fitByImputing(training, mapValues(training.Values, s.Forward), sides, plain.fit)
	if err != nil {
		return nil, err
	}
	m.transform, m.Notes, m.asked = s.transform, distinct(append(s.Notes, m.Notes...)), &r
	whole := m.fitted(m.x, training)
	whole.unconverged = m.unconverged
	return whole, nil
}

// orNil keeps a nil pointer from passing for a margin.
func orNil(m *fittedRegression, err error) (framework.FittedMargin, error) {
	if err != nil {
		return nil, err
	}
	return m, nil
}

func (r regression) fit(training *framework.Panel) (*fittedRegression, error) {
	s, standardised, err := r.prepare(training)
	if err != nil {
		return nil, err
	}
	data := newSample(&s.design, standardised, training)
	if lower, _ := s.bounds(); data.count < len(lower)+2 {
		return nil, fault.Input("the margin has %d parameters, but only %d readings come with the %d before them that margin.ar asks for; "+
			"lower margin.ar, margin.trend or margin.harmonics, or give more data", len(lower), data.count, r.lags)
	}
	if err := s.dropCollinear(data); err != nil {
		return nil, err
	}
	data = newSample(&s.design, standardised, training)
	x, err := s.start(data)
	if err != nil {
		return nil, err
	}
	lower, upper := s.bounds()
	x, converged := maximise(data.expand, x, lower, upper)
	m := s.fitted(x, training)
	m.unconverged = !converged
	return m, nil
}

// WithoutLags implements framework.Unlaggable.
func (m *fittedRegression) WithoutLags() (framework.FittedMargin, error) {
	if m.asked == nil {
		return nil, errors.New("a restored margin cannot be fitted again")
	}
	plain := *m.asked
	plain.lags = 0
	return plain.Fit(m.training)
}

// prepare lays out the terms, and transforms and standardises the readings.
func (r regression) prepare(p *framework.Panel) (s *structure, standardised framework.Matrix, err error) {
	readings := present(p.Values.Data)
	if len(readings) == 0 || floats.Min(readings) == floats.Max(readings) {
		return nil, standardised, fault.Input("the margin needs readings that vary, and the %d of the training stations do not", len(readings))
	}
	if i := slices.IndexFunc(p.Values.Data, func(v float64) bool { return math.Abs(v) > 1e100 }); i >= 0 {
		return nil, standardised, fault.Input("%s: %g is too large to be a reading; remove it", describeReading(p, i), p.Values.Data[i])
	}
	s = &structure{header: header{stateFormat, r.family}, Imputed: r.imputed, asked: &r}
	if s.design, err = r.design(p); err != nil {
		return nil, standardised, err
	}
	if s.transform, s.Notes, err = newTransform(r.transform, p); err != nil {
		return nil, standardised, err
	}
	s.Within = r.bounds
	b := s.transform.bounds()
	s.Notes = slices.Concat(s.Notes, boundWarnings(readings, b), tieWarnings(present(limits.Exact(p.Values, b.Sides(p)).Data), len(readings)))
	for i, y := range readings {
		readings[i] = s.Forward(y)
	}
	s.Centre, s.Spread = stat.PopMeanStdDev(readings, nil)
	return s, s.standardise(p.Values), nil
}

func (s *structure) standardise(readings framework.Matrix) framework.Matrix {
	return mapValues(readings, func(y float64) float64 { return (s.Forward(y) - s.Centre) / s.Spread })
}

// tieWarnings notices exact readings that pile up at their lowest value, as rain does at 0.
func tieWarnings(readings []float64, all int) []string {
	if len(readings) == 0 {
		return nil
	}
	lowest := floats.Min(readings)
	ties := floats.Count(func(v float64) bool { return v == lowest }, readings)
	if ties < 5 || ties*10 < all {
		return nil
	}
	return []string{fmt.Sprintf("%.0f%% of the readings are exactly %g, which a continuous margin cannot describe; do not trust this fit, and try margin.bounds or the margin.family rain",
		100*float64(ties)/float64(all), lowest)}
}

func boundWarnings(readings []float64, b limits.Bounds) []string {
	beyond := floats.Count(func(y float64) bool { return y < b.Lower || y > b.Upper }, readings)
	if beyond == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the readings run from %g to %g; the %d beyond margin.bounds count as lying on them", floats.Min(readings), floats.Max(readings), beyond)}
}

// dropCollinear removes each term that the ones before it already span.
func (s *structure) dropCollinear(data *sample) error {
	var dropped []string
	keep := func(terms []term, spanned []bool, name func(term) string) (kept []term) {
		for i, t := range terms {
			if spanned[i] {
				dropped = append(dropped, name(t))
			} else {
				kept = append(kept, t)
			}
		}
		return kept
	}
	inLocation := spannedColumns(data.gram(s.Location, s.AR))
	if k := slices.Index(inLocation[len(s.Location):], true); k >= 0 {
		return fault.Input("margin.ar: lag %d repeats what the other terms say, as the readings are constant or exactly regular in time; "+
			"set margin.ar to %d", k+1, k)
	}
	if len(s.LogScale) > 1 {
		s.LogScale = keep(s.LogScale, spannedColumns(data.gram(s.LogScale, 0)), s.logScaleName)
	}
	if len(s.Lean) > 0 {
		s.Lean = keep(s.Lean, spannedColumns(data.gram(slices.Concat([]term{{}}, s.Lean), 0))[1:], s.leanName)
	}
	s.Location = keep(s.Location, inLocation, s.locationName)
	s.dropIdleAxes()
	if dropped != nil {
		s.Notes = append(s.Notes, "the margin leaves out "+strings.Join(dropped, ", ")+
			": at these stations and dates that is constant, or repeats other terms")
	}
	return nil
}

// spannedColumns runs a Cholesky elimination on the mean products of columns of
// size about 1, and marks those that have next to nothing left.
func spannedColumns(gram framework.Matrix) []bool {
	spanned := make([]bool, gram.Rows)
	for k := range spanned {
		pivot := gram.At(k, k)
		if spanned[k] = pivot < 1e-7; spanned[k] {
			continue
		}
		for i := k + 1; i < gram.Rows; i++ {
			floats.AddScaled(gram.Row(i), -gram.At(i, k)/pivot, gram.Row(k))
		}
	}
	return spanned
}

// start returns the least-squares fit, with a shape that matches the moments of its residuals.
func (s *structure) start(data *sample) ([]float64, error) {
	x := data.leastSquares()
	residuals := data.residuals(x)
	sd := stat.PopStdDev(residuals, nil)
	if !(sd > leastScale) {
		return nil, fault.Input("the margin's terms reproduce the readings exactly, which leaves nothing to model; " +
			"lower margin.ar or margin.trend, or give more data")
	}
	location, _, logScale, _ := s.split(x)
	logScale[0] = math.Log(sd)
	if s.Family == familyNormal {
		return x, nil
	}
	var skewness, kurtosis float64
	for _, r := range residuals {
		r /= sd
		skewness += r * r * r / float64(len(residuals))
		kurtosis += r * r * r * r / float64(len(residuals))
	}
	// A skew-normal with the mean m has the skewness (4 − π)/2 · (m/√(1 − m²))³.
	// Heavy tails inflate it, and at a slant of 0 its likelihood is stationary.
	nu := 4 + 6/max(kurtosis-3, 0.2)
	odds := math.Cbrt(max(0.01, min(0.7, math.Abs(skewness)*(1-3/nu))) * 2 / (4 - math.Pi))
	mean := math.Copysign(odds/math.Hypot(1, odds), skewness)
	delta := mean * math.Sqrt(math.Pi/2)
	scale := sd * math.Sqrt((1-2/nu)/(1-mean*mean))
	location[0] -= scale * mean
	logScale[0] = math.Log(scale)
	return append(x, math.Atanh(delta), math.Log(max(nu, s.leastNu()))), nil
}
