package analysis

import (
	"fmt"
	"math"

	"github.com/tailfield/tailfield/internal/copula"
	"github.com/tailfield/tailfield/internal/fault"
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
	return checkApart(l)
}

// checkApart refuses two stations that the covariance takes for one and the same.
func checkApart(l *copula.Likelihood) error {
	m := l.Model(l.Space.Start(nil))
	seen := map[[3]float64][]int{}
	for j, s := range l.Stations {
		for _, k := range seen[s.Position] {
			if m.Between(l.Stations[j:j+1], l.Stations[k:k+1]).At(0, 0) > 1-1e-10 {
				return fault.Input("the stations %q and %q are at one place, which needs a nugget; set covariance.nugget: true, or exclude one of them", l.Stations[k].ID, s.ID)
			}
		}
		seen[s.Position] = append(seen[s.Position], j)
	}
	return nil
}
