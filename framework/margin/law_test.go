package margin

import (
	"fmt"
	"math"
	"testing"
)

func TestLawAgreesWithSn(t *testing.T) {
	for _, c := range loadReference(t).Laws {
		law := tabulate(newSkewT(c.Slant, c.Nu))
		for i, e := range c.E {
			at := fmt.Sprintf(" at %g for slant %g, nu %g", e, c.Slant, c.Nu)
			z, logF := law.scoreAndLogDensity(e)
			near(t, "the score"+at, z, c.Z[i], 1e-8)
			near(t, "the log density"+at, logF, c.LogDensity[i], 1e-8)
			near(t, "the quantile"+at, law.Value(c.Z[i]), e, 1e-7*(1+math.Abs(e)))
		}
	}
}

func TestLawIsIncreasingAndInverts(t *testing.T) {
	for _, slant := range []float64{-steepestSlant, -2, 0, 0.3, 5, steepestSlant} {
		for _, nu := range []float64{leastNu, 2.5, 9, 80, mostNu} {
			law, err := SkewT(0, 3, slant, nu)
			if err != nil {
				t.Fatal(err)
			}
			before := math.Inf(-1)
			for z := -17.0; z < 17; z += 0.0137 {
				y := law.Value(z)
				if !(y > before) || !(math.Abs(law.Score(y)-z) < 1e-8) {
					t.Fatalf("slant %g, nu %g: z = %g gives %g after %g, and comes back %g off", slant, nu, z, y, before, law.Score(y)-z)
				}
				before = y
			}
			if !finite(law.Value(-40), law.Value(40), law.Score(1e300)) || !math.IsNaN(law.Value(math.NaN())+law.Score(math.NaN())) {
				t.Errorf("slant %g, nu %g: the far ends or NaN go wrong", slant, nu)
			}
		}
	}
}

func TestSkewTRefusesNonsense(t *testing.T) {
	_, err := SkewT(0, -1, 0, 5)
	refuses(t, err, "scale -1")
	_, err = SkewT(0, 1, math.NaN(), 5)
	refuses(t, err, "slant NaN")
}
