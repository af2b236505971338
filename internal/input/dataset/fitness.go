package dataset

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/dated"
	"github.com/tailfield/tailfield/internal/input/limits"
)

const (
	// enough is the number of values from which sameness is no longer chance.
	enough = 10
	// Ties at one value are refused from this share of all values, and pointed out from the second.
	refusedTies, heavyTies = 0.5, 0.1
)

// Modellable returns the reason why the data cannot be modelled, or nil.
func (d *Dataset) Modellable() error {
	for _, refuse := range []func() error{d.refuseUniforms, d.refuseImpossible, d.refuseTies, d.refuseConstant, d.refuseTwins, d.refuseCovariates, d.refuseHoldout} {
		if err := refuse(); err != nil {
			return err
		}
	}
	return nil
}

// BearsExactZeros reports whether the data would be Modellable if no zero counted as censored.
func (d *Dataset) BearsExactZeros() bool {
	continuous := *d
	continuous.config.Margin.Family = "skew-t"
	return continuous.Modellable() == nil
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
	return fault.Input("station %s has the value %g%s, but margin.family uniform needs values strictly between 0 and 1; %s",
		p.Stations[cell%p.Values.Cols].ID, p.Values.Data[cell], words.On(p.Calendar.Label(cell/p.Values.Cols)), way)
}

// ties describes the repeated values of a record.
type ties struct {
	commonest float64
	share     float64 // of the commonest
	distinct  int
	present   float64 // values in all
}

func tiesOf(all []float64) ties {
	const most = 200_000 // An even sample of that many settles a share.
	var values []float64
	for i, stride := 0, len(all)/most+1; i < len(all); i += stride {
		// The offset varies, so that a stride cannot keep to a few stations.
		if v := all[min(i+i/stride%stride, len(all)-1)]; !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	slices.Sort(values)
	t := ties{present: float64(floats.Count(isPresent, all))}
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

func (d *Dataset) refuseTies() error { return d.RefuseTies(d.bounds()) }

// RefuseTies refuses readings that are too much alike for a margin with some bounds.
func (d *Dataset) RefuseTies(b limits.Bounds) error {
	if d.Summary.Values < enough || d.config.Margin.Family == "uniform" && d.Summary.Times < enough {
		return nil
	}
	switch t := tiesOf(limits.Exact(d.Panel.Values, b.Sides(d.Panel)).Data); {
	case d.Summary.Min == d.Summary.Max:
		return fault.Input("every value is %g, so there is nothing to model; check data.columns.value", d.Summary.Min)
	case t.distinct < 3 && b.Sides(d.Panel).Rows > 0:
		return fault.Input("nearly all of the %d values are censored, with %s between the limits, which shows no law; use a longer record", d.Summary.Values, words.Count(t.distinct, "different value"))
	case t.share >= refusedTies && t.commonest == 0 && d.Summary.Min < 0:
		cell := slices.Index(d.Panel.Values.Data, d.Summary.Min)
		return fault.Input("%.0f%% of the values are zeros, as in daily rain, but station %s reads %g%s; list that in data.trace if it stands for nearly 0, or in data.missing",
			100*t.share, d.Panel.Stations[cell%d.Panel.Values.Cols].ID, d.Summary.Min, words.On(d.Panel.Calendar.Label(cell/d.Panel.Values.Cols)))
	case t.share >= refusedTies && t.commonest == 0:
		return fault.Input("%.0f%% of the values are zeros, as in daily rain, and a continuous margin does not fit them; set margin.family to rain", 100*t.share)
	case t.share >= refusedTies:
		return fault.Input("%.0f%% of the values are %g, and a continuous margin does not fit such ties; if that number stands for no reading list it in data.missing, or if it is a limit or a bound, write it like <0.5 or give margin.bounds", 100*t.share, t.commonest)
	}
	return nil
}

func isPresent(v float64) bool { return !math.IsNaN(v) }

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
func (d *Dataset) Series() [][]float64 { return seriesOf(d.Panel.Values) }

func seriesOf(values framework.Matrix) [][]float64 {
	series := make([][]float64, values.Cols)
	for j, column := range columnsOf(values) {
		series[j] = slices.Clone(column)
	}
	return series
}

// columnsOf yields each station's values in turn, in one slice.
func columnsOf(values framework.Matrix) iter.Seq2[int, []float64] {
	return func(yield func(int, []float64) bool) {
		series := make([]float64, values.Rows)
		for j := range values.Cols {
			for row := range series {
				series[row] = values.At(row, j)
			}
			if !yield(j, series) {
				return
			}
		}
	}
}

func (d *Dataset) refuseConstant() error {
	for j, values := range columnsOf(d.Exact()) {
		if id := d.Panel.Stations[j].ID; isConstant(values, enough) && !d.oftenCensored(j, values) {
			v := values[slices.IndexFunc(values, isPresent)]
			return fault.Input("station %s always reads %g, as a stuck instrument does; leave it out with data.exclude: [%q]", id, v, id)
		}
	}
	return nil
}

// oftenCensored reports whether a quarter of a station's readings are, given its exact ones. A coarse gauge may have one amount beside its zeros.
func (d *Dataset) oftenCensored(station int, exact []float64) bool {
	return 4*floats.Count(isPresent, exact) <= 3*floats.Count(isPresent, d.Panel.Values.Select(nil, []int{station}).Data)
}

// refuseTwins refuses a network that is all copies of one series, whose likelihood has no maximum. A few copies get a warning.
func (d *Dataset) refuseTwins() error {
	if len(d.Panel.Stations) < 2 {
		return nil
	}
	firstTwo := seriesOf(d.Exact().Select(nil, []int{0, 1}))
	if _, ok := isCopy(firstTwo[1], firstTwo[0]); !ok {
		return nil
	}
	if descriptions, _ := d.copies(); len(descriptions) == len(d.Panel.Stations)-1 {
		return fault.Input("all stations have identical readings (%s), so their dependence has no estimate; add stations with readings of their own", words.List(descriptions, 3))
	}
	return nil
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
	for _, name := range dated.Without(namedCovariates(d.config), d.Panel.Stations) {
		switch ids := d.lacking(name); {
		case len(Indicators(name, d.Summary.Covariates)) > 0:
		case len(ids) == len(d.Panel.Stations):
			return fault.Input("the config uses the covariate %q%s, which no station has; add that column to the stations or the readings, give it in data.fields, or remove it from the config",
				name, words.Hint(name, slices.Concat(d.Summary.Covariates, d.Summary.Dated)))
		case ids != nil:
			return fault.Input("the covariate %q is missing or not a number for %s (%s); fill it in, leave them out with data.exclude, or remove it from the config",
				name, words.Count(len(ids), "station"), words.List(ids, 8))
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
