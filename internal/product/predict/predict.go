// Package predict answers for sites that the user lists: with their predictive
// laws, with joint draws given a date, or with a whole simulated record.
package predict

import (
	"context"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// A Query is an analysis.PredictionQuery.
type Query struct {
	Model string
	Sites []framework.Site
	Dates []string
	Warn  func(doubt string)
}

// model returns the running model of a query, once it has checked the sites and said what is doubtful.
func (q Query) model(ctx context.Context, s *fit.Set) (*fit.Model, error) {
	m, err := s.Model(ctx, q.Model)
	if err != nil {
		return nil, err
	}
	if err := m.CheckSites(q.Sites); err != nil {
		return nil, err
	}
	if q.Warn != nil {
		q.warn(slices.Concat(field.NewReach(s.Data.Panel, m.Covariates).Doubts(q.Sites), fit.Doubts(m.Row)))
	}
	return m, nil
}

func (q Query) warn(doubts []string) {
	for _, doubt := range doubts {
		if q.Warn != nil {
			q.Warn(doubt)
		}
	}
}

// dated is model with the rows of the query's dates.
func (q Query) dated(ctx context.Context, s *fit.Set) (m *fit.Model, rows []int, err error) {
	if len(q.Dates) == 0 {
		q.Dates = []string{"all"}
	}
	if rows, err = dataset.Rows(s.Data.Panel, q.Dates); err != nil {
		return nil, nil, err
	}
	m, err = q.model(ctx, s)
	return m, rows, err
}

// open returns the predictor given every station, and the rows of the query's dates.
func (q Query) open(ctx context.Context, s *fit.Set) (p *field.Predictor, rows []int, err error) {
	m, rows, err := q.dated(ctx, s)
	if err != nil {
		return nil, nil, err
	}
	doubts, err := field.NewSupply(s, m).SurveySites(q.Sites, rows)
	if err != nil {
		return nil, nil, err
	}
	q.warn(doubts)
	p, err = field.Open(ctx, s, m, rows)
	return p, rows, err
}

// Each calls emit for each site in turn, with a prediction per date.
func Each(ctx context.Context, s *fit.Set, q Query, emit func(site int, p []framework.Prediction) error) error {
	p, rows, err := q.open(ctx, s)
	if err != nil {
		return err
	}
	defer p.Close()
	first := 0
	for sites := range slices.Chunk(q.Sites, p.BlockSize(len(rows))) {
		err := p.Predict(ctx, sites, rows, func(site int, p []framework.Prediction) error { return emit(first+site, p) })
		if err != nil {
			return err
		}
		first += len(sites)
	}
	return nil
}
