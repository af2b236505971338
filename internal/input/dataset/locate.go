package dataset

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/crs"
)

// joinIDs returns the listed id of each id of the readings: itself, or else the one with other leading zeros.
func (r *reader) joinIDs() []string {
	ids := slices.Clone(r.readings.ids)
	spellings := map[string]int{}
	for _, id := range ids {
		spellings[unpad(id)]++
	}
	example := ""
	for i, id := range r.readings.ids {
		if r.stations.lists(id) {
			continue
		}
		if listed := r.stations.padded(id); len(listed) > 1 || len(listed) == 1 && spellings[unpad(id)] > 1 {
			return r.readings.ids // The match is not one to one.
		} else if len(listed) == 1 {
			ids[i], example = listed[0], cmp.Or(example, fmt.Sprintf("%s is %s", id, listed[0]))
		}
	}
	if example != "" {
		r.log.warn("the readings' ids match those of %s only without leading zeros, and are joined so: %s", filepath.Base(r.stations.source), example)
	}
	return ids
}

// locate turns some of the ids into sites.
func (r *reader) locate(kept []int, all []string) (geo.Frame, []framework.Site, error) {
	ids := make([]string, len(kept))
	for j, k := range kept {
		ids[j] = all[k]
	}
	r.dropStationCodes()
	places, points := make([]place, len(ids)), make([]orb.Point, len(ids))
	for j, id := range ids {
		if !r.stations.lists(id) {
			return geo.Frame{}, nil, r.withOtherListColumn(r.unlisted(id, r.readings.idPlaces[kept[j]], ids), ids)
		}
		var err error
		if places[j], err = r.settle(id); err != nil {
			return geo.Frame{}, nil, err
		}
		points[j] = places[j].point
		if !r.stations.planar && points[j][0] > 180 {
			points[j] = wrap(points[j])
			r.log.note("longitudes above 180 are taken as west of Greenwich")
		}
	}
	frame := crs.PlanarFrame(points, r.stations.system.EPSG)
	if !r.stations.planar {
		frame = geo.Geographic(points)
		frame.Globe = frame.Globe && r.config.Preset != "paper" // whose mean is a plane, however far the stations reach
	}
	if system := crs.Code(r.data.EPSG); system.Degrees {
		frame.EPSG = system.EPSG // Sites may then have their degrees in x and y too.
	} else if system.Planar() && !frame.Planar {
		r.log.warn("data.epsg is %d, but the stations have lon and lat, which are not converted; sites, regions and maps are in degrees too, so remove the key, or give the stations x and y", r.data.EPSG)
	}
	sites := make([]framework.Site, len(ids))
	for j, id := range ids {
		sites[j] = framework.NewSite(frame, id, points[j], places[j].covariates)
	}
	return frame, sites, nil
}

func (r *reader) dropStationCodes() {
	var all []map[string]float64
	for _, places := range r.stations.places {
		for _, p := range places {
			all = append(all, p.covariates)
		}
	}
	dropped := dropCovariateCodes(all)
	for _, name := range sortedKeys(dropped) {
		r.log.note("%s counts as absent where it is %s", name, strings.ReplaceAll(strings.Trim(fmt.Sprint(dropped[name]), "[]"), " ", " or "))
	}
	if found := dropped[elevation]; found != nil {
		r.log.warn("the elevations in %s include placeholders such as %g, and lists like that often have wrong heights too; check them, or do without: margin.covariates: [] and covariance.vertical: none",
			filepath.Base(r.stations.source), found[0])
	}
}

func (r *reader) unlisted(id, firstSeen string, ids []string) error {
	if r.stations.source == "" {
		return fault.Input("%s: station %q has no coordinates; name a file with station, lon and lat in data.stations, or add those columns to the readings", firstSeen, id)
	}
	unused := maps.Clone(r.stations.places)
	for _, used := range ids {
		delete(unused, used)
	}
	hint := words.Hint(id, sortedKeys(unused))
	if listed := r.stations.padded(id); listed != nil {
		hint = fmt.Sprintf(" (it has %q, but leading zeros count unless the ids match one to one without them)", listed[0])
	}
	if others := len(slices.DeleteFunc(slices.Clone(ids), r.stations.lists)) - 1; others > 0 {
		hint += fmt.Sprintf(", nor have %d more", others)
	}
	return fault.Input("%s: station %q has no coordinates in %s%s; add it there, or leave it out with data.exclude", firstSeen, id, r.stations.source, hint)
}

// farthest is the km by which a station may move and stay the same.
const farthest = 10

func (g *gazetteer) near(a, b orb.Point) bool {
	var frame geo.Frame
	return a == b || !g.planar && geo.Distance(frame.Position(a), frame.Position(b)) <= farthest
}

// settle picks one place for a station that rows put at several: the last, if the others are close by.
func (r *reader) settle(id string) (place, error) {
	all := r.stations.places[id]
	sound := slices.DeleteFunc(slices.Clone(all), func(p place) bool { return p.fault != nil })
	if len(sound) == 0 {
		return place{}, all[0].fault
	}
	last := sound[len(sound)-1]
	for _, p := range sound[:len(sound)-1] {
		if !r.stations.near(p.point, last.point) {
			return place{}, r.withQualifiers(fault.Input("%s: station %q is at %v here, but at %v in %s; give each place its own id, as with data.columns.station: \"network + id\", list the right one alone in data.stations, or leave it out with data.exclude",
				last.where, id, last.point, p.point, p.where))
		}
		r.log.warn("station %s has moved by less than %d km; its last place, %v, is used", id, farthest, last.point)
	}
	return last, nil
}
