package sandwich

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/space"
	"github.com/tailfield/tailfield/internal/numeric/special"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// derivatives are those of a copula's likelihood by its own coordinates.
type derivatives struct {
	states                 []State
	rowScores, information framework.Matrix
	// mixed has a row per coordinate, and holds the derivatives of its score by the margin's coordinates.
	mixed framework.Matrix
}

// derive takes two likelihoods for each coordinate. For a margin of ranks, the rows' scores include their effect through those.
func derive(ctx context.Context, l *copula.Likelihood, x []float64, m *Margin) (*derivatives, error) {
	d := &derivatives{
		states: statesAt(x, l.Space.Lower, l.Space.Upper), mixed: framework.NewMatrix(len(x), len(m.x)),
		rowScores: framework.NewMatrix(l.Scores.Rows, len(x)), information: framework.NewMatrix(len(x), len(x)),
	}
	want := driver.Gradient
	if m.ranks || len(m.x) > 0 {
		want = driver.ScoresGradient
	}
	var orders [][]int
	if m.ranks {
		orders = rankOrders(l.Scores)
	}
	for _, k := range free(d.states) {
		e, err := centralDifference(step, func(by float64) (copula.Evaluation, error) {
			return l.Evaluate(ctx, moved(x, k, by), framework.Matrix{}, want)
		})
		if copula.Refused(err) {
			d.states[k] = OnBound // of the family's domain
			continue
		} else if err != nil {
			return nil, err
		}
		addRankEffect(e.Rows, l.Scores, e.ByScores, orders)
		for t, score := range e.Rows {
			d.rowScores.Set(t, k, score)
		}
		floats.ScaleTo(d.information.Row(k), -1, e.Gradient)
		copy(d.mixed.Row(k), m.pullback(e.ByScores.Data, 0))
	}
	return d, nil
}

// centralDifference returns the derivative of all that an evaluation holds.
func centralDifference(h float64, at func(by float64) (copula.Evaluation, error)) (copula.Evaluation, error) {
	down, err := at(-h)
	if err != nil {
		return down, err
	}
	up, err := at(h)
	if err != nil {
		return up, err
	}
	for _, pair := range [][2][]float64{{up.Rows, down.Rows}, {up.Gradient, down.Gradient}, {up.ByScores.Data, down.ByScores.Data}} {
		floats.Sub(pair[0], pair[1])
		floats.Scale(1/(2*h), pair[0])
	}
	return up, nil
}

// rankOrders lists each station's rows with a reading, from the highest down.
func rankOrders(z framework.Matrix) [][]int {
	orders := make([][]int, z.Cols)
	for i := range orders {
		for t := range z.Rows {
			if !math.IsNaN(z.At(t, i)) {
				orders[i] = append(orders[i], t)
			}
		}
		slices.SortStableFunc(orders[i], func(s, t int) int { return cmp.Compare(z.At(t, i), z.At(s, i)) })
	}
	return orders
}

// addRankEffect adds the term of Genest, Ghoudi and Rivest to each row's score. A
// reading on row s raises u by 1/n on every row t that lies above it, so the term is
// Σ_i Σ_t ∂score_t/∂u_ti·(1{u_si < u_ti} − u_ti)/n_i, with a half for a tie.
func addRankEffect(scores []float64, z, byZ framework.Matrix, orders [][]int) {
	for i, order := range orders {
		n, above, centre := float64(len(order)), 0.0, 0.0
		for rest := order; len(rest) > 0; {
			value, tied, slope := z.At(rest[0], i), 0, 0.0
			for ; tied < len(rest) && z.At(rest[tied], i) == value; tied++ {
				slope += byZ.At(rest[tied], i) / (n * special.PDF(value))
			}
			for _, t := range rest[:tied] {
				scores[t] += above + slope/2
			}
			above, centre, rest = above+slope, centre+slope*special.CDF(value), rest[tied:]
		}
		for _, t := range order {
			scores[t] -= centre
		}
	}
}

