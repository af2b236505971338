// Package config turns a file, the environment and overrides into one validated struct.
package config

// A Config is all that a job needs. A nil pointer, nil slice or empty string
// leaves the choice to the data.
type Config struct {
	// Title names the variable at the head of the report.
	Title string `json:"title,omitempty"`

	Preset       string     `json:"preset,omitempty"`
	Data         Data       `json:"data,omitzero"`
	Margin       Margin     `json:"margin,omitzero"`
	Covariance   Covariance `json:"covariance,omitzero"`
	Estimator    string     `json:"estimator,omitempty"`    // ifm or full
	Likelihood   string     `json:"likelihood,omitempty"`   // exact, local or auto
	Interpolator string     `json:"interpolator,omitempty"` // distribution or paper
	// Tail fits the copula to the scores above this probability, or for one under a half to those below it.
	Tail       float64    `json:"tail,omitempty"`
	Prediction Prediction `json:"prediction,omitzero"`
	Models     []Model    `json:"models,omitempty"`
	Plugins    Plugins    `json:"plugins,omitzero"`
	Scores     Scores     `json:"scores,omitzero"`
	Map        Map        `json:"map,omitzero"`
	Risk       Risk       `json:"risk,omitzero"`
	Study      *Study     `json:"study,omitempty"`
	Slurm      Slurm      `json:"slurm,omitzero"`
	Seed       uint64     `json:"seed"`

	// Dir is the folder that relative paths start from: that of the config file.
	Dir string `json:"-"`
}
