package verdict

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework/result"
)

const (
	replicates = 2000
	// fewestDates is the shortest record that is resampled.
	fewestDates = 20
)

// totals are two losses, summed over some dates, and the number of terms in each.
type totals struct{ own, other, count float64 }

func (t totals) plus(u totals) totals {
	return totals{t.own + u.own, t.other + u.other, t.count + u.count}
}

func (t totals) minus(u totals) totals {
	return totals{t.own - u.own, t.other - u.other, t.count - u.count}
}

// A scale says how two mean losses are compared.
type scale struct {
	measure func(mean float64) float64
	// gap is what is resampled, and back turns a gap into a difference from the other's measure.
	gap  func(own, other float64) float64
	back func(gap, other float64) float64
}

// sums compares losses summed over n dates.
func sums(n float64) scale {
	return scale{
		measure: func(mean float64) float64 { return n * mean },
		gap:     func(own, other float64) float64 { return own - other },
		back:    func(gap, _ float64) float64 { return gap },
	}
}

// ratios compares positive scores by their logarithms, so that none is ever over 100% lower than another.
func ratios(measure func(mean float64) float64) scale {
	return scale{
		measure: measure,
		gap:     func(own, other float64) float64 { return math.Log(own / other) },
		back:    func(gap, other float64) float64 { return other * math.Expm1(gap) },
	}
}

// difference compares the mean own loss with the mean other loss, with
// a percentile interval from the circular block bootstrap of Politis and Romano.
// A date is resampled whole, so the dependence between stations is kept.
// It returns nil if there is nothing finite to compare.
func difference(dates []totals, s scale, seed uint64) *result.Difference {
	n := len(dates)
	running := make([]totals, 2*n+1) // twice round, for the blocks that wrap
	for i := range 2 * n {
		running[i+1] = running[i].plus(dates[i%n])
	}
	gap := func(t totals) float64 { return s.gap(s.measure(t.own/t.count), s.measure(t.other/t.count)) }
	all := running[n]
	d := &result.Difference{Reference: s.measure(all.other / all.count)}
	d.Estimate = s.measure(all.own/all.count) - d.Reference
	if !finite(d.Estimate) {
		return nil
	}
	if n < fewestDates {
		return d
	}
	d.Block = blockLength(dates)
	rng, draws := rand.New(rand.NewPCG(seed, 0)), make([]float64, replicates)
	for r := range draws {
		var sum totals
		for left := n; left > 0; left -= d.Block {
			start := rng.IntN(n)
			sum = sum.plus(running[start+min(left, d.Block)].minus(running[start]))
		}
		draws[r] = gap(sum)
	}
	if !finite(floats.Sum(draws)) {
		return d
	}
	slices.Sort(draws)
	// Blocks vary about the record's own mean, which costs a share block/n of their variance.
	widen := math.Sqrt(float64(n) / float64(n-d.Block))
	end := func(p float64) float64 {
		return s.back(gap(all)+widen*(stat.Quantile(p, stat.LinInterp, draws, nil)-gap(all)), d.Reference)
	}
	d.Interval = &[2]float64{end(0.025), end(0.975)}
	return d
}

// blockLength is the best for an AR(1) series with the differences' own lag-one
// correlation ρ, (2ρ/(1 − ρ²))^⅔·(3n/2)^⅓, but at least n^⅓ and at most n/4.
func blockLength(dates []totals) int {
	n, gaps := float64(len(dates)), make([]float64, len(dates))
	for i, t := range dates {
		gaps[i] = (t.own - t.other) / t.count
	}
	length := math.Cbrt(n)
	if rho := stat.Correlation(gaps[1:], gaps[:len(gaps)-1], nil); rho > 0 {
		memory := 2 * rho / (1 - rho*rho)
		length = max(length, math.Cbrt(1.5*n*memory*memory))
	}
	return int(min(math.Ceil(length), n/4))
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
