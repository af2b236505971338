package main

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tailfield/tailfield/framework/plugintest"
)

func TestMargin(t *testing.T) {
	if err := plugintest.TestMargin(paretoTail{}, nil); err != nil {
		t.Fatal(err)
	}
}

// Above any threshold, a generalised Pareto variable is one again, with the same shape and the scale 1 + shape·threshold.
func TestTheTailIsRecovered(t *testing.T) {
	const shape = 0.2
	rng, sample := rand.New(rand.NewPCG(1, 2)), make([]float64, 200_000)
	for i := range sample {
		sample[i] = (math.Pow(1-rng.Float64(), -shape) - 1) / shape
	}
	l, threshold := fitLaw(sample), (math.Pow(tailShare, -shape)-1)/shape
	if math.Abs(l.Shape-shape) > 0.025 || math.Abs(l.threshold()-threshold) > 0.03 || math.Abs(l.Scale-(1+shape*threshold)) > 0.05 {
		t.Errorf("got %+v with the threshold %.3f, want the shape %g above %.3f", l, l.threshold(), shape, threshold)
	}
}
