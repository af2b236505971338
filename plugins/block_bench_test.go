package plugins_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/tailfield/tailfield/framework"
)

// BenchmarkBlock takes the calls that a local likelihood makes, on blocks with 5% gaps. It reports
// each as a ratio to gonum's inverse of the same Ω.
func BenchmarkBlock(b *testing.B) {
	seen := map[string]bool{}
	for _, c := range append(load[reference](b, "conditional.json"), load[reference](b, "more-families.json")...) {
		if seen[c.Family] {
			continue
		}
		seen[c.Family] = true
		for _, stations := range []int{80, 200} {
			for _, rows := range []int{1, 12, 365} {
				b.Run(fmt.Sprintf("%s/%d/%d", c.Family, stations, rows), func(b *testing.B) { benchmarkBlock(b, c, stations, rows) })
			}
		}
	}
}

func benchmarkBlock(b *testing.B, c reference, stations, rows int) {
	points := scattered(stations + 50)
	f, m := c.modelAt(b, points[:stations])
	z := punch(simulate(b, f, m, rows), 0.05)
	againstInverse(b, "gradient", m.Omega, func() error {
		_, err := f.(framework.Differentiable).Gradient(m, z, false)
		return err
	})
	targets, levels := c.targets(m, points[stations:]...), []float64{-3, -2, -1, 0, 1, 2, 3}
	againstInverse(b, "predict", m.Omega, func() error {
		return f.(framework.Predictor).Predict(m, z, targets, levels, func(framework.Matrix) error { return nil })
	})
}

func againstInverse(b *testing.B, name string, omega framework.Matrix, call func() error) {
	b.Run(name, func(b *testing.B) {
		began := time.Now()
		if err := omega.Select(nil, nil).Dense().Inverse(omega.Dense()); err != nil {
			b.Fatal(err)
		}
		baseline := time.Since(began).Seconds()
		for b.Loop() {
			if err := call(); err != nil {
				b.Fatal(err)
			}
		}
		b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/baseline, "x/inverse")
	})
}
