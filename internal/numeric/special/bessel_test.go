package special

import (
	"math"
	"testing"
)

func TestBesselKAgreesWithR(t *testing.T) {
	for _, c := range []struct{ order, u, want float64 }{
		{0, 0.01, 4.72124473016109},
		{0.3, 1e-06, 116.164630606269},
		{1, 2, 0.139865881816522},
		{3.7, 0.4, 792.42162279998},
		{5, 60, 1.7382232741887e-27},
	} {
		b := BesselK(c.order, c.u)
		if got := b.K * math.Exp(b.LogScale); !(math.Abs(got/c.want-1) < 1e-12) {
			t.Errorf("K_%g(%g) is %.15g, want %.15g", c.order, c.u, got, c.want)
		}
	}
}
