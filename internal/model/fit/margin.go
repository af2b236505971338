package fit

import (
	"context"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
)

// A Margin is a margin on some stations, with their normal scores.
type Margin struct {
	framework.FittedMargin
	Panel *framework.Panel
	// Scores are those that the copulas are fitted to. The ones that Sides marks are limits.
	Scores, Sides framework.Matrix

	// tail is the config's.
	tail float64
	// plainSlopes says why generalised least squares failed, if it did.
	plainSlopes error
}

func (f *Fitting) fitMargin(p *framework.Panel) (*Margin, error) {
	family, err := f.familyFor(p)
	if err != nil {
		return nil, err
	}
	fitted, err := family.Fit(p)
	if err != nil {
		return nil, err
	}
	return f.marginOn(fitted, p), coarse.Failure(fitted)
}

func (f *Fitting) marginOn(fitted framework.FittedMargin, p *framework.Panel) *Margin {
	z := ScoresOf(fitted, p)
	m := &Margin{FittedMargin: fitted, Panel: p, Scores: z.Matrix, Sides: z.Sides, tail: f.Config.Tail}
	m.keepTail()
	return m
}

// Data returns the scores with their sides.
func (m *Margin) Data() copula.Scores { return copula.Scores{Matrix: m.Scores, Sides: m.Sides} }

// marginFamily returns the program's own margin, or else the one that the config names.
func (s *Set) marginFamily(ctx context.Context) (framework.Margin, error) {
	if s.Own.Margin != nil || s.OutsideMargin.Named() {
		return s.OutsideMargin.Start(ctx, s.Own.Margin)
	}
	return margin.New(s.Config.Margin)
}

// IsUniform reports whether a margin takes the readings to be probabilities already.
func IsUniform(m framework.FittedMargin) bool {
	_, ok := m.(framework.Uniform)
	return ok
}

// IsRanked reports whether a margin gives each station's readings their ranks.
func IsRanked(m framework.FittedMargin) bool {
	_, ok := m.(framework.Ranked)
	return ok
}

// Lags returns a margin's autoregressive coefficients, if it has any.
func Lags(m framework.FittedMargin) []float64 {
	if lagged, ok := m.(framework.Lagged); ok {
		return lagged.Lags()
	}
	return nil
}

// SeriesOf says how a margin's scores at some sites go on in time. It is nil if no lags act on them.
func SeriesOf(m framework.FittedMargin, sites []framework.Site) framework.Series {
	if lasting, ok := m.(framework.Lasting); ok {
		return lasting.Series(sites)
	}
	return nil
}

// Densities returns a panel's normal scores and each row's log density of its exact readings, or nil for a margin that does not tell it.
func Densities(m framework.FittedMargin, p *framework.Panel) (scores framework.Matrix, rows []float64) {
	if parametric, ok := m.(framework.Parametric); ok {
		scores, _ = parametric.Evaluate(p)
		_, rows = parametric.Evaluate(exactPart(m, p))
		return scores, rows
	}
	if IsUniform(m) {
		return margin.Scores(m, p), make([]float64, p.Values.Rows)
	}
	return scores, nil
}

// exactPart returns a panel with gaps for the readings that are censored under a margin.
func exactPart(m framework.FittedMargin, p *framework.Panel) *framework.Panel {
	return &framework.Panel{Frame: p.Frame, Stations: p.Stations, Calendar: p.Calendar, Values: limits.Exact(p.Values, limits.Of(m).Sides(p))}
}
