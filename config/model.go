package config

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// Margin describes the model of the readings at one site.
type Margin struct {
	Family    string `json:"family,omitempty"`    // skew-t, normal, rain, ranks or uniform
	Transform string `json:"transform,omitempty"` // none, log or sqrt
	// Climate is own, for terms of each station's own, or shared, for one regression over all.
	Climate   string `json:"climate,omitempty"`
	AR        *int   `json:"ar,omitempty"`
	Trend     *int   `json:"trend,omitempty"`
	Harmonics *int   `json:"harmonics,omitempty"`
	// Covariates enter the mean, beside the plane in x and y.
	Covariates []string `json:"covariates,omitzero"`
	// Seasonal lists the slopes of the mean that change with the season: "x", "y" and covariates.
	Seasonal []string `json:"seasonal,omitzero"`
	// Scale lists what the log scale depends on: "x", "y", "season" and covariates.
	Scale []string `json:"scale,omitzero"`
	// Lean is the number of annual waves in the errors' skew.
	Lean   *int   `json:"lean,omitempty"`
	Bounds Bounds `json:"bounds,omitzero"`

	// Plugin is the path of a program that stands in for all the keys above, and SHA256 its digest.
	Plugin string `json:"plugin,omitempty"`
	SHA256 string `json:"sha256,omitempty"`
}

// Bounds are the ends of what a quantity can be. A reading on one is censored there.
type Bounds struct {
	Lower *float64 `json:"lower,omitempty"`
	Upper *float64 `json:"upper,omitempty"`
}

// Covariance describes the correlation function.
type Covariance struct {
	Family string `json:"family,omitempty"` // powered-exponential or matern
	Nugget *bool  `json:"nugget,omitempty"`
	// Vertical is a covariate that counts as distance, or "none".
	Vertical string `json:"vertical,omitempty"`
	// Anisotropy lets the range depend on the direction, as the radius of an ellipse does.
	Anisotropy *bool `json:"anisotropy,omitempty"`
	// Nested adds an exponential part with a range of its own.
	Nested *bool `json:"nested,omitempty"`

	// Plugin is the path of a program that stands in for all the keys above, and SHA256 its digest.
	Plugin string `json:"plugin,omitempty"`
	SHA256 string `json:"sha256,omitempty"`
}

// Prediction switches the steps that serve prediction alone, and leave the comparison of families as it is.
type Prediction struct {
	// GLS fits the margin's slopes in space again, by generalised least squares.
	GLS *bool `json:"gls,omitempty"`
	// Calibrate adjusts the predictive laws to the errors with which the stations predict one another.
	Calibrate *bool `json:"calibrate,omitempty"`
}

// A Model is one row of the comparison. It names a Family or the path of a Plugin.
type Model struct {
	Name    string `json:"name,omitempty"`
	Family  string `json:"family,omitempty" config:"short"`
	Plugin  string `json:"plugin,omitempty"`
	SHA256  string `json:"sha256,omitempty"`
	Reflect bool   `json:"reflect,omitempty"`
	// Covariance overrides the config's, key by key.
	Covariance Covariance         `json:"covariance,omitzero"`
	Fixed      map[string]float64 `json:"fixed,omitempty"`
	Start      map[string]float64 `json:"start,omitempty"`
	Free       []string           `json:"free,omitempty"`
	Options    map[string]string  `json:"options,omitempty"`
}

// Plugins says where outside families are, and how long to wait for one.
type Plugins struct {
	Folders []string `json:"folders,omitempty"`
	// Covariates are further columns of the stations, which a plugin reads.
	Covariates []string `json:"covariates,omitempty"`
	// Timeout is the number of seconds that a plugin may stay silent in a call.
	Timeout float64 `json:"timeout,omitempty"`
}

// Scores asks for more than the scores at the held-out stations.
type Scores struct {
	// Folds is the number of folds of a cross-validation over stations, or 0.
	Folds   int      `json:"folds,omitempty"`
	Periods []Period `json:"periods,omitempty"`
}

// A Period is a named range of dates, both ends included.
type Period struct {
	Name string `json:"name"`
	From string `json:"from"`
	To   string `json:"to"`
}

// NamedModels returns the models, where each without a name is called after its
// family or plugin: m2, m2-reflected, and m2-2 for a second of the same kind.
func (c Config) NamedModels() []Model {
	models := slices.Clone(c.Models)
	taken := map[string]bool{}
	for _, m := range c.Models {
		taken[m.Name] = true
	}
	for i, m := range c.Models {
		if m.Name != "" {
			continue
		}
		base := m.Family
		if base == "" {
			base = strings.TrimSuffix(filepath.Base(m.Plugin), filepath.Ext(m.Plugin))
		}
		if m.Reflect {
			base += "-reflected"
		}
		name := base
		for n := 2; taken[name]; n++ {
			name = fmt.Sprintf("%s-%d", base, n)
		}
		models[i].Name, taken[name] = name, true
	}
	return models
}
