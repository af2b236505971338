package config

import "strconv"

// Data says where the readings are and how to read them.
type Data struct {
	// Stations is a table or GeoJSON file. It is optional if the readings carry coordinates.
	Stations string `json:"stations,omitempty"`
	// Observations are paths or globs.
	Observations []string `json:"observations,omitempty"`
	// Fields maps the name of a covariate to the grid that gives it: FILE, or FILE:variable.
	Fields map[string]string `json:"fields,omitempty"`
	// Holdout is a file of station ids, or a fraction such as 0.27.
	Holdout string  `json:"holdout,omitempty"`
	Columns Columns `json:"columns,omitzero"`
	Units   string  `json:"units,omitempty"`
	// EPSG names the system of x and y, which may be one of degrees.
	EPSG int `json:"epsg,omitempty"`

	// Sheet is the sheet of a workbook that holds the readings, and StationsSheet that of the stations.
	Sheet         string `json:"sheet,omitempty"`
	StationsSheet string `json:"stations_sheet,omitempty"`
	// Header names the columns of readings that have no header, and StationsHeader those of the stations.
	Header         []string `json:"header,omitempty"`
	StationsHeader []string `json:"stations_header,omitempty"`
	// Decimal is point or comma, for readings that do not tell: 1,234.
	Decimal string `json:"decimal,omitempty"`
	// DateOrder is dmy, mdy or ymd, for dates that do not tell: 01/02/2003.
	DateOrder string `json:"date_order,omitempty"`
	// TimeZone, such as Europe/Berlin, is where the day is counted for times that have a zone of their own.
	TimeZone string `json:"time_zone,omitempty"`
	// Missing lists words and numbers that stand for no reading, beside the usual ones.
	Missing []string `json:"missing,omitempty"`
	// NotMissing lists numbers that are readings although they look like such codes, or lie far outside all others.
	NotMissing []float64 `json:"not_missing,omitempty"`
	// Trace lists words and numbers that stand for an amount too small to measure, which is read as 0.
	Trace []string `json:"trace,omitempty"`
	// Flagged is keep to use the readings that failed their agency's quality check, or else drop.
	Flagged string `json:"flagged,omitempty"`

	// Keep maps a column to the values that a row must have there.
	Keep map[string][]string `json:"keep,omitempty"`
	// Exclude leaves out stations, or some of their dates as the files give them.
	Exclude []Exclusion `json:"exclude,omitempty"`
	// Shift maps a station to the number of time steps that are added to its dates.
	Shift map[string]int `json:"shift,omitempty"`
	// From and To are the first and last date to use.
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
	// Average is day or month: the step to which finer readings are averaged.
	Average string `json:"average,omitempty"`
	// MinValues drops the stations with fewer values than this.
	MinValues int `json:"min_values,omitempty"`
}

// Columns names the columns whose names are not obvious.
type Columns struct {
	// Station may join several columns: "state + county + site".
	Station   string `json:"station,omitempty"`
	Date      string `json:"date,omitempty"`
	Value     string `json:"value,omitempty"`
	Lon       string `json:"lon,omitempty"`
	Lat       string `json:"lat,omitempty"`
	X         string `json:"x,omitempty"`
	Y         string `json:"y,omitempty"`
	Elevation string `json:"elevation,omitempty"`
	// Year, Month and Day hold the parts of a date.
	Year  string `json:"year,omitempty"`
	Month string `json:"month,omitempty"`
	Day   string `json:"day,omitempty"`
}

// An Exclusion leaves out a station's Dates and those between From and To, or
// the whole station if it names none. Without a Station it applies to all of them.
type Exclusion struct {
	Station string   `json:"station,omitempty" config:"short"`
	Dates   []string `json:"dates,omitempty"`
	From    string   `json:"from,omitempty"`
	To      string   `json:"to,omitempty"`
}

// HoldoutShare returns the fraction of stations to hold out, and whether Holdout is one.
func (d Data) HoldoutShare() (float64, bool) {
	share, err := strconv.ParseFloat(d.Holdout, 64)
	return share, err == nil
}
