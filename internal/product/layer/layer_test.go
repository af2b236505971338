package layer

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
)

type around float64

func (a around) Value(z float64) float64 { return float64(a) + z }
func (a around) Score(y float64) float64 { return y - float64(a) }

func TestNamesAndNumbers(t *testing.T) {
	s, err := New([]float64{0.975, 0.975}, []float64{30}, []float64{-1.5, 29})
	if got := strings.Join(s.Names(), ","); err != nil || got != "estimate,sd,q0.975,above_30,below_-1.5,below_29" {
		t.Fatalf("%s, %v", got, err)
	}
	out := make([]float64, 6)
	for want, law := range map[string]framework.Law{"[29.000 1.000 30.960 0.159 0.000 0.500]": around(29), "[29.000 NaN NaN NaN NaN NaN]": nil} {
		if s.Fill(out, framework.Prediction{Estimate: 29, SD: 1, Law: law}); fmt.Sprintf("%.3f", out) != want {
			t.Errorf("got %.3f, want %s", out, want)
		}
	}
}

// A floored law is max(Z, 0), whose Score counts only what lies strictly below.
type floored struct{}

func (floored) Value(z float64) float64 { return max(z, 0) }
func (floored) Score(y float64) float64 {
	if y <= 0 {
		return math.Inf(-1)
	}
	return y
}

func TestAFloorIsNeitherAboveNorBelowItself(t *testing.T) {
	s, _ := New([]float64{}, []float64{0}, []float64{0})
	out := make([]float64, 4)
	if s.Fill(out, framework.Prediction{Law: floored{}}); math.Abs(out[2]-0.5) > 1e-12 || out[3] != 0 {
		t.Errorf("above %g, below %g", out[2], out[3])
	}
}

func TestBadNumbers(t *testing.T) {
	for _, c := range [][2]float64{{95, 0}, {0, 0}, {math.NaN(), 0}, {0.5, math.Inf(1)}} {
		if _, err := New(c[:1], c[1:], nil); !fault.IsInput(err) {
			t.Errorf("%v gave %v", c, err)
		}
	}
}

func TestALevelInOtherUnitsIsNoticed(t *testing.T) {
	s, _ := New(nil, []float64{80}, []float64{0})
	want := []string{
		"25.0% of the readings (1 of 4) are above 80",
		"0% of the readings (0 of 4) are below 0; they run from 20 to 90, so check that the level is in the data's units",
	}
	if got := s.Thresholds(&framework.Panel{Values: framework.Matrix{Rows: 5, Cols: 1, Data: []float64{20, math.NaN(), 50, 80, 90}}}); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
