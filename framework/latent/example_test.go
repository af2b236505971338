package latent_test

import (
	"fmt"
	"log"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/latent"
)

// The copula of W(s) = Z(s) + alpha·E, where E is Exp(1). The kit gives it every ability.
func ExampleFactors() {
	family := latent.Factors{
		Name:       "shock",
		Parameters: []framework.Parameter{framework.Positive("alpha", 1)},
		Terms: func(p framework.Values, _ framework.Site) []latent.Term {
			return []latent.Term{latent.Exponential(p.Get("alpha"))}
		},
	}
	pair := framework.Model{
		Sites:      make([]framework.Site, 2),
		Omega:      framework.Matrix{Rows: 2, Cols: 2, Data: []float64{1, 0.5, 0.5, 1}},
		Parameters: framework.Values{Names: []string{"alpha"}, Numbers: []float64{1}},
	}
	for _, side := range []framework.Side{framework.Lower, framework.Upper} {
		ell, err := family.Tail(pair, side, framework.Matrix{Rows: 1, Cols: 2, Data: []float64{1, 1}})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s λ = %.3f\n", side, 2-ell[0])
	}
	// Output:
	// lower λ = 0.000
	// upper λ = 0.617
}
