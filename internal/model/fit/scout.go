package fit

import (
	"context"

	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/estimate"
)

// A likelihood costs the cube of the stations. So on a network of more than
// largeNetwork, the starts first climb on an even sample of scouts stations.
// That can miss a maximum which only the whole network has, so it is a last resort.
const (
	largeNetwork = 1000
	scouts       = 120
)

// climb fits a model from all its starts. On a large network, only the maxima that they reach on a sample are followed up.
func (m *Model) climb(ctx context.Context, l *copula.Likelihood, on *Margin) (*estimate.Estimate, error) {
	if len(l.Stations) <= largeNetwork || len(m.family.Starts) == 0 || len(m.Start) > 0 {
		return estimate.IFM(ctx, l)
	}
	sample := make([]int, scouts)
	for i := range sample {
		sample[i] = i * len(l.Stations) / scouts
	}
	small, err := m.Likelihood(ctx, on.Panel.Select(sample).Stations, on.Data().Of(sample))
	if err != nil {
		return nil, err
	}
	defer small.Close()
	scouted, err := estimate.IFM(ctx, small)
	if copula.Refused(err) {
		return estimate.IFM(ctx, l)
	} else if err != nil {
		return nil, err
	}
	e, err := estimate.From(ctx, l, scouted.Maxima...)
	if err == nil {
		e.Starts = nil // each distinct maximum was followed once, so they would always seem to disagree
		l.Space.Notes = append(l.Space.Notes, "its starts climbed on a sample of the stations, so a better fit may exist; give the model a start to climb from all of them on every station")
	}
	return e, err
}
