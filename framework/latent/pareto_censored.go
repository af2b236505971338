package latent

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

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
// Where a few scales serve, g(S) = Σ_j x·shares_j·exp(−κ_j·S), and those vectors stand for all the nodes.
// As many of zeros then follow, whose coefficients S·exp(−κ_j·S) give the derivatives by κ.
type limitedPareto struct {
	*paretoSums
	z, sides framework.Matrix
	scales   scales
	// scaled is true if there are scales, and uneven if the sites' ν differ so much that S may have several modes.
	scaled, uneven bool

	limitedRow
	alpha, zeros censor.Vector
	parts        []censor.Vector
	// firmness is the precision of N given g.
	firmness    float64
	guess, step float64
	rule        quad.Rule
	nodes       []*node
	// probed holds the places that the latest integral has tried. They are the first of the probes.
	probed map[float64]*node
	probes []*node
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
	r, err := f.latentRows(nil, m, z, sides, quickDensity)
	if err != nil {
		return nil, err
	}
	l := &limitedPareto{paretoSums: r.newSums(), z: z, sides: sides, probed: map[float64]*node{}}
	if !r.additive {
		l.scales, l.uneven = newScales(r.kappas, z.Data), slices.Max(r.kappas) > 4*slices.Min(r.kappas)
		l.scaled, l.parts = l.scales.kappas != nil, make([]censor.Vector, len(l.scales.kappas))
	}
	return l, nil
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
	for j := range l.parts {
		r.Set(&l.parts[j], floats.MulTo(make([]float64, l.z.Cols), l.x.Row(row), l.scales.shares.Row(j)))
	}
	return l.logMargins[row]
}

func (l *limitedPareto) shared(r *censor.Row) (*censor.Law, error) {
	r.Load(&l.alpha)
	l.firmness = 1 + max(0, r.Inner(&l.alpha, &l.alpha))
	clear(l.probed)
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
		n := l.probed[t]
		if n == nil {
			n = probe(t)
		}
		n.weight, l.nodes = l.rule.Weights[i], append(l.nodes, n)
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
	forms := l.formsAtNode(r)
	if l.scaled {
		forms = l.formsByScales(r)
	}
	alphaPull, perSD := r.Pull(&l.alpha), 1/math.Sqrt(l.firmness)
	return func(place float64) *node {
		n := l.newProbe(place)
		f := forms(n)
		n.log += f.logJacobian - max(0, f.square)/2 - f.pull
		if l.skewed() {
			n.lean = (f.along + alphaPull) * perSD
			n.log += special.LogMills(n.lean) - special.LogSqrt2Pi
		}
		n.log = orNothing(n.log)
		return n
	}
}

// forms are Inner(g, g), Pull(g) and Inner(α, g) at a node, with the Jacobian of its exact entries.
type forms struct{ square, pull, along, logJacobian float64 }

func (l *limitedPareto) formsAtNode(r *censor.Row) func(*node) forms {
	return func(n *node) forms {
		logJacobian := l.fill(n)
		r.Set(&n.g, n.g.G)
		r.Load(&n.g)
		return forms{r.Inner(&n.g, &n.g), r.Pull(&n.g), r.Inner(&l.alpha, &n.g), logJacobian}
	}
}

func (l *limitedPareto) formsByScales(r *censor.Row) func(*node) forms {
	count, total := len(l.parts), 0.0
	squares, pulls, alongs, a := framework.NewMatrix(count, count), make([]float64, count), make([]float64, count), make([]float64, count)
	r.Load(&l.zeros)
	for j := range l.parts {
		part := &l.parts[j]
		r.Load(part)
		pulls[j], alongs[j] = r.Pull(part), r.Inner(&l.alpha, part)
		for k := range j {
			squares.Set(j, k, 2*r.Inner(part, &l.parts[k]))
		}
		squares.Set(j, j, r.Inner(part, part))
	}
	for _, i := range l.exact {
		total += l.kappas[i]
	}
	return func(n *node) forms {
		f := forms{logJacobian: -total * n.shared}
		for j, kappa := range l.scales.kappas {
			a[j] = special.Exp(-kappa * n.shared)
			f.square, f.pull, f.along = f.square+a[j]*linalg.Dot(a[:j+1], squares.Row(j)), f.pull+a[j]*pulls[j], f.along+a[j]*alongs[j]
		}
		return f
	}
}

// newProbe returns a node that has the prior's density.
func (l *limitedPareto) newProbe(place float64) *node {
	if len(l.probed) == len(l.probes) {
		l.probes = append(l.probes, &node{g: censor.Vector{G: make([]float64, l.z.Cols)}, slope: make([]float64, l.z.Cols)})
	}
	n := cmp.Or(l.probed[place], l.probes[len(l.probed)])
	l.probed[place], n.place = n, place
	n.shared, n.log = l.sharedAt(place)
	n.log += l.LogDensity(n.shared)
	return n
}

// coefficients fills in those of the basis at a node, but for α's.
func (l *limitedPareto) coefficients(a []float64, node int) {
	clear(a)
	if !l.scaled {
		a[1+node] = 1
	}
	for j, kappa := range l.scales.kappas {
		s := l.nodes[node].shared
		a[1+j] = special.Exp(-kappa * s)
		a[1+len(l.parts)+j] = s * a[1+j]
	}
}

func (l *limitedPareto) basis() []*censor.Vector {
	basis := []*censor.Vector{&l.alpha}
	for j := range l.parts {
		basis = append(basis, &l.parts[j])
	}
	if l.scaled {
		return append(basis, slices.Repeat([]*censor.Vector{&l.zeros}, len(l.parts))...)
	}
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
