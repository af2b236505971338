package result

import "github.com/tailfield/tailfield/config"

// A Study is what a simulation study found, as it is stored in study.json.
type Study struct {
	Format int         `json:"format"`
	Design StudyDesign `json:"design"`
	Cells  []StudyCell `json:"cells"`
	// Warnings concern the machines that did the work, and so are not stored.
	Warnings []string `json:"-"`
}

// A StudyDesign is all that a study's numbers depend on, with the defaults filled in.
type StudyDesign struct {
	// Study names an outside plugin by its family and SHA256, and not by its path.
	Study      config.Study      `json:"study"`
	Covariance config.Covariance `json:"covariance,omitzero"`
	// Margin is what ifm and full fit, if that is not one skew-t law for all readings.
	Margin config.Margin `json:"margin,omitzero"`
	// Likelihood is "local" if that model is simulated and fitted, and empty for the exact one.
	Likelihood string `json:"likelihood,omitempty"`
	Seed       uint64 `json:"seed"`
	// Estimated names the free parameters.
	Estimated []string `json:"estimated"`
}

// A StudyCell sums up the replicates of one estimator on one size of data.
type StudyCell struct {
	Estimator string `json:"estimator"`
	Stations  int    `json:"stations"`
	Times     int    `json:"times"`
	// Failed counts the fits that failed or did not converge, and Reason says why the first did.
	Failed int    `json:"failed"`
	Reason string `json:"reason,omitempty"`
	// Bias and RMSE follow the design's Estimated, over the other fits. They are empty if there is none.
	Bias []float64 `json:"bias,omitempty"`
	RMSE []float64 `json:"rmse,omitempty"`
	// Missed counts the fits that the climb from the truth beat by over 0.01 of log-likelihood.
	Missed int `json:"missed,omitempty"`
}
