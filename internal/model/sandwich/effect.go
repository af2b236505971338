package sandwich

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// Effects returns what each row adds to a copula's whole log-likelihood at x, through its influence on
// the margin and so on all the scores. They sum to about zero, and are zero for a margin that is taken as known.
func (m *Margin) Effects(ctx context.Context, l *copula.Likelihood, x []float64) ([]float64, error) {
	effects := make([]float64, l.Scores.Rows)
	if !m.ranks && len(m.x) == 0 {
		return effects, nil
	}
	e, err := l.Evaluate(ctx, x, framework.Matrix{}, driver.ScoresGradient)
	if err != nil {
		return nil, err
	}
	if m.ranks {
		addRankEffect(effects, l.Scores, e.ByScores, rankOrders(l.Scores))
		return effects, nil
	}
	gradient := m.pullback(e.ByScores.Data, 0)
	for t := range effects {
		effects[t] = floats.Dot(gradient, m.influences.Row(t))
	}
	return effects, nil
}
