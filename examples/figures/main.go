// Figures draws Figures 1 to 3 of the paper, from the built-in families' tail functions.
//
//	go run ./examples/figures FOLDER
package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/present/chart"
	"github.com/tailfield/tailfield/plugins/groupedt"
	"github.com/tailfield/tailfield/plugins/m1"
	"github.com/tailfield/tailfield/plugins/m2"
)

// A curve is a family at two sites, x = 0 and x = 1. Parameters that it leaves out are 0.
type curve struct {
	label      string
	family     framework.Copula
	parameters map[string]float64
}

func groupedT(nu1, nu2 float64) curve {
	return curve{fmt.Sprintf("ν = %g, %g", nu1, nu2), groupedt.Family, map[string]float64{"nu_0": math.Log(nu1), "nu_1": math.Log(nu2 / nu1)}}
}

func skewed(alpha1, alpha2 float64) curve {
	return curve{fmt.Sprintf("α = %g, %g", alpha1, alpha2), m1.Family, map[string]float64{"alpha_u": 2, "alpha_l": 0.8, "alpha_0": alpha1, "alpha_1": alpha2 - alpha1}}
}

func twoShocks(beta1, beta2 float64) curve {
	return curve{fmt.Sprintf("β = %g, %g", beta1, beta2), m2.Family, map[string]float64{"alpha_0": 1, "beta_0": math.Log(beta1), "beta_1": math.Log(beta2 / beta1)}}
}

var figures = []struct {
	curves []curve
	sides  []framework.Side
}{
	{[]curve{groupedT(4, 4), groupedT(5, 10), groupedT(1, 3)}, []framework.Side{framework.Upper}},
	{[]curve{skewed(0, 0), skewed(0, 3), skewed(-3, 3)}, []framework.Side{framework.Upper, framework.Lower}},
	{[]curve{twoShocks(0.3, 0.3), twoShocks(0.3, 0.9), twoShocks(0.1, 0.95)}, []framework.Side{framework.Upper}},
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: figures FOLDER")
	}
	if err := drawAll(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func drawAll(folder string) (err error) {
	for n, figure := range figures {
		tails := make([]result.Tails, len(figure.curves))
		for k, c := range figure.curves {
			if tails[k], err = c.tails(); err != nil {
				return err
			}
		}
		if err := chart.TailFigure(filepath.Join(folder, fmt.Sprintf("figure-%d.svg", n+1)), tails, figure.sides...); err != nil {
			return err
		}
	}
	return nil
}

// tails gives the Pickands functions at ρ = 0.5, and λ for ρ from 0 to 1.
func (c curve) tails() (t result.Tails, err error) {
	const steps = 100
	t = result.Tails{Model: c.label, Correlation: new(0.5)}
	for k := range steps + 1 {
		t.T = append(t.T, float64(k)/steps)
		t.Correlations = append(t.Correlations, 1-math.Pow(1-float64(k)/steps, 2))
	}
	if t.Lower, err = c.tail(framework.Lower, t); err == nil {
		t.Upper, err = c.tail(framework.Upper, t)
	}
	return t, err
}

func (c curve) tail(side framework.Side, at result.Tails) (tail result.Tail, err error) {
	ell := func(rho, w1, w2 float64) float64 {
		values, failure := c.family.(framework.TailFunction).Tail(c.model(rho), side, framework.Matrix{Rows: 1, Cols: 2, Data: []float64{w1, w2}})
		if failure != nil {
			err = failure
			return math.NaN()
		}
		return values[0]
	}
	for k, t := range at.T {
		tail.Pickands = append(tail.Pickands, ell(*at.Correlation, 1-t, t))
		tail.Lambdas = append(tail.Lambdas, 2-ell(at.Correlations[k], 1, 1))
	}
	tail.Lambda = new(2 - ell(*at.Correlation, 1, 1))
	return tail, err
}

func (c curve) model(rho float64) framework.Model {
	m := framework.Model{Sites: []framework.Site{{X: 0}, {X: 1}}, Omega: framework.Matrix{Rows: 2, Cols: 2, Data: []float64{1, rho, rho, 1}}}
	description, _ := c.family.Describe(nil) // the built-in families take no options, and so cannot fail
	for _, p := range description.Parameters {
		m.Parameters.Names, m.Parameters.Numbers = append(m.Parameters.Names, p.Name), append(m.Parameters.Numbers, c.parameters[p.Name])
	}
	return m
}
