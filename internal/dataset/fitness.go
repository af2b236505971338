package dataset

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/fault"
	"github.com/tailfield/tailfield/internal/spelling"
)

const (
	// enough is the number of values from which sameness is no longer chance.
	enough = 10
	// Ties at one value are refused from this share of all values, and pointed out from the second.
	refusedTies, heavyTies = 0.5, 0.1
)

// Modellable returns the reason why the data cannot be modelled, or nil.
func (d *Dataset) Modellable() error {
	for _, refuse := range []func() error{d.refuseUniforms, d.refuseTies, d.refuseConstant, d.refuseTwins, d.refuseCovariates, d.refuseHoldout} {
		if err := refuse(); err != nil {
			return err
		}
	}
	return nil
}

func (d *Dataset) refuseUniforms() error {
	if d.config.Margin.Family != "uniform" {
		return nil
	}
	p := d.Panel
	cell := slices.IndexFunc(p.Values.Data, func(u float64) bool { return u <= 0 || u >= 1 })
	if cell < 0 {
		return nil
	}
	way := "choose another margin.family, such as ranks"
	if d.Summary.Min >= 0 && d.Summary.Max <= 1 {
		way = "a copula has no density at exactly 0 or 1, so divide ranks by n+1, or set margin.family to ranks"
	}
	return fault.Input("station %s has the value %g on %s, but margin.family uniform needs values strictly between 0 and 1; %s",
		p.Stations[cell%p.Values.Cols].ID, p.Values.Data[cell], p.Calendar.Label(cell/p.Values.Cols), way)
}

// ties describes the repeated values of a record.
type ties struct {
	commonest float64
	share     float64 // of the commonest
	distinct  int
}

