// Package region covers the user's polygons with sites, and says how well the stations can speak for each.
package region

import (
	"fmt"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/gis/grid"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/model/field"
)

// The cells that cover a region.
const (
	UsualCells = 200
	MostCells  = field.MostDrawn
)

// A Source says where regions come from.
type Source struct {
	// Path is that of GeoJSON polygons, and Name the property that names them.
	Path, Name string
	// Terrain gives the cells their covariates, unless it is empty.
	Terrain string
	// Cells is the most that cover one region.
	Cells int
}

// Read returns the regions, whose cells have some covariates.
func (s Source) Read(stations *framework.Panel, covariates []string) ([]Region, error) {
	areas, err := grid.ReadRegions(s.Path, stations.Frame, s.Name)
	if err != nil {
		return nil, err
	}
	var terrain *grid.Grid
	if s.Terrain != "" && len(covariates) > 0 {
		wanted := dataset.WithAllLevels(covariates, stations)
		if terrain, err = grid.ReadTerrain(s.Terrain, stations.Frame, wanted, grid.Spec{Stations: stations}.Reach(areas...)); err != nil {
			return nil, err
		}
	}
	regions := make([]Region, len(areas))
	for i := range areas {
		if regions[i], err = ofPolygons(&areas[i], s.Cells, terrain, stations, covariates); err != nil {
			return nil, fmt.Errorf("%s: %w", s.Path, err)
		}
	}
	return regions, nil
}
