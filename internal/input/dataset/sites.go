package dataset

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/input/table"
)

// maxSites limits the rows of a list of sites or of a terrain table.
const maxSites = 10_000_000

func noStations(string) bool { return false }

// ReadSites reads places to predict at, with every column of numbers as a covariate, and
// those that are named under that spelling too. Names such as soil=clay list all the levels that a column may have.
// Sites without an id are numbered from 1.
func ReadSites(path string, frame geo.Frame, named ...string) ([]framework.Site, error) {
	sites, _, err := ReadCells(path, frame, named)
	return sites, err
}

// ReadCells is ReadSites that also returns the codes for a missing value which it removed, by covariate.
func ReadCells(path string, frame geo.Frame, named []string) ([]framework.Site, map[string][]float64, error) {
	t, err := openSites(path)
	if err != nil {
		return nil, nil, err
	}
	found, p, err := sitesLayout(t, frame)
	if err != nil {
		return nil, nil, err
	}
	p.addNamed(named)
	p.addNumeric(found)
	count, err := countSites(t)
	if err != nil {
		return nil, nil, err
	}
	sites, covariates := make([]framework.Site, 0, count), make([]map[string]float64, 0, count)
	idOf, factors := found.id(), factorsNamed(t, named)
	err = t.Each(func(line int, cells []string) error {
		id := cmp.Or(strings.Clone(idOf(cells)), strconv.Itoa(len(sites)+1))
		point, err := p.point(line, id, cells)
		if !frame.Planar {
			point = wrap(point)
		}
		site := framework.NewSite(frame, id, point, p.covariatesOf(cells))
		err = cmp.Or(err, indicateSite(&site, factors, named, t, line, cells))
		sites, covariates = append(sites, site), append(covariates, site.Covariates)
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	if frame.Planar {
		err = crs.Check(path, crs.Vector, t.System, extent(sites), frame)
	}
	return sites, dropCovariateCodes(covariates), err
}

func openSites(path string) (*table.Table, error) {
	return table.Open(path, table.Options{Known: knownAs(config.Columns{}, placeRoles...)})
}

// sitesLayout finds the columns of a table of sites, and refuses coordinates of another kind than the stations'.
func sitesLayout(t *table.Table, frame geo.Frame) (columns, *placeReader, error) {
	if t.Headless(knownAs(config.Columns{}, placeRoles...)) {
		return nil, nil, fault.Input("%s seems to have no header: it starts with %s; add a first row that names the columns, such as %s",
			t.Name, words.List(t.Header, 4), axes(frame.Planar))
	}
	found, err := assignRoles(t, config.Columns{}, noStations, placeRoles...)
	if err != nil {
		return nil, nil, err
	}
	system := cmp.Or(t.System, crs.Code(frame.EPSG))
	if frame.Planar {
		system = crs.System{Name: "the stations' x and y"}
	}
	readAxesAs(system, t, found)
	p := newPlaceReader(t, found, frame.Planar)
	if p == nil {
		return nil, nil, fault.Input("%s: found no coordinates among %s; name the columns %s", t.Name, words.List(t.Header, 30), axes(frame.Planar))
	}
	if p.planar == frame.Planar {
		return found, p, nil
	}
	declared := t.System
	if !p.planar {
		declared = crs.Code(crs.WGS84)
	}
	if frame.EPSG != 0 || !frame.Planar {
		if err := crs.Check(t.Name, crs.Vector, declared, orb.Bound{}, frame); err != nil {
			return nil, nil, err
		}
	}
	return nil, nil, fault.Input("%s has %s, but the stations have %s; give the sites in the stations' coordinates, under those names", t.Name, axes(p.planar), axes(frame.Planar))
}

func extent(sites []framework.Site) orb.Bound {
	bound := sites[0].Point.Bound()
	for _, s := range sites {
		bound = bound.Extend(s.Point)
	}
	return bound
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
