package result

// A Verdict says how far the comparison can be relied on.
type Verdict struct {
	Outcome Outcome `json:"outcome"`
	// Tied lists, by BIC, the selected model and those that none listed
	// before them is clearly better than. It is empty unless the outcome is NoClearWinner.
	Tied []string `json:"tied"`
	// Score is crps, or rmse where some predictions are points. Split is holdout, or
	// cross_validation where no station is held out. Both are empty if nothing was scored.
	Score string `json:"score,omitempty"`
	Split string `json:"split,omitempty"`
	// Disagree is true if a model predicts clearly better than the selected one.
	// BestPredictor is then the best of those, and otherwise the model with the best score.
	Disagree      bool   `json:"disagree"`
	BestPredictor string `json:"best_predictor,omitempty"`
	// Kriging says how the selected model's score stands to kriging's.
	Kriging Standing `json:"kriging,omitempty"`
	// ForMaps and ForExtremes name the models to use for one site at a time, and for many at once.
	ForMaps     string `json:"for_maps,omitempty"`
	ForExtremes string `json:"for_extremes,omitempty"`
	// Misfits says, a sentence for each, where even the selected model does not fit.
	Misfits []string `json:"misfits,omitempty"`
	// Headline and Summary say all this in words.
	Headline string   `json:"headline"`
	Summary  []string `json:"summary"`
}

// An Outcome is the short form of a verdict.
type Outcome string

// The outcomes. Only models that can be selected count.
const (
	ClearWinner   Outcome = "clear winner"
	NoClearWinner Outcome = "no clear winner"
	OnlyModel     Outcome = "only model"
	NoModel       Outcome = "no model"
)

// Differences are a model's numbers minus another's, so that less than zero favours the model.
type Differences struct {
	// BIC and Score are against the selected model, which has neither.
	BIC   *Difference `json:"bic,omitempty"`
	Score *Difference `json:"score,omitempty"`
	// Kriging is the score against kriging's.
	Kriging *Difference `json:"kriging,omitempty"`
}

// A Difference between two scores is taken over the readings that both predicted.
type Difference struct {
	Estimate float64 `json:"estimate"`
	// Reference is the number that was subtracted.
	Reference float64 `json:"reference"`
	// Interval holds 95% of a block bootstrap over time, with blocks of Block
	// dates. It is nil for a record that is too short to resample.
	Interval *[2]float64 `json:"interval,omitempty"`
	Block    int         `json:"block,omitempty"`
}

// A Standing is what the interval of a difference shows.
type Standing string

// The standings.
const (
	Better  Standing = "better"
	Worse   Standing = "worse"
	Unclear Standing = "unclear"
)

// Standing is Unclear unless there is an interval, and it lies on one side of zero.
func (d *Difference) Standing() Standing {
	switch {
	case d == nil || d.Interval == nil:
	case d.Interval[1] < 0:
		return Better
	case d.Interval[0] > 0:
		return Worse
	}
	return Unclear
}
