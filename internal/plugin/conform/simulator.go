package conform

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

var manyDraws = driver.Draws{Count: 40000, Seed: 1}

func uniformDraws(t trial) error {
	z := t.simulate(manyDraws)
	n := float64(z.Rows)
	for i, site := range t.sites {
		for _, level := range []float64{0, -0.6, 0.6, -1.3, 1.3, -2, 2, -2.7, 2.7} {
			below := 0.0
			for row := range z.Rows {
				if z.At(row, i) < level {
					below++
				}
			}
			if p := special.CDF(level); math.Abs(below/n-p) > sigmas*math.Sqrt(p*(1-p)/n)+5/n {
				return fmt.Errorf("%.2f%% of the draws at station %s are below %g instead of %.2f%%; are they normal scores?",
					100*below/n, site.ID, level, 100*p)
			}
		}
	}
	return nil
}

func drawsFollowDensity(t trial) error {
	z := t.simulate(manyDraws)
	for _, pair := range [][]int{{0, 1}, {1, 3}} {
		if err := t.plane(pair, nil).compare(z.Select(nil, pair), t.pick(pair)); err != nil {
			return err
		}
	}
	return bridge(t, z)
}

// bridge tests all stations at once. The mean of 1/(1 + c) over the copula's draws
// and that of c/(1 + c) over independent ones are the same integral, ∫ c/(1 + c) du.
func bridge(t trial, z framework.Matrix) error {
	const n = 2000
	own := framework.Matrix{Rows: n, Cols: stations, Data: z.Data[:n*stations]}
	independent := framework.NewMatrix(n, stations)
	rng := rand.New(rand.NewPCG(2, 2))
	for i := range independent.Data {
		independent.Data[i] = rng.NormFloat64()
	}
	logistic := func(z framework.Matrix, sign float64) (mean, variance float64) {
		values := t.logDensity(all, z)
		for i, logDensity := range values {
			values[i] = 1 / (1 + math.Exp(sign*logDensity))
		}
		return stat.MeanVariance(values, nil)
	}
	got, gotVariance := logistic(own, 1)
	want, wantVariance := logistic(independent, -1)
	if math.Abs(got-want) > sigmas*math.Sqrt((gotVariance+wantVariance)/n)+tolerance {
		return fmt.Errorf("pairs agree, but over %d stations ∫ c/(1 + c) is %.3f by the draws and %.3f by the density", stations, got, want)
	}
	return nil
}

func repeats(t trial) error {
	z := usualRows()
	at, release := t.load(all, z)
	defer release()
	first := t.evaluateAt(at, z.Rows, driver.Density).LogDensity
	if !slices.Equal(first, t.evaluateAt(at, z.Rows, driver.Density).LogDensity) {
		return errors.New("a second call gives other log densities; does it keep state, or change its arguments?")
	}
	// The full likelihood sends new scores with each call.
	at.Scores = usualRows().Select([]int{2, 1}, nil)
	if got := t.evaluateAt(at, 2, driver.Density).LogDensity; !near(got[0], first[2]) || !near(got[1], first[1]) {
		return errors.New("scores that come with a call do not stand in for the loaded ones")
	}
	simulators := []func(driver.Draws) framework.Matrix{t.simulate}
	if t.info.SimulateGiven {
		simulators = append(simulators, func(d driver.Draws) framework.Matrix { return t.simulateGiven(usualRows(), 0, d) })
	}
	for _, simulate := range simulators {
		draws := simulate(driver.Draws{Count: 5, Seed: 7}).Data
		if !slices.Equal(draws, simulate(driver.Draws{Count: 5, Seed: 7}).Data) {
			return errors.New("the same seed gives other draws; take all randomness from the generator that is passed in")
		}
		if slices.Equal(draws, simulate(driver.Draws{Count: 5, Seed: 8}).Data) {
			return errors.New("another seed gives the same draws; take all randomness from the generator that is passed in")
		}
	}
	return nil
}
