package aggregate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/product/period"
	"github.com/tailfield/tailfield/internal/product/region"
)

// ofSites has a task for each block of sites.
func (j *job) ofSites(ctx context.Context) (plan, error) {
	if err := j.model.CheckSites(j.Sites); err != nil {
		return plan{}, err
	}
	doubts, err := field.NewSupply(j.set, j.model).SurveySites(j.Sites, period.Rows(j.periods))
	if err != nil {
		return plan{}, err
	}
	j.warn(doubts)
	p, err := period.Open(ctx, j.set, j.model, j.statistic, j.periods)
	if err != nil {
		return plan{}, err
	}
	j.warn(field.NewReach(j.set.Data.Panel, j.model.Covariates).Doubts(j.Sites))
	all := make([]int, len(j.periods))
	for i := range all {
		all[i] = i
	}
	blocks := slices.Collect(slices.Chunk(j.Sites, p.BlockSize()))
	return plan{len(blocks), func(ctx context.Context, task int, emit func(Answer) error) error {
		return p.Predict(ctx, blocks[task], all, func(site int, laws []framework.Prediction) error {
			for i, law := range laws {
				if err := emit(answer(blocks[task][site].ID, j.periods[i], law)); err != nil {
					return err
				}
			}
			return nil
		})
	}, p.Close}, nil
}

// ofStations has a task for each. Their readings count as they are, and their gaps as fill has them.
func (j *job) ofStations(ctx context.Context) (plan, error) {
	record := j.set.Data.Panel
	if err := field.CheckGaps(j.set, period.Rows(j.periods)); err != nil {
		return plan{}, err
	}
	gaps, err := field.NewGaps(ctx, j.set, j.model, record, period.Rows(j.periods))
	if err != nil {
		return plan{}, err
	}
	return plan{len(record.Stations), func(ctx context.Context, station int, emit func(Answer) error) error {
		return gaps.Station(ctx, station, func(predictions []framework.Prediction, lasting field.Lasting) error {
			for _, of := range j.periods {
				var readings []float64
				var rows []int
				var paths period.Paths
				for _, row := range of.Rows {
					if field.IsGap(record, row, station) {
						rows = append(rows, row)
					} else {
						readings = append(readings, record.Values.At(row, station))
					}
				}
				if rows != nil {
					paths = period.NewPaths(gaps.Chain(station, rows), j.set.Seed("periods"))
				}
				a := answer(record.Stations[station].ID, of, j.statistic.Law(readings, predictions[:len(rows)], lasting[:len(rows)], paths))
				a.Filled, predictions, lasting = len(rows), predictions[len(rows):], lasting[len(rows):]
				if err := emit(a); err != nil {
					return err
				}
			}
			return nil
		})
	}, gaps.Close}, nil
}

const usualDraws, leastDraws = 500, 100

// ofRegions has a task for each region and period.
func (j *job) ofRegions(ctx context.Context) (plan, error) {
	s := j.set
	source := region.Source{Path: j.Regions, Name: j.Name, Terrain: cmp.Or(j.Grid, s.Inputs.Grid), Cells: cmp.Or(j.Cells, region.UsualCells)}
	draws := cmp.Or(j.Draws, usualDraws)
	switch {
	case source.Cells < 1 || source.Cells > region.MostCells:
		return plan{}, fault.Input("a region cannot have %d cells; give --cells a number from 1 to %d", source.Cells, region.MostCells)
	case draws < leastDraws:
		return plan{}, fault.Input("%d draws are too few for a law; give --draws at least %d", draws, leastDraws)
	}
	if err := period.Check(s, j.model); err != nil {
		return plan{}, err
	}
	regions, err := source.Read(s.Data.Panel, j.model.Covariates)
	if err := s.Guard.AfterReading(err); err != nil {
		return plan{}, err
	}
	if err := region.Supply(regions, field.NewSupply(s, j.model), field.TimesOf(s.Data.Panel.Calendar, period.Rows(j.periods))); err != nil {
		return plan{}, err
	}
	if err := region.PrepareDraws(regions, draws, min(work.Jobs(ctx), len(regions)*len(j.periods)), j.model.Prediction.Model); err != nil {
		return plan{}, err
	}
	p, err := field.Open(ctx, s, j.model, period.Rows(j.periods))
	if err != nil {
		return plan{}, err
	}
	for _, r := range regions {
		j.warn(r.Warnings)
	}
	return plan{len(regions) * len(j.periods), func(ctx context.Context, task int, emit func(Answer) error) error {
		r, of := regions[task/len(j.periods)], j.periods[task%len(j.periods)]
		tally, means := j.statistic.Begin(draws), make([]float64, draws)
		d := driver.Draws{Count: draws, Seed: s.Seed("aggregate in "+r.Name, of.First)}
		err := p.DrawSeries(ctx, of.Rows, r.Sites, d, func(_ int, values framework.Matrix) error {
			for n := range means {
				if means[n] = floats.Dot(values.Row(n), r.Weights); math.IsNaN(means[n]) {
					return field.ErrUndefined
				}
			}
			tally.Add(means)
			return nil
		})
		if err != nil {
			return fmt.Errorf("region %q, %s: %w", r.Name, of.Label, err)
		}
		return emit(answer(r.Name, of, tally.End()))
	}, p.Close}, nil
}
