package fit

import (
	"context"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
)

// A Margin is a margin on some stations, with their normal scores.
type Margin struct {
	framework.FittedMargin
	Panel  *framework.Panel
	Scores framework.Matrix

	// plainSlopes says why generalised least squares failed, if it did.
	plainSlopes error
}

func fitMargin(family framework.Margin, p *framework.Panel) (*Margin, error) {
	fitted, err := family.Fit(p)
	if err != nil {
		return nil, err
	}
	return marginOn(fitted, p), coarse.Failure(fitted)
}

func marginOn(fitted framework.FittedMargin, p *framework.Panel) *Margin {
	return &Margin{FittedMargin: fitted, Panel: p, Scores: margin.Scores(fitted, p)}
}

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

// HasMemory reports whether a margin has lags, on the readings or on their scores.
func HasMemory(m framework.FittedMargin) bool {
	_, persists := m.(framework.Persistent)
	return persists || len(Lags(m)) > 0
}

// Densities returns a panel's normal scores and each row's log density, or nil for a margin that does not tell it.
func Densities(m framework.FittedMargin, p *framework.Panel) (scores framework.Matrix, rows []float64) {
	if parametric, ok := m.(framework.Parametric); ok {
		return parametric.Evaluate(p)
	}
	if IsUniform(m) {
		return margin.Scores(m, p), make([]float64, p.Values.Rows)
	}
	return scores, nil
}

// Including returns a margin that knows all the stations of a panel, if it has terms for each station.
func Including(m framework.FittedMargin, p *framework.Panel) (framework.FittedMargin, error) {
	if local, ok := m.(framework.Local); ok {
		return local.Including(p)
	}
	return m, nil
}
