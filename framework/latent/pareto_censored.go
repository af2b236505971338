package latent

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/censor"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/orthant"
	"github.com/tailfield/tailfield/internal/numeric/quad"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// CensoredLogDensity implements [framework.Censorable].
func (f Pareto) CensoredLogDensity(m framework.Model, z, sides framework.Matrix) (logDensity, errors []float64, err error) {
	return censoredLogDensity(f, m, z, sides)
}

// CensoredGradient implements [framework.Censorable].
func (f Pareto) CensoredGradient(m framework.Model, z, sides framework.Matrix, withScores bool) (framework.Gradient, error) {
	return censoredGradient(f, m, z, sides, withScores)
}

// CensoredPredict implements [framework.Censorable].
func (f Pareto) CensoredPredict(m framework.Model, z, sides framework.Matrix, t framework.Targets, levels []float64, emit func(framework.Matrix) error) error {
	return censoredPredict(f, m, z, sides, t, levels, emit)
}

// CensoredSimulateGiven implements [framework.Censorable].
func (f Pareto) CensoredSimulateGiven(m framework.Model, z, sides []float64, t framework.Targets) (framework.Sampler, error) {
	return censoredSimulateGiven(f, m, z, sides, t)
}

// limitedPareto has g = g(S) − α·|N|. Its basis is α, and then g at each node of a rule for S.
//
// Where all sites share a scale, g(S) = x·exp(−κS), and x stands for all the nodes.
// A vector of zeros then follows it, whose coefficient S·exp(−κS) gives the derivatives by κ.
type limitedPareto struct {
	*paretoSums
	z, sides framework.Matrix
	// scaled is true if the sites share a scale, and uneven if their ν differ so much that S may have several modes.
	scaled, uneven bool

	limitedRow
	alpha, base, zeros censor.Vector
	// firmness is the precision of N given g.
	firmness    float64
	guess, step float64
	rule        quad.Rule
	nodes       []*node
	// The first few probes are the places that the latest integral has tried.
	probes []*node
	probed int
}

// A node is a row at one place of S.
type node struct {
	place, shared, weight float64
	// log is the place's density, and lean the mean of N before it is cut off, in units of its sd.
	log, lean float64
	g         censor.Vector
	// slope is the derivative of g by x.
	slope []float64
}

func (f Pareto) limited(m framework.Model, z, sides framework.Matrix) (limitedRows, error) {
	r, err := f.latentRows(m, z, sides, true)
	if err != nil {
		return nil, err
	}
	least, most := slices.Min(r.kappas), slices.Max(r.kappas)
	return &limitedPareto{paretoSums: r.newSums(), z: z, sides: sides, scaled: !r.additive && least == most, uneven: !r.additive && most > 4*least}, nil
}

func (l *limitedPareto) begin(r *censor.Row, row int) (logMargins float64) {
	l.limitedRow = l.newRow(row)
	l.guess, l.step = l.mode, l.width/2
	if l.ends() {
		l.guess, l.step = -1, 1
	}
	if l.alpha.G == nil {
		r.Set(&l.alpha, l.alphas)
		r.Set(&l.zeros, make([]float64, l.z.Cols))
	}
	if l.scaled {
		r.Set(&l.base, l.x.Row(row))
	}
	return l.logMargins[row]
}

func (l *limitedPareto) shared(r *censor.Row) (*censor.Law, error) {
	r.Load(&l.alpha)
	l.firmness, l.probed = 1+max(0, r.Inner(&l.alpha, &l.alpha)), 0
	probe := l.prober(r)
	peak := l.support(func(t float64) float64 { return probe(t).log })
	var log float64
	if l.uneven {
		log, l.rule = peak.Integrate(peak.EdgesAmong(l.survey()), l.rule)
	} else {
		log, l.rule, l.guess = peak.Whole(l.guess, l.step, l.rule)
	}
	if finite([]float64{log}) != nil || len(l.rule.Nodes) == 0 {
		return nil, errNoLaw
	}
	_, l.step = l.rule.Spread()
	const leastWeight = 1e-9
	l.nodes = l.nodes[:0]
	for i, t := range l.rule.Nodes {
		if l.rule.Weights[i] < leastWeight {
			continue
		}
		at := slices.IndexFunc(l.probes[:l.probed], func(n *node) bool { return n.place == t })
		if at < 0 {
			at = l.probed
			probe(t)
		}
		l.probes[at].weight, l.nodes = l.rule.Weights[i], append(l.nodes, l.probes[at])
	}
	if l.skewed() {
		log += math.Log(4/l.firmness) / 2
	}
	return l.law(log), nil
}

// survey returns places across all that S may be, closest around its mode.
func (l *limitedPareto) survey() (places []float64) {
	for x := -3.0; x < 5.5; x += 0.2 {
		if s := l.mode + l.width*math.Sinh(x); s > 0 || !l.Positive {
			places = append(places, s)
		}
	}
	return places
}

