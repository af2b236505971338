package sandwich

import (
	"math"

	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/space"
)

// DerivedErrors returns the standard errors of a model's derived quantities, by the delta
// method. The first coordinates of c are those of the space. One that no Free coordinate moves has none.
func DerivedErrors(m copula.Model, s *space.Space, c *Covariance) map[string]float64 {
	const h = 1e-6
	at := func(x []float64) map[string]float64 {
		m.Values = s.Values(x)
		return m.Derived()
	}
	x, errors := c.X[:len(s.Free)], map[string]float64{}
	for name, value := range at(x) {
		g := make([]float64, len(c.X))
		for _, k := range free(c.States[:len(x)]) {
			up, down := at(moved(x, k, h))[name]-value, value-at(moved(x, k, -h))[name]
			g[k] = up / h
			if math.Abs(down) < math.Abs(up) { // an angle may wrap round on one side
				g[k] = down / h
			}
		}
		if e := c.StdError(g); e > 0 {
			errors[name] = e
		}
	}
	return errors
}
