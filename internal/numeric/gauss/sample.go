package gauss

import (
	"math/rand/v2"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

// Sampler returns a sampler of the centred Gaussian vector with a covariance.
func Sampler(covariance framework.Matrix) (framework.Sampler, error) {
	root, ok := linalg.Root(covariance)
	if !ok {
		return nil, ErrSingular
	}
	return func(rng *rand.Rand, z framework.Matrix) {
		var scratch linalg.Scratch
		defer scratch.Release()
		noise := scratch.Matrix(z.Rows, z.Cols)
		for i := range noise.Data {
			noise.Data[i] = rng.NormFloat64()
		}
		clear(z.Data)
		linalg.AddMulUpper(linalg.Of(z), 1, linalg.Of(noise), linalg.Of(root).T())
	}, nil
}