// prober returns the function that finds the row at a place, under its present sites.
func (l *limitedPareto) prober(r *censor.Row) func(place float64) *node {
	var square, pull, along float64
	if l.scaled {
		r.Load(&l.base, &l.zeros)
		square, pull, along = r.Inner(&l.base, &l.base), r.Pull(&l.base), r.Inner(&l.alpha, &l.base)
	}
	alphaPull, perSD := r.Pull(&l.alpha), 1/math.Sqrt(l.firmness)
	return func(place float64) *node {
		n, scale := l.newProbe(place), 1.0
		if l.scaled {
			scale = special.Exp(-l.kappas[0] * n.shared)
			n.log -= l.kappas[0] * n.shared * float64(len(l.exact))
		} else {
			n.log += l.fill(n)
			r.Set(&n.g, n.g.G)
			r.Load(&n.g)
			square, pull, along = r.Inner(&n.g, &n.g), r.Pull(&n.g), r.Inner(&l.alpha, &n.g)
		}
		n.log -= scale * (scale*max(0, square)/2 + pull)
		if l.skewed() {
			n.lean = (scale*along + alphaPull) * perSD
			n.log += special.LogMills(n.lean) - special.LogSqrt2Pi
		}
		n.log = orNothing(n.log)
		return n
	}
}

// newProbe returns a node that has the prior's density.
func (l *limitedPareto) newProbe(place float64) *node {
	if l.probed == len(l.probes) {
		l.probes = append(l.probes, &node{g: censor.Vector{G: make([]float64, l.z.Cols)}, slope: make([]float64, l.z.Cols)})
	}
	n := l.probes[l.probed]
	l.probed++
	n.place = place
	n.shared, n.log = l.sharedAt(place)
	n.log += l.LogDensity(n.shared)
	return n
}

// coefficients fills in those of the basis at a node, but for α's.
func (l *limitedPareto) coefficients(a []float64, node int) {
	clear(a)
	if s := l.nodes[node].shared; l.scaled {
		a[1] = special.Exp(-l.kappas[0] * s)
		a[2] = s * a[1]
	} else {
		a[1+node] = 1
	}
}

func (l *limitedPareto) basis() []*censor.Vector {
	if l.scaled {
		return []*censor.Vector{&l.alpha, &l.base, &l.zeros}
	}
	basis := []*censor.Vector{&l.alpha}
	for _, n := range l.nodes {
		basis = append(basis, &n.g)
	}
	return basis
}

func (l *limitedPareto) law(log float64) *censor.Law {
	law := &censor.Law{Log: log, Basis: l.basis()}
	size, total := len(law.Basis), 0.0
	law.Mean, law.Covariance = make([]float64, size), framework.NewMatrix(size, size)
	for _, n := range l.nodes {
		total += n.weight
	}
	a := make([]float64, size)
	for i, n := range l.nodes {
		n.weight /= total
		l.coefficients(a, i)
		if l.skewed() {
			mean, second := orthant.HalfMoments(n.lean)
			a[0] = -mean / math.Sqrt(l.firmness)
			law.Covariance.Data[0] += n.weight * (second - mean*mean) / l.firmness
		}
		for j, v := range a {
			if v != 0 {
				law.Mean[j] += n.weight * v
				linalg.AddScaled(law.Covariance.Row(j), n.weight*v, a)
			}
		}
	}
	for j, mean := range law.Mean {
		linalg.AddScaled(law.Covariance.Row(j), -mean, law.Mean)
	}
	return law
}

// draw gives each node draws by the root of its weight, which leaves some for the tails of S.
func (l *limitedPareto) draw(rng *rand.Rand, count int) (proposal, error) {
	p, total := proposal{coefficients: framework.Matrix{Cols: len(l.basis())}}, 0.0
	for _, n := range l.nodes {
		total += math.Sqrt(n.weight)
	}
	a := make([]float64, p.coefficients.Cols)
	for i, n := range l.nodes {
		share := int(math.Ceil(float64(count) * math.Sqrt(n.weight) / total))
		p.strata = append(p.strata, stratum{n.shared, share})
		l.coefficients(a, i)
		for range share {
			if l.skewed() {
				a[0] = -orthant.DrawHalf(rng, n.lean) / math.Sqrt(l.firmness)
			}
			p.coefficients.Data, p.weights = append(p.coefficients.Data, a...), append(p.weights, n.weight/float64(share))
		}
	}
	p.coefficients.Rows = len(p.weights)
	return p, nil
}

func (l *limitedPareto) newSites(sites []framework.Site, reach float64) (*newSites, error) {
	at, err := l.mixture.newSites(sites, reach)
	return &newSites{loadings: [][]float64{at.alphas}, link: l.link, kappas: at.kappas, tables: at.tables}, err
}
