package autoregress

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
)

const year = 365

// seasonalSteps are standard normal, and persist by 0.9 in winter and by 0.5 in summer.
func seasonalSteps(rng *rand.Rand) (steps []Step) {
	var last float64
	for time := range 40 * year {
		rho := 0.7 + 0.2*math.Cos(2*math.Pi*float64(time)/year)
		steps = append(steps, Step{Time: time, Value: rho*last + math.Sqrt(1-rho*rho)*rng.NormFloat64(), Past: []float64{last}})
		last = steps[time].Value
	}
	return steps
}

// around runs many series up to a day of their second year, and returns their scores on it and on the day before.
func around(c *Chain, day int, rng *rand.Rand) (before, on []float64) {
	advance := c.Begin()
	for time := year + day - 60; time <= year+day; time++ {
		before, on = on, make([]float64, 10_000)
		for i := range on {
			on[i] = rng.NormFloat64()
		}
		advance(time, on)
	}
	return before, on
}

func TestChainsGiveStandardScoresThatPersistAsTheSeriesDid(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	steps := seasonalSteps(rng)
	for name, c := range map[string]struct {
		*Chain
		day int
		rho float64
	}{
		"winter": {FitChain(steps, year), 15, 0.89}, "summer": {FitChain(steps, year), 197, 0.51},
		"plain": {FitChain(steps, 0), 15, 0.7}, "given": {PlainChain([]float64{0.5, 0.2}), 15, 0.5 / (1 - 0.2)},
	} {
		before, on := around(c.Chain, c.day, rng)
		mean, sd := stat.MeanStdDev(on, nil)
		if rho := stat.Correlation(before, on, nil); math.Abs(mean) > 0.04 || math.Abs(sd-1) > 0.04 || math.Abs(rho-c.rho) > 0.04 {
			t.Errorf("%s: the mean is %.3f, the sd %.3f and the correlation %.3f; want 0, 1 and %.2f", name, mean, sd, rho, c.rho)
		}
	}
	if FitChain(steps[:4], 0) != nil {
		t.Error("four steps gave a chain")
	}
}
