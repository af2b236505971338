package codes

import (
	"fmt"
	"slices"
	"testing"
)

func TestALookAlikeAmongItsNeighboursIsAReading(t *testing.T) {
	for _, values := range [][]float64{
		{999.9, 1003, 1021}, {99, 85, 60}, {9999, 10130, 10210}, {996, 996, 998, 999, 1004}, {996, 12, 30}, {-88.8, -40, -60}, {-9.9, -2, 5},
		slices.Repeat([]float64{-120, -120, -80, 3}, 20), slices.Repeat([]float64{0, 1, 2, -110, -120, -130, -140, -150, -160}, 20),
	} {
		if got := Find(append(values, -999)); !slices.Equal(got, []float64{-999}) {
			t.Errorf("%v: got %v", values, got)
		}
	}
}

func TestCodesDoNotVouchForEachOther(t *testing.T) {
	rain := slices.Repeat([]float64{0, 1.5, 42}, 10)
	for _, codes := range [][]float64{{-999, -998, -996, -994}, {9998, 9999}, {-9.99}, {-3276.8, 6553.5}, {-7777, 8888}, {-2147483648, 9.96921e36}} {
		if got := Find(slices.Concat(rain, codes)); !slices.Equal(got, codes) {
			t.Errorf("got %v, want %v", got, codes)
		}
	}
}

func TestAnUnlistedCodeMustRecur(t *testing.T) {
	values := append(slices.Repeat([]float64{-3, 8, 20}, 10), -980, -980, -980, -901, -901, -700)
	if got := Find(values); !slices.Equal(got, []float64{-980, -901}) {
		t.Errorf("got %v", got)
	}
}

func TestMinus500IsTheSeaUnlessThereAreDepths(t *testing.T) {
	if got := InHeights([]float64{-500, -500, -9999, -410, 3, 800}); !slices.Equal(got, []float64{-9999, -500}) {
		t.Errorf("land: got %v", got)
	}
	if got := InHeights([]float64{-500, -500, -620, 3, 800}); len(got) > 0 {
		t.Errorf("the sea floor: got %v", got)
	}
}

func TestHeights(t *testing.T) {
	got := InHeights([]float32{-9, 12, 99, 999, -32768, -20000, 65535, -9999, -3.4e38})
	if want := "[-3.4e+38 -32768 -20000 -9999 65535]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}
