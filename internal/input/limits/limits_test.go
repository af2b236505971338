package limits

import (
	"fmt"
	"math"
	"testing"

	"github.com/tailfield/tailfield/framework"
)

func TestALimitHoldsUntilAReadingBeyondIt(t *testing.T) {
	column := func(values ...float64) framework.Matrix {
		return framework.Matrix{Rows: len(values), Cols: 1, Data: values}
	}
	p := &framework.Panel{
		Values: column(3, 14, 10, math.NaN(), 12, 4, 2, 9, 60, 15),
		Sides:  column(0, 0, -1, 0, 0, 0, -1, 0, -1, 0),
	}
	if got := fmt.Sprint(Rain.InForce(p, framework.Below).Data); got != "[0 10 10 10 10 2 2 2 60 0]" {
		t.Error(got)
	}
	if got := fmt.Sprint(Open(p, 1), Open(p, 10), Open(p, 70)); got != "3 1 0" {
		t.Error(got)
	}
}
