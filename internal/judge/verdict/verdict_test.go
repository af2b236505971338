package verdict

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/judge/score"
)

// autoregression has mean zero and variance one.
func autoregression(rng *rand.Rand, n int, rho float64) []float64 {
	x := []float64{rng.NormFloat64()}
	for len(x) < n {
		x = append(x, rho*x[len(x)-1]+math.Sqrt(1-rho*rho)*rng.NormFloat64())
	}
	return x
}

func TestIntervalsCoverTheMeanOfACorrelatedSeries(t *testing.T) {
	const runs, n = 300, 300
	// At ρ = 0.7, an interval that took the dates for independent would cover 59%.
	for rho, least := range map[float64]float64{0: 0.91, 0.7: 0.86} {
		rng, covered := rand.New(rand.NewPCG(1, 2)), 0.0
		for run := range runs {
			var dates []totals
			for _, x := range autoregression(rng, n, rho) {
				dates = append(dates, totals{own: x, count: 1})
			}
			if difference(dates, sums(1), uint64(run)).Standing() == result.Unclear {
				covered++
			}
		}
		if share := covered / runs; share < least || share > 0.985 {
			t.Errorf("ρ = %v: 95%% intervals cover %.3f", rho, share)
		}
	}
}

// candidate has a mean log-likelihood and a mean CRPS on each date, with noise of its own on both.
func candidate(name string, dates int, logLikelihood, crps float64) Candidate {
	rng := rand.New(rand.NewPCG(uint64(name[0]), 3))
	c := Candidate{Model: &result.Model{Name: name, Fit: result.Fit{Status: result.Converged}}, Rows: autoregression(rng, dates, 0)}
	floats.AddConst(logLikelihood-floats.Sum(c.Rows)/float64(dates), c.Rows)
	c.BIC = new(-2*floats.Sum(c.Rows) + 3*math.Log(float64(dates)))
	for row := range dates {
		loss := crps * (1 + 0.1*rng.NormFloat64())
		c.Records = append(c.Records, score.Record{Row: row, Estimate: loss, CRPS: loss})
	}
	return c
}

func changed(c Candidate, change func(*Candidate)) Candidate {
	change(&c)
	return c
}

func TestVerdicts(t *testing.T) {
	unconverged := func(c *Candidate) { c.Status = result.Unconverged }
	unscored := func(c *Candidate) { c.Records = nil }
	points := func(c *Candidate) {
		for i := range c.Records {
			c.Records[i].CRPS = math.NaN()
		}
	}
	misfit := func(rho float64) func(*Candidate) {
		return func(c *Candidate) { c.Delta, c.NoiseFloor = &result.Delta{Rho: rho}, &result.Delta{Rho: 0.05} }
	}
	const n = 200
	for name, c := range map[string]struct {
		models  []Candidate
		outcome result.Outcome
		tied    []string
		kriging result.Standing
		says    string
	}{
		"clear":       {[]Candidate{candidate("B", n, 4, 1), candidate("A", n, 5, 0.8)}, result.ClearWinner, nil, result.Better, "BIC and the scores agree"},
		"tied":        {[]Candidate{candidate("A", n, 5, 1), candidate("C", n, 1, 1), candidate("B", n, 4.98, 1)}, result.NoClearWinner, []string{"A", "B"}, result.Unclear, "could as well favour B."},
		"disagree":    {[]Candidate{candidate("A", n, 5, 1.2), candidate("B", n, 4, 0.9)}, result.ClearWinner, nil, result.Worse, "disagree: B predicts better"},
		"misfit":      {[]Candidate{changed(candidate("A", n, 5, 0.8), misfit(0.2)), changed(candidate("B", n, 4, 1), misfit(0.1))}, result.ClearWinner, nil, result.Better, "Yet B is closer to the data's rank correlations"},
		"alone":       {[]Candidate{candidate("A", n, 5, 0.8)}, result.OnlyModel, nil, result.Better, "No other model"},
		"unconverged": {[]Candidate{candidate("A", n, 5, 0.8), changed(candidate("B", n, 6, 0.5), unconverged)}, result.OnlyModel, nil, result.Better, "B reached a better BIC but did not converge"},
		"short":       {[]Candidate{candidate("A", 12, 9, 0.5), candidate("B", 12, 4, 1)}, result.NoClearWinner, []string{"A", "B"}, result.Unclear, "too few dates (12)"},
		"short lead":  {[]Candidate{candidate("A", 12, 9, 0.5)}, result.OnlyModel, nil, result.Unclear, "A is ahead of kriging"},
		"short lag":   {[]Candidate{candidate("A", 12, 9, 2)}, result.OnlyModel, nil, result.Unclear, "A is behind kriging"},
		"points":      {[]Candidate{changed(candidate("A", n, 5, 0.8), points), changed(candidate("B", n, 4, 1), points)}, result.ClearWinner, nil, result.Better, "its RMSE is 0.8"},
		"unscored":    {[]Candidate{changed(candidate("A", n, 5, 1), unscored)}, result.OnlyModel, nil, "", "No prediction was scored"},
	} {
		v := Contest{Candidates: c.models, Selected: "A", Kriging: candidate("kriging", len(c.models[0].Rows), 0, 1).Records}.Judge()
		text := strings.Join(v.Summary, " ")
		if v.Outcome != c.outcome || !slices.Equal(v.Tied, c.tied) || v.Kriging != c.kriging || v.Disagree != (name == "disagree") || !strings.Contains(text, c.says) {
			t.Errorf("%s: %+v", name, v)
		}
	}
	if v := (Contest{Candidates: []Candidate{changed(candidate("A", n, 5, 1), unconverged)}}).Judge(); v.Outcome != result.NoModel || v.Kriging != "" {
		t.Errorf("with nothing selected: %+v", v)
	}
}

func TestTheBICDifferenceHasThePenaltyAndTheStandardError(t *testing.T) {
	const n = 2000
	a, b := candidate("A", n, 5, 1), candidate("B", n, 5, 1)
	*b.BIC += 7
	d := Contest{}.bicDifference(b, a)
	// Each date's difference is twice that of two independent standard normals.
	if want := 2 * 1.96 * 2 * math.Sqrt(2*n); math.Abs(d.Estimate-7) > 1e-6 || math.Abs((d.Interval[1]-d.Interval[0])/want-1) > 0.15 {
		t.Errorf("got %v in %v, want 7 and a width of %.0f", d.Estimate, *d.Interval, want)
	}
}

func TestScoresAreComparedOnTheReadingsThatBothPredicted(t *testing.T) {
	own := []score.Record{{Row: 3, CRPS: 1}, {Row: 4, CRPS: 100}, {Row: 3, CRPS: 2}}
	other := []score.Record{{Row: 3, CRPS: 2}, {Row: 4, CRPS: math.NaN()}, {Row: 3, CRPS: 4}}
	if d := (Contest{}).scoreDifference("crps", own, other); d.Estimate != -1.5 || d.Reference != 3 || d.Interval != nil {
		t.Errorf("got %+v", d)
	}
}
