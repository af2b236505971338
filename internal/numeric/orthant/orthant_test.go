package orthant

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// brute integrates over the second variable of a unit form by many small panels, and over the first exactly.
func brute(f Form) Moments {
	rule, top := quad.Legendre(8), math.Inf(-1)
	var nodes []node
	for y, width := 0.0, 1e-5; y < 3000; y, width = y+width, min(1.3*width, 0.5) {
		var at float64
		for k, t := range rule.Nodes {
			v := y + t*width
			at = v*(f.Linear[1]-v/2) + special.LogMills(f.Linear[0]-f.Cross*v) + math.Log(rule.Weights[k]*width)
			nodes, top = append(nodes, node{v, at}), max(top, at)
		}
		if at < top-60 {
			break
		}
	}
	var m Moments
	for _, n := range nodes {
		w, x := math.Exp(n.weight-top), halfPowers(f.Linear[0]-f.Cross*n.x)
		m.Log += w
		m.Mean[0], m.Mean[1] = m.Mean[0]+w*x[1], m.Mean[1]+w*n.x
		m.Square[0], m.Square[1], m.Product = m.Square[0]+w*x[2], m.Square[1]+w*n.x*n.x, m.Product+w*x[1]*n.x
	}
	s := m.Log
	return Moments{top + math.Log(s), [2]float64{m.Mean[0] / s, m.Mean[1] / s}, [2]float64{m.Square[0] / s, m.Square[1] / s}, m.Product / s}
}

func randomForm(rng *rand.Rand) Form {
	for {
		size := math.Exp(rng.NormFloat64() + 1)
		p, q := size*rng.NormFloat64(), size*rng.NormFloat64()
		r := []float64{2*rng.Float64() - 1, 1 - math.Exp(-12*rng.Float64()), math.Exp(-12*rng.Float64()) - 1, 1, -1, 0}[rng.IntN(6)]
		if rng.IntN(3) == 0 {
			q = r*p + 0.1*rng.NormFloat64()
		}
		if r > -0.9 || p+q < -0.05 {
			return Form{Linear: [2]float64{p, q}, Diagonal: [2]float64{1, 1}, Cross: r}
		}
	}
}

func TestIntegrateMatchesBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 1500 {
		f := randomForm(rng)
		got, want, powers := f.Integrate(), brute(f), f.Powers()
		if !(math.Abs(got.Log-want.Log) < 2e-9*max(1, math.Abs(want.Log)/100)) {
			t.Errorf("%v: log integral %v, want %v", f, got.Log, want.Log)
		}
		for _, pair := range [][2]float64{
			{got.Mean[0], want.Mean[0]}, {got.Mean[1], want.Mean[1]}, {got.Square[0], want.Square[0]},
			{got.Square[1], want.Square[1]}, {got.Product, want.Product}, {powers[1][1], want.Product}, {powers[0][2], want.Square[1]},
		} {
			if !(math.Abs(pair[0]/pair[1]-1) < 1e-5) {
				t.Errorf("%v: moment %v, want %v", f, pair[0], pair[1])
			}
		}
	}
}

func TestLogBivariateCDFFarInTheTail(t *testing.T) {
	// Φ₂(a, 0; −1/√2) = Φ(a)²/2, since 2Φ₂(a, 0; −δ) is the skew-normal CDF of slant 1.
	for _, a := range []float64{3, 0, -2, -5, -12, -40} {
		got, want := LogBivariateCDF(a, 0, -math.Sqrt2/2), 2*special.LogCDF(a)-math.Ln2
		if math.Abs(got-want) > 1e-9 {
			t.Errorf("at %v: %v, want %v", a, got, want)
		}
	}
}

func TestSamplerMatchesTheMoments(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 40 {
		f := randomForm(rng)
		f.Diagonal, f.Linear[0], f.Cross = [2]float64{4, 1}, 2*f.Linear[0], 2*f.Cross
		const n = 4000
		m, draw, sum := f.Integrate(), f.Sampler(), [2]float64{}
		for range n {
			v := draw(rng)
			sum[0], sum[1] = sum[0]+v[0], sum[1]+v[1]
		}
		for k, total := range sum {
			if se := math.Sqrt((m.Square[k] - m.Mean[k]*m.Mean[k]) / n); !(math.Abs(total/n-m.Mean[k]) < 4*se) {
				t.Errorf("%v: mean %v, want %v", f, total/n, m.Mean[k])
			}
		}
	}
}
