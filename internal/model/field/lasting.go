package field

import (
	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// Lasting says how far the error in a site's climate decides its values on some dates. That error has independent
// parts, such as the level's and the annual cycle's. Each date lists its correlation with each part, or nothing.
type Lasting [][]float64

func (l Lasting) parts() (count int) {
	for _, date := range l {
		count = max(count, len(date))
	}
	return count
}

// Common returns each date's correlation with the one mix of the parts that does not cancel over all the dates.
func (l Lasting) Common() []float64 {
	mix, common := make([]float64, l.parts()), make([]float64, len(l))
	for _, date := range l {
		floats.Add(mix[:len(date)], date)
	}
	size := floats.Norm(mix, 2)
	for k := 0; k < len(l) && size > 0; k++ {
		common[k] = linalg.Dot(l[k], mix) / size
	}
	return common
}

// errorParts appends the signed sd of each independent part of a law's error at a value.
func errorParts(parts []float64, law framework.Law, value float64) []float64 {
	if split, ok := law.(interface {
		ErrorParts(parts []float64, value float64) []float64
	}); ok {
		return split.ErrorParts(parts, value)
	}
	return append(parts, errorOf(law, value))
}

// appendParts gives one date of a Lasting. The law's own sd goes by its 90% interval, where longTailed stretches nothing.
func (w *widened) appendParts(parts []float64) []float64 {
	const z95 = 1.645
	parts = errorParts(parts, w.margin, w.median)
	floats.Scale(1/max(w.sd, (w.distance(z95)-w.distance(-z95))/(2*z95)), parts)
	return parts
}

// lastingErrors are those of some draws at some sites. Each part is drawn when it is first needed, and then kept.
type lastingErrors struct {
	draw  func() framework.Matrix
	drawn []framework.Matrix
	parts []float64
}

// at is an erring.
func (e *lastingErrors) at(entry int, law framework.Law, value float64) (sum float64) {
	e.parts = errorParts(e.parts[:0], law, value)
	for k, sd := range e.parts {
		if k == len(e.drawn) {
			e.drawn = append(e.drawn, e.draw())
		}
		sum += sd * e.drawn[k].Data[entry]
	}
	return sum
}
