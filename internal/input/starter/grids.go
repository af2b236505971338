package starter

import (
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/cf"
	"github.com/tailfield/tailfield/internal/input/netcdf"
)

// A Field is a gridded variable that may serve as a covariate.
type Field struct {
	Name string
	// Source is FILE, or FILE:variable if the name does not tell the variable.
	Source string
	// Offered is true if the file has several, so that the user has to choose.
	Offered bool
}

// HasField reports whether the config uses one without a choice.
func (d *Draft) HasField() bool {
	return slices.ContainsFunc(d.Fields, func(f Field) bool { return !f.Offered })
}

var tiffStart = regexp.MustCompile(`^(II[*+]\x00|MM\x00[*+])`)

// addGrid reports whether a file is a GeoTIFF or a NetCDF file of grids, which are too large to be tried as tables.
func (d *Draft) addGrid(file string) (bool, error) {
	head := make([]byte, netcdf.SignatureBytes)
	if disk, err := os.Open(file); err == nil { // the reader of tables says why it cannot be opened
		_, _ = disk.ReadAt(head, 0)
		_ = disk.Close()
	}
	if tiffStart.Match(head) {
		return true, d.fill(&d.Map.Grid, file)
	}
	if !netcdf.Is(head) {
		return false, nil
	}
	f, err := netcdf.Open(file)
	if err != nil {
		return true, err
	}
	defer f.Close()
	grids := cf.Grids(f)
	if _, err := cf.ReadSeries(f); err == nil || len(grids) == 0 {
		d.Data.Observations = append(d.Data.Observations, relative(d.Dir, file))
		return true, err
	}
	if slices.ContainsFunc(grids, isTerrain) {
		if err := d.fill(&d.Map.Grid, file); err != nil {
			return true, err
		}
		grids = slices.DeleteFunc(grids, (*cf.Grid).Constant) // the map takes those from the terrain's file
	}
	return true, d.addFields(file, grids)
}

func isTerrain(g *cf.Grid) bool { return g.HeightScale() > 0 }

var notInName = regexp.MustCompile(`[^a-z0-9]+`)

// addFields prefers the variables with dates, beside which the others are masks and areas.
func (d *Draft) addFields(file string, grids []*cf.Grid) error {
	if slices.ContainsFunc(grids, (*cf.Grid).Dated) {
		grids = slices.DeleteFunc(grids, func(g *cf.Grid) bool { return !g.Dated() })
	}
	for _, g := range grids {
		field := Field{Name: notInName.ReplaceAllString(strings.ToLower(g.Name), "_"), Source: relative(d.Dir, file), Offered: len(grids) > 1}
		if field.Name != g.Name {
			field.Source += ":" + g.Name
		}
		if i := slices.IndexFunc(d.Fields, func(f Field) bool { return f.Name == field.Name }); i >= 0 {
			return fault.Input("%s and %s both hold a field %q, and init takes one file for it; leave one out, and then name them all by a pattern in data.fields",
				d.Path(d.Fields[i].Source), file, g.Name)
		}
		d.Fields = append(d.Fields, field)
	}
	return nil
}
