package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/judge/diagnose"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/estimate"
)

// A fittedMargin is a margin on some stations, with their normal scores.
type fittedMargin struct {
	// family is nil for a built-in margin, which config describes.
	family framework.Margin
	config config.Margin

	framework.FittedMargin
	panel  *framework.Panel
	scores framework.Matrix
	// plainSlopes says why generalised least squares failed, if it did.
	plainSlopes error
}

// on fits the same kind of margin to a panel.
func (f fittedMargin) on(p *framework.Panel) (_ *fittedMargin, err error) {
	family := f.family
	if family == nil {
		if family, err = margin.New(f.config); err != nil {
			return nil, err
		}
	}
	if f.FittedMargin, err = family.Fit(p); err != nil {
		return nil, err
	}
	f.panel, f.scores, f.plainSlopes = p, margin.Scores(f.FittedMargin, p), nil
	return &f, nil
}

func (a *Analysis) fit(ctx context.Context) error {
	if err := a.fitMargins(ctx); err != nil {
		return err
	}
	err := a.eachModel(ctx, "fitting", func(m *model) (err error) {
		if err := m.start(ctx); err != nil {
			return err
		}
		// Maps and predictions are given every station, so the covariance must suit the held-out ones too.
		if len(a.held.Stations) > 0 {
			if _, err := m.covariance.For(a.data.Panel.Stations); err != nil {
				return err
			}
		}
		if m.comparison, m.row.Fit, err = a.fitModel(ctx, m, a.comparison, nil); err != nil {
			return err
		}
		if m.prediction = m.comparison; a.prediction != a.comparison {
			m.row.Prediction = new(result.Fit)
			if m.prediction, *m.row.Prediction, err = a.fitModel(ctx, m, a.prediction, nil); err != nil {
				return fmt.Errorf("fitting it again to predict: %w", err)
			}
		}
		return m.checkSites(a.data.Panel.Stations)
	})
	a.warnOfFits()
	return err
}

func (a *Analysis) fitMargins(ctx context.Context) error {
	margins := slices.Compact([]*fittedMargin{a.comparison, a.prediction})
	err := work.Each(ctx, len(margins), func(i int) (err error) {
		if i == 0 {
			margins[i], err = a.comparison.on(a.training)
		} else {
			margins[i], err = a.predictionMargin(ctx, a.training)
		}
		return err
	})
	if err != nil {
		return err
	}
	a.comparison, a.prediction = margins[0], margins[len(margins)-1]
	a.Result.Margin = result.Margin{MarginSummary: a.comparison.Summary(), Diagnostics: new(diagnose.Margin(a.training, a.comparison.scores))}
	if a.prediction != a.comparison {
		a.Result.PredictionMargin = &result.Margin{MarginSummary: a.prediction.Summary()}
	}
	if _, ok := a.comparison.FittedMargin.(framework.Parametric); !ok && a.config.Estimator == "full" {
		return fault.Input("estimator: full fits the margin's parameters too, and the %s margin has none; use estimator: ifm, or another margin", a.Result.Margin.Family)
	}
	return nil
}

// eachModel runs a stage for every model that has not failed, and selects among
// those that are left. An error fails only its own model, unless the input is at fault.
func (a *Analysis) eachModel(ctx context.Context, stage string, task func(m *model) error) error {
	models := a.fitted()
	step, done := work.Track(ctx, stage, len(models))
	defer done()
	errs := make([]error, len(models))
	err := work.Each(ctx, len(models), func(i int) error {
		defer step()
		err := task(models[i])
		if errs[i] = err; err != nil && !fault.IsInput(err) {
			models[i].fail(err)
		} else if err != nil {
			return fmt.Errorf("model %s: %w", models[i].Name, err)
		}
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	if a.selectModel(); len(a.fitted()) > 0 {
		return nil
	}
	if !slices.ContainsFunc(errs, func(err error) bool { return !errors.As(err, new(tooFew)) }) {
		return fault.Input("%w", errs[len(errs)-1])
	}
	return ErrAllFailed
}

func (a *Analysis) selectModel() {
	a.Result.Selected = ""
	best := math.Inf(1)
	for _, m := range a.Result.Models {
		if m.Status.Trusted() && *m.BIC < best {
			a.Result.Selected, best = m.Name, *m.BIC
		}
	}
}

// likelihood returns a model's copula likelihood on a margin's scores. Close it when done.
func (m *model) likelihood(ctx context.Context, on *fittedMargin) (*copula.Likelihood, error) {
	kernel, err := m.covariance.For(on.panel.Stations)
	if err != nil {
		return nil, err
	}
	return copula.NewLikelihood(ctx, m.family, kernel, on.panel.Stations, on.scores, m.choices())
}

// fitModel fits a model on a margin, from all its starts or else from the values near.
func (a *Analysis) fitModel(ctx context.Context, m *model, on *fittedMargin, near map[string]float64) (f *fit, out result.Fit, err error) {
	l, err := m.likelihood(ctx, on)
	if err != nil {
		return nil, out, err
	}
	defer l.Close()
	if err := checkNetwork(l); err != nil {
		return nil, out, err
	}
	f = &fit{margin: on.FittedMargin}
	if near == nil {
		f.estimate, err = m.climb(ctx, l, on)
	} else {
		f.estimate, err = estimate.From(ctx, l, near)
	}
	if err == nil && a.config.Estimator == "full" {
		joint := estimate.Joint{Copula: l, Margin: on.FittedMargin.(framework.Parametric), Panel: on.panel}
		f.estimate, f.margin, err = joint.Full(ctx, f.estimate)
	}
	if err != nil {
		return nil, out, err
	}
	f.Model = f.estimate.Model
	out = a.describe(f, l, on.panel)
	f.fixed = out.Status == result.Fixed
	return f, out, nil
}

// describe writes a fit as the result gives it.
func (a *Analysis) describe(f *fit, l *copula.Likelihood, panel *framework.Panel) result.Fit {
	e := f.estimate
	out := result.Fit{
		Status: result.Converged, Reason: e.Reason, LogLikelihood: new(e.LogLikelihood()),
		Parameters: map[string]float64{}, AtBound: e.AtBound, Starts: e.Starts, Notes: l.Space.Notes,
	}
	for j, name := range l.Space.Names {
		if out.Parameters[name] = f.Values[j]; slices.Contains(l.Space.Free, j) {
			out.Free = append(out.Free, name)
		}
	}
	total, count := e.LogLikelihood(), len(out.Free)
	if a.config.Estimator == "full" {
		x, _, _ := f.margin.(framework.Parametric).Coordinates()
		_, rows := f.margin.(framework.Parametric).Evaluate(panel)
		total, count = total+floats.Sum(rows), count+len(x)
		out.TotalLogLikelihood, out.Margin = &total, &result.Margin{MarginSummary: f.margin.Summary()}
	}
	out.BIC = new(-2*total + float64(count)*math.Log(float64(max(1, len(usedRows(l.Scores))))))
	switch {
	case !e.Converged:
		out.Status = result.Unconverged
	case count == 0:
		out.Status = result.Fixed
	case len(e.AtBound) > 0:
		out.Status = result.Boundary
	}
	return out
}

// usedRows lists the rows in which some station has a score.
func usedRows(z framework.Matrix) (rows []int) {
	for t := range z.Rows {
		if slices.ContainsFunc(z.Row(t), func(v float64) bool { return !math.IsNaN(v) }) {
			rows = append(rows, t)
		}
	}
	return rows
}
