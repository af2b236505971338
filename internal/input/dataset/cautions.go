package dataset

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/crs"
)

// addCautions warns of what can be modelled, but perhaps should not be.
func (d *Dataset) addCautions() {
	l, s, p := log{&d.Summary}, &d.Summary, d.Panel
	exact := d.Exact()
	// Among the few readings that are not censored, the smallest step of the instrument is common.
	if t := tiesOf(exact.Data); s.Values >= 10*enough && t.share < refusedTies && (t.share*t.present >= heavyTies*float64(s.Values) || t.distinct < 20) {
		l.warn("the values are heavily tied: %d different ones, and %.0f%% are %g; the margins are continuous, so tail measures and likelihoods are doubtful", t.distinct, 100*t.share, t.commonest)
	}
	d.cautionOfMinusOne()
	d.cautionOfBlindStations(exact)
	var flat []string
	for row := range p.Values.Rows {
		if isConstant(exact.Row(row), max(4, min(enough, p.Values.Cols/2))) {
			flat = append(flat, p.Calendar.Label(row))
		}
	}
	if flat != nil && s.Min < s.Max {
		l.warn("all stations read the same on %s (%s), which inflates their dependence; if that is a fault, add to data.exclude: {dates: [%s]}", words.Count(len(flat), "date"), words.List(flat, 5), flat[0])
	}
	if descriptions, ids := d.copies(); ids != nil {
		l.warn("some stations have identical readings (%s), which overstates dependence; leave the copies out with data.exclude: [%s]",
			words.List(descriptions, 3), strings.Join(ids[:min(len(ids), 20)], ", "))
	}
	if ids := d.lacking(elevation); ids != nil && len(ids) < s.Stations {
		l.warn("elevation is missing for %s (%s); fill it in, or leave them out with data.exclude, to use it", words.Count(len(ids), "station"), words.List(ids, 8))
	}
	if s.Gaps.Fewest < enough && s.Times >= 3*enough {
		l.warn("some stations have as few as %s; data.min_values drops such stations", words.Count(s.Gaps.Fewest, "value"))
	}
	if s.Values == s.Stations && s.Times > 1 {
		l.warn("no station has more than one value; if they are samples of one survey, set data.columns.date to %s", noDate)
	}
	if gap := leastGap(p.Calendar); gap > 1 && s.Times >= enough && d.asksForLags() {
		l.warn("no two dates are closer than %d steps, and lags follow the calendar, so no reading has a lag; set margin.ar to 0", gap)
	}
	d.cautionOfPlaces()
}

// cautionOfMinusOne points out -1 below a pile of zeros, which agencies use for a trace, for no rain, or for no reading.
func (d *Dataset) cautionOfMinusOne() {
	if d.Summary.Min != -1 || slices.Contains(d.config.Data.NotMissing, -1) {
		return
	}
	zeros := 0
	for _, v := range d.Panel.Values.Data {
		if v > -1 && v < 0 {
			return
		}
		if v == 0 {
			zeros++
		}
	}
	if zeros >= enough && float64(zeros) >= heavyTies*float64(d.Summary.Values) {
		log{&d.Summary}.warn("-1 is the only negative value, and is used as a reading; list it in data.trace if it stands for nearly 0, or in data.missing")
	}
}

// cautionOfBlindStations points out those that never have an exact reading.
func (d *Dataset) cautionOfBlindStations(exact framework.Matrix) {
	if d.Summary.Times < 3*enough {
		return
	}
	var ids []string
	for j, series := range columnsOf(exact) {
		if !slices.ContainsFunc(series, isPresent) {
			ids = append(ids, d.Panel.Stations[j].ID)
		}
	}
	if ids != nil {
		log{&d.Summary}.warn("every reading is a limit or on a bound at %s (%s); if the instrument is dead, leave it out with data.exclude", words.Count(len(ids), "station"), words.List(ids, 8))
	}
}

// asksForLags reports whether the config insists on lags. Left to the data, there are none where none can be had.
func (d *Dataset) asksForLags() bool {
	if ar := d.config.Margin.AR; ar != nil {
		return *ar > 0
	}
	return d.config.Preset == "paper"
}

func leastGap(c framework.Calendar) int {
	least := math.MaxInt
	for row := 1; row < len(c.Times); row++ {
		least = min(least, c.Times[row]-c.Times[row-1])
	}
	return least
}

func (d *Dataset) cautionOfPlaces() {
	l, s := log{&d.Summary}, &d.Summary
	west, south, east, north := s.Bounds[0], s.Bounds[1], s.Bounds[2], s.Bounds[3]
	if crs.SeemsInDegrees(d.Panel.Frame) {
		l.warn("x and y look like degrees, but are used as planar coordinates, which distorts distances; if they are degrees, set data.epsg to %d", crs.WGS84)
	}
	if !s.Planar && (south > 72 || north < -60) && west >= -90 && east <= 90 {
		l.warn("every station is in a polar region, at latitudes %g to %g; are the lon and lat columns swapped?", south, north)
	}
	var pairs []string
	first := map[[3]float64]string{}
	for _, station := range d.Panel.Stations {
		if other, ok := first[station.Position]; ok {
			pairs = append(pairs, fmt.Sprintf("%s and %s", other, station.ID))
		} else {
			first[station.Position] = station.ID
		}
		if !s.Planar && station.Point[0] == 0 && station.Point[1] == 0 && (west < -20 || north > 20 || east > 20) {
			l.warn("station %s is at longitude 0 and latitude 0, which often stands for an unknown place; correct it, or leave it out with data.exclude", station.ID)
		}
	}
	if pairs != nil {
		l.warn("some stations share a place (%s), which only a covariance with a nugget allows", words.List(pairs, 4))
	}
}
