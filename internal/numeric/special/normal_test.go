package special

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestExpMatchesTheLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100_000 {
		x := (2*rng.Float64() - 1) * math.Pow(10, 5.85*rng.Float64()-3)
		if got, want := Exp(x), math.Exp(x); !(math.Abs(got/want-1) < 1e-15) {
			t.Fatalf("Exp(%v) = %v, want %v", x, got, want)
		}
	}
	if Exp(0) != 1 || Exp(math.Inf(-1)) != 0 || !math.IsInf(Exp(800), 1) || !math.IsNaN(Exp(math.NaN())) {
		t.Error("a special case is wrong")
	}
}

func TestCDFHasRelativeAccuracy(t *testing.T) {
	for z := -37.0; z < 8; z += 0.0137 {
		if got, want := CDF(z), math.Erfc(-z/math.Sqrt2)/2; !(math.Abs(got/want-1) < 2e-15*(4+z*z)) {
			t.Fatalf("Φ(%v) = %v, want %v", z, got, want)
		}
	}
}

func TestQuantileInvertsLogCDF(t *testing.T) {
	for _, z := range []float64{-300, -40, -30, -8, -1, 0, 2} {
		if got := QuantileOfLog(LogCDF(z)); !(math.Abs(got-z) < 1e-11*max(1, -z)) {
			t.Errorf("%v came back as %v", z, got)
		}
	}
}

func TestBivariateCDFIdentities(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	for range 2000 {
		a, b, rho := 2*rng.NormFloat64(), 2*rng.NormFloat64(), 2*rng.Float64()-1
		if got, want := BivariateCDF(0, 0, rho), 0.25+math.Asin(rho)/(2*math.Pi); math.Abs(got-want) > 1e-14 {
			t.Fatalf("the orthant at ρ = %v is %v, want %v", rho, got, want)
		}
		const h = 1e-5
		got := (BivariateCDF(a+h, b, rho) - BivariateCDF(a-h, b, rho)) / (2 * h)
		if want := PDF(a) * CDF((b-rho*a)/math.Sqrt(1-rho*rho)); math.Abs(got-want) > 1e-8 {
			t.Fatalf("the slope at %v, %v, ρ = %v is %v, want %v", a, b, rho, got, want)
		}
	}
}

func BenchmarkExp(b *testing.B) {
	for name, exp := range map[string]func(float64) float64{"special": Exp, "math": math.Exp} {
		b.Run(name, func(b *testing.B) {
			for x := 0.0; b.Loop(); x -= 1e-8 {
				exp(x)
			}
		})
	}
}

func TestLegendreIsExactForPolynomials(t *testing.T) {
	nodes, weights := Legendre(4, 2)
	sum := 0.0
	for k, x := range nodes {
		sum += weights[k] * math.Pow(x, 7)
	}
	if math.Abs(sum-32) > 1e-12 || nodes[0] < nodes[3] {
		t.Errorf("the nodes %v give ∫₀² x⁷ dx = %v, want 32", nodes, sum)
	}
}
