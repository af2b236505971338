// Package result holds what an analysis found, as it is stored in result.json.
package result

import (
	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
)

// Format is the version of the result folders that this program writes.
const Format = 2

// A Result is the comparison of some models on one set of data.
type Result struct {
	Format  int    `json:"format"`
	Version string `json:"version"`
	Data    Data   `json:"data"`
	// Margin is the one that the families were compared on. PredictionMargin is
	// the one that they were fitted on again to predict, if that is another.
	Margin           Margin      `json:"margin"`
	PredictionMargin *Margin     `json:"prediction_margin,omitempty"`
	Dependence       *Dependence `json:"dependence,omitempty"`
	Models           []Model     `json:"models"`
	Baselines        []Baseline  `json:"baselines,omitempty"`
	// Selected names the trustworthy model with the best BIC. It is empty if there is none.
	Selected string `json:"selected"`
	// Verdict says how sure that choice is. A fit that was not assessed has none.
	Verdict *Verdict `json:"verdict,omitempty"`
	// Map describes the maps that a run wrote.
	Map *Map `json:"map,omitempty"`
	// Risk answers the events that the config names.
	Risk *Risk `json:"risk,omitempty"`
	// Defaults say what was chosen from the data, and why.
	Defaults []string `json:"defaults,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// Config is the config with those choices filled in.
	Config config.Config `json:"config"`
}

// Model returns the model of a name, or nil.
func (r *Result) Model(name string) *Model {
	for i := range r.Models {
		if r.Models[i].Name == name {
			return &r.Models[i]
		}
	}
	return nil
}

// A Margin is a fitted margin.
type Margin struct {
	framework.MarginSummary
	// SHA256 is the digest of a margin plugin. Only the result's own Margin has it.
	SHA256      string             `json:"sha256,omitempty"`
	StdErrors   map[string]float64 `json:"std_errors,omitempty"`
	Diagnostics *Diagnostics       `json:"diagnostics,omitempty"`
}

// A Status says how far a fit can be trusted.
type Status string

// The statuses. Only a model with one of the first three can be selected.
const (
	Converged   Status = "converged"
	Boundary    Status = "boundary" // converged, with a parameter on a bound
	Fixed       Status = "fixed"    // nothing was free
	Unconverged Status = "unconverged"
	Failed      Status = "failed"
)

// Trusted reports whether the fit is a maximum of the likelihood, or was given.
func (s Status) Trusted() bool { return s == Converged || s == Boundary || s == Fixed }

// A Model is one row of the comparison.
type Model struct {
	Name    string `json:"name"`
	Family  string `json:"family"`
	Reflect bool   `json:"reflect"`
	// SHA256 is the digest of an outside family, and CovarianceSHA256 that of a covariance plugin.
	SHA256           string `json:"sha256,omitempty"`
	CovarianceSHA256 string `json:"covariance_sha256,omitempty"`
	Fit
	// Prediction is the fit on the result's PredictionMargin, if there is one.
	Prediction *Fit   `json:"prediction,omitempty"`
	Delta      *Delta `json:"delta,omitempty"`
	// NoiseFloor is the mean Delta of data simulated from the model itself, with the same size and gaps.
	NoiseFloor  *Delta       `json:"noise_floor,omitempty"`
	Differences *Differences `json:"differences,omitempty"`
	Skill
	Joint *Joint `json:"joint,omitempty"`
}

// A Fit is one maximisation of a likelihood. One that failed has only a status and a reason.
type Fit struct {
	Status Status `json:"status"`
	Reason string `json:"reason,omitempty"`
	// Likelihood is "local" for a fit whose blocks of stations depend on their neighbours alone. Its
	// log-likelihood and BIC do not compare with those of an exact fit, which has no label.
	Likelihood string `json:"likelihood,omitempty"`
	// LogLikelihood is the copula's.
	LogLikelihood *float64 `json:"loglik,omitempty"`
	// LogLikelihoodError is its Monte Carlo standard error, which it has for censored readings.
	LogLikelihoodError *float64 `json:"loglik_error,omitempty"`
	// TotalLogLikelihood and Margin are set if the margin was fitted together with the copula.
	TotalLogLikelihood *float64           `json:"total_loglik,omitempty"`
	BIC                *float64           `json:"bic,omitempty"`
	Parameters         map[string]float64 `json:"parameters,omitempty"`
	StdErrors          map[string]float64 `json:"std_errors,omitempty"`
	// Derived are functions of the parameters that are easier to read, such as an anisotropy's azimuth. StdErrors has theirs too.
	Derived map[string]float64 `json:"derived,omitempty"`
	// Free names the parameters that were fitted, and AtBound those of them that ended on a bound.
	Free    []string `json:"free,omitempty"`
	AtBound []string `json:"at_bound,omitempty"`
	// Starts holds the copula log-likelihood that each start reached, the best first.
	Starts []float64 `json:"starts,omitempty"`
	Margin *Margin   `json:"margin,omitempty"`
	// Notes say where the fit departs from what was asked.
	Notes []string `json:"notes,omitempty"`
}

// Skill is how well something predicts stations that it has not seen.
type Skill struct {
	Holdout *Holdout `json:"holdout,omitempty"`
	// CrossValidation pools the folds of the training stations.
	CrossValidation *Holdout `json:"cross_validation,omitempty"`
}

// A Baseline is a classical predictor, scored on the same stations as the models.
type Baseline struct {
	Name string `json:"name"`
	// Reason says why it has no scores, if it has none.
	Reason string `json:"reason,omitempty"`
	Skill
}
