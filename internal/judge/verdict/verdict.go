// Package verdict asks whether the differences between models are larger than
// another stretch of time would have made them, and says so in words.
package verdict

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/judge/measure"
	"github.com/tailfield/tailfield/internal/judge/score"
)

// A Candidate is a model that has not failed, with the terms of its BIC and its scores.
type Candidate struct {
	*result.Model
	// Rows holds the log-likelihood behind the BIC, date by date, with each date's effect through the
	// margin. All candidates have the same dates.
	Rows    []float64
	Records []score.Record
	Chi     []measure.Envelope
}

// A Contest is all that a verdict rests on.
type Contest struct {
	Candidates []Candidate
	// Selected names the best of those that can be trusted, if any can.
	Selected string
	// Kriging has the baseline's records, and Folded says that all records come from cross-validation.
	Kriging   []score.Record
	Folded    bool
	Baselines []result.Baseline
	// Margin and Chi describe the scores that the models were compared on. Either may be nil.
	Margin *result.Diagnostics
	Chi    *measure.Chi
	// Tunable is true if the margin takes the keys that could mend its misfits.
	Tunable bool
	// Areas is nil except for a snapshot. It gives each sample its area, and areas are resampled instead of dates.
	Areas map[string]int
	Seed  uint64
}

// Judge fills in the candidates' Differences and returns the verdict.
func (c Contest) Judge() *result.Verdict {
	v := &result.Verdict{Outcome: result.NoModel, Tied: []string{}, Score: c.scoreName()}
	if v.Score != "" {
		if v.Split = "holdout"; c.Folded {
			v.Split = "cross_validation"
		}
	}
	selected := c.find(c.Selected)
	for _, m := range c.Candidates {
		m.Differences = &result.Differences{Kriging: c.scoreDifference(v.Score, m.Records, c.Kriging)}
		if selected != nil && m.Name != selected.Name {
			m.Differences.BIC = c.bicDifference(m, *selected)
			m.Differences.Score = c.scoreDifference(v.Score, m.Records, selected.Records)
		}
	}
	if selected != nil {
		c.rank(v)
		c.comparePredictions(v)
		if d := selected.Differences.Kriging; d != nil {
			v.Kriging = d.Standing()
		}
		v.ForMaps, v.ForExtremes, v.Misfits = c.Selected, c.forExtremes(v, selected), c.misfits(selected)
		if v.Disagree {
			v.ForMaps = v.BestPredictor
		}
	}
	c.explain(v)
	return v
}

func (c Contest) find(name string) *Candidate {
	if i := slices.IndexFunc(c.Candidates, func(m Candidate) bool { return m.Name == name }); i >= 0 {
		return &c.Candidates[i]
	}
	return nil
}

// rivals lists, by BIC, the other models that could have been selected.
func (c Contest) rivals() []Candidate {
	rivals := slices.DeleteFunc(slices.Clone(c.Candidates), func(m Candidate) bool { return m.Name == c.Selected || !m.Status.Trusted() })
	slices.SortStableFunc(rivals, func(a, b Candidate) int { return cmp.Compare(*a.BIC, *b.BIC) })
	return rivals
}

// rank goes by BIC alone: held-out stations take no part in choosing.
func (c Contest) rank(v *result.Verdict) {
	v.Outcome = result.OnlyModel
	for _, m := range c.rivals() {
		v.Outcome = result.ClearWinner
		// A lead can be small but steady where the selected model's is large but unsure.
		beats := func(tied string) bool { return c.bicDifference(m, *c.find(tied)).Standing() == result.Worse }
		if m.Differences.BIC.Standing() != result.Worse && !slices.ContainsFunc(v.Tied, beats) {
			v.Tied = append(v.Tied, m.Name)
		}
	}
	if len(v.Tied) > 0 {
		v.Outcome, v.Tied = result.NoClearWinner, slices.Insert(v.Tied, 0, c.Selected)
	}
}

