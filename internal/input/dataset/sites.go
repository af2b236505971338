package dataset

import (
	"strconv"
	"strings"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/table"
)

// maxSites limits the rows of a list of sites or of a terrain table.
const maxSites = 10_000_000

func noStations(string) bool { return false }

// ReadSites reads places to predict at, with every column of numbers as a
// covariate. Sites without an id are numbered from 1.
func ReadSites(path string, frame geo.Frame) ([]framework.Site, error) {
	t, err := table.Open(path, table.Options{Known: knownAs(config.Columns{}, placeRoles...)})
	if err != nil {
		return nil, err
	}
	found, err := assignRoles(t, config.Columns{}, noStations, placeRoles...)
	if err != nil {
		return nil, err
	}
	p := newPlaceReader(t, found, frame.Planar)
	switch {
	case p == nil:
		return nil, fault.Input("%s: found no coordinates among %s; name the columns %s", path, strings.Join(t.Header, ", "), axes(frame.Planar))
	case p.planar != frame.Planar:
		return nil, fault.Input("%s has %s, but the stations have %s; give the sites in the stations' coordinates, under those names", path, axes(p.planar), axes(frame.Planar))
	}
	p.addNumeric(found)
	count, err := countSites(t)
	if err != nil {
		return nil, err
	}
	sites, covariates := make([]framework.Site, 0, count), make([]map[string]float64, 0, count)
	err = t.Each(func(line int, cells []string) error {
		id := strconv.Itoa(len(sites) + 1)
		if c, ok := found[roleStation]; ok && cells[c] != "" {
			id = strings.Clone(cells[c])
		}
		point, err := p.point(line, id, cells)
		if !frame.Planar {
			point = wrap(point)
		}
		covariates = append(covariates, p.covariatesOf(cells))
		sites = append(sites, framework.NewSite(frame, id, point, covariates[len(sites)]))
		return err
	})
	if err != nil {
		return nil, err
	}
	dropCovariateCodes(covariates)
	return sites, nil
}

// countSites enforces the limit before the sites take any memory.
func countSites(t *table.Table) (int, error) {
	count := 0
	err := t.Each(func(line int, _ []string) error {
		if count++; count > maxSites {
			return t.Fault(line, "there are over %d sites, which is the limit; use a coarser grid, or split the file", maxSites)
		}
		return nil
	})
	if err == nil && count == 0 {
		err = fault.Input("%s has a header but no sites; add a row for each", t.Name)
	}
	return count, err
}

func axes(planar bool) string {
	if planar {
		return "x and y"
	}
	return "lon and lat"
}
