package fit

import (
	"math"
	"testing"
)

func TestDirectionsAddUpToTheCovariance(t *testing.T) {
	// The second coordinate has no error, and the last is twice the first.
	u := &Uncertainty{Covariance: []float64{4, 0, -1e-4, 8, 0, 0, 0, 0, -1e-4, 0, 1e-8, -2e-4, 8, 0, -2e-4, 16}}
	directions, err := u.directions(4)
	if err != nil || len(directions) != 2 {
		t.Fatalf("got %v, %v; want two directions", directions, err)
	}
	for i, want := range u.Covariance {
		var got float64
		for _, d := range directions {
			got += d[i/4] * d[i%4]
		}
		if math.Abs(got-want) > 1e-9*math.Abs(want)+1e-18 {
			t.Errorf("entry %d is %v, want %v", i, got, want)
		}
	}
	if _, err := u.directions(3); err == nil {
		t.Error("a covariance of the wrong size was used")
	}
}
