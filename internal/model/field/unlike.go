package field

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/model/calibrate"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
)

// added are the rows on which readings were added to a fit's record.
type added struct {
	*framework.Panel
	margin framework.FittedMargin
	scores copula.Scores
	// changed marks those readings.
	changed []bool
}

// JudgeAdded refuses added readings that a model cannot take, and says where they do not look like the record that it was fitted to.
func JudgeAdded(ctx context.Context, s *fit.Set, m *fit.Model) (doubts []string, err error) {
	rows, changed := dataset.Changes(s.Data.Panel, s.Record)
	if rows == nil {
		return nil, nil
	}
	f := m.Prediction
	a := &added{Panel: onRows(s.Data.Panel, rows), margin: f.Margin, changed: changed}
	if err := a.refuse(f.Family); err != nil {
		return nil, err
	}
	if a.margin, err = s.ForNetwork(f); err != nil {
		return nil, err
	}
	if len(fit.Lags(a.margin)) == 0 {
		a.scores = fit.ScoresOf(a.margin, a.Panel)
	} else {
		a.scores.Matrix = fit.ScoresOf(a.margin, s.Data.Panel).Select(rows, nil)
	}
	if err := coarse.Failure(a.margin); err != nil {
		return nil, err
	}
	usual, err := s.Errors(ctx, f)
	if err != nil {
		return nil, err
	}
	errors, err := f.Network(a.Stations).Errors(ctx, a.scores.Matrix, a.scores.Sides, a.Calendar.Times)
	if copula.Refused(err) {
		return nil, fault.Input("a new station lies so close to another that the model %s cannot tell them apart; leave it out, or fit again with covariance.nugget: true", m.Name)
	} else if err != nil {
		return nil, err
	}
	return slices.Concat(a.doubtLevel(), a.doubtErrors(a.exact(errors), usual.Size)), nil
}

func (a *added) refuse(family *copula.Family) error {
	transform, transformed := a.margin.(framework.Transformed)
	_, rain := a.margin.(interface{ Intermittent() })
	for i, y := range a.Values.Data {
		row, j := i/a.Values.Cols, i%a.Values.Cols
		side, why := limits.At(a.Sides, row, j), ""
		switch {
		case !a.changed[i]:
		case rain && y < 0, transformed && limits.Of(a.margin).Side(y, 0) == 0 && !(math.Abs(transform.Forward(y)) < math.Inf(1)):
			why = "lies outside what the fit's margin allows; correct it, or leave it out"
		case side != 0 && (!family.Censored || len(fit.Lags(a.margin)) > 0):
			why = "is a limit, and this model takes exact readings alone; choose another, or fit again with the new readings"
		}
		if why != "" {
			return fault.Input("station %s reads %s%v on %s, which %s", a.Stations[j].ID, limits.Sign(side), y, a.Calendar.Label(row), why)
		}
	}
	return nil
}

// exact keeps the entries of the added readings that are not censored.
func (a *added) exact(entries framework.Matrix) framework.Matrix {
	entries = limits.Exact(entries, a.scores.Sides).Select(nil, nil)
	for i, changed := range a.changed {
		if !changed {
			entries.Data[i] = math.NaN()
		}
	}
	return entries
}

// doubtLevel goes by the mean score. One date may be extreme at all stations at once, but a month hardly is.
func (a *added) doubtLevel() []string {
	z, lower := a.exact(a.scores.Matrix), limits.Of(a.margin).Lower
	var sum, count float64
	for i, score := range z.Data {
		if math.IsNaN(score) {
			continue
		}
		if transform, ok := a.margin.(framework.Transformed); ok && !math.IsInf(lower, 0) { // An amount is ranked among those of the wet days.
			dry := a.margin.At(a.Stations[i%z.Cols], a.Calendar.Times[i/z.Cols]).Score(transform.Forward(lower))
			score = -special.Quantile(min(0.999, special.CDF(-score)/special.CDF(-dry)))
		}
		sum += max(-10, min(10, score))
		count++
	}
	level, dates := sum/count, float64(len(fit.UsedRows(z)))
	if !(math.Abs(level) > 1+2.5/math.Pow(dates, 0.25)) {
		return nil
	}
	side := map[bool]string{true: "above", false: "below"}[level > 0]
	return []string{fmt.Sprintf("the added readings lie %.1f standard deviations %s what the fit expects on their dates; "+
		"check their unit, and if the climate or the season has moved on, fit again", math.Abs(level), side)}
}

// doubtErrors goes by how well the stations predict one another: all of them, and then each.
func (a *added) doubtErrors(errors framework.Matrix, usual float64) []string {
	const fewest = 5
	size, count := calibrate.Size(errors.Data)
	if usual == 0 || count == 0 {
		return nil
	}
	// A stormy date is rough everywhere, and a calm one smooth.
	room := 1.5 + 2/math.Sqrt(float64(len(fit.UsedRows(errors)))) + 5/math.Sqrt(float64(count))
	if ratio := size / usual; count >= fewest && (ratio > room || ratio < 1/room) {
		return []string{fmt.Sprintf("on the added dates the stations predict one another with errors %s times those of the fitted record, "+
			"so the intervals are doubtful; check the readings' unit, or fit again", words.Significant(ratio, 2))}
	}
	var odd []string
	for j, s := range a.Stations {
		if own, count := calibrate.Size(errors.Select(nil, []int{j}).Data); count > 0 && own > max(size, usual)*(5+10/math.Sqrt(float64(count))) {
			odd = append(odd, s.ID)
		}
	}
	if odd == nil {
		return nil
	}
	return []string{fmt.Sprintf("the added readings of %s (%s) lie far from what the other stations suggest; check them and their unit",
		words.Count(len(odd), "station"), words.List(odd, 5))}
}
