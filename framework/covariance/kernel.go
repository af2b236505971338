package covariance

import (
	"cmp"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
)

// A kernel is a model with the geometry of a network worked out.
type kernel struct {
	model
	parameters []framework.Parameter
	// stations holds each one's position and vertical covariate.
	stations [][4]float64
	// pairs lie below the diagonal, row by row. Only Within asks for them.
	pairs  func() []pair
	tables *tables

	// Only an anisotropic kernel has a compass, and its stations' places by it.
	compass compass
	located [][3]float64
}

// A pair holds the squares of two stations' distance and of the difference in their covariate.
type pair struct{ across2, rise2, logAcross float64 }

// measurePairs uses the room that it is given. It takes logarithms only for the closed form.
func (k *kernel) measurePairs(room []pair) []pair {
	pairs := slices.Grow(room[:0], len(k.stations)*(len(k.stations)-1)/2)
	for i, a := range k.stations {
		for _, b := range k.stations[:i] {
			x, y, z, rise := a[0]-b[0], a[1]-b[1], a[2]-b[2], a[3]-b[3]
			p := pair{across2: x*x + y*y + z*z, rise2: rise * rise}
			if k.family.closedForm {
				p.logAcross = math.Log(p.across2) / 2
			}
			pairs = append(pairs, p)
		}
	}
	return pairs
}

// A setting is a point of the parameter space. What the model lacks is 0.
type setting struct {
	reach, shape, nugget, weight float64
	stretch                      stretch
	long                         long
}

func (k *kernel) setting(p framework.Values) setting {
	s := setting{reach: p.Get("range"), shape: p.Get(k.family.shape.Name)}
	if k.nugget {
		s.nugget = p.Get("nugget")
	}
	if k.vertical != "" {
		s.weight = p.Get("vertical")
	}
	if k.nested {
		s.long = long{p.Get("long_share"), p.Get("long_range")}
	}
	if k.anisotropic {
		s.stretch = stretch{p.Get("stretch_east"), p.Get("stretch_northeast")}
	}
	return s
}

// Parameters implements framework.Kernel.
func (k *kernel) Parameters() []framework.Parameter { return slices.Clone(k.parameters) }

// Covariates implements framework.CovariateKernel.
func (k *kernel) Covariates() []string {
	if k.vertical == "" || k.vertical == "x" || k.vertical == "y" {
		return nil
	}
	return []string{k.vertical}
}

// Between implements framework.Kernel. A site that lacks the vertical covariate gets NaN.
func (k *kernel) Between(p framework.Values, a, b []framework.Site) framework.Matrix {
	s := k.setting(p)
	profile := k.tables.of(k.family, s.shape)
	out := framework.NewMatrix(len(a), len(b))
	columns, perRange2 := k.places(b, s), 1/(s.reach*s.reach)
	for i, from := range k.places(a, s) {
		row := out.Row(i)
		for j := range columns {
			to := &columns[j]
			x, y, z, rise := from[0]-to[0], from[1]-to[1], from[2]-to[2], from[3]-to[3]
			square := x*x + y*y + z*z + rise*rise
			rho := profile.rho(square * perRange2)
			if k.nested {
				rho = s.long.mix(rho, square)
			}
			row[j] = (1 - s.nugget) * rho
		}
	}
	return out
}

// places stretches the sites, and gives them their weighted covariate as a fourth coordinate.
func (k *kernel) places(sites []framework.Site, s setting) [][4]float64 {
	places := make([][4]float64, len(sites))
	for i, height := range k.heights(sites) {
		position := sites[i].Position
		if k.anisotropic {
			position = s.stretch.apply(k.compass.locate(sites[i]))
		}
		copy(places[i][:], position[:])
		places[i][3] = s.weight * height
	}
	return places
}

// A link is what the chain rule needs of one pair: ρ, and its derivatives
// by x = log u and by the shape. The square is the squared distance, or +Inf where that is 0.
type link struct{ rho, byX, byShape, square float64 }

// Within implements framework.DifferentiableKernel.
func (k *kernel) Within(p framework.Values) (framework.Matrix, func(framework.Matrix) []float64) {
	return k.within(k.setting(p), k.pairs(), make([]link, len(k.pairs())))
}

// within fills in a link for each pair.
func (k *kernel) within(s setting, pairs []pair, links []link) (framework.Matrix, func(framework.Matrix) []float64) {
	if k.anisotropic {
		pairs = k.stretched(pairs, s.stretch)
	}
	if k.family.closedForm {
		linkPoweredExponential(s, pairs, links)
	} else {
		k.linkByTable(s, pairs, links)
	}
	if k.nested {
		s.long.mixLinks(links)
	}
	omega, rest := framework.NewMatrix(len(k.stations), len(k.stations)), links
	for i := range k.stations {
		row := omega.Row(i)
		for j := range i {
			row[j] = (1 - s.nugget) * rest[j].rho
			omega.Set(j, i, row[j])
		}
		row[i], rest = 1, rest[i:]
	}
	return omega, func(byOmega framework.Matrix) []float64 { return k.chain(s, pairs, links, byOmega) }
}

func linkPoweredExponential(s setting, pairs []pair, links []link) {
	logRange, weight2 := math.Log(s.reach), s.weight*s.weight
	for i, p := range pairs {
		square, logDistance := p.across2+weight2*p.rise2, p.logAcross
		if square == 0 {
			links[i] = link{rho: 1, square: math.Inf(1)}
			continue
		}
		if square != p.across2 {
			logDistance = math.Log(square) / 2
		}
		x := logDistance - logRange
		v := math.Exp(min(s.shape*x, 700))
		rho := math.Exp(-v)
		links[i] = link{rho, -s.shape * v * rho, -x * v * rho, square}
	}
}

func (k *kernel) linkByTable(s setting, pairs []pair, links []link) {
	profile := k.tables.of(k.family, s.shape)
	perRange2, weight2 := 1/(s.reach*s.reach), s.weight*s.weight
	for i, p := range pairs {
		square := p.across2 + weight2*p.rise2
		at := profile.point(square * perRange2)
		links[i] = link{at.rho, at.byX, at.byShape, cmp.Or(square, math.Inf(1))}
	}
}

// chain reads only the lower triangle of byOmega, which is symmetric.
func (k *kernel) chain(s setting, pairs []pair, links []link, byOmega framework.Matrix) []float64 {
	var sum link
	rises, next := 0.0, 0
	for i := range k.stations {
		for j, g := range byOmega.Row(i)[:i] {
			l := &links[next+j]
			sum.rho += g * l.rho
			sum.byX += g * l.byX
			sum.byShape += g * l.byShape
			rises += g * l.byX * (pairs[next+j].rise2 / l.square)
		}
		next += i
	}
	sill := 2 * (1 - s.nugget)
	var second link
	if k.nested {
		second = s.long.sums(links, byOmega)
	}
	gradient := []float64{-sill * (sum.byX - s.long.share*second.byX) / s.reach, sill * sum.byShape}
	if k.nugget {
		gradient = append(gradient, -2*sum.rho)
	}
	if k.vertical != "" {
		gradient = append(gradient, sill*s.weight*rises)
	}
	if k.nested { // the mix is (1 − share)·first + share·second
		gradient = append(gradient, sill*(second.rho-sum.rho)/max(1-s.long.share, 1e-9), -sill*s.long.share*second.byX/s.long.reach)
	}
	if k.anisotropic {
		east, northeast := s.stretch.chain(k.byMetric(links, byOmega))
		gradient = append(gradient, sill*east, sill*northeast)
	}
	return gradient
}
