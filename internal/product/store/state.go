// Package store writes fitted models to a result folder, and reads them back.
package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/input/dated"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// state is what a folder must hold, beside its result, to predict from the fits.
type state struct {
	Format int `json:"format"`
	// Files lists all that was written with the result, so that a later result can replace just those, should the manifest be lost.
	Files []string     `json:"files"`
	Panel storedPanel  `json:"panel"`
	Form  dataset.Form `json:"form"`
	// FieldFiles counts the copies that the folder has of each field.
	FieldFiles map[string]int `json:"field_files,omitempty"`
	// Own names the parts that a program gave in its Options.
	Own    []string      `json:"own,omitempty"`
	Models []storedModel `json:"models"`
	Margin storedPlugin  `json:"margin,omitzero"`
}

type storedPanel struct {
	Frame    geo.Frame       `json:"frame"`
	Stations []storedStation `json:"stations"`
	Step     framework.Step  `json:"step"`
	Times    []int           `json:"times"`
	// Values are little-endian doubles, by time and then by station. CRC32 is their checksum.
	Values []byte `json:"values"`
	CRC32  uint32 `json:"crc32"`
	// Sides has a signed byte for each value, if some are limits.
	Sides []byte `json:"sides,omitempty"`
	// Dated holds the covariates that change by date, each laid out as Values is.
	Dated map[string][]byte `json:"dated,omitempty"`
	// TerrainHeights is the dataset's.
	TerrainHeights bool `json:"terrain_heights,omitempty"`
}

type storedStation struct {
	ID         string             `json:"id"`
	Point      orb.Point          `json:"point"`
	Covariates map[string]float64 `json:"covariates,omitempty"`
	Held       bool               `json:"held,omitempty"`
}

// A storedModel follows the order of the result's models. That of a failed one is empty.
type storedModel struct {
	Comparison   *fit.Stored  `json:"comparison,omitempty"`
	Prediction   *fit.Stored  `json:"prediction,omitempty"`
	storedPlugin              // the family
	Covariance   storedPlugin `json:"covariance,omitzero"`
}

// A storedPlugin is empty for what is built in.
type storedPlugin struct {
	// Plugin is where an outside plugin was, and Copy where the folder keeps it. Both are relative to the folder.
	Plugin string `json:"plugin,omitempty"`
	Copy   string `json:"copy,omitempty"`
}

func storePanel(d *dataset.Dataset) storedPanel {
	p := d.Panel
	s := storedPanel{Frame: p.Frame, Step: p.Calendar.Step, Times: p.Calendar.Times, TerrainHeights: d.TerrainHeights}
	for j, site := range p.Stations {
		_, held := slices.BinarySearch(d.Holdout, j)
		s.Stations = append(s.Stations, storedStation{site.ID, site.Point, site.Covariates, held})
	}
	s.Values, s.Dated = encode(p.Values), map[string][]byte{}
	for _, name := range d.Summary.Dated {
		s.Dated[name] = encode(dated.Matrix(name, p.Stations, s.Times))
	}
	for _, side := range p.Sides.Data {
		s.Sides = append(s.Sides, byte(int8(side)))
	}
	s.CRC32 = crc32.ChecksumIEEE(s.Values)
	return s
}

func (s storedPanel) dataset() (*dataset.Dataset, error) {
	if len(s.Values) == 0 || len(s.Values) != 8*len(s.Times)*len(s.Stations) || crc32.ChecksumIEEE(s.Values) != s.CRC32 || !slices.IsSorted(s.Times) ||
		s.Sides != nil && 8*len(s.Sides) != len(s.Values) {
		return nil, errors.New("the readings are not those that were stored")
	}
	if s.Frame.Planar { // format 1 does not say whether x and y look like degrees
		var points orb.MultiPoint
		for _, station := range s.Stations {
			points = append(points, station.Point)
		}
		s.Frame = crs.PlanarFrame(points, s.Frame.EPSG)
	}
	p := &framework.Panel{Frame: s.Frame, Calendar: framework.Calendar{Step: s.Step, Times: s.Times}, Values: s.decode(s.Values)}
	d := &dataset.Dataset{Panel: p, TerrainHeights: s.TerrainHeights}
	for j, station := range s.Stations {
		p.Stations = append(p.Stations, framework.NewSite(s.Frame, station.ID, station.Point, station.Covariates))
		if station.Held {
			d.Holdout = append(d.Holdout, j)
		}
	}
	for name, bytes := range s.Dated {
		if len(bytes) != len(s.Values) {
			return nil, fmt.Errorf("the values of %s are not those that were stored", name)
		}
		values := s.decode(bytes)
		for j := range p.Stations {
			dated.Set(&p.Stations[j], name, dated.Column(s.Times, values, j))
		}
	}
	if s.Sides != nil {
		p.Sides = framework.NewMatrix(p.Values.Rows, p.Values.Cols)
	}
	for i, side := range s.Sides {
		p.Sides.Data[i] = float64(int8(side))
	}
	return d, nil
}

func encode(m framework.Matrix) []byte {
	bytes := make([]byte, 0, 8*len(m.Data))
	for _, v := range m.Data {
		bytes = binary.LittleEndian.AppendUint64(bytes, math.Float64bits(v))
	}
	return bytes
}

func (s storedPanel) decode(bytes []byte) framework.Matrix {
	m := framework.NewMatrix(len(s.Times), len(s.Stations))
	for i := range m.Data {
		m.Data[i] = math.Float64frombits(binary.LittleEndian.Uint64(bytes[8*i:]))
	}
	return m
}

// namesOf names a program's own parts.
func namesOf(o fit.Parts) (names []string) {
	if o.Margin != nil {
		names = append(names, "margin")
	}
	if o.Covariance != nil {
		names = append(names, "covariance")
	}
	if o.Interpolator != nil {
		names = append(names, "interpolator")
	}
	return names
}
