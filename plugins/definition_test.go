package plugins_test

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A definition is a family at some sites as the manual defines it, by slow quadrature that shares nothing with the kits.
type definition struct {
	// draw returns the latent vector for a Gaussian one.
	draw func(rng *rand.Rand, z []float64) []float64
	// logJoint is the log density of w at some of the sites, whose correlations are those of g.
	logJoint func(g gaussian, sites []int, w []float64) float64
	// logTail is the log probability that a site lies above w if side is 1, and below it if side is −1.
	logTail func(site int, w, side float64) float64
}

var definitions = map[string]func(p framework.Values, sites []framework.Site) definition{
	"gaussian": defineGaussian, "factor": defineFactor, "m1": defineM1, "m2": defineM2,
	"grouped-t": defineGroupedT, "student-t": defineStudentT, "skew-t": defineSkewT, "huser-wadsworth": defineHuserWadsworth,
}

var fivePoints, fiveWeights = special.Legendre(5, 1)

// logIntegral halves every cell until its Gauss and Lobatto rules agree, or it lies far below the top.
func logIntegral(log func(float64) float64, lo, hi float64) float64 {
	const cells, nothing = 48, -1e300
	at := func(x float64) float64 {
		if v := log(x); v > nothing {
			return v
		}
		return nothing
	}
	ends, width := make([]float64, cells+1), (hi-lo)/cells
	for i := range ends {
		ends[i] = at(lo + float64(i)*width)
	}
	top, total := floats.Max(ends), math.Inf(-1)
	budget := 5000 // where rounding is all that is left, halving would never end
	var cell func(a, b, fa, fb float64, depth int)
	cell = func(a, b, fa, fb float64, depth int) {
		middle := (a + b) / 2
		fm := at(middle)
		top = max(top, fm)
		// A parabola through the three points rises above them by less than its bend.
		bend, highest := math.Abs(fm-(fa+fb)/2), max(fa, fm, fb)
		if highest+bend < top-30 || highest == nothing {
			return
		}
		budget--
		last := depth == 40 || budget < 0
		if highest-min(fa, fm, fb) < 3+(top-highest) || last {
			value := func(t float64) float64 { return math.Exp(at(a+t*(b-a)) - highest) }
			gauss, inner := 0.0, math.Sqrt(3.0/7)/2
			for k, t := range fivePoints {
				gauss += fiveWeights[k] * value(t)
			}
			known := 9*(math.Exp(fa-highest)+math.Exp(fb-highest)) + 64*math.Exp(fm-highest)
			lobatto := (known + 49*(value(0.5-inner)+value(0.5+inner))) / 180
			with := special.LogAdd(total, highest+math.Log(gauss*(b-a)))
			if highest+math.Log(math.Abs(gauss-lobatto)*(b-a)) < with-20+1e-6*math.Abs(with) || last {
				total = with
				return
			}
		}
		if fa > fb {
			cell(a, middle, fa, fm, depth+1)
			cell(middle, b, fm, fb, depth+1)
		} else {
			cell(middle, b, fm, fb, depth+1)
			cell(a, middle, fa, fm, depth+1)
		}
	}
	order := make([]int, cells)
	floats.Argsort(floats.AddTo(make([]float64, cells), ends[:cells], ends[1:]), order)
	for k := cells - 1; k >= 0; k-- {
		i := order[k]
		cell(lo+float64(i)*width, lo+float64(i+1)*width, ends[i], ends[i+1], 0)
	}
	return total
}

// logPositive integrates over x > 0, by its logarithm.
func logPositive(log func(x float64) float64) float64 {
	return logIntegral(func(u float64) float64 { return log(math.Exp(u)) + u }, -42, 14)
}

// A gaussian is a centred normal vector, by the inverse of its covariance's Cholesky factor.
type gaussian struct {
	covariance framework.Matrix
	whiten     *mat.TriDense
	logPeak    float64
}

func newGaussian(covariance framework.Matrix) gaussian {
	var c mat.Cholesky
	if !c.Factorize(mat.NewSymDense(covariance.Rows, covariance.Data)) {
		panic("a singular covariance")
	}
	g := gaussian{covariance, new(mat.TriDense), -c.LogDet()/2 - float64(covariance.Rows)*special.LogSqrt2Pi}
	c.LTo(g.whiten)
	if err := g.whiten.InverseTri(g.whiten); err != nil {
		panic(err)
	}
	return g
}

// white returns the independent normals behind the vector with the given entries.
func (g gaussian) white(entry func(k int) float64) []float64 {
	raw := g.whiten.RawTriangular()
	x := make([]float64, raw.N)
	for k := range x {
		x[k] = entry(k)
	}
	for k := raw.N - 1; k >= 0; k-- {
		x[k] = floats.Dot(raw.Data[k*raw.Stride:][:k+1], x[:k+1])
	}
	return x
}

func (g gaussian) log(entry func(k int) float64) float64 {
	x := g.white(entry)
	return g.logPeak - floats.Dot(x, x)/2
}

