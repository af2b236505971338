package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/gis/grid"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/product/risk"
)

// A joint draw costs the square of the number of sites, in time and in memory.
const usualRiskCells, mostRiskCells = 200, 5000

// Fewer draws would say next to nothing of a probability.
const leastRiskDraws = 100

// newRiskJob fills a query in from the config, and checks all but its regions.
func (a *Analysis) newRiskJob(q RiskQuery) (j *riskJob, err error) {
	c := a.config.Risk
	if q.Regions != "" && len(q.Sites) > 0 {
		return nil, fault.Input("give either --regions or --at, not both")
	}
	if q.Regions == "" {
		q.Regions, q.Name = a.regionsFile(), cmp.Or(q.Name, c.Name)
	}
	if len(q.Events) == 0 {
		q.Events = c.Events
	}
	q.Grid, q.Draws, q.Cells = cmp.Or(q.Grid, a.MapSettings().Grid), cmp.Or(q.Draws, c.Draws), cmp.Or(q.Cells, c.Cells, usualRiskCells)
	if err := q.check(); err != nil {
		return nil, err
	}
	j = &riskJob{Analysis: a, query: q}
	for _, given := range q.Events {
		e, err := risk.NewEvent(given)
		if err != nil {
			return nil, err
		}
		j.events = append(j.events, e)
	}
	if j.rows, err = dataset.Rows(a.data.Panel, q.Dates); err != nil {
		return nil, err
	}
	slices.Sort(j.rows)
	j.rows = slices.Compact(j.rows)
	return j, nil
}

func (q RiskQuery) check() error {
	switch {
	case q.Regions == "" && len(q.Sites) == 0:
		return fault.Input("there is no region; name a GeoJSON file of polygons with --regions or risk.regions, or a table of sites with --at")
	case len(q.Events) == 0:
		return fault.Input("there is no event; give a level with --below or --above, or list events under risk.events")
	case q.Draws != 0 && q.Draws < leastRiskDraws:
		return fault.Input("%d draws are too few for a probability; give --draws or risk.draws at least %d", q.Draws, leastRiskDraws)
	case q.Cells < 1 || q.Cells > mostRiskCells:
		return fault.Input("a region cannot have %d cells; give --cells or risk.cells a number from 1 to %d", q.Cells, mostRiskCells)
	case len(q.Sites) > mostRiskCells:
		return fault.Input("%d sites are too many to draw jointly; give at most %d, as a random sample of them tells the share as well", len(q.Sites), mostRiskCells)
	}
	return nil
}

// layOut reads the regions, and gives their cells some covariates.
func (j *riskJob) layOut(covariates []string) (err error) {
	q, panel := j.query, j.data.Panel
	if len(q.Sites) > 0 {
		j.regions = []risk.Region{risk.OfSites("sites", q.Sites, panel, covariates)}
		return nil
	}
	areas, err := grid.ReadRegions(q.Regions, panel.Frame, q.Name)
	if err != nil {
		return err
	}
	var terrain *grid.Grid
	if q.Grid != "" && len(covariates) > 0 {
		if terrain, err = grid.ReadTerrain(q.Grid, panel.Frame, covariates); err != nil {
			return err
		}
	}
	j.regions = make([]risk.Region, len(areas))
	for i := range areas {
		if j.regions[i], err = risk.OfPolygons(&areas[i], q.Cells, terrain, panel, covariates); err != nil {
			return fmt.Errorf("%s: %w", q.Regions, err)
		}
	}
	return nil
}

// regionsFile returns the config's regions, or a result folder's copy of them, as a path that can be opened.
func (a *Analysis) regionsFile() string {
	switch path := a.config.Risk.Regions; {
	case path == "":
		return ""
	case a.dir != "":
		return mapInputCopy(a.dir, "regions", path)
	default:
		return a.config.Path(path)
	}
}

// checkRisk refuses bad regions and events before any time is spent on fits.
func (a *Analysis) checkRisk() error {
	if len(a.config.Risk.Events) == 0 {
		if path := a.regionsFile(); path != "" {
			_, err := grid.ReadRegions(path, a.data.Panel.Frame, a.config.Risk.Name)
			return err
		}
		return nil
	}
	j, err := a.newRiskJob(RiskQuery{})
	if err != nil {
		return err
	}
	return j.layOut(nil)
}

// writeRisk copies the regions into a result folder and, after Assess, answers the config's events there.
func (a *Analysis) writeRisk(ctx context.Context, dir string) (err error) {
	path := a.regionsFile()
	if path == "" {
		return nil
	}
	if err := copyFile(path, mapInputCopy(dir, "regions", path)); err != nil || a.assessment == nil || len(a.config.Risk.Events) == 0 {
		return err
	}
	if a.Result.Risk, err = a.Risk(ctx, RiskQuery{}); errors.Is(err, risk.ErrNoLongRun) || errors.As(blameModel(ctx, err), new(modelFailure)) {
		a.warn("there is no regional risk: %v", err) // the comparison is worth keeping
		return nil
	} else if err != nil {
		return err
	}
	for _, text := range a.Result.Risk.Warnings {
		a.warn("%s", text)
	}
	return files.Write(filepath.Join(dir, "risk.csv"), func(w io.Writer) error { return risk.WriteCSV(w, a.Result.Risk) })
}
