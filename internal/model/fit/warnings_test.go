package fit

import (
	"slices"
	"testing"

	"github.com/tailfield/tailfield/framework/result"
)

func TestEachBoundSaysWhatItMeans(t *testing.T) {
	m := result.Model{Fit: result.Fit{Status: result.Boundary, AtBound: []string{"alpha_u", "power"}, Parameters: map[string]float64{"alpha_u": 0, "power": 2, "range": 7}}}
	want := []string{
		" ended on a bound, at alpha_u = 0: a simpler model may serve as well",
		" ended on a bound, at power = 2: the field is as smooth, or as rough, as this covariance allows",
	}
	if got := doubtsOfFit(m); !slices.Equal(got, want) {
		t.Errorf("the doubts are %q", got)
	}
}
