package risk

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// chunkDraws is enough to outweigh factorising Ω again for each chunk.
const chunkDraws = 10_000

// Given answers each event from independent draws of the readings at sites whose weights sum to 1.
func Given(ctx context.Context, source Source, weights []float64, events []result.Event, d driver.Draws) ([]result.RiskAnswer, error) {
	var means *histogram
	hits, shares := make([]int, len(events)), make([]*histogram, len(events))
	for k := range shares {
		shares[k] = newShareHistogram()
	}
	err := work.Ordered(ctx, (d.Count+chunkDraws-1)/chunkDraws, func(i int) (outcomes, error) {
		chunk := driver.Draws{Count: min(chunkDraws, d.Count-i*chunkDraws), Seed: work.Seed(d.Seed, "chunk", i)}
		return draw(ctx, source, weights, events, chunk)
	}, func(_ int, o outcomes) error {
		if means == nil {
			means = newHistogramAround(o.means)
		}
		means.add(o.means)
		for k, e := range events {
			shares[k].add(o.shares[k])
			hits[k] += floats.Count(func(share float64) bool { return exceeds(share, e) }, o.shares[k])
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	answers := make([]result.RiskAnswer, len(events))
	for k := range answers {
		answers[k] = result.RiskAnswer{Chance: chance(hits[k], d.Count, float64(d.Count)), Share: shares[k].spread(), Mean: means.spread()}
	}
	return answers, nil
}

// outcomes holds each draw's regional mean and, by event, its share beyond the level.
type outcomes struct {
	means  []float64
	shares [][]float64
}

func draw(ctx context.Context, source Source, weights []float64, events []result.Event, d driver.Draws) (outcomes, error) {
	o := outcomes{shares: make([][]float64, len(events))}
	err := source(ctx, d, func(block framework.Matrix) error {
		for i := range block.Rows {
			mean := floats.Dot(block.Row(i), weights)
			if math.IsNaN(mean) || math.IsInf(mean, 0) {
				return field.ErrUndefined
			}
			o.means = append(o.means, mean)
			for k, e := range events {
				o.shares[k] = append(o.shares[k], shareBeyond(e, block.Row(i), weights))
			}
		}
		return nil
	})
	return o, err
}
