package maps

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
)

func TestRows(t *testing.T) {
	// The second station is the warm one, so its gap on the first date must not make that the lowest.
	p := &framework.Panel{
		Calendar: framework.Calendar{Step: framework.Integer, Times: []int{1, 2, 3, 5, 6}},
		Values:   framework.Matrix{Rows: 5, Cols: 2, Data: []float64{5, math.NaN(), 2, 22, 9, 29, 5, 25, 4, 24}},
	}
	for dates, want := range map[string][]int{"": {1, 2, 4}, "highest": {2}, "6 1 6": {0, 4}, "3..9": {2, 3, 4}, "all": {0, 1, 2, 3, 4}, "4": nil, "5..2": nil, "May": nil} {
		if got, err := Rows(p, strings.Fields(dates)); !slices.Equal(got, want) || fault.IsInput(err) != (want == nil) {
			t.Errorf("%q: got %v, %v; want %v", dates, got, err, want)
		}
	}
}