func (d *Dataset) ties() ties {
	const most = 200_000 // An even sample of that many settles a share.
	var values []float64
	for i, stride := 0, len(d.Panel.Values.Data)/most+1; i < len(d.Panel.Values.Data); i += stride {
		// The offset varies, so that a stride cannot keep to a few stations.
		if v := d.Panel.Values.Data[min(i+i/stride%stride, len(d.Panel.Values.Data)-1)]; !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	slices.Sort(values)
	var t ties
	for start, end := 0, 0; start < len(values); start = end {
		for end < len(values) && values[end] == values[start] {
			end++
		}
		if share := float64(end-start) / float64(len(values)); share > t.share {
			t.commonest, t.share = values[start], share
		}
		t.distinct++
	}
	return t
}

func (d *Dataset) refuseTies() error {
	if d.Summary.Values < enough || d.config.Margin.Family == "uniform" && d.Summary.Times < enough {
		return nil
	}
	switch t := d.ties(); {
	case d.Summary.Min == d.Summary.Max:
		return fault.Input("every value is %g, so there is nothing to model; check data.columns.value", d.Summary.Min)
	case t.share >= refusedTies && t.commonest == 0:
		return fault.Input("%.0f%% of the values are zeros, as in daily rain, and a continuous margin does not fit them; model means over longer periods, as with data.average: month", 100*t.share)
	case t.share >= refusedTies:
		return fault.Input("%.0f%% of the values are %g, and a continuous margin does not fit such ties; if that number stands for no reading list it in data.missing, or else try data.average: month", 100*t.share, t.commonest)
	}
	return nil
}

// isConstant reports whether there are at least so many values, and all the same.
func isConstant(values []float64, least int) bool {
	first, count := 0.0, 0
	for _, v := range values {
		if math.IsNaN(v) {
			continue
		}
		if count++; count == 1 {
			first = v
		} else if v != first {
			return false
		}
	}
	return count >= least
}

// Series returns each station's values in time order.
func (d *Dataset) Series() [][]float64 {
	values := d.Panel.Values
	series := make([][]float64, values.Cols)
	for j := range series {
		series[j] = make([]float64, values.Rows)
		for row := range series[j] {
			series[j][row] = values.At(row, j)
		}
	}
	return series
}

func (d *Dataset) refuseConstant() error {
	for j, values := range d.Series() {
		if id := d.Panel.Stations[j].ID; isConstant(values, enough) {
			v := values[slices.IndexFunc(values, func(v float64) bool { return !math.IsNaN(v) })]
			return fault.Input("station %s always reads %g, as a stuck instrument does; leave it out with data.exclude: [%q]", id, v, id)
		}
	}
	return nil
}

// refuseTwins finds two stations that agree wherever both have a value. Their correlation of 1 makes any likelihood unbounded.
func (d *Dataset) refuseTwins() error {
	series := d.Series()
	for j, a := range series {
		for k, b := range series[:j] {
			if shared := identical(a, b); shared >= 2*enough || shared >= enough && shared == len(a) {
				first, second := d.Panel.Stations[k].ID, d.Panel.Stations[j].ID
				return fault.Input("stations %s and %s have identical readings on all %d dates that they share, so one is a copy; leave it out with data.exclude: [%q]", first, second, shared, second)
			}
		}
	}
	return nil
}

// identical returns the number of times at which both series have a value, or 0 if they ever differ.
func identical(a, b []float64) int {
	shared := 0
	for t, v := range a {
		if v == b[t] {
			shared++
		} else if !math.IsNaN(v) && !math.IsNaN(b[t]) {
			return 0
		}
	}
	return shared
}

// lacking lists the stations without a covariate.
func (d *Dataset) lacking(name string) []string {
	var ids []string
	for _, s := range d.Panel.Stations {
		if _, ok := s.Covariates[name]; !ok {
			ids = append(ids, s.ID)
		}
	}
	return ids
}

func (d *Dataset) refuseCovariates() error {
	for _, name := range namedCovariates(d.config) {
		switch ids := d.lacking(name); {
		case len(ids) == len(d.Panel.Stations):
			return fault.Input("the config uses the covariate %q%s, which no station has; add that column to the stations, or remove it from the config", name, spelling.Hint(name, d.Summary.Covariates))
		case ids != nil:
			return fault.Input("the covariate %q is missing or not a number for %s (%s); fill it in, leave them out with data.exclude, or remove it from the config",
				name, spelling.Count(len(ids), "station"), spelling.List(ids, 8))
		}
	}
	return nil
}

func (d *Dataset) refuseHoldout() error {
	if left := len(d.Panel.Stations) - len(d.Holdout); len(d.Holdout) > 0 && left < 2 {
		return fault.Input("data.holdout takes %d of the %d stations, which leaves too few to fit; hold out fewer", len(d.Holdout), len(d.Panel.Stations))
	}
	return nil
}

// addCautions warns of what can be modelled, but perhaps should not be.
func (d *Dataset) addCautions() {
	l, s, p := log{&d.Summary}, &d.Summary, d.Panel
	if t := d.ties(); s.Values >= 10*enough && t.share < refusedTies && (t.share >= heavyTies || t.distinct < 20) {
		l.warn("the values are heavily tied: %d different ones, and %.0f%% are %g; the margins are continuous, so tail measures and likelihoods are doubtful", t.distinct, 100*t.share, t.commonest)
	}
	var flat []string
	for row := range p.Values.Rows {
		if isConstant(p.Values.Row(row), max(4, min(enough, p.Values.Cols/2))) {
			flat = append(flat, p.Calendar.Label(row))
		}
	}
	if flat != nil && s.Min < s.Max {
		l.warn("all stations read the same on %s (%s), which inflates their dependence; if that is a fault, add to data.exclude: {dates: [%s]}", spelling.Count(len(flat), "date"), spelling.List(flat, 5), flat[0])
	}
	if ids := d.lacking(elevation); ids != nil && len(ids) < s.Stations {
		l.warn("elevation is missing for %s (%s); fill it in, or leave them out with data.exclude, to use it", spelling.Count(len(ids), "station"), spelling.List(ids, 8))
	}
	if s.Gaps.Fewest < enough && s.Times >= 3*enough {
		l.warn("some stations have as few as %s; data.min_values drops such stations", spelling.Count(s.Gaps.Fewest, "value"))
	}
	if gap := leastGap(p.Calendar); gap > 1 && s.Times >= enough {
		l.warn("no two dates are closer than %d steps, and lags follow the calendar, so no reading has a lag; set margin.ar to 0", gap)
	}
	d.cautionOfPlaces()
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
	// Planar coordinates this small start near their origin, and degrees rarely do.
	offset := max(west, -east, south, -north)
	if s.Planar && d.config.Data.EPSG == 0 && west >= -180 && east <= 360 && south >= -90 && north <= 90 && offset > 5 && offset > min(east-west, north-south)/2 {
		l.warn("x and y look like degrees, but are used as planar coordinates, which distorts distances; if they are degrees, set data.epsg to %d", epsgDegrees)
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
		l.warn("some stations share a place (%s), which only a covariance with a nugget allows", spelling.List(pairs, 4))
	}
}
