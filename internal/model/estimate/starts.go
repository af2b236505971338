package estimate

import (
	"context"
	"slices"
)

// starts returns the points to climb from. They share a rough fit of the covariance, which saves each the way there.
// The first is the fit of the nested family, which holds what the others vary: so no fit ends below that family's.
func (o *objective) starts(ctx context.Context) ([][]float64, error) {
	m := o.Model(o.Space.Start(nil))
	var starts [][]float64
	for _, start := range append([]map[string]float64{nil}, m.Family.Starts...) {
		if x := o.Space.Start(start); !slices.ContainsFunc(starts, func(other []float64) bool { return slices.Equal(x, other) }) {
			starts = append(starts, x)
		}
	}
	shared, _ := slices.BinarySearch(o.Space.Free, len(m.Kernel.Parameters()))
	if len(starts) > 1 && shared > 0 {
		rough, err := o.climbHolding(ctx, starts[0], 5, func(k int) bool { return k >= shared })
		if err != nil {
			return nil, err
		}
		for _, x := range starts {
			copy(x[:shared], rough)
		}
	}
	given := o.Space.Given(starts[0])
	varied := func(k int) bool {
		return slices.ContainsFunc(starts, func(x []float64) bool { return x[k] != starts[0][k] })
	}
	if len(starts) > 1 {
		nested, err := o.climbHolding(ctx, starts[0], 0.02, varied)
		if err != nil {
			return nil, err
		}
		starts[0] = nested
	}
	if given != nil {
		starts = slices.Insert(starts, 0, given)
	}
	return starts, nil
}

// climbHolding climbs from x in the coordinates that are not held, until less than the tolerance is left to gain.
// It returns x itself if that is refused.
func (o *objective) climbHolding(ctx context.Context, x []float64, tolerance float64, held func(k int) bool) ([]float64, error) {
	p := o.problem()
	p.Lower, p.Upper = slices.Clone(p.Lower), slices.Clone(p.Upper)
	for k := range x {
		if held(k) {
			p.Lower[k], p.Upper[k] = x[k], x[k]
		}
	}
	if slices.Equal(p.Lower, p.Upper) {
		return x, nil
	}
	r, err := newRace(ctx, p, [][]float64{x})
	if err != nil || len(r.runners) == 0 {
		return x, err
	}
	err = r.run(ctx, tolerance)
	return r.runners[0].X, err
}
