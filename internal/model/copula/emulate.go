package copula

import (
	"context"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/numeric/emulate"
)

const (
	// fewestEmulated is the number of sites from which an emulator is likely to save some.
	fewestEmulated = 64
	// An emulator is given up after mostAnchors sites.
	mostAnchors = 400
)

// believed reports whether an emulator has foreseen enough of its anchors in a row. One that learnt slowly must show more.
func believed(streak, anchors int) bool { return streak >= max(16, anchors/4) }

// foreseen reports whether a shape was missed by little. A miss of 0.002 sds moves a quantile by under 0.001 on the
// uniform scale. Beyond the 1% quantiles more is allowed, as the integrals themselves are rougher there.
func foreseen(misses []float64) bool {
	for j, miss := range misses {
		if !(math.Abs(miss) < 0.002*math.Exp(max(0, levels[j]*levels[j]-5.4)/4)) {
			return false
		}
	}
	return true
}

// emulateAll goes row by row, and so must keep every shape until the last row is done.
func (k *kriging) emulateAll(ctx context.Context, emit func(framework.Matrix) error) error {
	shapes, places := make([]law, len(k.Sites)*k.z.Rows), newPlaces(k.stations, k.Sites)
	for row := range k.z.Rows {
		found, err := k.emulate(ctx, row, k.features(row, places))
		if err != nil {
			return err
		}
		for site := range k.Sites {
			shapes[site*k.z.Rows+row] = law(found.Row(site))
		}
		work.Advance(ctx, float64(len(k.Sites))/float64(k.z.Rows))
	}
	for site := range k.Sites {
		if err := emit(k.quantiles(site, shapes[site*k.z.Rows:][:k.z.Rows])); err != nil {
			return err
		}
	}
	return nil
}

// emulate returns the sites' shapes on a row. It integrates those that it knows least, until it can foresee them.
// If that never happens it integrates every site, which has then cost no density more than it would have.
func (k *kriging) emulate(ctx context.Context, row int, features framework.Matrix) (framework.Matrix, error) {
	e, streak, count := emulate.New(features, levelCount), 0, 0
	for most := min(mostAnchors, len(k.Sites)); count < most && !believed(streak, count); {
		anchors := make([]int, min(most-count, sitesAtOnce))
		count += len(anchors)
		for i := range anchors {
			anchors[i] = e.Choose()
		}
		shapes, err := k.integrate(ctx, anchors, []int{row})
		if err != nil {
			return e.Values, err
		}
		for _, shape := range shapes {
			streak++
			if !foreseen(e.Learn(shape[:])) {
				streak = 0
			}
		}
	}
	doubtful := slices.DeleteFunc(upTo(len(k.Sites)), func(site int) bool {
		return e.Learnt(site) || believed(streak, count) && slices.IsSorted(e.Values.Row(site))
	})
	for sites := range slices.Chunk(doubtful, sitesAtOnce) {
		shapes, err := k.integrate(ctx, sites, []int{row})
		if err != nil {
			return e.Values, err
		}
		for i, site := range sites {
			copy(e.Values.Row(site), shapes[i][:])
		}
	}
	return e.Values, nil
}
