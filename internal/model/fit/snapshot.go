package fit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/model/copula"
)

// IsSnapshot reports whether the models were fitted to samples of one date, or of none.
func (s *Set) IsSnapshot() bool { return dataset.IsSnapshot(s.Training) }

const (
	samplesPerParameter = 4
	snapshotFolds       = 5
	// manySamples pay for a second range.
	manySamples = 1500
)

// refuseForSnapshot refuses the keys that need more dates.
func (f *Fitting) refuseForSnapshot() error {
	c, key := f.Config.Margin, ""
	given := func(n *int) bool { return n != nil && *n > 0 }
	switch {
	case !f.IsSnapshot():
		return nil
	case f.Config.Preset != "":
		key = "preset: " + f.Config.Preset
	case c.Family == "ranks" || c.Family == "rain":
		key = "margin.family: " + c.Family
	case c.Climate == "own":
		key = "margin.climate: own"
	case given(c.AR) || given(c.Trend) || given(c.Harmonics):
		key = "a margin with ar, trend or harmonics"
	case f.Config.Tail != 0:
		key = "tail"
	default:
		return nil
	}
	return fault.Input("%s needs a record of many dates, and these samples are one snapshot; remove that from the config", key)
}

// chooseForSnapshot fills in the estimator, the models and the folds.
func (f *Fitting) chooseForSnapshot() {
	c := &f.Config
	if _, ok := f.Comparison.FittedMargin.(copula.Linear); ok && c.Estimator == "" {
		c.Estimator = "full"
		f.chose("estimator: full, as one date's mean and covariance must be fitted together, by restricted maximum likelihood (REML)")
	}
	if len(c.Models) == 0 {
		c.Models = []config.Model{{Family: "gaussian"}}
		f.chose("models: [gaussian], as the other families differ in what all sites share on a date, which one date cannot tell from the mean and the scale")
	}
	if c.Scores.Folds == 0 && len(f.Held.Stations) == 0 && !f.IsLocal() && len(f.Training.Stations) >= 2*snapshotFolds {
		c.Scores.Folds = snapshotFolds
		f.chose(fmt.Sprintf("scores.folds: %d, as no sample is held out", snapshotFolds))
	}
}

// checkSnapshot is checkNetwork for one date. What a family's sites share, such as a scale or a shift, has a single value
// there, which the margin takes up. A parameter that the model names as free is the user's to answer for.
func (f *Fitting) checkSnapshot(m *Model, l *copula.Likelihood) error {
	var shared []string
	for _, j := range l.Space.Free {
		if name := l.Space.Names[j]; j >= len(l.Space.Names)-len(m.family.Parameters) && !slices.Contains(m.Free, name) {
			shared = append(shared, name)
		}
	}
	if shared != nil {
		return tooFew{fmt.Errorf("one date cannot tell its %s from the mean and the scale, so it is left out; use the family gaussian, or give that model fixed values", words.Join(shared, "and"))}
	}
	if free := len(l.Space.Free); len(l.Stations) < samplesPerParameter*free {
		return tooFew{fmt.Errorf("%d samples are too few for %d free parameters, which need %d; add samples, or fix some parameters", len(l.Stations), free, samplesPerParameter*free)}
	}
	return nil
}

// adoptSelectedMargin replaces a snapshot's least squares, which were only a start, by the margin that the selected model was fitted with.
func (f *Fitting) adoptSelectedMargin(ctx context.Context) {
	m, err := f.Model(ctx, "")
	if err != nil || !f.IsSnapshot() || m.Row.Margin == nil || f.Prediction != f.Comparison {
		return
	}
	f.Comparison = f.marginOn(m.Comparison.Margin, f.Training)
	f.Prediction, f.Result.Margin.MarginSummary = f.Comparison, m.Row.Margin.MarginSummary
}

// ScaleDoubt is empty unless a snapshot's scale dwarfs its samples' spread. REML sees only their differences, and where those
// grow all across the survey, any long range with a scale to match will do. Only what is given no samples depends on which.
func (s *Set) ScaleDoubt(m *Model) string {
	const mostTimes = 5
	if !s.IsSnapshot() || m.Row.Margin == nil {
		return ""
	}
	z := ScoresOf(m.Comparison.Margin, s.Training)
	exact := slices.DeleteFunc(limits.Exact(z.Matrix, z.Sides).Data, math.IsNaN)
	if times := 1 / stat.StdDev(exact, nil); times > mostTimes {
		return fmt.Sprintf("the scale of %s is %.0f times the samples' spread, as they differ ever more across the whole survey, "+
			"which leaves the scale and the range open; margin.covariates may lack something that explains the trend", m.Name, times)
	}
	return ""
}

func (f *Fitting) warnOfOpenScales() {
	for _, m := range f.Fitted() {
		if doubt := f.ScaleDoubt(m); doubt != "" {
			f.Warn("%s. Predictions given the samples are not affected", doubt)
		}
	}
}

// units is the count that BIC's penalty goes by: the dates in use, or a snapshot's samples.
func (f *Fitting) units(z framework.Matrix) int {
	if f.IsSnapshot() {
		return z.Cols
	}
	return max(1, len(UsedRows(z)))
}
