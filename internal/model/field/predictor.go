// Package field puts a fit to use: it predicts sites given the stations, draws them jointly,
// fills the stations' gaps, simulates whole records, and says where the model extrapolates.
package field

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/interpolate"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/model/calibrate"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
)

// A Predictor is a fit, conditioned on the readings of some stations. Close it when done.
type Predictor struct {
	Close func()

	given        *copula.Conditional
	field        framework.Field
	interpolator framework.Interpolator
	// stations is nil unless the margin is Local.
	stations *stations
	// rows are those of the record that the field has, in order. Nil stands for all.
	rows   []int
	supply *Supply
	errors func() (*calibrate.Summary, error)
}

// Open conditions a model on every station, and calibrates it as the fitted record showed. It will be asked about some rows alone.
func Open(ctx context.Context, s *fit.Set, m *fit.Model, rows []int) (*Predictor, error) {
	margin, err := s.ForNetwork(m.Prediction)
	if err != nil {
		return nil, err
	}
	given := s.Data.Panel
	// Lags need the past, and a program's own interpolator may look anywhere.
	if rows = slices.Compact(slices.Sorted(slices.Values(rows))); len(rows) == given.Values.Rows || len(fit.Lags(margin)) > 0 || s.Own.Interpolator != nil {
		rows = nil
	}
	p, err := condition(ctx, s, m.Prediction, margin, onRows(given, rows))
	if err != nil {
		return nil, err
	}
	p.rows, p.supply = rows, NewSupply(s, m)
	return p.calibrated(ctx, s, m.Prediction, p.errors)
}

// NewPredictor conditions one of a set's fits on a panel, and calibrates it by that panel alone.
func NewPredictor(ctx context.Context, s *fit.Set, f *fit.Fit, given *framework.Panel) (*Predictor, error) {
	margin, err := fit.Including(f.Margin, given)
	if err != nil {
		return nil, err
	}
	p, err := condition(ctx, s, f, margin, given)
	if err != nil {
		return nil, err
	}
	return p.calibrated(ctx, s, f, func() (*calibrate.Summary, error) { return nil, nil })
}

func condition(ctx context.Context, s *fit.Set, f *fit.Fit, m framework.FittedMargin, given *framework.Panel) (*Predictor, error) {
	scores := fit.ScoresOf(m, given)
	if err := coarse.Failure(m); err != nil {
		return nil, err
	}
	c, err := f.Given(ctx, given.Stations, scores)
	if err != nil {
		return nil, err
	}
	if mean, ok := m.(copula.Linear); ok && s.IsSnapshot() && !f.Fixed {
		if err := c.DoubtMean(ctx, mean); err != nil {
			c.Close()
			return nil, err
		}
	}
	p := &Predictor{
		Close: c.Close, given: c, interpolator: interpolatorOf(s), supply: NewSupply(s),
		field:  framework.Field{Panel: given, Margin: m, Scores: scores.Matrix, Conditional: c.Laws},
		errors: sync.OnceValues(func() (*calibrate.Summary, error) { return s.Errors(ctx, f) }),
	}
	if _, ok := m.(framework.Local); ok {
		p.stations = newStations(given, f.Model)
	}
	return p, nil
}

