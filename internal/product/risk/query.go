package risk

import (
	"cmp"
	"context"
	"errors"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/gis/grid"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/product/region"
)

// A Query is an analysis.Query.
type Query struct {
	config.Risk
	Sites []framework.Site
	Grid  string
	Model string
	Dates []string
}

// Fewer draws would say next to nothing of a probability.
const leastRiskDraws = 100

// newJob fills a query in from the config, and checks all but its regions.
func newJob(s *fit.Set, q Query) (j *job, err error) {
	c := s.Config.Risk
	if q.Regions != "" && len(q.Sites) > 0 {
		return nil, fault.Input("give either --regions or --at, not both")
	}
	if q.Regions == "" {
		q.Regions, q.Name = s.Inputs.Regions, cmp.Or(q.Name, c.Name)
	}
	if len(q.Events) == 0 {
		q.Events = c.Events
	}
	q.Grid, q.Draws, q.Cells = cmp.Or(q.Grid, s.Inputs.Grid), cmp.Or(q.Draws, c.Draws), cmp.Or(q.Cells, c.Cells, region.UsualCells)
	if err := q.check(); err != nil {
		return nil, err
	}
	j = &job{Set: s, query: q}
	for _, given := range q.Events {
		e, err := NewEvent(given)
		if err != nil {
			return nil, err
		}
		j.events = append(j.events, e)
	}
	if len(q.Dates) == 0 && !hasLongRun(s) {
		q.Dates = []string{"all"}
	}
	if j.rows, err = dataset.RowsInOrder(s.Data.Panel, q.Dates); err != nil {
		return nil, err
	}
	return j, nil
}

// hasLongRun is false of a snapshot, unless its readings are probabilities: their law is given, and not fitted to the one date.
func hasLongRun(s *fit.Set) bool {
	return !dataset.IsSnapshot(s.Data.Panel) || s.Config.Margin.Family == "uniform"
}

func (q Query) check() error {
	switch {
	case q.Regions == "" && len(q.Sites) == 0:
		return fault.Input("there is no region; name a GeoJSON file of polygons with --regions or risk.regions, or a table of sites with --at")
	case len(q.Events) == 0:
		return fault.Input("there is no event; give a level with --below or --above, or list events under risk.events")
	case q.Draws != 0 && q.Draws < leastRiskDraws:
		return fault.Input("%d draws are too few for a probability; give --draws or risk.draws at least %d", q.Draws, leastRiskDraws)
	case q.Cells < 1 || q.Cells > region.MostCells:
		return fault.Input("a region cannot have %d cells; give --cells or risk.cells a number from 1 to %d", q.Cells, region.MostCells)
	case len(q.Sites) > region.MostCells:
		return fault.Input("%d sites are too many to draw jointly; give at most %d, as a random sample of them tells the share as well", len(q.Sites), region.MostCells)
	}
	return nil
}

// layOut reads the regions, and gives their cells some covariates.
func (j *job) layOut(covariates []string) (err error) {
	q, panel := j.query, j.Data.Panel
	if len(q.Sites) > 0 {
		j.regions = []region.Region{region.OfSites("sites", q.Sites, panel, covariates)}
		return nil
	}
	j.regions, err = region.Source{Path: q.Regions, Name: q.Name, Terrain: q.Grid, Cells: q.Cells}.Read(panel, covariates)
	return err
}

// Check refuses a config's bad regions and events. It needs no fit.
func Check(s *fit.Set) error {
	if len(s.Config.Risk.Events) == 0 {
		if path := s.Inputs.Regions; path != "" {
			_, err := grid.ReadRegions(path, s.Data.Panel.Frame, s.Config.Risk.Name)
			return err
		}
		return nil
	}
	j, err := newJob(s, Query{})
	if err != nil {
		return err
	}
	return j.layOut(nil)
}

// AnswerConfig answers the config's events, if it has any, and enters that in the result.
// If a model cannot answer, that is only a warning: the comparison is worth keeping.
func AnswerConfig(ctx context.Context, s *fit.Set) (err error) {
	if s.Inputs.Regions == "" || len(s.Config.Risk.Events) == 0 {
		return nil
	}
	s.Result.Risk, err = Answer(ctx, s, Query{})
	if errors.Is(err, field.ErrNoLongRun) || errors.Is(err, field.ErrNoGrid) || fit.IsFailure(fit.Blame(ctx, err)) {
		s.Warn("there is no regional risk: %v", err)
		return nil
	}
	if err != nil {
		return err
	}
	for _, text := range s.Result.Risk.Warnings {
		s.Warn("%s", text)
	}
	return nil
}
