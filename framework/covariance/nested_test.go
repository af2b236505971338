package covariance

import (
	"math"
	"testing"

	"github.com/tailfield/tailfield/framework"
)

func TestANestedCovarianceIsTheMixOfItsParts(t *testing.T) {
	sites := append(network(12, 1), site(20, 0.5, 0.5, 10), site(21, 0.5, 0.5, 10))
	weights := framework.NewMatrix(len(sites), len(sites))
	for i := range weights.Data {
		weights.Data[i] = math.Cos(float64((i/len(sites) + 2) * (i%len(sites) + 2)))
	}
	for _, anisotropic := range []bool{false, true} {
		c := full(families[0])
		c.Nested, c.Anisotropy = new(true), &anisotropic
		k, p := adapt(t, c, sites)
		copy(p.Numbers, []float64{0.1, 1.7, 0.2, 1e-4, 0.7, 0.9})
		wantChain(t, k, p, weights)
		whole, _ := k.Within(p)
		part, _ := k.Among([]int{3, 7}).Within(p)
		d := math.Hypot(sites[3].Distance(sites[7]), 1e-4*(sites[3].Covariates["elevation"]-sites[7].Covariates["elevation"]))
		want := 0.8 * (0.3*math.Exp(-math.Pow(d/0.1, 1.7)) + 0.7*math.Exp(-d/0.9))
		for _, got := range []float64{whole.At(3, 7), part.At(0, 1), k.Between(p, sites[3:4], sites[7:8]).Data[0]} {
			if math.Abs(got-want) > 1e-9 {
				t.Errorf("the correlation is %.10f, want %.10f", got, want)
			}
		}
	}
}
