package covariance

import (
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
)

// A kernel is a model with the geometry of a network worked out.
type kernel struct {
	model
	parameters []framework.Parameter
	stations   int
	pairs      []pair // below the diagonal, row by row
}

// A pair holds the squares of two stations' distance and of the difference in their covariate.
type pair struct{ across2, rise2, logAcross float64 }

// A setting is a point of the parameter space. What the model lacks is 0.
type setting struct{ reach, shape, nugget, weight float64 }

func (k *kernel) setting(p framework.Values) setting {
	s := setting{reach: p.Get("range"), shape: p.Get(k.family.shape.Name)}
	if k.nugget {
		s.nugget = p.Get("nugget")
	}
	if k.vertical != "" {
		s.weight = p.Get("vertical")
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
	profile := table{profile: k.family.profile(s.shape)}
	out := framework.NewMatrix(len(a), len(b))
	columns, perRange2 := k.places(b, s.weight), 1/(s.reach*s.reach)
	for i, from := range k.places(a, s.weight) {
		row := out.Row(i)
		for j := range columns {
			to := &columns[j]
			x, y, z, rise := from[0]-to[0], from[1]-to[1], from[2]-to[2], from[3]-to[3]
			row[j] = (1 - s.nugget) * profile.rho((x*x+y*y+z*z+rise*rise)*perRange2)
		}
	}
	return out
}

// places gives the sites their weighted covariate as a fourth coordinate.
func (k *kernel) places(sites []framework.Site, weight float64) [][4]float64 {
	places := make([][4]float64, len(sites))
	for i, height := range k.heights(sites) {
		copy(places[i][:], sites[i].Position[:])
		places[i][3] = weight * height
	}
	return places
}

// A link is what the chain rule needs of one pair. The share is that of the
// covariate in the squared distance, over the squared weight.
type link struct{ rho, byX, byShape, share float64 }

// Within implements framework.DifferentiableKernel.
func (k *kernel) Within(p framework.Values) (framework.Matrix, func(framework.Matrix) []float64) {
	s := k.setting(p)
	links := make([]link, len(k.pairs))
	if k.family.closedForm {
		k.linkPoweredExponential(s, links)
	} else {
		k.linkByTable(s, links)
	}
	omega, rest := framework.NewMatrix(k.stations, k.stations), links
	for i := range k.stations {
		row := omega.Row(i)
		for j := range i {
			row[j] = (1 - s.nugget) * rest[j].rho
			omega.Set(j, i, row[j])
		}
		row[i], rest = 1, rest[i:]
	}
	return omega, func(byOmega framework.Matrix) []float64 { return k.chain(s, links, byOmega) }
}

func (k *kernel) linkPoweredExponential(s setting, links []link) {
	logRange, weight2 := math.Log(s.reach), s.weight*s.weight
	for i, p := range k.pairs {
		square, logDistance := p.across2+weight2*p.rise2, p.logAcross
		if square == 0 {
			links[i].rho = 1
			continue
		}
		if square != p.across2 {
			logDistance = math.Log(square) / 2
		}
		x := logDistance - logRange
		v := math.Exp(min(s.shape*x, 700))
		rho := math.Exp(-v)
		links[i] = link{rho, -s.shape * v * rho, -x * v * rho, p.rise2 / square}
	}
}

func (k *kernel) linkByTable(s setting, links []link) {
	profile := table{profile: k.family.profile(s.shape)}
	perRange2, weight2 := 1/(s.reach*s.reach), s.weight*s.weight
	for i, p := range k.pairs {
		square := p.across2 + weight2*p.rise2
		at := profile.point(square * perRange2)
		links[i] = link{rho: at.rho, byX: at.byX, byShape: at.byShape}
		if square > 0 {
			links[i].share = p.rise2 / square
		}
	}
}

// chain reads only the lower triangle of byOmega, which is symmetric.
func (k *kernel) chain(s setting, links []link, byOmega framework.Matrix) []float64 {
	var sum link
	for i := range k.stations {
		for j, g := range byOmega.Row(i)[:i] {
			l := &links[j]
			sum.rho += g * l.rho
			sum.byX += g * l.byX
			sum.byShape += g * l.byShape
			sum.share += g * l.byX * l.share
		}
		links = links[i:]
	}
	sill := 2 * (1 - s.nugget)
	gradient := []float64{-sill * sum.byX / s.reach, sill * sum.byShape}
	if k.nugget {
		gradient = append(gradient, -2*sum.rho)
	}
	if k.vertical != "" {
		gradient = append(gradient, sill*s.weight*sum.share)
	}
	return gradient
}
