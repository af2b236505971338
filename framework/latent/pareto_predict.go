package latent

import (
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/orthant"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// quantilesAtOnce is the number of quantiles that are held before any is emitted.
const quantilesAtOnce = 1 << 21

// Predict implements [framework.Predictor]. Given S, a new site with the correlations k has
//
//	g₀ = kᵀPg + (α₀ − kᵀPα)·|N| + a normal of variance 1 − kᵀPk.
//
// So given the row alone, it is a mixture with one component per node of a rule for S.
func (f Pareto) Predict(m framework.Model, z framework.Matrix, t framework.Targets, levels []float64, emit func(framework.Matrix) error) error {
	scratch := new(linalg.Scratch)
	defer scratch.Release()
	r, err := f.given(scratch, m, z, conditionalLaw)
	if err != nil {
		return err
	}
	targets, err := r.newSites(t.Sites, reach(z.Data))
	if err != nil {
		return err
	}
	size := max(1, quantilesAtOnce/max(1, z.Rows*len(levels)))
	for first := 0; first < len(t.Sites); first += size {
		cross := someRows(t.Cross, first, min(first+size, len(t.Sites)))
		out, err := r.predict(cross, targets.kappas[first:], targets.alphas[first:], levels)
		if err != nil {
			return err
		}
		for site, quantiles := range out {
			targets.tables.Scores(first+site, quantiles.Data)
			for row, pattern := range r.Of {
				if pattern.Count == 0 {
					copy(quantiles.Row(row), levels)
				}
			}
			if err := emit(quantiles); err != nil {
				return err
			}
		}
	}
	return nil
}

// predict returns the quantiles of v for each row of cross.
func (r *paretoRows) predict(cross framework.Matrix, kappas, alphas, levels []float64) ([]framework.Matrix, error) {
	out, variances := make([]framework.Matrix, cross.Rows), r.Variances(cross)
	for site := range out {
		out[site] = framework.NewMatrix(r.x.Rows, len(levels))
	}
	otherKappa := func(kappa float64) bool { return kappa != r.kappas[0] }
	if len(r.px.Data) > 0 && !r.skewed() && !slices.ContainsFunc(kappas[:cross.Rows], otherKappa) {
		return out, r.predictByOneScale(cross, variances, levels, out)
	}
	law := forecast{link: &r.link}
	return out, r.each(func(t int, row *paretoRow) {
		rules, missed := ladder{row: row, cross: cross}, row.missed(cross, alphas)
		// shape is the last site's standardised quantiles, and so nearly the next one's.
		shape := slices.Clone(levels)
		for site := range out {
			law.kappa, law.missed = kappas[site], missed[site]
			law.sd = math.Sqrt(variances.At(site, row.pattern.Index))
			law.resolve(&rules, site)
			law.quantiles(levels, shape, out[site].Row(t))
		}
	})
}

// predictByOneScale is predict where stations and sites have one κ, and there is no skew. Then
// x₀ = kᵀPx + √(1 − kᵀPk)·N·exp(κS), so all sites take their quantiles from those of one with k = 0.
func (r *paretoRows) predictByOneScale(cross, variances framework.Matrix, levels []float64, out []framework.Matrix) error {
	kriged, nowhere := linalg.Mul(linalg.Of(r.px), linalg.Of(cross).T()), framework.NewMatrix(1, cross.Cols)
	law, standard := forecast{link: &r.link, kappa: r.kappas[0], sd: 1}, make([]float64, len(levels))
	err := r.each(func(t int, row *paretoRow) {
		law.resolve(&ladder{row: row, cross: nowhere}, 0)
		law.quantiles(levels, slices.Clone(levels), standard)
		for k, v := range standard {
			standard[k], _ = r.untabulated(v)
		}
		for site := range out {
			x, mean, sd := out[site].Row(t), kriged.At(t, site), math.Sqrt(variances.At(site, row.pattern.Index))
			for k, q := range standard {
				x[k] = mean + sd*q
			}
		}
	})
	for _, x := range out {
		special.Asinhs(x.Data, 1.0/knee)
	}
	return err
}

// A ladder holds ever longer rules for S given a row, and makes each when a site first needs it.
// With many stations S is well known, and a short Gauss rule is enough. Then comes
// the row's own rule, and then that on panels halved again and again.
type ladder struct {
	row   *paretoRow
	cross framework.Matrix
	made  []rung
}

var shortRules = [...]int{6, 12}

const rungs = len(shortRules) + 6

// A rung is a rule for S with what the new sites need at each node.
type rung struct {
	shared, weights []float64
	// lean and half describe |N|, in units of its standard deviation before it is cut off.
	lean []float64
	half []orthant.Cumulants
	// kriged is kᵀPg, by site and node.
	kriged framework.Matrix
}

func (l *ladder) rung(step int) *rung {
	if step < len(l.made) {
		return &l.made[step]
	}
	row, rule := l.row, l.rule(step)
	var next rung
	var scratch linalg.Scratch
	defer scratch.Release()
	g, slope := scratch.Matrix(len(rule.Nodes), len(row.x)), scratch.Matrix(1, len(row.x)).Data
	g.Rows = 0
	for n, t := range rule.Nodes {
		if rule.Weights[n] < 1e-11 {
			continue
		}
		g.Rows++
		row.fill(t, 0, g.Row(g.Rows-1), slope)
		next.shared = append(next.shared, row.shared(t))
		next.weights = append(next.weights, rule.Weights[n])
		if row.skewed() {
			lean := row.lean(g.Row(g.Rows - 1))
			next.lean = append(next.lean, lean)
			next.half = append(next.half, orthant.HalfCumulants(lean))
		}
	}
	pg := scratch.Matrix(g.Rows, g.Cols)
	row.rows.SolveInto(pg, g, func(int) *gauss.Pattern { return row.pattern })
	next.kriged = linalg.Mul(linalg.Of(l.cross), linalg.Of(pg).T())
	l.made = append(l.made, next)
	return &l.made[step]
}

func (l *ladder) rule(step int) quad.Rule {
	if step < len(shortRules) {
		return l.row.rule.Shorten(shortRules[step])
	}
	parts, edges := 1<<(step-len(shortRules)), l.row.edges
	finer := []float64{edges[0]}
	for i, hi := range edges[1:] {
		for k := parts - 1; k >= 0; k-- {
			finer = append(finer, hi-(hi-edges[i])*float64(k)/float64(parts))
		}
	}
	_, rule := l.row.peak.Integrate(finer, quad.Rule{})
	return rule
}

// A forecast is the law of one new site given one row.
type forecast struct {
	*link
	kappa, missed, sd float64
	components        []component
}

// A component is the law of g₀ given S, with the way back to it: y = x·rate + shift.
type component struct {
	weight, shared float64
	rate, shift    float64
	// The law is kriged plus skewed, and has these cumulants.
	kriged                 float64
	skewed                 orthant.Skewed
	mean, sd, skew, excess float64
}

// resolve sets a site's components by the first rung that is fine enough.
func (f *forecast) resolve(rules *ladder, site int) {
	for step := range rungs {
		f.set(rules.rung(step), site)
		if f.resolved(step < len(shortRules)) {
			return
		}
	}
}

func (f *forecast) set(r *rung, site int) {
	f.components = f.components[:0]
	for n, s := range r.shared {
		c := component{weight: r.weights[n], shared: s, kriged: r.kriged.At(site, n)}
		c.shift, c.rate = f.unmix(0, f.kappa, s)
		c.mean, c.sd = c.kriged, f.sd
		if f.missed != 0 {
			half := r.half[n]
			c.skewed = orthant.Skewed{Centre: r.lean[n], Loading: f.missed, Noise: f.sd}
			c.mean += f.missed * half.Mean
			c.sd = math.Sqrt(f.sd*f.sd + f.missed*f.missed*half.Variance)
			share := f.missed / c.sd
			c.skew = share * share * share * half.Third
			c.excess = share * share * share * share * half.Fourth
		}
		f.components = append(f.components, c)
	}
}

// move is how far a point of one component, so many standard deviations from its mean, lies from the same point of another.
func (f *forecast) move(from, to *component, deviations float64) float64 {
	if from.shared < to.shared {
		from, to = to, from // a bounded y then stays in its range
	}
	x := f.mix(from.mean+deviations*from.sd, f.kappa, from.shared)
	g, _ := f.gaussian(x*to.rate + to.shift)
	return math.Abs((g-to.mean)/to.sd - deviations)
}

// resolved reports whether neighbouring components overlap so far that the sum stands for the integral.
func (f *forecast) resolved(short bool) bool {
	ripple := 0.0
	for n := 1; n < len(f.components); n++ {
		a, b := &f.components[n-1], &f.components[n]
		if short {
			if !(max(f.move(a, b, -3), f.move(a, b, 3)) < 0.8) {
				return false
			}
			continue
		}
		// Normal laws that lie h standard deviations apart add up to a ripple of exp(−2π²/h²).
		h := max(f.move(a, b, -1.5), f.move(a, b, 1.5))
		ripple += min(a.weight, b.weight) * special.Exp(-2*math.Pi*math.Pi/(h*h))
	}
	return ripple < 1e-4
}

// quantiles fills in those of v. It starts from shape, the same quantiles of a similar law in standard units, and updates that.
func (f *forecast) quantiles(levels, shape, out []float64) {
	// The heaviest component sets the units: the mixture itself may have no variance.
	heaviest := &f.components[0]
	for n := range f.components {
		if f.components[n].weight > heaviest.weight {
			heaviest = &f.components[n]
		}
	}
	below := f.tabulated(f.mix(heaviest.mean-heaviest.sd, f.kappa, heaviest.shared))
	above := f.tabulated(f.mix(heaviest.mean+heaviest.sd, f.kappa, heaviest.shared))
	centre, unit := (above+below)/2, max(1e-12, (above-below)/2)
	for k, level := range levels {
		out[k] = quad.Quantile(f.tail, level, centre+unit*shape[k], unit)
		shape[k] = (out[k] - centre) / unit
		if k > 0 {
			out[k] = max(out[k], out[k-1])
		}
	}
}

// tail is the forecast as a [quad.Tail].
func (f *forecast) tail(v, side float64) (probability, density float64) {
	x, stretch := f.untabulated(v)
	for n := range f.components {
		c := &f.components[n]
		g, slope := f.gaussian(x*c.rate + c.shift)
		beyond, pdf := c.tail(g, side)
		probability += c.weight * beyond
		density += c.weight * pdf * slope * c.rate
	}
	return probability, density * stretch
}

func (c *component) tail(g, side float64) (probability, density float64) {
	z, slope := (g-c.mean)/c.sd, 1/c.sd
	switch {
	case !nearlyNormal(c.skew, c.excess):
		law := c.skewed
		if side > 0 {
			law = law.Mirrored()
		}
		return law.Below(side * (c.kriged - g)), special.Exp(c.skewed.LogDensity(g - c.kriged))
	case c.skew != 0 && math.Abs(z) < 10:
		// The Cornish–Fisher expansion, inverted.
		c1, c2, c3 := 1+c.excess/8-7*c.skew*c.skew/36, -c.skew/6, c.skew*c.skew/9-c.excess/24
		slope *= c1 + z*(2*c2+3*z*c3)
		z = z*(c1+z*(c2+z*c3)) - c2
	}
	pdf, cdf := special.Normal(-side * z)
	return cdf, pdf * slope
}
