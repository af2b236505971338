package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/model/calibrate"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/estimate"
)

// A Fitting is a set that was fitted in this process, and so still has what it takes to be assessed.
type Fitting struct {
	*Set
	// The families are compared on one margin, and may be fitted again on another to predict.
	Comparison, Prediction *Margin

	family framework.Margin
	// dropsLags is true if the margin for prediction is the other without its lags.
	dropsLags bool
}

// A Fit is a copula and a margin, fitted to some stations.
type Fit struct {
	copula.Model
	Margin framework.FittedMargin
	// Fixed is true if the user gave every parameter, and so wants just that law.
	Fixed bool
	// Estimate is where the search ended. A folder does not keep it.
	Estimate *estimate.Estimate
	// Uncertainty is nil unless the fit has standard errors.
	Uncertainty *Uncertainty

	// errors is nil unless Set.Errors has been kept.
	errors *calibrate.Summary
}

// All fits every model of a set's config. One that fails is marked so in the result.
func All(ctx context.Context, s *Set) (*Fitting, error) {
	f := &Fitting{Set: s}
	if err := f.prepare(ctx); err != nil {
		return f, err
	}
	if err := f.prepareToPredict(ctx); err != nil {
		return f, err
	}
	err := f.EachModel(ctx, "fitting", func(m *Model) error { return f.fitTwice(ctx, m) })
	f.adoptSelectedMargin(ctx)
	f.exemptFixed()
	f.warnOfFits()
	f.warnOfOpenScales()
	f.warnOfIdleFields()
	if err != nil {
		return f, err
	}
	return f, f.keepErrors(ctx)
}

// prepare fills in what the config leaves open, and fits the margin.
func (f *Fitting) prepare(ctx context.Context) (err error) {
	lagsGiven, err := f.prepareMargin(ctx)
	if err != nil {
		return err
	}
	if f.Comparison, err = f.fitMargin(f.Training); err != nil {
		return err
	}
	if err := f.checkCensoring(); err != nil {
		return err
	}
	f.chooseLags(lagsGiven)
	if f.IsSnapshot() {
		f.chooseForSnapshot()
	}
	f.chooseModels()
	if err := f.chooseSharpening(lagsGiven); err != nil {
		return err
	}
	if err := f.addModels(); err != nil {
		return err
	}
	f.Result.Margin = result.Margin{MarginSummary: f.Comparison.Summary()}
	if _, ok := f.Comparison.FittedMargin.(framework.Parametric); !ok && f.Config.Estimator == "full" {
		return fault.Input("estimator: full fits the margin's parameters too, and the %s margin has none; use estimator: ifm, or another margin", f.Result.Margin.Family)
	}
	return f.OutsideMargin.Failure()
}

// prepareMargin is the part of prepare that comes before any fit. It reports whether the lags were the config's own or its preset's.
func (f *Fitting) prepareMargin(ctx context.Context) (lagsGiven bool, err error) {
	if len(f.Training.Stations) < 2 {
		return false, fault.Input("a model of dependence needs at least 2 training stations, and there are %d; add stations, or hold out fewer", len(f.Training.Stations))
	}
	if err := f.refuseForSnapshot(); err != nil {
		return false, err
	}
	if f.Config.Preset == "paper" {
		f.Config = withPaper(f.Config)
	}
	f.chooseLikelihood()
	if err := f.checkMemory(ctx); err != nil {
		return false, err
	}
	lagsGiven = f.Config.Margin.AR != nil
	if err := f.chooseMargin(ctx); err != nil {
		return false, err
	}
	return lagsGiven, cmp.Or(f.refuseLimits(), f.refuseDated())
}

func (f *Fitting) prepareToPredict(ctx context.Context) (err error) {
	if f.Prediction, err = f.forPrediction(ctx, f.Comparison); err != nil {
		return err
	}
	if f.OutsideMargin.Named() {
		f.Result.Margin.SHA256 = f.OutsideMargin.SHA256
	}
	if f.Prediction != f.Comparison {
		f.Result.PredictionMargin = &result.Margin{MarginSummary: f.Prediction.Summary()}
	}
	return nil
}

