package analysis

import (
	"fmt"
	"math"

	"github.com/tailfield/tailfield/internal/copula"
)

// tooFew says that the data are too few for one model. A simpler one may still fit.
type tooFew struct{ error }

// checkNetwork refuses the data that cannot identify a model, before the optimiser returns a number for them.
func checkNetwork(l *copula.Likelihood) error {
	z, free := l.Scores, len(l.Space.Free)
	rows := 0
	for t := range z.Rows {
		present := 0
		for _, v := range z.Row(t) {
			if !math.IsNaN(v) {
				present++
			}
		}
		rows += min(1, present/2)
	}
	if pairs := z.Cols * (z.Cols - 1) / 2; free > pairs {
		return tooFew{fmt.Errorf("%d training stations are too few for %d free parameters; add stations, hold out fewer, or fix some parameters", z.Cols, free)}
	}
	if rows < 2*free {
		return tooFew{fmt.Errorf("%d dates on which two stations have a residual are too few for %d free parameters; use a longer record, a smaller margin.ar, or fix some parameters", rows, free)}
	}
	return nil
}
