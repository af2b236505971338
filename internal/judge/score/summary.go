package score

import (
	"math"

	"github.com/tailfield/tailfield/framework/result"
)

// Summarise scores records overall, by station and on the chosen days. It returns
// nil if none has an estimate.
func Summarise(records []Record, days Days) *result.Holdout {
	var all, lowest, highest tally
	periods := make([]tally, len(days.periods))
	byStation := map[string]*tally{}
	var firsts []Record // of each station, in order
	unpredicted := 0
	for _, r := range records {
		if !finite(r.Estimate) {
			unpredicted++
			continue
		}
		if byStation[r.Station] == nil {
			byStation[r.Station], firsts = new(tally), append(firsts, r)
		}
		byStation[r.Station].add(r)
		all.add(r)
		if days.lowest[r.Row] {
			lowest.add(r)
		}
		if days.highest[r.Row] {
			highest.add(r)
		}
		for i, p := range days.periods {
			if p.first <= r.Row && r.Row < p.end {
				periods[i].add(r)
			}
		}
	}
	if all.n == 0 {
		return nil
	}
	h := &result.Holdout{Scores: *all.scores(), Unpredicted: unpredicted, Lowest: lowest.scores(), Highest: highest.scores(), Rain: rainScores(records)}
	for i, p := range days.periods {
		if s := periods[i].scores(); s != nil {
			h.Periods = append(h.Periods, result.PeriodScores{Name: p.Name, From: p.From, To: p.To, Scores: *s})
		}
	}
	for _, r := range firsts {
		h.Stations = append(h.Stations, result.StationScores{Station: r.Station, Distance: r.Distance, Scores: *byStation[r.Station].scores()})
	}
	return h
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

type tally struct {
	n, withLaw, covered   int
	errors, squares, crps float64
	pit                   [10]int
}

func (t *tally) add(r Record) {
	e := r.Estimate - r.Observed
	t.n++
	t.errors += e
	t.squares += e * e
	if !finite(r.CRPS) {
		return
	}
	t.withLaw++
	t.crps += r.CRPS
	t.pit[min(len(t.pit)-1, int(r.PIT*float64(len(t.pit))))]++
	if r.Q05 <= r.Observed && r.Observed <= r.Q95 && (!r.OnLimit || math.Abs(r.PIT-0.5) <= 0.45) {
		t.covered++
	}
}

func (t *tally) scores() *result.Scores {
	if t.n == 0 {
		return nil
	}
	// JSON has no infinity, which the squares of a wild model can reach.
	rmse := min(math.Sqrt(t.squares/float64(t.n)), math.MaxFloat64)
	s := &result.Scores{N: t.n, RMSE: rmse, Bias: t.errors / float64(t.n)}
	if n := float64(t.withLaw); n > 0 {
		s.CRPS, s.Coverage90, s.PIT = new(t.crps/n), new(float64(t.covered)/n), t.pit[:]
	}
	return s
}
