package fields

import (
	"io"
	"math"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/internal/gis/grid"
	"github.com/tailfield/tailfield/internal/gis/raster"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/product/maps"
)

// mostKeptWhole is the number of values up to which a result keeps all of a field.
const mostKeptWhole = 1 << 21

// Copy writes what a result keeps of one of the files of a field. Of a large one that is the record's dates, in reach of the stations, the map and the regions.
func Copy(w io.Writer, s *fit.Set, name string, file int) error {
	sources := s.Inputs.Fields[name]
	f, err := raster.OpenField(name, sources[file], s.Record.Frame, s.Record.Calendar.Step)
	if err != nil {
		return err
	}
	defer f.Close()
	if f.X.Len()*f.Y.Len()*max(1, len(f.Times())) <= mostKeptWhole/len(sources) {
		return f.WriteCropped(w, raster.Whole, f.Times())
	}
	box, err := reach(s)
	if err != nil {
		return err
	}
	return f.WriteCropped(w, box, s.Record.Calendar.Times)
}

func reach(s *fit.Set) (box orb.Bound, err error) {
	outline, err := maps.Outline(s)
	if err != nil {
		return box, err
	}
	var regions []grid.Region
	if s.Inputs.Regions != "" {
		if regions, err = grid.ReadRegions(s.Inputs.Regions, s.Record.Frame, s.Config.Risk.Name); err != nil {
			return box, err
		}
	}
	box, cells := grid.Spec{Stations: s.Record}.Reach(regions...), outline.Grid.Bound()
	if turns := math.Round((box.Center()[0] - cells.Center()[0]) / 360); !s.Record.Frame.Planar {
		cells.Min[0], cells.Max[0] = cells.Min[0]+360*turns, cells.Max[0]+360*turns
	}
	return box.Union(cells), nil
}
