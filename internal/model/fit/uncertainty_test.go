package fit

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestDrawnCoordinatesHaveTheirCovariance(t *testing.T) {
	u := &Uncertainty{Estimate: []float64{1, 2, 3}, Covariance: []float64{4, 0, -1e-4, 0, 0, 0, -1e-4, 0, 1e-8}}
	rng := rand.New(rand.NewPCG(1, 1))
	var first, last []float64
	for range 4000 {
		x, err := u.draw(rng, 3)
		if err != nil || x[1] != 2 {
			t.Fatalf("drew %v, %v; the second coordinate has no error", x, err)
		}
		first, last = append(first, x[0]), append(last, x[2])
	}
	if sd, rho := stat.StdDev(last, nil), stat.Correlation(first, last, nil); math.Abs(sd/1e-4-1) > 0.05 || math.Abs(rho+0.5) > 0.05 {
		t.Errorf("the sd is %v and the correlation %v, want 0.0001 and −0.5", sd, rho)
	}
	if _, err := u.draw(rng, 4); err == nil {
		t.Error("a covariance of the wrong size was used")
	}
}
