// Package dataset turns the user's tables into a panel of readings, and says what it understood.
package dataset

import (
	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
)

// A Dataset is the readings that a config names.
type Dataset struct {
	// Panel has every station with a value, in the order of their ids. A gap is NaN.
	Panel *framework.Panel
	// Holdout lists the held-out stations, in increasing order.
	Holdout []int
	Summary result.Data
	Form    Form
	// Names has, by id, the names that the stations file gives beside the ids.
	Names map[string]string
	// Repeats lists the values that are the mean of several readings that differ.
	Repeats []Repeat
	// TerrainHeights is true if the stations' elevations are those of map.grid.
	TerrainHeights bool
	// Added names the files whose readings were added to a record, if any were.
	Added More

	config config.Config
	shifts map[string]int
}

// A Form is the shape in which the readings came, so that others can be written in it.
type Form struct {
	// Wide is true for a column per station, and false for a row per reading.
	Wide bool `json:"wide"`
	// Station, Date and Value are the names of the columns.
	Station string `json:"station"`
	Date    string `json:"date"`
	Value   string `json:"value"`
	// DateOrder is that of dates such as 01/02/2003, and Comma is true for decimal commas.
	DateOrder string `json:"date_order,omitempty"`
	Comma     bool   `json:"comma,omitempty"`
}

// A Repeat is a place in the panel for which the files give readings from Low to High.
type Repeat struct {
	Row, Station int
	Low, High    float64
}

// FileDate returns the date that the files give a value, before any shift of its station.
func (d *Dataset) FileDate(row, station int) string {
	calendar := d.Panel.Calendar
	if d.config.Data.Average == "month" {
		return calendar.Label(row)
	}
	return calendar.Step.Format(calendar.Times[row] - d.Shift(station))
}

// Shift returns the number of steps that the config adds to a station's dates.
func (d *Dataset) Shift(station int) int { return d.shifts[d.Panel.Stations[station].ID] }
