package suspect

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestASnapshotsOutlierIsFoundAndItsSkewIsNot(t *testing.T) {
	survey := func(value func(j int, noise float64) float64) string {
		random, text := rand.New(rand.NewPCG(5, 6)), "station,x,y,value\n"
		for j := range 225 {
			text += fmt.Sprintf("s%d,%d,%d,%.3f\n", j, j%15, j/15, value(j, random.NormFloat64()))
		}
		return text
	}
	// The wrong sample lies well within the range of the others.
	slope := survey(func(j int, noise float64) float64 {
		if j == 107 {
			return 60
		}
		return float64(5*(j/15)) - 10 + noise + 0.1*float64(j%15)
	})
	if got := find(t, slope, ""); len(got) != 1 || !strings.Contains(got[0], `exclude: ["s107"]`) {
		t.Errorf("got %q", got)
	}
	if got := find(t, slope, `exclude: ["s107"]`); len(got) > 0 {
		t.Errorf("without it, got %q", got)
	}
	if got := find(t, survey(func(_ int, noise float64) float64 { return math.Exp(1.2 * noise) }), ""); len(got) > 1 {
		t.Errorf("of a lognormal field, got %q", got)
	}
}