// start runs a model's plugin, and tries its covariance.
func (f *Fitting) start(ctx context.Context, m *Model) error {
	if err := m.start(ctx); err != nil {
		return err
	}
	// Maps and predictions are given every station, so the covariance must suit the held-out ones too.
	if len(f.Held.Stations) > 0 {
		if _, err := m.covariance.For(f.Data.Panel.Stations); err != nil {
			return err
		}
	}
	return nil
}

// fitTwice fits a model for the comparison, and then for prediction.
func (f *Fitting) fitTwice(ctx context.Context, m *Model) (err error) {
	if err := f.start(ctx, m); err != nil {
		return err
	}
	if m.Comparison, m.Row.Fit, err = f.Fit(ctx, m, f.Comparison); err != nil {
		return f.suggestNugget(m, err)
	}
	m.Prediction = m.Comparison
	if f.Prediction != f.Comparison {
		m.Row.Prediction = new(result.Fit)
		var near []map[string]float64
		if estimate.IsLarge(f.Prediction.Scores) { // the two margins differ little, and all starts have been tried
			near = m.Comparison.Estimate.Maxima
		}
		if m.Prediction, *m.Row.Prediction, err = f.Fit(ctx, m, f.Prediction, near...); err != nil {
			return fmt.Errorf("fitting it again to predict: %w", err)
		}
	}
	f.findCovariates(m)
	return m.CheckSites(f.Data.Panel.Stations)
}

// Fit fits a model on a margin, from all its starts or else from the values near.
func (f *Fitting) Fit(ctx context.Context, m *Model, on *Margin, near ...map[string]float64) (*Fit, result.Fit, error) {
	l, err := f.Likelihood(ctx, m, on.Panel.Stations, on.Data())
	if err != nil {
		return nil, result.Fit{}, err
	}
	defer l.Close()
	if err := f.checkNetwork(m, l); err != nil {
		return nil, result.Fit{}, err
	}
	fitted := &Fit{Margin: on.FittedMargin}
	fitted.Estimate, err = estimate.From(ctx, l, near...)
	if err == nil && f.Config.Estimator == "full" {
		fitted.Estimate, fitted.Margin, err = f.Joint(l, on.FittedMargin, on.Panel).Full(ctx, fitted.Estimate)
	}
	if err != nil {
		return nil, result.Fit{}, err
	}
	fitted.Model = fitted.Estimate.Model
	row := f.describe(fitted, l, on.Panel)
	fitted.Fixed = row.Status == result.Fixed
	return fitted, row, nil
}

// describe writes a fit as the result gives it.
func (f *Fitting) describe(fitted *Fit, l *copula.Likelihood, panel *framework.Panel) result.Fit {
	e := fitted.Estimate
	row := result.Fit{
		Reason: e.Reason, LogLikelihood: new(e.LogLikelihood()),
		Parameters: map[string]float64{}, Derived: fitted.Derived(), AtBound: e.AtBound, Starts: e.Starts, Notes: l.Space.Notes,
	}
	if fitted.Local {
		row.Likelihood = local
	}
	if l.Censored {
		row.LogLikelihoodError = new(floats.Norm(e.Errors, 2))
		if len(row.Starts) > 0 && f.Config.Estimator != "full" { // they climbed an approximation
			floats.AddConst(e.LogLikelihood()-row.Starts[0], row.Starts)
		}
	}
	for j, name := range l.Space.Names {
		row.Parameters[name] = fitted.Values[j]
		if slices.Contains(l.Space.Free, j) {
			row.Free = append(row.Free, name)
		}
	}
	total, count := e.LogLikelihood(), len(row.Free)
	if f.Config.Estimator == "full" {
		x, _, _ := fitted.Margin.(framework.Parametric).Coordinates()
		_, rows := Densities(fitted.Margin, panel)
		total += floats.Sum(rows)
		count += len(x)
		row.TotalLogLikelihood, row.Margin = &total, &result.Margin{MarginSummary: fitted.Margin.Summary()}
	}
	row.BIC = new(-2*total + float64(count)*math.Log(float64(f.units(l.Scores))))
	row.Status = Status(e, count)
	return row
}

// UsedRows lists the rows in which some station has a score.
func UsedRows(z framework.Matrix) (rows []int) {
	for t := range z.Rows {
		if slices.ContainsFunc(z.Row(t), isNumber) {
			rows = append(rows, t)
		}
	}
	return rows
}

func isNumber(v float64) bool { return !math.IsNaN(v) }
