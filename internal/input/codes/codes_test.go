package codes

import (
	"fmt"
	"slices"
	"testing"
)

func TestALookAlikeAmongItsNeighboursIsAReading(t *testing.T) {
	for _, values := range [][]float64{
		{999.9, 1003, 1021}, {99, 85, 60}, {9999, 10130, 10210}, {996, 996, 998, 999, 1004}, {996, 12, 30}, {-88.8, -40, -60}, {-9.9, -2, 5},
	} {
		if got := Find(append(values, -999)); !slices.Equal(got, []float64{-999}) {
			t.Errorf("%v: got %v", values, got)
		}
	}
}

func TestCodesDoNotVouchForEachOther(t *testing.T) {
	rain := slices.Repeat([]float64{0, 1.5, 42}, 10)
	for _, codes := range [][]float64{{-999, -998, -996, -994}, {9998, 9999}, {-9.99}, {-7777, 8888}, {-2147483648, 9.96921e36}} {
		if got := Find(slices.Concat(rain, codes)); !slices.Equal(got, codes) {
			t.Errorf("got %v, want %v", got, codes)
		}
	}
}

func TestHeights(t *testing.T) {
	got := InHeights([]float32{-9, 12, 99, 999, -32768, -20000, 65535, -9999, -3.4e38})
	if want := "[-3.4e+38 -32768 -20000 -9999 65535]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}
