package verdict

import (
	"slices"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/judge/measure"
	"github.com/tailfield/tailfield/internal/judge/score"
)

func withRMSE(rmse float64) result.Skill {
	return result.Skill{Holdout: &result.Holdout{Scores: result.Scores{RMSE: rmse}}}
}

// fitting is a contest in which A leads B, and both fit.
func fitting() Contest {
	c := Contest{
		Candidates: []Candidate{candidate("A", 200, 5, 1), candidate("B", 200, 4.98, 1)}, Selected: "A",
		Baselines: []result.Baseline{{Name: "kriging", Skill: withRMSE(1.05)}, {Name: "idw", Skill: withRMSE(2)}},
		Margin: &result.Diagnostics{
			Yearly:   &result.Correlation{Lag: 12, Pairs: 144, Value: 0.2},
			Stations: []result.StationDiagnostics{{KolmogorovSmirnov: &result.Test{Statistic: 0.02, PValue: 1e-9}}},
		},
		Chi: &measure.Chi{Cells: []measure.Cell{{Tail: measure.Lower, Share: 0.05, Data: 0.5}}},
	}
	for i := range c.Candidates {
		m := &c.Candidates[i]
		m.Skill, m.Delta, m.NoiseFloor = withRMSE(1), &result.Delta{Rho: 0.02}, &result.Delta{Rho: 0.002}
		m.Chi = []measure.Envelope{{Mean: 0.48, Low: 0.47, High: 0.49}}
	}
	return c
}

func TestEachMisfitIsSaidAndNoTrifleIs(t *testing.T) {
	if v := fitting().Judge(); len(v.Misfits) > 0 || v.Summary[0] != "Use A for maps and for joint extremes. Where a risk matters, check that it holds under the other tied models too." {
		t.Errorf("a fitting model gets %+v", v)
	}
	for says, spoil := range map[string]func(c Contest){
		"rank correlations (Δ 0.090":     func(c Contest) { c.Candidates[0].Delta.Rho = 0.09 },
		"too few joint lows":             func(c Contest) { c.Candidates[0].Chi[0] = measure.Envelope{Mean: 0.3, Low: 0.2, High: 0.4} },
		"not uniform at 1 of 1":          func(c Contest) { c.Margin.Stations[0].KolmogorovSmirnov.Statistic = 0.2 },
		"year to year (0.40 at lag 12":   func(c Contest) { c.Margin.Yearly.Value = 0.4 },
		"far above the 0.800 of kriging": func(c Contest) { c.Baselines[0].Skill = withRMSE(0.8) },
		"inverse distance weighting":     func(c Contest) { c.Baselines[1].Skill = withRMSE(0.97) },
	} {
		c := fitting()
		spoil(c)
		v := c.Judge()
		if len(v.Misfits) != 1 || !strings.Contains(v.Misfits[0], says) || !strings.Contains(v.Summary[len(v.Summary)-1], says) {
			t.Errorf("want %q alone in %q", says, v.Misfits)
		}
		if want := map[bool]string{true: "B", false: "A"}[says == "too few joint lows"]; v.ForExtremes != want || v.ForMaps != "A" {
			t.Errorf("%s: %s is for extremes and %s for maps, want %s and A", says, v.ForExtremes, v.ForMaps, want)
		}
	}
}

func TestATiedModelCanRuleAnotherOut(t *testing.T) {
	steady, behind := candidate("B", 200, 4.98, 1), candidate("B", 200, 4.96, 1)
	behind.Name = "C"
	v := Contest{Candidates: []Candidate{candidate("A", 200, 5, 1), steady, behind}, Selected: "A"}.Judge()
	if !slices.Equal(v.Tied, []string{"A", "B"}) || !strings.Contains(v.Summary[1], "clearly better than C") {
		t.Errorf("C is below B on every date, and yet: %+v", v)
	}
}

func TestNoScoreIsOverAHundredPercentLower(t *testing.T) {
	var own, other []score.Record
	for row := range 60 {
		own, other = append(own, score.Record{Row: row, CRPS: 1}), append(other, score.Record{Row: row, CRPS: 2})
	}
	other[7].CRPS = 5000
	if d := (Contest{}).scoreDifference("crps", own, other); d.Interval[0] <= -d.Reference || d.Standing() != result.Better {
		t.Errorf("the score is %s", relative(d))
	}
}
