package margin

import (
	"math/rand/v2"
	"testing"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
)

func skewed(rng *rand.Rand, _ framework.Site, _ int, _ float64) float64 {
	return 5 + drawSkewT(rng, 5, 5)
}

func BenchmarkFit(b *testing.B) {
	plain := func(p *framework.Panel) func(*testing.B) {
		return func(b *testing.B) {
			for b.Loop() {
				if _, err := Plain().Fit(p); err != nil {
					b.Fatal(err)
				}
			}
		}
	}
	b.Run("plain/1000", plain(simulate(1, 10, 100, skewed)))
	b.Run("plain/25000", plain(simulate(1, 50, 500, skewed)))
	large := simulate(1, 600, 150, skewed)
	for _, family := range []string{"normal", "skew-t"} {
		b.Run(family+"/90000", func(b *testing.B) {
			for b.Loop() {
				fit(b, config.Margin{Family: family, AR: new(2), Trend: new(2), Covariates: []string{"elevation"}}, large)
			}
		})
	}
}

func BenchmarkLaw(b *testing.B) {
	p := simulate(1, 62, 153, skewed)
	m := fit(b, config.Margin{Trend: new(2), Covariates: []string{"elevation"}}, p).(*fittedRegression)
	law, exact := m.At(p.Stations[0], 3), newSkewT(5, 5)
	x, _, _ := m.Coordinates()
	x[len(x)-1] += 1e-5
	for _, c := range []struct {
		name string
		call func()
	}{
		{"exact density", func() { exact.logDensity(0.7) }},
		{"Value", func() { law.Value(0.7) }},
		{"Score", func() { law.Score(5.7) }},
		{"At", func() { m.At(p.Stations[0], 3) }},
		{"Evaluate", func() { m.Evaluate(p) }},
		{"Move and Evaluate", func() { Scores(m.Move(x), p) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				c.call()
			}
		})
	}
}
