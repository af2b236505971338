package climate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/covariance"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/optimise"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
)

// kernelFor returns the powered exponential with a nugget, which all terms share.
func (s *State) kernelFor(sites []framework.Site) (framework.Kernel, error) {
	family, err := covariance.New(config.Covariance{Nugget: new(true), Vertical: s.Vertical})
	if err != nil {
		return nil, err
	}
	return family.For(sites)
}

func valuesOf(kernel framework.Kernel, numbers []float64) framework.Values {
	values := framework.Values{Numbers: numbers}
	for _, p := range kernel.Parameters() {
		values.Names = append(values.Names, p.Name)
	}
	return values
}

// A prior makes a parameter's coordinate standard normal: its logarithm or, below a ceiling, its log odds.
type prior struct{ median, sd, ceiling float64 }

// at returns the parameter at a coordinate, and its derivative.
func (p prior) at(x float64) (value, slope float64) {
	if p.ceiling == 0 {
		value = p.median * math.Exp(p.sd*x)
		return value, p.sd * value
	}
	odds := p.median / (p.ceiling - p.median) * math.Exp(p.sd*x)
	return p.ceiling * odds / (1 + odds), p.ceiling * p.sd * odds / ((1 + odds) * (1 + odds))
}

// priors returns those of the kernel's parameters, and then of the terms' sills. They
// matter only for a few stations, whose likelihood alone would often leave no error at all.
func (s *State) priors(kernel framework.Kernel) (priors []prior) {
	for _, p := range kernel.Parameters() {
		priors = append(priors, map[string]prior{
			"range":    {median: p.Start, sd: 1},
			"power":    {median: 1, sd: 0.7, ceiling: 2},
			"nugget":   {median: 0.1, sd: 1, ceiling: 1},
			"vertical": {median: p.Start, sd: 1},
		}[p.Name])
	}
	for _, t := range s.Terms {
		priors = append(priors, prior{median: t.Sill, sd: 1.5})
	}
	return priors
}

// A block is stations that lie together, with their places and the kernel for them.
type block struct {
	stations []int
	places   framework.Matrix
	kernel   framework.DifferentiableKernel
}

// The kernel is fitted to a few blocks of at most largestBlock stations, taken as independent.
const largestBlock, fewestBlocks, mostBlocks = 128, 4, 8

// fitKernel finds the most probable kernel and sills.
func (s *State) fitKernel(sites []framework.Site) error {
	whole, err := s.kernelFor(sites)
	if err != nil {
		return err
	}
	parts := vicinity.Groups(sites, largestBlock)
	blocks := make([]block, min(len(parts), max(fewestBlocks, min(mostBlocks, len(parts)/4))))
	for i := range blocks {
		stations := parts[i*len(parts)/len(blocks)]
		own := vicinity.Pick(sites, stations)
		kernel, err := s.kernelFor(own)
		if err != nil {
			return err
		}
		blocks[i] = block{stations, s.places(own), kernel.(framework.DifferentiableKernel)}
	}

	priors := s.priors(whole)
	move := func(x []float64) (slopes []float64) {
		values := make([]float64, len(x))
		slopes = make([]float64, len(x))
		for i, p := range priors {
			values[i], slopes[i] = p.at(x[i])
		}
		s.Kernel = values[:len(x)-len(s.Terms)]
		for k := range s.Terms {
			s.Terms[k].Sill = values[len(s.Kernel)+k]
		}
		return slopes
	}
	const reach = 6
	problem := optimise.Problem{Lower: slices.Repeat([]float64{-reach}, len(priors)), Upper: slices.Repeat([]float64{reach}, len(priors))}
	problem.Cost = func(_ context.Context, x []float64) (float64, []float64, error) {
		slopes := move(x)
		cost, gradient := floats.Dot(x, x)/2, make([]float64, len(x))
		for _, b := range blocks {
			cost += s.addCost(b, valuesOf(whole, s.Kernel), gradient)
		}
		floats.Mul(gradient, slopes)
		floats.Add(gradient, x)
		return cost, gradient, nil
	}
	search, err := problem.Begin(context.Background(), make([]float64, len(priors)))
	if err == nil && !math.IsInf(search.Cost, 1) {
		// A rough curvature costs fewer evaluations than the true one would: a sill's is about half its stations.
		search.Curvature = mat.NewSymDense(len(priors), nil)
		for i := range priors {
			search.Curvature.SetSym(i, i, 1+float64(len(blocks)*len(blocks[0].stations))/2)
		}
		err = search.Descend(context.Background(), 0.01, 60)
	}
	if err != nil {
		return err
	}
	move(search.X)
	return nil
}

// addCost returns a block's negated log-likelihood, and adds its derivatives by the kernel's parameters and the sills to gradient.
func (s *State) addCost(b block, values framework.Values, gradient []float64) (cost float64) {
	omega, chain := b.kernel.Within(values)
	byOmega := framework.NewMatrix(omega.Rows, omega.Cols)
	for k, t := range s.Terms {
		precision, estimates := s.observed(k, b.stations, omega, b.places)
		logDet, ok := linalg.Invert(precision)
		if !ok {
			return math.Inf(1)
		}
		weights := times(precision, estimates)
		cost += (logDet + floats.Dot(weights, estimates)) / 2
		// Twice the derivative by the covariance is its inverse less the weights' outer product.
		for i, w := range weights {
			linalg.AddScaled(precision.Row(i), -w, weights)
		}
		linalg.AddScaled(byOmega.Data, t.Sill/2, precision.Data)
		gradient[len(s.Kernel)+k] += linalg.Dot(precision.Data, omega.Data) / 2
	}
	floats.Add(gradient[:len(s.Kernel)], chain(byOmega))
	return cost
}

func times(m framework.Matrix, v []float64) []float64 {
	product := make([]float64, m.Rows)
	for i := range product {
		product[i] = linalg.Dot(m.Row(i), v)
	}
	return product
}
