package result

// Risk says how likely it is that much of a region is extreme at once.
type Risk struct {
	Cases    []RiskCase `json:"cases"`
	Warnings []string   `json:"warnings,omitempty"`
}

// A RiskCase is one event in one region.
type RiskCase struct {
	Region string `json:"region"`
	// Cells is the number of sites that stand for the region.
	Cells int   `json:"cells"`
	Event Event `json:"event"`
	// Observed and Levels are set if no date was given. Every curve of the case has a value for each level.
	Observed *Observed `json:"observed,omitempty"`
	Levels   []float64 `json:"levels,omitempty"`
	// Answers has an entry per date and model, the selected model first.
	Answers []RiskAnswer `json:"answers"`
}

// An Event is that more than Share of a region lies below Level, or else Above it.
type Event struct {
	Name  string  `json:"name"`
	Level float64 `json:"level"`
	Above bool    `json:"above"`
	Share float64 `json:"share"`
}

// Observed is how often the event happened among some stations, each with the same weight.
type Observed struct {
	// Stations are those in the region or, if Nearest is set, those nearest to it.
	Stations []string `json:"stations"`
	Nearest  bool     `json:"nearest,omitempty"`
	// Of is the number of time steps on which one of them reported.
	Of       int `json:"of"`
	Steps    int `json:"steps"`
	Episodes int `json:"episodes"`
	// Curve is the share of those time steps with the event, by level.
	Curve []float64 `json:"curve,omitempty"`
}

// A RiskAnswer is what one model says of an event.
type RiskAnswer struct {
	// Date is empty for a time step of the record taken at random.
	Date  string `json:"date,omitempty"`
	Model string `json:"model"`
	Chance
	// Share, the part of the region beyond the level, and the region's Mean are set for a date.
	Share *Spread `json:"share,omitempty"`
	Mean  *Spread `json:"mean,omitempty"`
	// Region and Stations are set without a date. The second is for the stations
	// of Observed, with their gaps, and so is the one to hold against their count.
	Region   *Frequency `json:"region,omitempty"`
	Stations *Frequency `json:"stations,omitempty"`
}

// A Chance is a probability found by simulation.
type Chance struct {
	Probability float64 `json:"probability"`
	MCError     float64 `json:"mc_error"`
	// Bound is set if Probability is only a 95% bound.
	Bound Bound `json:"bound,omitempty"`
	Draws int   `json:"draws"`
}

// A Bound says on which side of a figure the truth lies.
type Bound string

// The bounds that stand in for a probability of 0 or 1.
const (
	AtMost  Bound = "at most"  // no draw reached the event
	AtLeast Bound = "at least" // every draw did
)

// A Spread sums up a distribution.
type Spread struct {
	Mean float64 `json:"mean"`
	SD   float64 `json:"sd"`
	// Quantiles are those at 5%, 25%, 50%, 75% and 95%.
	Quantiles [5]float64 `json:"quantiles"`
}

// A Frequency is how often an event happens over the record's calendar.
type Frequency struct {
	// Bound is set if the expected counts are only 95% bounds.
	Bound Bound `json:"bound,omitempty"`
	// Steps counts time steps, and Episodes unbroken runs of them.
	Steps    Count `json:"steps"`
	Episodes Count `json:"episodes"`
	// Curve is the probability of the event on a time step, by level.
	Curve []float64 `json:"curve,omitempty"`
}

// A Count is a number of time steps or episodes in one record.
type Count struct {
	Expected float64 `json:"expected"`
	MCError  float64 `json:"mc_error"`
	// Interval is a 90% interval for Expected that allows for the uncertain parameters.
	Interval *[2]float64 `json:"interval,omitempty"`
	// Range holds the count of 90% of the simulated records. With an Interval, their parameters vary too.
	Range [2]int `json:"range"`
	// PerYear is nil unless the record covers the year.
	PerYear *float64 `json:"per_year,omitempty"`
}
