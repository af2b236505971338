package risk

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

const (
	// A probe has at most probeSites sites, and at least leastProbeRows rows.
	probeSites, leastProbeRows = 32, 10_000
	// leastProbeHits is how often an event must occur for its changes to stand out of the noise.
	leastProbeHits = 300
)

// A probe measures how the parameters change a record's counts. Every process gets the
// same random numbers, so that the difference between two is mostly that of their parameters.
type probe struct {
	calendar framework.Calendar
	recorder *field.Recorder
	// picks lists the recorder's sites in proportion to their weights.
	picks   []int
	records int
	seed    uint64
	events  []result.Event
	// An event that is too rare, or too common, has a stand-in at another level. Growths take its changes back out to the event.
	levels, growths []float64
}

// A variance is that of the counts per row, on the probit scale.
type variance struct{ steps, episodes float64 }

func (r *Record) newProbe(ctx context.Context, process field.Process, events []result.Event, expected []Expectation, d driver.Draws) (_ *probe, err error) {
	rows := max(leastProbeRows, d.Count/2)
	p := &probe{calendar: r.calendar, events: events, records: (rows + r.rows() - 1) / r.rows(), seed: work.Seed(d.Seed, "probe")}
	var sites []framework.Site
	sites, p.picks = r.thin()
	if p.recorder, err = field.NewRecorder(process, sites, r.calendar); err != nil {
		return nil, err
	}
	critical := make([][]float64, len(events))
	err = p.simulate(ctx, process, func(k int, picked []float64) {
		critical[k] = append(critical[k], criticalLevel(events[k], picked))
	})
	if err != nil {
		return nil, err
	}
	for k, levels := range critical {
		least, chance := leastProbeHits/float64(len(levels)), expected[k].Chance.Probability
		standIn, growth := max(least, min(1-least, chance)), 1.0
		if standIn != chance {
			// An error in the spread moves a level in proportion to its normal score.
			growth = special.Quantile(chance) / special.Quantile(standIn)
		}
		slices.Sort(levels)
		p.levels, p.growths = append(p.levels, stat.Quantile(standIn, stat.Empirical, levels, nil)), append(p.growths, growth)
	}
	return p, nil
}

// thin picks sites at even steps of their summed weight. A heavy one is picked more than once.
func (r *Record) thin() (sites []framework.Site, picks []int) {
	summed, last := floats.CumSum(make([]float64, len(r.weights)), r.weights), -1
	for i := 0.5; i < probeSites; i++ {
		j, _ := slices.BinarySearch(summed, i/probeSites*summed[len(summed)-1])
		if j != last {
			sites, last = append(sites, r.sites[j]), j
		}
		picks = append(picks, len(sites)-1)
	}
	return sites, picks
}

// simulate visits the picked values as sign turns them for each event, on every row, record after record.
func (p *probe) simulate(ctx context.Context, process field.Process, visit func(event int, picked []float64)) error {
	recorder, err := p.recorder.With(process)
	if err != nil {
		return err
	}
	picked := make([]float64, len(p.picks))
	return recorder.Simulate(ctx, p.records, p.seed, func(_ int, values []float64) error {
		for k, e := range p.events {
			turn := sign(e)
			for i, site := range p.picks {
				picked[i] = turn * values[site]
			}
			visit(k, picked)
		}
		return nil
	})
}

// occurrences says whether each event's critical level is at most its stand-in's level, on every row.
func (p *probe) occurrences(ctx context.Context, process field.Process) ([][]bool, error) {
	occurs := make([][]bool, len(p.events))
	err := p.simulate(ctx, process, func(k int, picked []float64) {
		reached, level := 0, p.levels[k]
		for _, v := range picked {
			if v <= level {
				reached++
			}
		}
		occurs[k] = append(occurs[k], reached > criticalRank(p.events[k], len(picked)))
	})
	return occurs, err
}

// along returns the variance that one direction gives each event's counts.
func (p *probe) along(ctx context.Context, pair [2]field.Process) (variances []variance, err error) {
	var occurs [2][][]bool
	for end, process := range pair {
		if occurs[end], err = p.occurrences(ctx, process); err != nil {
			return nil, err
		}
	}
	for k := range p.events {
		lowSteps, lowEpisodes := p.count(occurs[0][k])
		highSteps, highEpisodes := p.count(occurs[1][k])
		rows, scale := float64(len(occurs[0][k])), p.growths[k]*p.growths[k]/(4*Reach*Reach)
		variances = append(variances, variance{scale * squaredChange(lowSteps, highSteps, rows), scale * squaredChange(lowEpisodes, highEpisodes, rows)})
	}
	return variances, nil
}

// count returns the steps and the episodes, in blocks of rows that are long enough to be independent.
func (p *probe) count(occurs []bool) (steps, episodes []float64) {
	const fewestBlocks = 20
	size, times := min(int(10*p.recorder.Memory), len(occurs)/fewestBlocks), p.calendar.Times
	steps, episodes = make([]float64, len(occurs)/size+1), make([]float64, len(occurs)/size+1)
	for i, now := range occurs {
		if !now {
			continue
		}
		steps[i/size]++
		if row := i % len(times); row == 0 || times[row-1] != times[row]-1 || !occurs[i-1] {
			episodes[i/size]++
		}
	}
	return steps, episodes
}

// squaredChange is that between two counts per row, on the probit scale, less what the noise between their blocks adds to it.
func squaredChange(low, high []float64, rows float64) float64 {
	probit := func(blocks []float64) float64 { return special.Quantile((floats.Sum(blocks) + 0.5) / (rows + 1)) }
	change, changes := probit(high)-probit(low), floats.SubTo(make([]float64, len(low)), high, low)
	perCount := 1 / (rows * special.PDF((probit(high)+probit(low))/2))
	if total := floats.Sum(changes); total != 0 {
		perCount = change / total
	}
	return change*change - perCount*perCount*float64(len(changes))*stat.Variance(changes, nil)
}
