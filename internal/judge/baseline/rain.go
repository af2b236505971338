package baseline

import (
	"context"
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// RainKriging kriges the square roots of the amounts, and for the chance of rain whether
// each station was wet. Each row has its own mean and its own sill, and each of the two its own correlation.
// Both take the drifts by their signed square roots.
func RainKriging(ctx context.Context, training *framework.Panel, sites []framework.Site, drifts ...string) ([][]framework.Prediction, error) {
	least := math.Inf(1)
	for _, y := range training.Values.Data {
		if y > 0 {
			least = min(least, y/2)
		}
	}
	out, err := krigeFunction(ctx, training, sites, drifts, math.Sqrt)
	if err != nil {
		return nil, err
	}
	wet, err := krigeFunction(ctx, training, sites, drifts, func(y float64) float64 { return min(1, math.Ceil(y)) })
	if err != nil {
		// On every date it is wet at all stations or at none, which any correlation predicts.
		wet = out
	}
	for s, predictions := range out {
		for row, p := range predictions {
			if p.Law != nil {
				law := rootLaw{bell{p.Estimate, p.SD}, least, max(0, min(1, wet[s][row].Estimate))}
				if err != nil {
					law.wet = math.Ceil(law.wet)
				}
				predictions[row] = law.prediction()
			}
		}
	}
	return out, ctx.Err()
}

func krigeFunction(ctx context.Context, training *framework.Panel, sites []framework.Site, drifts []string, f func(float64) float64) ([][]framework.Prediction, error) {
	p := *training
	p.Values = p.Values.Select(nil, nil)
	for i, y := range p.Values.Data {
		p.Values.Data[i] = f(max(0, y))
	}
	root := func(c float64) float64 { return math.Copysign(math.Sqrt(math.Abs(c)), c) }
	return task{training: &p, sites: sites, x: ones(len(p.Stations)), atSites: ones(len(sites)), ownSills: true, drifts: drifts, bend: root}.run(ctx)
}

// A rootLaw is the square of a normal law, which is dry below the least amount.
type rootLaw struct {
	root       bell
	least, wet float64
}

func (l rootLaw) Value(z float64) float64 {
	if root := l.root.Value(z); root > math.Sqrt(l.least) {
		return root * root
	}
	return 0
}

func (l rootLaw) Score(y float64) float64 { return l.root.Score(math.Sqrt(max(y, l.least))) }

// Wet is the chance of rain.
func (l rootLaw) Wet() float64 { return l.wet }

func (l rootLaw) prediction() framework.Prediction {
	// m[k] is the k-th moment of the root, over the part of it that is wet.
	b, edge := l.root, math.Sqrt(l.least)
	density, chance := special.Normal(-b.Score(edge))
	m := [5]float64{chance, b.centre*chance + b.width*density}
	for k := 2; k < len(m); k++ {
		m[k] = b.centre*m[k-1] + float64(k-1)*b.width*b.width*m[k-2] + b.width*density*math.Pow(edge, float64(k-1))
	}
	return framework.Prediction{Estimate: m[2], SD: math.Sqrt(max(0, m[4]-m[2]*m[2])), Law: l}
}
