package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/model/copula"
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
		return tooFew{fmt.Errorf("two stations have a residual on %s, too few for %d free parameters, which need %d; use a longer record, a smaller margin.ar, or fix some parameters",
			words.Count(rows, "date"), free, 2*free)}
	}
	if free > 0 && !slices.ContainsFunc(l.Stations, func(s framework.Site) bool { return s.Position != l.Stations[0].Position }) {
		return tooFew{fmt.Errorf("all %d training stations are at one place, so nothing shows how dependence falls with distance; check the columns of their coordinates", z.Cols)}
	}
	return nil
}