// IFM returns the covariance of the copula's coordinates x and then the margin's,
// where the copula was fitted to the margin's scores. A row's influence on the
// margin moves all the scores, and so reaches the copula too.
func IFM(ctx context.Context, l *copula.Likelihood, x []float64, m *Margin) (*Covariance, error) {
	d, err := derive(ctx, l, x, m)
	if err != nil {
		return nil, err
	}
	for t := range d.rowScores.Rows {
		for k := range x {
			d.rowScores.Row(t)[k] += floats.Dot(d.mixed.Row(k), m.influences.Row(t))
		}
	}
	influences := beside(influence(d.information, d.rowScores, d.states), m.influences)
	return covariance(influences, l.Scores, m.panel.Calendar, slices.Concat(x, m.x), slices.Concat(d.states, m.states))
}

// Full is IFM for a copula and a parametric margin that were fitted together. The
// likelihood must hold that margin's scores.
func Full(ctx context.Context, l *copula.Likelihood, x []float64, margin framework.FittedMargin, p *framework.Panel) (*Covariance, error) {
	m := differentiate(margin, p)
	d, err := derive(ctx, l, x, m)
	if err != nil {
		return nil, err
	}
	marginScores, marginInformation, err := m.withCopula(func(z framework.Matrix) (copula.Evaluation, error) {
		return l.Evaluate(ctx, x, z, driver.ScoresGradient)
	})
	if err != nil {
		return nil, err
	}
	n, states := len(x), slices.Concat(d.states, m.states)
	information := framework.NewMatrix(len(states), len(states))
	for i := range x {
		copy(information.Row(i), d.information.Row(i))
		for k, v := range d.mixed.Row(i) {
			information.Set(i, n+k, -v)
			information.Set(n+k, i, -v)
		}
	}
	for k := range m.x {
		copy(information.Row(n + k)[n:], marginInformation.Row(k))
	}
	influences := influence(information, beside(d.rowScores, marginScores), states)
	return covariance(influences, l.Scores, p.Calendar, slices.Concat(x, m.x), states)
}

// withCopula returns the rows' scores and the information of the full likelihood,
// by the margin's coordinates. With J = ∂z/∂x, the copula's part of the Hessian is
// Jᵀ(∂²c/∂z²)J + Σ ∂c/∂z·∂²z/∂x², and only the first term needs the copula again.
func (m *Margin) withCopula(evaluate func(z framework.Matrix) (copula.Evaluation, error)) (rowScores, information framework.Matrix, err error) {
	z, _ := m.evaluate(m.x)
	e, err := evaluate(z)
	if err != nil {
		return rowScores, information, err
	}
	rowScores, information = m.rowScores.Select(nil, nil), m.information(e.ByScores)
	for t := range z.Rows {
		floats.Add(rowScores.Row(t), m.pullback(e.ByScores.Row(t), t*z.Cols))
	}
	for _, k := range free(m.states) {
		change, err := centralDifference(marginStep, func(by float64) (copula.Evaluation, error) {
			z, _ := m.evaluate(moved(m.x, k, by))
			return evaluate(z)
		})
		if err != nil {
			return rowScores, information, err
		}
		floats.Sub(information.Row(k), m.pullback(change.ByScores.Data, 0))
	}
	return rowScores, information, nil
}

// CopulaErrors returns the standard errors of the parameters whose coordinates are
// Free, in their natural units. The first coordinates of c are those of the space.
func CopulaErrors(s *space.Space, c *Covariance) map[string]float64 {
	errors, n := map[string]float64{}, len(s.Free)
	for _, k := range free(c.States[:n]) {
		unit := make([]float64, len(s.Names))
		unit[s.Free[k]] = 1
		g := append(s.Pullback(c.X[:n], unit), make([]float64, len(c.X)-n)...)
		errors[s.Names[s.Free[k]]] = c.StdError(g)
	}
	return errors
}