func (c Contest) comparePredictions(v *result.Verdict) {
	if v.Score == "" {
		return
	}
	rivals := slices.DeleteFunc(c.rivals(), func(m Candidate) bool { return m.Differences.Score == nil })
	better := slices.DeleteFunc(slices.Clone(rivals), func(m Candidate) bool { return m.Differences.Score.Standing() != result.Better })
	if v.Disagree = len(better) > 0; v.Disagree {
		rivals = better
	}
	v.BestPredictor = c.Selected
	best := 0.0
	for _, m := range rivals {
		if gap := m.Differences.Score.Estimate; gap < best {
			v.BestPredictor, best = m.Name, gap
		}
	}
}

// forExtremes keeps to the selected model unless its joint extremes are wrong. It then takes the tied model whose χ is
// closest to the data's: the likelihood weighs near pairs most, and a region's extremes hang on the far ones too.
func (c Contest) forExtremes(v *result.Verdict, selected *Candidate) string {
	if len(v.Tied) == 0 || c.wrongTail(selected, measure.Lower)+c.wrongTail(selected, measure.Upper) == "" {
		return c.Selected
	}
	return slices.MinFunc(v.Tied, func(a, b string) int { return cmp.Compare(c.chiGap(c.find(a)), c.chiGap(c.find(b))) })
}

// chiGap sums the distances from the data's χ, over the extreme tenth at either end.
func (c Contest) chiGap(m *Candidate) (sum float64) {
	for i, e := range m.Chi {
		if cell := c.Chi.Cells[i]; cell.Share <= 0.1 && finite(cell.Data+e.Mean) {
			sum += math.Abs(cell.Data - e.Mean)
		}
	}
	return sum
}

// scoreName is the best score that every scored candidate has.
func (c Contest) scoreName() (name string) {
	for _, m := range c.Candidates {
		if slices.ContainsFunc(m.Records, func(r score.Record) bool { return finite(r.CRPS) }) {
			name = "crps"
		} else if slices.ContainsFunc(m.Records, func(r score.Record) bool { return finite(r.Estimate) }) {
			return "rmse"
		}
	}
	return name
}

// bicDifference shares each BIC out among the dates, with an equal part of the penalty for each.
func (c Contest) bicDifference(own, other Candidate) *result.Difference {
	n := float64(len(own.Rows))
	penalty := func(m Candidate) float64 { return (*m.BIC + 2*floats.Sum(m.Rows)) / n }
	ownPenalty, otherPenalty := penalty(own), penalty(other)
	dates := make([]totals, len(own.Rows))
	for t := range dates {
		dates[t] = totals{ownPenalty - 2*own.Rows[t], otherPenalty - 2*other.Rows[t], 1}
	}
	d := difference(dates, sums(n), c.Seed)
	if own.LogLikelihoodError != nil && other.LogLikelihoodError != nil && d != nil && d.Interval != nil {
		// The two ends move out as if the Monte Carlo error were a further, independent one.
		noise := 1.96 * 2 * math.Hypot(*own.LogLikelihoodError, *other.LogLikelihoodError)
		d.Interval[0], d.Interval[1] = d.Estimate-math.Hypot(d.Estimate-d.Interval[0], noise), d.Estimate+math.Hypot(d.Interval[1]-d.Estimate, noise)
	}
	return d
}

func (c Contest) scoreDifference(name string, own, other []score.Record) *result.Difference {
	if name == "rmse" {
		squared := func(r score.Record) float64 { return (r.Estimate - r.Observed) * (r.Estimate - r.Observed) }
		return difference(c.paired(own, other, squared), ratios(math.Sqrt), c.Seed)
	}
	return difference(c.paired(own, other, func(r score.Record) float64 { return r.CRPS }), ratios(func(mean float64) float64 { return mean }), c.Seed)
}

// paired sums, by date or area, the losses of the readings that both predicted. Two
// predictors' records list the same readings in the same order, unless one has none.
func (c Contest) paired(own, other []score.Record, loss func(score.Record) float64) (dates []totals) {
	if len(own) != len(other) {
		return nil
	}
	for i, r := range own {
		if a, b := loss(r), loss(other[i]); finite(a + b) {
			unit := r.Row + c.Areas[r.Station]
			dates = append(dates, make([]totals, max(0, unit+1-len(dates)))...)
			dates[unit] = dates[unit].plus(totals{a, b, 1})
		}
	}
	return slices.DeleteFunc(dates, func(t totals) bool { return t.count == 0 })
}
