package covariance

import (
	"slices"
	"sync"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
)

// Among returns the same kernel for some of its stations. Each chain rule that it gives can be used once.
func (k *kernel) Among(stations []int) framework.DifferentiableKernel {
	b := block{*k}
	b.stations, b.family.closedForm = vicinity.Pick(k.stations, stations), false
	if k.anisotropic {
		b.located = vicinity.Pick(k.located, stations)
	}
	return &b
}

// A block is one of a network's many. So it keeps no pairs, and shares its tables and its scratch with the others.
type block struct{ kernel }

type scratch struct {
	pairs []pair
	links []link
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// Within implements framework.DifferentiableKernel.
func (b *block) Within(p framework.Values) (framework.Matrix, func(framework.Matrix) []float64) {
	room := scratches.Get().(*scratch)
	room.pairs = b.measurePairs(room.pairs)
	room.links = slices.Grow(room.links[:0], len(room.pairs))[:len(room.pairs)]
	omega, chain := b.within(b.setting(p), room.pairs, room.links)
	return omega, func(byOmega framework.Matrix) []float64 {
		defer scratches.Put(room)
		return chain(byOmega)
	}
}
