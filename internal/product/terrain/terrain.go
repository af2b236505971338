// Package terrain puts the config's map.grid to its uses beside the maps: it gives
// heights to stations and sites that have none, and keeps what a result needs of it.
package terrain

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/gis/grid"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/model/fit"
)

const elevation = "elevation"

// ReadData is dataset.Read. If no station has a height, they get the terrain's.
// An error of the terrain comes with the data.
func ReadData(cfg config.Config) (*dataset.Dataset, error) {
	data, err := dataset.Read(cfg)
	if err != nil || cfg.Map.Grid == "" || cfg.Data.Fields[elevation] != "" || slices.Contains(data.Summary.Covariates, elevation) {
		return data, err
	}
	if cfg.Preset == "paper" && !data.AsksFor(elevation) {
		return data, nil // the baseline would use them, and the preset keeps its numbers
	}
	in := fit.InputsOf(cfg)
	terrain, err := read(in, cfg.Map, data.Panel)
	if err != nil || !terrain.Has(elevation) {
		return data, err
	}
	summary, name := &data.Summary, filepath.Base(in.Grid)
	off := giveHeights(terrain, data.Panel.Stations)
	text := fmt.Sprintf("the stations have no elevation, so each has that of its cell in %s, as will any site without one", name)
	if len(off) > 0 {
		text += fmt.Sprintf("; but that has none for %s, and a model can use elevation only if every station has one: "+
			"give a terrain that covers them, or leave them out with data.exclude", words.List(off, 5))
	}
	summary.Warnings = append(summary.Warnings, text)
	if data.TerrainHeights = len(off) < len(data.Panel.Stations); data.TerrainHeights {
		data.ListCovariates()
	}
	return data, nil
}

// Complete gives the terrain's heights to the sites that have none, if that is where the stations got theirs.
func Complete(s *fit.Set, sites []framework.Site) error {
	if !s.Data.TerrainHeights || !slices.ContainsFunc(sites, lacksHeight) {
		return nil
	}
	terrain, err := read(s.Inputs, s.Config.Map, s.Data.Panel)
	if err == nil {
		giveHeights(terrain, sites)
	}
	return s.Guard.AfterReading(err)
}

// Copy writes what a result keeps of the terrain.
func Copy(w io.Writer, s *fit.Set) error {
	reach, err := reachOf(s.Inputs, s.Config.Map, s.Data.Panel)
	if err != nil {
		return err
	}
	return grid.CopyTerrain(w, s.Inputs.Grid, s.Data.Panel.Frame, s.Data.Summary.Covariates, reach)
}

func lacksHeight(s framework.Site) bool {
	_, has := s.Covariates[elevation]
	return !has
}

// giveHeights returns the ids of the sites that are left without one.
func giveHeights(terrain *grid.Grid, sites []framework.Site) (off []string) {
	for i, site := range sites {
		if !lacksHeight(site) {
			continue
		}
		height, ok := terrain.Elevation(site.Point)
		if !ok {
			off = append(off, site.ID)
			continue
		}
		if site.Covariates == nil {
			sites[i].Covariates = map[string]float64{}
		}
		sites[i].Covariates[elevation] = height
	}
	return off
}

func read(in fit.Inputs, m config.Map, stations *framework.Panel) (*grid.Grid, error) {
	reach, err := reachOf(in, m, stations)
	if err != nil {
		return nil, err
	}
	terrain, err := grid.ReadTerrain(in.Grid, stations.Frame, []string{elevation}, reach)
	if err != nil {
		return nil, fmt.Errorf("map.grid: %w", err)
	}
	return terrain, nil
}

// reachOf is that of the config's map, so that the heights and the copy are of the same cells as it is.
func reachOf(in fit.Inputs, m config.Map, stations *framework.Panel) (reach orb.Bound, err error) {
	spec := grid.Spec{Stations: stations, MaxDistance: m.MaxDistance}
	if in.Boundary != "" {
		if spec.Boundary, err = grid.ReadBoundary(in.Boundary, stations.Frame); err != nil {
			return reach, fmt.Errorf("map.boundary: %w", err)
		}
	}
	return spec.Reach(), nil
}
