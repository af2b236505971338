package autoregress

import (
	"slices"
	"testing"
)

func TestTwoUnitLagsGiveFibonacciNumbers(t *testing.T) {
	s := Series{Lags: []float64{1, 1}}
	s.Push([]float64{1, -2})
	var x []float64
	for range 6 {
		x = []float64{0, 0}
		s.Advance(x)
	}
	if !slices.Equal(x, []float64{13, -26}) {
		t.Errorf("got %v, want 13 and −26", x)
	}
}

func TestMemory(t *testing.T) {
	got := []int{Memory(nil, 99, 1e-3), Memory([]float64{0.5}, 99, 1e-3), Memory([]float64{1}, 99, 1e-3)}
	if want := []int{0, 11, 99}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