// calibrated closes the predictor if it fails.
func (p *Predictor) calibrated(ctx context.Context, s *fit.Set, f *fit.Fit, summary func() (*calibrate.Summary, error)) (*Predictor, error) {
	if wanted := s.Config.Prediction.Calibrate; wanted == nil || !*wanted || f.Fixed {
		return p, nil
	}
	known, err := summary()
	if err == nil {
		err = p.given.Calibrate(ctx, p.field.Panel.Calendar.Times, known)
	}
	if err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

// onRows returns some rows of a panel, or the panel itself for nil.
func onRows(p *framework.Panel, rows []int) *framework.Panel {
	if rows == nil {
		return p
	}
	part := *p
	part.Values, part.Calendar.Times = p.Values.Select(rows, nil), TimesOf(p.Calendar, rows)
	if p.Sides.Rows > 0 {
		part.Sides = p.Sides.Select(rows, nil)
	}
	return &part
}

// own turns rows of the record into those of the field.
func (p *Predictor) own(rows []int) []int {
	if p.rows == nil {
		return rows
	}
	own := make([]int, len(rows))
	for k, row := range rows {
		own[k], _ = slices.BinarySearch(p.rows, row)
	}
	return own
}

func interpolatorOf(s *fit.Set) framework.Interpolator {
	switch {
	case s.Own.Interpolator != nil:
		return s.Own.Interpolator
	case PointsOnly(s):
		return interpolate.Paper{}
	}
	return interpolate.Distribution{}
}

// PointsOnly reports whether a set predicts with the paper's interpolator, which gives no law.
func PointsOnly(s *fit.Set) bool {
	return s.Own.Interpolator == nil && s.Config.Interpolator == "paper"
}

// Predict calls emit for each site in turn. It may be called from several goroutines at once.
func (p *Predictor) Predict(ctx context.Context, sites []framework.Site, rows []int, emit func(site int, p []framework.Prediction) error) error {
	return p.interpolate(ctx, p.interpolator, p.field, sites, p.own(rows), nil, emit)
}

// Series is Predict that also says which part of each law is the site's lasting error.
func (p *Predictor) Series(ctx context.Context, sites []framework.Site, rows []int, emit func(site int, p []framework.Prediction, l Lasting) error) error {
	lasting := make(Lasting, len(rows))
	return p.interpolate(ctx, p.interpolator, p.field, sites, p.own(rows), lasting, func(site int, predictions []framework.Prediction) error {
		return emit(site, predictions, lasting)
	})
}

// interpolate fills in lasting too, for each site in turn, unless it is nil.
func (p *Predictor) interpolate(ctx context.Context, by framework.Interpolator, f framework.Field, sites []framework.Site, rows []int,
	lasting Lasting, emit func(site int, p []framework.Prediction) error,
) error {
	if p.stations != nil {
		f.Conditional = p.widen(f.Conditional, lasting)
	}
	sites, lacks, err := p.supply.Padded(sites, p.timesFor(rows))
	if err != nil {
		return err
	}
	return by.Interpolate(ctx, f, p.stations.identify(sites), rows, func(site int, predictions []framework.Prediction) error {
		if err := coarse.Failure(f.Margin); err != nil {
			return err
		}
		for k := 0; k < len(rows) && lacks != nil; k++ {
			if lacks(site, f.Panel.Calendar.Times[rows[k]]) {
				predictions[k] = framework.Prediction{Estimate: math.NaN(), SD: math.NaN()}
			}
		}
		return emit(site, predictions)
	})
}

// timesFor returns the times at which a site needs its covariates, for some rows of the field.
func (p *Predictor) timesFor(rows []int) []int {
	if len(fit.Lags(p.field.Margin)) > 0 {
		return p.field.Panel.Calendar.Times
	}
	return TimesOf(p.field.Panel.Calendar, rows)
}

// BlockSize is the number of sites to predict in one call: enough to outweigh
// factorising Ω again, and few enough that their output is a few megabytes.
func (p *Predictor) BlockSize(rows int) int {
	if len(p.given.Network.Patches) > 1 { // scattered sites bring each patch in again
		return max(16, min(20_000, 400_000/max(1, rows)))
	}
	return max(16, len(p.field.Panel.Stations)/2, min(1000, 40_000/max(1, rows)))
}

// Margin returns the fit's.
func (p *Predictor) Margin() framework.FittedMargin { return p.field.Margin }

// RefuseLags refuses a margin with lags on the readings for work that joins several dates. What says which work.
func RefuseLags(m framework.FittedMargin, what string) error {
	if len(fit.Lags(m)) == 0 {
		return nil
	}
	return fault.Input("the fit predicts with lags on the readings, and so cannot %s; fit again without margin.ar and preset: paper", what)
}
