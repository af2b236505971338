package cf

import (
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/input/netcdf"
)

// Series are the readings of stations, in any of the forms of a CF timeSeries.
type Series struct {
	// IDs is nil if the file names no station.
	IDs []string
	// Points has x and then y, by station. They are degrees if the System says so.
	Points [2][]float64
	System crs.System
	// Heights is nil if the file has none.
	Heights []float64
	// Constants have a value for each station, and Quantities one for each reading.
	Constants, Quantities []*Quantity
	Times                 *Times

	file *netcdf.File
	// station is nil in the file of a single one. The readings of a station lie along sample.
	station, sample *netcdf.Dimension
	x, y, time      *netcdf.Variable
	// owners gives the station of each reading of a ragged file, and -1 for room that is not used.
	owners []int
}

func (s *Series) find(is func(v *netcdf.Variable) bool) *netcdf.Variable {
	if i := slices.IndexFunc(s.file.Variables, is); i >= 0 {
		return s.file.Variables[i]
	}
	return nil
}

// ReadSeries reads all but the readings themselves.
func ReadSeries(f *netcdf.File) (*Series, error) {
	s := &Series{file: f}
	if kind := f.Text("featureType"); kind != "" && !strings.EqualFold(kind, "timeSeries") && len(Grids(f)) == 0 {
		return nil, fault.Input("%s has the featureType %q, and only timeSeries is read; export it as CSV, with station, date and value", f.Name, kind)
	}
	for _, step := range []func() error{s.findPlaces, s.findTime, s.findQuantities, s.readStations} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *Series) findPlaces() error {
	for _, roles := range [][2]role{{longitude, latitude}, {easting, northing}} {
		for _, rank := range []int{1, 0} {
			s.x = s.find(func(v *netcdf.Variable) bool { return len(v.Dimensions) == rank && roleOf(v) == roles[0] })
			s.y = s.find(func(v *netcdf.Variable) bool {
				return s.x != nil && roleOf(v) == roles[1] && (slices.Equal(v.Dimensions, s.x.Dimensions) || v.Len() == 1 && s.x.Len() == 1)
			})
			if s.y == nil {
				continue
			}
			if rank == 1 {
				s.station = s.x.Dimensions[0]
			}
			return nil
		}
	}
	if len(Grids(s.file)) > 0 {
		return fault.Input("%s holds a grid, not stations; name it under data.fields as a covariate, or in map.grid", s.file.Name)
	}
	return fault.Input("%s: found no coordinates of stations; it needs variables along the stations "+
		"with the units degrees_east and degrees_north, or called x and y", s.file.Name)
}

// findTime settles the form of the file, which the dimensions of its time show.
func (s *Series) findTime() (err error) {
	best := -1
	for _, v := range s.file.Variables {
		along := slices.DeleteFunc(slices.Clone(v.Dimensions), func(d *netcdf.Dimension) bool { return d == s.station })
		isBounds := strings.HasSuffix(v.Name, "bnds") || strings.HasSuffix(v.Name, "bounds")
		if len(along) != 1 || isBounds || roleOf(v) != timeOf {
			continue
		}
		trust := 0
		for _, sign := range []bool{hasDates(v), v.Name == along[0].Name, v.Name == "time", v.Text("standard_name") == "time", v.Text("axis") == "T"} {
			if trust *= 2; sign {
				trust++
			}
		}
		if trust > best {
			s.time, s.sample, best = v, along[0], trust
		}
	}
	if s.time == nil {
		return fault.Input(`%s: found no time of the readings; it needs a variable with units such as "days since 2001-01-31"`, s.file.Name)
	}
	if s.Times, err = readTimes(s.file, s.time); err != nil || s.station == nil {
		return err
	}
	return s.findOwners()
}

func (s *Series) findOwners() error {
	along := func(d *netcdf.Dimension, attribute string, other *netcdf.Dimension) *netcdf.Variable {
		return s.find(func(v *netcdf.Variable) bool {
			return len(v.Dimensions) == 1 && v.Dimensions[0] == d && v.Text(attribute) == other.Name && other.Name != ""
		})
	}
	counts, ragged := along(s.station, "sample_dimension", s.sample), along(s.sample, "instance_dimension", s.station)
	if counts != nil {
		ragged = counts
	}
	if ragged == nil {
		return nil
	}
	numbers, err := readCoordinates(ragged)
	if err != nil {
		return err
	}
	s.owners = slices.Repeat([]int{-1}, min(s.sample.Length, s.time.Len()))
	free := s.owners
	for i, n := range numbers {
		room := len(free)
		if counts == nil {
			room = s.station.Length - 1
		}
		switch {
		case n < 0 || n > float64(room):
			return fault.Input("%s: %q is %g at place %d, where at most %d fits; write the file again", s.file.Name, ragged.Name, n, i+1, room)
		case !(n >= 0):
		case counts == nil:
			s.owners[i] = int(n)
		default:
			free = free[copy(free, slices.Repeat([]int{i}, int(n))):]
		}
	}
	return nil
}

// spans reports whether a variable has numbers along just these dimensions, and any of one place.
func spans(v *netcdf.Variable, dimensions ...*netcdf.Dimension) bool {
	size := 1
	for _, d := range dimensions {
		if d == nil {
			continue
		}
		if !slices.Contains(v.Dimensions, d) && d.Length != 1 {
			return false
		}
		size *= d.Length
	}
	return v.Type != netcdf.Char && v.Len() == size
}

func (s *Series) findQuantities() error {
	perReading := []*netcdf.Dimension{s.sample, s.station}
	if s.owners != nil {
		perReading = perReading[:1]
	}
	for _, v := range s.file.Variables {
		structural := v == s.time || v == s.x || v == s.y || hasDates(v) || v.Text("instance_dimension")+v.Text("sample_dimension")+v.Text("cf_role") != ""
		switch {
		case structural:
		case slices.Contains(v.Dimensions, s.sample):
			if spans(v, perReading...) {
				s.Quantities = append(s.Quantities, newQuantity(v))
			}
		case spans(v, s.station) && (len(v.Dimensions) > 0 || metresPer(v) > 0):
			s.Constants = append(s.Constants, newQuantity(v))
		}
	}
	if len(s.Quantities) == 0 || s.Quantities[0].Len() == 0 || len(s.time.Dimensions) > 1 && s.owners != nil {
		return fault.Input("%s has no readings along its stations and %q; if it has several depths or heights, keep one", s.file.Name, s.time.Name)
	}
	return nil
}

// Len is the number of places for a reading.
func (s *Series) Len() int { return s.Quantities[0].Len() }

// Reading returns the station of a place, and where its time is among Times. The station is -1 if the place is not used.
// The places run station by station, except in a ragged file.
func (s *Series) Reading(place int) (station, time int) {
	if s.owners != nil {
		return s.owners[place], place
	}
	return place / s.sample.Length, s.indexer(s.time)(place)
}

func (s *Series) indexer(v *netcdf.Variable) func(place int) int {
	byStation, bySample := v.Stride(s.station), v.Stride(s.sample)
	return func(place int) int { return place/s.sample.Length*byStation + place%s.sample.Length*bySample }
}

// Values fills out with a quantity's values at consecutive places.
func (s *Series) Values(q *Quantity, from int, out []float64) error {
	indexes, index := make([]int, len(out)), s.indexer(q.Variable)
	for i := range indexes {
		indexes[i] = index(from + i)
	}
	return q.Pick(indexes, out)
}
