package field

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
)

// errorSampler draws the standardised errors of the sites' laws. Under a margin that is not Local they are zero.
func errorSampler(ctx context.Context, m framework.FittedMargin, sites []framework.Site) (framework.Sampler, error) {
	local, ok := m.(framework.Local)
	if !ok {
		return func(*rand.Rand, framework.Matrix) {}, nil
	}
	normal, err := normalSampler(ctx, sites, local.ErrorCorrelations)
	return func(rng *rand.Rand, errors framework.Matrix) {
		normal(rng, errors)
		for i, z := range errors.Data {
			errors.Data[i] = longTailed(z)
		}
	}, err
}

// The errors at many sites are drawn in blocks of errorBlock, each given errorNeighbours. A site keeps a weight for each of both.
const errorBlock, errorNeighbours = 64, 48

// normalSampler draws standard normal values with the sites' correlations.
func normalSampler(ctx context.Context, sites []framework.Site, correlations func([]framework.Site) framework.Matrix) (framework.Sampler, error) {
	if len(sites) <= copula.MostAtOnce {
		return gauss.Sampler(correlations(sites))
	}
	blocks := vicinity.Sequence(sites, errorBlock, errorNeighbours)
	kriged := make([]krigedBlock, len(blocks))
	err := work.Each(ctx, len(blocks), func(b int) (err error) {
		kriged[b], err = krige(blocks[b], correlations(vicinity.Pick(sites, blocks[b].Stations)))
		return err
	})
	return func(rng *rand.Rand, z framework.Matrix) {
		for _, k := range kriged {
			k.draw(rng, z)
		}
	}, err
}

// A krigedBlock is its neighbours' values times some weights, plus a residual.
type krigedBlock struct {
	vicinity.Block
	weights  framework.Matrix
	residual framework.Sampler
}

func krige(b vicinity.Block, correlations framework.Matrix) (k krigedBlock, err error) {
	const noise = 1e-6 // keeps sites at one place apart
	floats.Scale(1-noise, correlations.Data)
	for i := range correlations.Rows {
		correlations.Set(i, i, 1)
	}
	places := vicinity.Whole(len(b.Stations)).Stations
	given, own := places[:b.Given], places[b.Given:]
	k.Block = b
	residual := correlations.Select(own, own)
	if b.Given > 0 {
		precision, _, ok := linalg.Inverse(correlations.Select(given, given))
		if !ok {
			return k, gauss.ErrSingular
		}
		cross := linalg.Of(correlations.Select(own, given))
		k.weights = linalg.Mul(cross, linalg.Of(precision))
		linalg.AddSymmetric(residual, -1, linalg.Of(k.weights), cross.T())
	}
	k.residual, err = gauss.Sampler(residual)
	return k, err
}

func (k krigedBlock) draw(rng *rand.Rand, z framework.Matrix) {
	values := framework.NewMatrix(z.Rows, len(k.Own()))
	k.residual(rng, values)
	if k.Given > 0 {
		linalg.AddMul(linalg.Of(values), 1, linalg.Of(z.Select(nil, k.Neighbours())), linalg.Of(k.weights).T())
	}
	k.Keep(z, values)
}
