package quad

import "math"

// Adaptive returns the integral of a density times a probability, which may be all but a step.
func Adaptive(f func(float64) float64, lo, hi float64) (sum float64) {
	const panels = 24
	width := (hi - lo) / panels
	for k := range panels {
		from := lo + float64(k)*width
		sum += refine(f, from, from+width, lobatto(f, from, from+width), 30)
	}
	return sum
}

// refine halves a panel until its integral, which was whole, no longer changes.
func refine(f func(float64) float64, lo, hi, whole float64, depth int) float64 {
	middle := (lo + hi) / 2
	left, right := lobatto(f, lo, middle), lobatto(f, middle, hi)
	if depth == 0 || !(math.Abs(left+right-whole) > 1e-11) {
		return left + right
	}
	return refine(f, lo, middle, left, depth-1) + refine(f, middle, hi, right, depth-1)
}

// lobatto is the five-point Gauss–Lobatto rule. It has nodes on the ends, so that
// it cannot overlook a step.
func lobatto(f func(float64) float64, lo, hi float64) float64 {
	middle, half := (lo+hi)/2, (hi-lo)/2
	inner := half * math.Sqrt(3.0/7)
	return half * (9*(f(lo)+f(hi)) + 49*(f(middle-inner)+f(middle+inner)) + 64*f(middle)) / 90
}
