package conform

import (
	"fmt"
	"math"
	"slices"
)

// tolerance is what a family's own quadrature or tables may cost a density or a probability.
const tolerance = 3e-3

func near(a, b float64) bool { return a == b || math.Abs(a-b) <= tolerance }

func integratesToOne(t trial) error {
	if mass := math.Exp(t.plane(known, nil).logMass); !near(mass, 1) {
		return fmt.Errorf("over two stations it integrates to %.5g; is a normalising constant missing?", mass)
	}
	return nil
}

func uniformMargins(t trial) error {
	for _, z := range []float64{0.2, -2, 2} {
		for i := range known {
			if margin := math.Exp(t.line(known, []float64{z, z}, 1-i).logMass); !near(margin, 1) {
				return fmt.Errorf("with the other of two stations integrated out, the density at the score %g of station %s is %.5g instead of 1",
					z, t.sites[i].ID, margin)
			}
		}
	}
	lonely := t.logDensity(all, table([]float64{gap, 1.3, gap, gap}, []float64{gap, gap, gap, gap}))
	for i, what := range []string{"one station", "no station"} {
		if !near(lonely[i], 0) {
			return fmt.Errorf("a row with %s has the log density %.5g instead of 0", what, lonely[i])
		}
	}
	return nil
}

// leavesOut compares the three ways to lose a station: a gap, a smaller network, and an integral.
func leavesOut(t trial) error {
	z := usualRows()
	for out := range stations {
		rest := slices.Delete(slices.Clone(all), out, out+1)
		slices.Reverse(rest) // the order of the stations must not matter either
		full := z.Select([]int{out % 3}, nil)
		want := t.logDensity(rest, full.Select(nil, rest))[0]

		gapped := full.Select(nil, nil)
		gapped.Set(0, out, gap)
		if got := t.logDensity(all, gapped)[0]; !near(got, want) {
			return fmt.Errorf("a row's log density is %.5g with a gap at station %s, but %.5g in a network of the others in reverse order",
				got, t.sites[out].ID, want)
		}
		if got := t.line(all, full.Row(0), out).logMass; !near(got, want) {
			return fmt.Errorf("a row's log density is %.5g with station %s integrated out, but %.5g in a network of the others",
				got, t.sites[out].ID, want)
		}
	}
	return nil
}