// logWithShock is the log density of the vector plus scale·E at every site, where E is Exp(1).
func (g gaussian) logWithShock(entry, scale func(k int) float64) float64 {
	x, b := g.white(entry), g.white(scale)
	root := floats.Norm(b, 2)
	if root == 0 {
		return g.log(entry)
	}
	t := (floats.Dot(x, b) - 1) / root
	if t < 0 {
		return g.logPeak - floats.Dot(x, x)/2 + special.LogMills(t) - math.Log(root)
	}
	shock := t / root
	floats.AddScaled(x, -shock, b)
	return g.logPeak - floats.Dot(x, x)/2 - shock + special.LogCDF(t) + special.LogSqrt2Pi - math.Log(root)
}

// logAboveWithShock is log P(Z + scale·E > w).
func logAboveWithShock(w, scale float64) float64 {
	if scale == 0 {
		return special.LogCDF(-w)
	}
	sign, rate := math.Copysign(1, scale), 1/math.Abs(scale)
	moved := special.LogPDF(w) + special.LogMills(sign*w-rate)
	if t := sign*w - rate; t > 0 {
		moved = rate*(rate/2-sign*w) + special.LogCDF(t)
	}
	if scale > 0 {
		return special.LogAdd(special.LogCDF(-w), moved)
	}
	return special.LogCDF(-w) + math.Log(-math.Expm1(moved-special.LogCDF(-w)))
}

func each(sites []framework.Site, f func(framework.Site) float64) (values []float64) {
	for _, s := range sites {
		values = append(values, f(s))
	}
	return values
}

func defineGaussian(framework.Values, []framework.Site) definition {
	return definition{
		draw:     func(_ *rand.Rand, z []float64) []float64 { return z },
		logJoint: func(g gaussian, _ []int, w []float64) float64 { return g.log(func(k int) float64 { return w[k] }) },
		logTail:  func(_ int, w, side float64) float64 { return special.LogCDF(-side * w) },
	}
}

// A shock is scale·E with some probability.
type shock struct {
	chance float64
	scales []float64
}

// defineSum is Z + loading·V + one of the shocks, where V > 0 has the given law.
func defineSum(loadings []float64, logV func(float64) float64, drawV func(*rand.Rand) float64, shocks ...shock) definition {
	overAll := func(log func(v float64, s shock) float64) float64 {
		return logPositive(func(v float64) float64 {
			sum := math.Inf(-1)
			for _, s := range shocks {
				sum = special.LogAdd(sum, math.Log(s.chance)+log(v, s))
			}
			return logV(v) + sum
		})
	}
	return definition{
		draw: func(rng *rand.Rand, z []float64) []float64 {
			s := shocks[0]
			if rng.Float64() > s.chance {
				s = shocks[1]
			}
			floats.AddScaled(z, drawV(rng), loadings)
			floats.AddScaled(z, rng.ExpFloat64(), s.scales)
			return z
		},
		logJoint: func(g gaussian, sites []int, w []float64) float64 {
			return overAll(func(v float64, s shock) float64 {
				rest := func(k int) float64 { return w[k] - loadings[sites[k]]*v }
				return g.logWithShock(rest, func(k int) float64 { return s.scales[sites[k]] })
			})
		},
		logTail: func(i int, w, side float64) float64 {
			return overAll(func(v float64, s shock) float64 { return logAboveWithShock(side*(w-loadings[i]*v), side*s.scales[i]) })
		},
	}
}

func laplaceShocks(p framework.Values, sites []framework.Site) []shock {
	lower, upper := p.Get("alpha_l"), p.Get("alpha_u")
	return []shock{
		{lower / (lower + upper), each(sites, func(framework.Site) float64 { return -lower })},
		{upper / (lower + upper), each(sites, func(framework.Site) float64 { return upper })},
	}
}

func logExponential(v float64) float64 { return -v }

func defineFactor(p framework.Values, sites []framework.Site) definition {
	return defineSum(make([]float64, len(sites)), logExponential, (*rand.Rand).ExpFloat64, laplaceShocks(p, sites)...)
}

// defineM1 shifts V by τ, which leaves the copula as it is.
func defineM1(p framework.Values, sites []framework.Site) definition {
	tau := p.Get("tau")
	logMass := special.LogCDF(tau)
	logV := func(v float64) float64 { return special.LogPDF(v-tau) - logMass }
	drawV := func(rng *rand.Rand) float64 { return tau - special.Quantile(rng.Float64()*special.CDF(tau)) }
	return defineSum(each(sites, func(s framework.Site) float64 { return p.Plane("alpha", s) }), logV, drawV, laplaceShocks(p, sites)...)
}

func defineM2(p framework.Values, sites []framework.Site) definition {
	alphas := each(sites, func(s framework.Site) float64 { return max(0, p.Plane("alpha", s)) })
	betas := each(sites, func(s framework.Site) float64 { return min(1e4, math.Exp(p.Plane("beta", s))) })
	return defineSum(betas, logExponential, (*rand.Rand).ExpFloat64, shock{1, alphas})
}

