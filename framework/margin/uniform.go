package margin

import (
	"encoding/json"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// uniform is the margin of readings that are probabilities already. With
// nothing to fit, it is also its own fitted margin and law.
type uniform struct{ restorer }

func (u uniform) Fit(training *framework.Panel) (framework.FittedMargin, error) {
	for i, v := range training.Values.Data {
		if v <= 0 || v >= 1 {
			return nil, fault.Input("%s: a uniform margin needs values strictly between 0 and 1, not %g; "+
				"for readings in their own units use the margin.family skew-t, normal or ranks", describeReading(training, i), v)
		}
	}
	return u, nil
}

func (u uniform) At(framework.Site, int) framework.Law { return u }

// Uniform implements framework.Uniform.
func (uniform) Uniform() {}

func (uniform) Summary() framework.MarginSummary {
	return framework.MarginSummary{Family: familyUniform, LogLikelihood: new(0.0), Parameters: map[string]float64{}}
}

func (uniform) Value(z float64) float64 { return special.CDF(z) }

func (uniform) Score(u float64) float64 { return special.Quantile(u) }

func (uniform) MarshalJSON() ([]byte, error) { return json.Marshal(header{stateFormat, familyUniform}) }
