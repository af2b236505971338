package result

// Diagnostics say how well a margin leaves scores that are standard normal and
// independent in time.
type Diagnostics struct {
	// Readings counts the values, and Lost those that have no residual because a lag is missing.
	Readings int `json:"readings"`
	Lost     int `json:"lost"`
	// Spacing is the number of time steps in one lag: 7 for weekly dates, and mostly 1.
	Spacing int `json:"spacing"`
	// Autocorrelations are the stations' mean at lag 1, 2 and so on.
	Autocorrelations []*float64 `json:"autocorrelations"`
	// Yearly is their mean at the lag of a year. It is nil for a record of under three years.
	Yearly *Correlation `json:"yearly,omitempty"`
	// Correlated and Misfit count the stations whose Ljung-Box and
	// Kolmogorov-Smirnov p-values are below 0.01.
	Correlated int `json:"correlated"`
	Misfit     int `json:"misfit"`

	Stations []StationDiagnostics `json:"stations"`
	Warnings []string             `json:"warnings,omitempty"`
}

// StationDiagnostics are the checks of one station's normal scores. A test or
// an autocorrelation is nil where there are too few of them.
type StationDiagnostics struct {
	Station           string     `json:"station"`
	Residuals         int        `json:"residuals"`
	Lost              int        `json:"lost"`
	Autocorrelations  []*float64 `json:"autocorrelations"`
	LjungBox          *Test      `json:"ljung_box,omitempty"`
	KolmogorovSmirnov *Test      `json:"kolmogorov_smirnov,omitempty"`
}

// A Test is the outcome of a test of a hypothesis.
type Test struct {
	Statistic float64 `json:"statistic"`
	// DF is the degrees of freedom, for a test that has them.
	DF     int     `json:"df,omitempty"`
	PValue float64 `json:"p_value"`
}

// A Correlation is one in time.
type Correlation struct {
	// Lag is in time steps, and Pairs is the number of pairs of dates that lie so far apart.
	Lag   int     `json:"lag"`
	Pairs int     `json:"pairs"`
	Value float64 `json:"value"`
}