// defineScaled is Z/R^power, where log R has the given law.
func defineScaled(powers []float64, logR func(u float64) float64, drawR func(*rand.Rand) float64) definition {
	const lo, hi = -60, 6
	return definition{
		draw: func(rng *rand.Rand, z []float64) []float64 {
			r := drawR(rng)
			for i := range z {
				z[i] /= math.Pow(r, powers[i])
			}
			return z
		},
		logJoint: func(g gaussian, sites []int, w []float64) float64 {
			total := 0.0
			for _, i := range sites {
				total += powers[i]
			}
			return logIntegral(func(u float64) float64 {
				return logR(u) + total*u + g.log(func(k int) float64 { return w[k] * math.Exp(powers[sites[k]]*u) })
			}, lo, hi)
		},
		logTail: func(i int, w, side float64) float64 {
			return logIntegral(func(u float64) float64 { return logR(u) + special.LogCDF(-side*w*math.Exp(powers[i]*u)) }, lo, hi)
		},
	}
}

func defineGroupedT(p framework.Values, sites []framework.Site) definition {
	powers := each(sites, func(s framework.Site) float64 { return 1 / max(0.25, min(1e4, math.Exp(p.Plane("nu", s)))) })
	logR := func(u float64) float64 { return math.Ln2 + special.LogPDF(math.Exp(u)) + u }
	return defineScaled(powers, logR, func(rng *rand.Rand) float64 { return math.Abs(rng.NormFloat64()) })
}

func defineStudentT(p framework.Values, sites []framework.Site) definition {
	return defineT(p.Get("nu"), make([]float64, len(sites)))
}

func defineSkewT(p framework.Values, sites []framework.Site) definition {
	return defineT(p.Get("nu"), each(sites, func(s framework.Site) float64 { return p.Plane("alpha", s) }))
}

// defineT takes the skew-t density in the closed form of Azzalini and Capitanio, and integrates that for the tails.
func defineT(nu float64, alphas []float64) definition {
	logDensity := func(d, logPeak, form, lean, rest float64) float64 {
		above, _ := math.Lgamma((nu + d) / 2)
		below, _ := math.Lgamma(nu / 2)
		symmetric := logPeak + above - below - d/2*math.Log(nu/2) - (nu+d)/2*math.Log1p(form/nu)
		return math.Ln2 + symmetric + special.NewStudent(nu+d).LogCDF(lean*math.Sqrt((nu+d)/(nu+form)/rest))
	}
	return definition{
		draw: func(rng *rand.Rand, z []float64) []float64 {
			floats.AddScaled(z, math.Abs(rng.NormFloat64()), alphas)
			floats.Scale(math.Sqrt(nu/distuv.ChiSquared{K: nu, Src: rng}.Rand()), z)
			return z
		},
		logJoint: func(g gaussian, sites []int, w []float64) float64 {
			sigma := g.covariance.Select(nil, nil)
			for k, i := range sites {
				for l, j := range sites {
					sigma.Row(k)[l] += alphas[i] * alphas[j]
				}
			}
			g = newGaussian(sigma)
			x, a := g.white(func(k int) float64 { return w[k] }), g.white(func(k int) float64 { return alphas[sites[k]] })
			return logDensity(float64(len(sites)), g.logPeak, floats.Dot(x, x), floats.Dot(a, x), 1-floats.Dot(a, a))
		},
		logTail: func(i int, w, side float64) float64 {
			variance := 1 + alphas[i]*alphas[i]
			return logIntegral(func(u float64) float64 {
				x := side * math.Sinh(u)
				return math.Log(math.Cosh(u)) +
					logDensity(1, -special.LogSqrt2Pi-math.Log(variance)/2, x*x/variance, alphas[i]*x/variance, 1/variance)
			}, math.Asinh(side*w), math.Asinh(max(0, side*w))+5+30/nu)
		},
	}
}

func defineHuserWadsworth(p framework.Values, _ []framework.Site) definition {
	delta := p.Get("delta")
	return definition{
		draw: func(rng *rand.Rand, z []float64) []float64 {
			e := rng.ExpFloat64()
			for i := range z {
				z[i] = delta*e - (1-delta)*special.LogCDF(-z[i])
			}
			return z
		},
		logJoint: func(g gaussian, _ []int, w []float64) float64 {
			least := floats.Min(w)
			return logIntegral(func(u float64) float64 {
				gap, jacobian := least*math.Exp(u), 0.0
				joint := g.log(func(k int) float64 {
					y := (w[k] - least + gap) / (1 - delta)
					z := -special.QuantileOfLog(-y)
					if y < 1 {
						z = special.Quantile(-math.Expm1(-y))
					}
					jacobian += -y - math.Log(1-delta) - special.LogPDF(z)
					return z
				})
				return joint + jacobian - (least-gap)/delta + math.Log(gap/delta)
			}, -60, 0)
		},
		logTail: func(_ int, w, side float64) float64 {
			above := (delta*math.Exp(-w/delta) - (1-delta)*math.Exp(-w/(1-delta))) / (2*delta - 1)
			if side > 0 {
				return math.Log(above)
			}
			return math.Log(((1-delta)*math.Expm1(-w/(1-delta)) - delta*math.Expm1(-w/delta)) / (2*delta - 1))
		},
	}
}
