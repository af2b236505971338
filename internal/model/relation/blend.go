package relation

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
)

// weights are those that the stations' sample covariance may get beside the model's.
var weights = []float64{0, 0.1, 0.25, 0.4, 0.6, 0.8, 0.95}

// Errors last, so the dates are left out in blocks, which take turns.
const folds, blocks = 4, 12

// blends returns the model's covariance mixed with the sample's, by each of some weights. The gaps
// are filled by expectation, so two stations that seldom reported together keep the model's relation.
func blends(model, z framework.Matrix, weights ...float64) ([]framework.Matrix, error) {
	k, err := newKriging(model, z)
	if err != nil {
		return nil, err
	}
	first, rounds := k.moments(), roundsFor(z)
	mixed := make([]framework.Matrix, len(weights))
	for i, weight := range weights {
		mixed[i] = mix(model, first, weight)
		for round := 1; round < rounds && weight > 0; round++ {
			if k, err = newKriging(mixed[i], z); err != nil {
				return nil, err
			}
			mixed[i] = mix(model, k.moments(), weight)
		}
	}
	return mixed, nil
}

// roundsFor is how often the gaps are filled again. A round learns of a pair as far as it reported together.
func roundsFor(z framework.Matrix) int {
	const most = 6
	present := 1 - float64(floats.Count(math.IsNaN, z.Data))/float64(len(z.Data))
	return int(min(most, math.Round(1/(present*present))))
}

func mix(model, sample framework.Matrix, weight float64) framework.Matrix {
	mixed := framework.NewMatrix(model.Rows, model.Cols)
	floats.AddScaled(mixed.Data, 1-weight, model.Data)
	floats.AddScaled(mixed.Data, weight, sample.Data)
	return mixed
}

// crossValidate returns the weight whose blend best predicts the dates that it has not seen, and its errors there.
func crossValidate(ctx context.Context, model, z framework.Matrix) (weight float64, errors framework.Matrix, err error) {
	byWeight := make([]framework.Matrix, len(weights))
	for i := range byWeight {
		byWeight[i] = framework.NewMatrix(z.Rows, z.Cols)
	}
	err = work.Each(ctx, folds, func(fold int) error {
		var seen, unseen []int
		for row := range z.Rows {
			if row*blocks/z.Rows%folds == fold {
				unseen = append(unseen, row)
			} else {
				seen = append(seen, row)
			}
		}
		mixed, err := blends(model, z.Select(seen, nil), weights...)
		if err != nil {
			return err
		}
		for i, covariance := range mixed {
			k, err := newKriging(covariance, z.Select(unseen, nil))
			if err != nil {
				return err
			}
			errors, _ := k.leftOut()
			for t, row := range unseen {
				copy(byWeight[i].Row(row), errors.Row(t))
			}
		}
		return nil
	})
	losses := make([]float64, len(weights))
	for i, errors := range byWeight {
		losses[i], _ = sumOfSizes(errors.Data)
	}
	best := floats.MinIdx(losses)
	return weights[best], byWeight[best], err
}

func sumOfSizes(errors []float64) (sum, count float64) {
	for _, e := range errors {
		if !math.IsNaN(e) {
			sum += math.Abs(e)
			count++
		}
	}
	return sum, count
}
