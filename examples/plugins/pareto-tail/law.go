package main

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// The tail holds tailShare of the probability, and so begins at the score tailStart.
const tailShare = 0.1

var tailStart = distuv.UnitNormal.Quantile(1 - tailShare)

// A law is normal up to the threshold u = Centre + SD·tailStart. Above it,
//
//	P(Y > u + x) = tailShare·(1 + Shape·x/Scale)^(−1/Shape).
//
// Both methods work with that probability and never with 1 minus it, which keeps the far tail's digits.
type law struct{ Centre, SD, Scale, Shape float64 }

func (l law) threshold() float64 { return l.Centre + l.SD*tailStart }

func (l law) Value(z float64) float64 {
	if z <= tailStart {
		return l.Centre + l.SD*z
	}
	above := math.Erfc(z/math.Sqrt2) / 2
	return l.threshold() + l.Scale*math.Expm1(-l.Shape*math.Log(above/tailShare))/l.Shape
}

func (l law) Score(y float64) float64 {
	if y <= l.threshold() {
		return (y - l.Centre) / l.SD
	}
	above := tailShare * math.Exp(-math.Log1p(l.Shape*(y-l.threshold())/l.Scale)/l.Shape)
	return -distuv.UnitNormal.Quantile(above)
}
