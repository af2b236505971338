package result

// Scores measure a set of predictions against the readings.
type Scores struct {
	// N is the number of readings scored. It is never 0.
	N    int     `json:"n"`
	RMSE float64 `json:"rmse"`
	// Bias is the mean of estimate − reading.
	Bias float64 `json:"bias"`
	// CRPS and Coverage90, the share of readings between the 5% and 95% quantiles,
	// are nil for a predictor of point values.
	CRPS       *float64 `json:"crps,omitempty"`
	Coverage90 *float64 `json:"coverage_90,omitempty"`
	// PIT counts the readings by the tenth of the predictive law in which they fell.
	PIT []int `json:"pit,omitempty"`
}

// A Holdout scores a predictor at stations that it has not seen. The first 10
// time steps are not scored, unless they are among the last 10.
type Holdout struct {
	Scores
	// Unpredicted counts the readings for which the predictor gave nothing.
	Unpredicted int `json:"unpredicted,omitempty"`
	// Lowest and Highest are over the 5% of time steps on which the network's
	// readings lay farthest below and above their stations' means.
	Lowest   *Scores         `json:"lowest,omitempty"`
	Highest  *Scores         `json:"highest,omitempty"`
	Periods  []PeriodScores  `json:"periods,omitempty"`
	Stations []StationScores `json:"stations,omitempty"`
	// Rain is nil unless the readings pile up at zero, and the predictor gives a law.
	Rain *Rain `json:"rain,omitempty"`
}

// Rain scores the chances that were given to a wet day and to heavy rain.
type Rain struct {
	// Heavy is the amount that a tenth of the training stations' wet days exceed.
	Heavy      float64 `json:"heavy"`
	BrierWet   float64 `json:"brier_wet"`
	BrierHeavy float64 `json:"brier_heavy"`
	// Reliability groups the readings by tenths of their chance of rain.
	Reliability []Reliability `json:"reliability"`
}

// Reliability sets the mean chance of rain that N readings were given against the share that were wet.
type Reliability struct {
	N         int     `json:"n"`
	Predicted float64 `json:"predicted"`
	Observed  float64 `json:"observed"`
}

// PeriodScores are the scores over a range of dates that the config names.
type PeriodScores struct {
	Name string `json:"name"`
	From string `json:"from"`
	To   string `json:"to"`
	Scores
}

// StationScores are the scores at one held-out station.
type StationScores struct {
	Station string `json:"station"`
	// Distance is to the nearest training station, in km or the planar unit.
	Distance float64 `json:"distance"`
	Scores
}

// Joint scores a model by the joint density of the held-out stations' readings
// given the other stations', in the data's units. Higher is better.
type Joint struct {
	// N is the number of readings scored.
	N          int     `json:"n"`
	LogDensity float64 `json:"log_density"`
	PerReading float64 `json:"per_reading"`
}
