// Package relation says what a station's own record adds to a model's law for one of its gaps.
//
// A model knows two stations by their places alone. The record also shows how they
// really move together, how well each follows the others, and by how much it
// departed from them just before and after the gap. All three are measured on the normal
// scores by Gaussian kriging, and come out as a shift and a stretch of any family's law.
package relation

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/model/calibrate"
	"github.com/tailfield/tailfield/internal/numeric/persist"
)

// Relations are those of one record.
type Relations struct {
	// Shift moves the median of the law in each gap, and Stretch multiplies its width.
	Shift, Stretch framework.Matrix
	// Errors are those of the readings, each over the sd that a gap there would get. They come from blends that did not see their date.
	Errors framework.Matrix
	// Memory is that of all stations' errors, and Memories that of each.
	Memory   persist.Memory
	Memories []persist.Memory
	// Weight is that of the sample covariance in the blend.
	Weight float64
}

// fewestDates is what it takes to try a blend.
const fewestDates = 2 * blocks

// Measure takes the stations' scores, of which those with a side are limits. Each station is related to those of its patch.
func Measure(ctx context.Context, n calibrate.Network, scores, sides framework.Matrix, c framework.Calendar) (*Relations, error) {
	blank := func() framework.Matrix { return framework.NewMatrix(scores.Rows, scores.Cols) }
	all := &Relations{Shift: blank(), Stretch: blank(), Errors: blank(), Memories: make([]persist.Memory, scores.Cols)}
	memories, weights := make([]persist.Memory, len(n.Patches)), make([]float64, len(n.Patches))
	err := n.Each(ctx, func(p int, omega framework.Matrix) error {
		patch := n.Patches[p]
		r, err := measure(ctx, omega, patch.Of(scores), patch.Of(sides), c)
		if err != nil {
			return err
		}
		patch.Keep(all.Shift, r.Shift)
		patch.Keep(all.Stretch, r.Stretch)
		patch.Keep(all.Errors, r.Errors)
		for k, j := range patch.Own() {
			all.Memories[j] = r.Memories[patch.Given+k]
		}
		memories[p], weights[p] = r.Memory, r.Weight
		return nil
	})
	all.Memory, all.Weight = memories[0], stat.Mean(weights, nil)
	for p, memory := range memories[1:] {
		all.Memory = all.Memory.Mix(memory, 1/float64(p+2))
	}
	return all, err
}

// measure takes stations with the correlations omega.
func measure(ctx context.Context, omega, scores, sides framework.Matrix, c framework.Calendar) (*Relations, error) {
	z, err := calibrate.Completed(omega, scores, sides, c.Times)
	if err != nil {
		return nil, err
	}
	model, err := withCommonPart(ctx, omega, z)
	if err != nil {
		return nil, err
	}
	before, err := newKriging(model, z)
	if err != nil {
		return nil, err
	}
	r := new(Relations)
	after, err := r.blend(ctx, model, before)
	if err != nil {
		return nil, err
	}
	r.Shift, r.Stretch = after.gaps()
	r.addHabits(c, omega, z)
	r.addOwnErrors(c, after)
	r.Errors = limits.Exact(r.Errors, sides)

	was, wasSD := before.gaps()
	floats.Sub(r.Shift.Data, was.Data)
	floats.Div(r.Stretch.Data, wasSD.Data)
	return r, nil
}

func (r *Relations) addHabits(c framework.Calendar, omega, z framework.Matrix) {
	suggested := r.Shift.Select(nil, nil)
	for i, e := range r.Errors.Data {
		if !math.IsNaN(e) {
			suggested.Data[i] = z.Data[i] - e
		}
	}
	explained := habits(c, omega, z, suggested, r.Errors)
	floats.Add(r.Shift.Data, explained.Data)
	floats.Sub(r.Errors.Data, explained.Data)
}

// A station's climate was fitted to the very readings that show its errors. That hides some of their slow
// drift, and makes them look smaller by about as much as a few readings are worth.
const hiddenDrift, spentReadings = 0.05, 24

// ownMemory is the weight of a station's own beside the network's.
const ownMemory = 0.3

// addOwnErrors kriges each station's errors in time.
func (r *Relations) addOwnErrors(c framework.Calendar, k *kriging) {
	scales := r.standardise(k)
	size, _ := calibrate.Size(r.Errors.Data)
	clipped := calibrate.Clipped(r.Errors, size)
	r.Memory = persist.Estimate(c, clipped)
	for j, scale := range scales {
		own := clipped.Select(nil, []int{j})
		memory := r.Memory.Mix(persist.Estimate(c, own), ownMemory).Mix(persist.Drift, hiddenDrift)
		r.Memories = append(r.Memories, memory)
		means, variances := memory.Krige(c.Times, own.Data)
		_, readings := sumOfSizes(own.Data)
		for t, variance := range variances {
			sd := scale * r.Stretch.At(t, j)
			r.Shift.Row(t)[j] += sd * means[t]
			r.Stretch.Set(t, j, sd*math.Sqrt(variance*(1+spentReadings/(readings+spentReadings))))
		}
	}
}

// withCommonPart returns the scores' covariance under the model. Ω leaves out what a family's
// factors give all stations alike, so its own share is taken from the size of its errors.
func withCommonPart(ctx context.Context, omega, z framework.Matrix) (framework.Matrix, error) {
	const leastCommon, leastShare = 0.02, 1e-4
	errors, err := calibrate.Whole(omega).Errors(ctx, z, framework.Matrix{}, nil)
	if err != nil {
		return errors, err
	}
	squares, count := 1.0, 1.0
	for _, e := range errors.Data {
		if math.Abs(e) < math.Inf(1) {
			squares += e * e
			count++
		}
	}
	share, covariance := max(leastShare, squares/count), omega.Select(nil, nil)
	for i, rho := range covariance.Data {
		covariance.Data[i] = share*rho + max(leastCommon, 1-share)
	}
	return covariance, nil
}

// blend returns the kriging under the best blend, and leaves its errors in Errors.
func (r *Relations) blend(ctx context.Context, model framework.Matrix, plain *kriging) (_ *kriging, err error) {
	if plain.z.Rows < fewestDates {
		r.Errors, _ = plain.leftOut()
		return plain, nil
	}
	if r.Weight, r.Errors, err = crossValidate(ctx, model, plain.z); err != nil {
		return nil, err
	}
	mixed, err := blends(model, plain.z, r.Weight)
	if err != nil {
		return nil, err
	}
	return newKriging(mixed[0], plain.z)
}

// standardise divides the errors by the sds that a kriging claims, and by each station's scale, which it returns.
// A blend is too sure of the dates that it was made from, and some stations are harder to foresee than others.
func (r *Relations) standardise(k *kriging) (scales []float64) {
	const priorReadings = 30
	_, sds := k.leftOut()
	squares := 1.0
	for i, sd := range sds.Data {
		if r.Errors.Data[i] /= sd; !math.IsNaN(sd) {
			squares += r.Errors.Data[i] * r.Errors.Data[i]
		}
	}
	sizes, count := sumOfSizes(r.Errors.Data)
	overall, usual := math.Sqrt(squares/(count+1)), (sizes+1)/(count+1)
	for j := range sds.Cols {
		own, count := sumOfSizes(r.Errors.Select(nil, []int{j}).Data)
		scales = append(scales, overall*(own/usual+priorReadings)/(count+priorReadings))
	}
	for i := range r.Errors.Data {
		r.Errors.Data[i] /= scales[i%len(scales)]
	}
	return scales
}
