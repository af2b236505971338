package dataset

import (
	"cmp"
	"math"
	"slices"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/input/table"
)

// geoMetColumns mark the exports of ECCC's GeoMet service, whose x and y are degrees.
var geoMetColumns = []string{"CLIMATE_IDENTIFIER", "PROVINCE_CODE", "PROV_STATE_TERR_CODE", "PROV_TERR_STATE_LOC"}

// systemOf returns the system of a table's x and y: its own, the stations', or the one that its agency uses.
func (r *reader) systemOf(t *table.Table, found columns) crs.System {
	system := cmp.Or(t.System, r.stations.system)
	fromGeoMet := slices.ContainsFunc(t.Header, func(name string) bool { return hasFolded(geoMetColumns, name) })
	if system.Name == "" && fromGeoMet && found.has(roleX, roleY) && !exceedsDegrees(t.Head(headRows), found[roleX], found[roleY]) {
		return crs.Code(crs.WGS84)
	}
	return system
}

// readAxesAs gives a table's coordinates the roles that a system implies: x and y
// may be degrees, and GeoJSON that names no system may be planar.
func readAxesAs(system crs.System, t *table.Table, found columns) {
	if system.Degrees && found.has(roleX, roleY) && !found.has(roleLon, roleLat) {
		found[roleLon], found[roleLat] = found[roleX], found[roleY]
	}
	unnamed := t.System.Name == "" && found.has(roleLon, roleLat) && t.Header[found[roleLon]] == table.GeometryLon
	if system.Planar() && unnamed && !found.has(roleX, roleY) && exceedsDegrees(t.Head(headRows), found[roleLon], found[roleLat]) {
		found[roleX], found[roleY] = found[roleLon], found[roleLat]
	}
}

func exceedsDegrees(head [][]string, columns ...int) bool {
	return slices.ContainsFunc(head, func(cells []string) bool {
		return slices.ContainsFunc(columns, func(c int) bool {
			v, _ := table.Point.Parse(cells[c])
			return math.Abs(v) > 360
		})
	})
}

// adoptSystem makes the system of a table's x and y that of the stations, unless they have another.
func (g *gazetteer) adoptSystem(t *table.Table, fromConfig bool) error {
	if err := cmp.Or(t.System, g.system).Usable(); err != nil {
		return fault.Input("%s: %w", t.Name, err)
	}
	if !t.System.Differs(g.system) {
		g.system = cmp.Or(g.system, t.System)
		return nil
	}
	if fromConfig {
		return fault.Input("%s is in %s, but data.epsg is %d; remove the key, or convert the file with: ogr2ogr -t_srs EPSG:%[3]d out.geojson %[1]s",
			t.Name, t.System.Name, g.system.EPSG)
	}
	return fault.Input("%s is in %s, but %s is in %s; give all in one system, as with: ogr2ogr -t_srs %[4]s out.geojson %[1]s",
		t.Name, t.System.Name, g.source, g.system.Name)
}
