package result

import "github.com/tailfield/tailfield/framework"

// Data says what was read, and how it was understood.
type Data struct {
	// Stations and Times count those that have a value, held-out ones included.
	Stations int `json:"stations"`
	Times    int `json:"times"`
	Values   int `json:"values"`
	// Censored counts the values that were written as limits. Mean, Min and Max take them as they are written.
	Censored int     `json:"censored,omitempty"`
	Mean     float64 `json:"mean"`
	Min      float64 `json:"min"`
	Max      float64 `json:"max"`
	Units    string  `json:"units,omitempty"`

	// Step is day, month, integer or none, and First and Last are the ends of the record, empty for none.
	Step  framework.Step `json:"step"`
	First string         `json:"first"`
	Last  string         `json:"last"`
	Gaps  Gaps           `json:"gaps"`

	// Planar is true for x and y. Bounds is west, south, east and north.
	Planar bool       `json:"planar"`
	Bounds [4]float64 `json:"bounds"`
	// EPSG names the system of x and y, if it is known.
	EPSG int `json:"epsg,omitempty"`
	// DistanceUnit is that of every distance in the result: km, m, ft, or "units of x and y".
	DistanceUnit string `json:"distance_unit,omitempty"`
	// Covariates lists those that at least one station has.
	Covariates []string `json:"covariates,omitempty"`
	// Dated lists those that change by date, which are not among the others.
	Dated   []string `json:"dated_covariates,omitempty"`
	Holdout []string `json:"holdout,omitempty"`

	Sources []Source   `json:"sources,omitempty"`
	LeftOut []Omission `json:"left_out,omitempty"`
	// Notes say what was done on the way in. Warnings are what deserves a second look.
	Notes    []string  `json:"notes,omitempty"`
	Warnings []string  `json:"warnings,omitempty"`
	Suspects []Suspect `json:"suspects,omitempty"`
	// MoreSuspects counts the milder ones that Suspects leaves out.
	MoreSuspects int `json:"more_suspects,omitempty"`
}

// Gaps describes what the record lacks.
type Gaps struct {
	// Values is the number of empty places in the table of stations by times.
	Values int `json:"values"`
	// Times is the number of steps between the first and the last without any value.
	Times int `json:"times"`
	// Stations is the number that lack a value, and Fewest the count of the one with the fewest.
	Stations int `json:"stations"`
	Fewest   int `json:"fewest_values"`
}

// A Source is one or more files that were read in the same way.
type Source struct {
	// Files are names without their folders.
	Files []string `json:"files"`
	// Layout is long, wide, by-date (a column per date), or stations.
	Layout string `json:"layout"`
	Format string `json:"format"`
	// Columns maps a role, such as station or value, to the column that has it.
	Columns map[string]string `json:"columns"`
}

// An Omission is a number of rows, values or stations that were left out for one reason.
type Omission struct {
	Count    int      `json:"count"`
	What     string   `json:"what"` // row, value or station
	Reason   string   `json:"reason"`
	Stations []string `json:"stations,omitempty"`
}

// A Suspect is data that look wrong. They are modelled as they are until the config says otherwise.
type Suspect struct {
	// Kind is place, outlier, repeats or shift.
	Kind    string `json:"kind"`
	Station string `json:"station"`
	// Date is the date as the files give it. A place, a shift and an undated sample have none.
	Date   string `json:"date,omitempty"`
	Reason string `json:"reason"`
	// Config is the line that, under data, would exclude or shift them.
	Config string `json:"config"`
}
