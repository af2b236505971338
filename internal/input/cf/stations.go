package cf

import (
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/input/netcdf"
)

// idNames are tried in turn where no variable has the role timeseries_id.
var idNames = strings.Fields("station_id stationid site_id station site id station_name stationname name")

// readStations reads the places, and takes the ids and the heights out of the constants.
func (s *Series) readStations() (err error) {
	s.System = systemOf(s.file, s.Quantities[0].Variable, s.x)
	for k, v := range []*netcdf.Variable{s.x, s.y} {
		if s.Points[k], err = readCoordinates(v); err != nil {
			return err
		}
		inSystemUnit(s.Points[k], v, s.System)
	}
	id := s.findID()
	s.Constants = slices.DeleteFunc(s.Constants, func(q *Quantity) bool { return q.Variable == id })
	if err := s.readHeights(); err != nil || id == nil {
		return err
	}
	if id.Type == netcdf.Char {
		s.IDs, err = id.Texts()
		return err
	}
	s.IDs, err = newQuantity(id).Texts()
	return err
}

func (s *Series) findID() *netcdf.Variable {
	fits := func(v *netcdf.Variable) bool {
		if v.Type != netcdf.Char || len(v.Dimensions) == 0 {
			return spans(v, s.station) && v != s.x && v != s.y
		}
		return v.Len() > 0 && spans(&netcdf.Variable{Dimensions: v.Dimensions[:len(v.Dimensions)-1]}, s.station)
	}
	id := s.find(func(v *netcdf.Variable) bool { return v.Text("cf_role") == "timeseries_id" && fits(v) })
	names := idNames
	if s.station != nil {
		names = append(slices.Clone(names), strings.ToLower(s.station.Name))
	}
	for _, name := range names {
		if id == nil {
			id = s.find(func(v *netcdf.Variable) bool { return strings.ToLower(v.Name) == name && fits(v) })
		}
	}
	return id
}

// readHeights takes a variable called height last, as that may be the instrument's above the ground.
// It surely is if the stations all have the same.
func (s *Series) readHeights() (err error) {
	doubtful := func(q *Quantity) bool {
		return q.Text("standard_name") == "height" || q.Name == "height" || q.Name == "z"
	}
	i := slices.IndexFunc(s.Constants, func(q *Quantity) bool { return metresPer(q.Variable) > 0 && !doubtful(q) })
	if i < 0 {
		i = slices.IndexFunc(s.Constants, func(q *Quantity) bool { return metresPer(q.Variable) > 0 })
	}
	if i < 0 {
		return nil
	}
	q := s.Constants[i]
	heights, err := readCoordinates(q.Variable)
	if err != nil || doubtful(q) && len(slices.Compact(slices.Clone(heights))) == 1 {
		return err
	}
	for j := range heights {
		heights[j] *= metresPer(q.Variable)
	}
	s.Heights, s.Constants = heights, slices.Delete(s.Constants, i, i+1)
	return nil
}

// Texts returns every value, as Format writes it.
func (q *Quantity) Texts() ([]string, error) {
	values, err := q.All()
	q.unpack(values)
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = q.Format(v)
	}
	return texts, err
}
