package fill

import (
	"cmp"
	"context"
	"io"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/sheet"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/judge/score"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// Try hides a share of each station's readings, fills them, and scores that.
func Try(ctx context.Context, s *fit.Set, q Query, share float64) (*result.Holdout, error) {
	if !(share > 0 && share <= 0.5) {
		return nil, fault.Input("a share of %v cannot be hidden; give --hide one above 0 and up to 0.5, such as 0.1", share)
	}
	whole := s.Data.Panel
	rng := rand.New(rand.NewPCG(work.Seed(*cmp.Or(q.Seed, &s.Config.Seed), "hide"), 0))
	j, err := q.open(ctx, s, hide(whole, share, rng))
	if err != nil {
		return nil, err
	}
	defer j.Close()
	rules, records := score.RulesFor(s.Training, j.Margin()), make([][]score.Record, len(whole.Stations))
	err = work.Each(ctx, len(records), func(station int) error {
		return j.Station(ctx, station, func(predictions []framework.Prediction, _ field.Lasting) error {
			for _, r := range rules.OfStation(whole, station, j.Rows[station], predictions) {
				if math.IsNaN(j.record.Values.At(r.Row, station)) { // a limit that was not hidden is filled too
					records[station] = append(records[station], r)
				}
			}
			return nil
		})
	})
	scores := score.Summarise(slices.Concat(records...), score.Days{})
	if err == nil && scores == nil {
		err = fault.Input("no reading was hidden on these dates; give more dates, or a larger share to --hide")
	}
	return scores, err
}

// hide takes readings out in runs as long as the record's own gaps, since a long gap is harder to fill than many short ones.
func hide(p *framework.Panel, share float64, rng *rand.Rand) *framework.Panel {
	hidden, lengths := *p, gapLengths(p)
	hidden.Values, hidden.Sides = p.Values.Select(nil, nil), p.Sides.Select(nil, nil)
	for j := range p.Stations {
		var rows []int
		for row := range p.Values.Rows {
			if !math.IsNaN(p.Values.At(row, j)) {
				rows = append(rows, row)
			}
		}
		for left := min(len(rows)-1, int(share*float64(len(rows))+rng.Float64())); left > 0; {
			length := min(left, lengths[rng.IntN(len(lengths))])
			first := rng.IntN(len(rows) - length + 1)
			for _, row := range rows[first : first+length] {
				if hidden.Values.Set(row, j, math.NaN()); p.Sides.Rows > 0 {
					hidden.Sides.Set(row, j, 0)
				}
			}
			rows, left = slices.Delete(rows, first, first+length), left-length
		}
	}
	hidden.Sides = limits.Trimmed(hidden.Sides)
	return &hidden
}

// gapLengths lists those of the runs of missing values, or a single date if there are none.
func gapLengths(p *framework.Panel) (lengths []int) {
	for j := range p.Stations {
		inGap := false
		for row := range p.Values.Rows {
			missing := math.IsNaN(p.Values.At(row, j))
			if missing && inGap {
				lengths[len(lengths)-1]++
			} else if missing {
				lengths = append(lengths, 1)
			}
			inGap = missing
		}
	}
	if lengths == nil {
		return []int{1}
	}
	return lengths
}

// WriteScores writes CSV with a row for all stations, whose name is empty, and then one for each.
func WriteScores(w io.Writer, h *result.Holdout) error {
	var out sheet.Sheet
	add := func(station string, s result.Scores) {
		unknown := new(math.NaN())
		out.Text(station).Int(s.N).Numbers([]float64{s.RMSE, s.Bias, *cmp.Or(s.CRPS, unknown), *cmp.Or(s.Coverage90, unknown)}).End()
	}
	out.Text("station", "n", "rmse", "bias", "crps", "coverage_90").End()
	add("", h.Scores)
	for _, s := range h.Stations {
		add(s.Station, s.Scores)
	}
	return out.Flush(w)
}
