package calibrate

import (
	"context"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/numeric/persist"
)

// A Summary is what the errors of a whole record say about those of any other date. A result folder keeps it.
type Summary struct {
	Shape knots `json:"shape"`
	// Size is the median absolute error of an exact reading, and 0 if there are too few to tell.
	Size   float64        `json:"size"`
	Memory persist.Memory `json:"memory"`
}

// Summarise takes a record's Errors.
func (n Network) Summarise(ctx context.Context, errors, sides framework.Matrix, c framework.Calendar) (*Summary, error) {
	exact := limits.Exact(errors, sides)
	calibration, err := n.Calibrate(ctx, exact, nil)
	if err != nil {
		return nil, err
	}
	s := &Summary{Shape: calibration.shape.observed}
	s.Size, _ = Size(exact.Data)
	s.Memory = persist.Estimate(c, Clipped(errors, s.Size))
	return s, nil
}

// Sound reports whether a summary that was read back can be used.
func (s *Summary) Sound() bool {
	return s.Shape[0] == 0 && slices.IsSorted(s.Shape[:]) && s.Shape[1] > 0 && s.Size >= 0 && s.Memory.Sound()
}

// Size returns the median size of the errors that are numbers, from an even sample if they are many, and their count.
func Size(errors []float64) (median float64, count int) {
	const enough = 20_000
	sizes := make([]float64, 0, len(errors))
	for _, e := range errors {
		if finite(e) {
			sizes = append(sizes, math.Abs(e))
		}
	}
	if count = len(sizes); count == 0 {
		return 0, 0
	}
	sample := sizes[:min(count, enough)]
	for i := range sample {
		sample[i] = sizes[i*count/len(sample)]
	}
	slices.Sort(sample)
	return sample[len(sample)/2], count
}

// Clipped holds errors within a few times their median size: a wild reading says little about the next day's.
func Clipped(errors framework.Matrix, size float64) framework.Matrix {
	const reach = 5
	errors = errors.Select(nil, nil)
	for i, e := range errors.Data {
		if errors.Data[i] = math.NaN(); finite(e) {
			errors.Data[i] = max(-reach*size, min(reach*size, e))
		}
	}
	return errors
}

// finite is false for the error of a station that reported alone.
func finite(e float64) bool { return !math.IsNaN(e) && !math.IsInf(e, 0) }
