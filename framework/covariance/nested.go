package covariance

import "github.com/tailfield/tailfield/framework"

// A long is the second part of a nested covariance: share·exp(−d/reach).
type long struct {
	share, reach float64
}

// longParameters keep some of either part, so that the other parameters still matter.
func longParameters(width float64) []framework.Parameter {
	return []framework.Parameter{
		{Name: "long_share", Lower: 0.01, Upper: 0.99, Start: 0.5},
		{Name: "long_range", Lower: 1e-3 * width, Upper: 10 * width, Start: width / 2, Unit: 1e-3 * width},
	}
}

// exponential serves every kernel, as its shape never changes.
var exponential = &table{shape: 1, profile: poweredExponential.profile(1)}

// mix returns the correlation at a squared distance, given the first part's.
func (l *long) mix(first, square float64) float64 {
	return (1-l.share)*first + l.share*exponential.rho(square/(l.reach*l.reach))
}

// at is given a link's square.
func (l *long) at(square float64) point {
	if square > 1e300 {
		return point{rho: 1}
	}
	return exponential.point(square / (l.reach * l.reach))
}

// mixLinks adds the second part to those of the first.
func (l *long) mixLinks(links []link) {
	for i := range links {
		own, second := &links[i], l.at(links[i].square)
		own.rho += l.share * (second.rho - own.rho)
		own.byX += l.share * (second.byX - own.byX)
		own.byShape *= 1 - l.share
	}
}

// sums returns those of the second part alone, weighted by the lower triangle of byOmega.
func (l *long) sums(links []link, byOmega framework.Matrix) (sum link) {
	for i := range byOmega.Rows {
		for j, g := range byOmega.Row(i)[:i] {
			second := l.at(links[j].square)
			sum.rho += g * second.rho
			sum.byX += g * second.byX
		}
		links = links[i:]
	}
	return sum
}
