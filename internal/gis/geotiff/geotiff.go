// Package geotiff writes north-up rasters of 32-bit floats as GeoTIFF, a band at a time,
// and reads the parts that are wanted of a GeoTIFF with one band.
package geotiff

import (
	"bytes"
	"encoding/binary"
	"encoding/xml"
	"fmt"
	"io"
	"math"
)

// A Raster describes an image whose cells without data are NaN.
type Raster struct {
	Cols, Rows    int
	West, North   float64
	Width, Height float64 // of a cell
	// Geographic means WGS 84 longitude and latitude. Otherwise EPSG names the planar system, unless it is 0.
	Geographic bool
	EPSG       int
	// Bands are the names of the bands, and Units are those of their values, or empty.
	Bands []string
	Units []string
}

// MaxEPSG is the largest code that GeoTIFF takes for a system of the registry.
const MaxEPSG = 32766

// MaxBands is the most bands that fit the 4 GiB of a TIFF file, with room for its header.
func MaxBands(cols, rows int) int { return min(math.MaxUint16, 4_200_000_000/(4*cols*rows)) }

// Write writes the image, calling band for the cells of each band in turn, row by row from the north-west.
func Write(w io.Writer, r Raster, band func(i int) ([]float32, error)) error {
	if len(r.Bands) == 0 || len(r.Bands) > MaxBands(r.Cols, r.Rows) {
		return fmt.Errorf("a GeoTIFF cannot hold %d bands of %d × %d cells", len(r.Bands), r.Cols, r.Rows)
	}
	// The header's length does not depend on where it says that the data start.
	if _, err := w.Write(header(r.tags(len(header(r.tags(0)))))); err != nil {
		return err
	}
	line := make([]byte, 4*r.Cols)
	for i := range r.Bands {
		cells, err := band(i)
		if err != nil {
			return err
		}
		for row := range r.Rows {
			for col, v := range cells[row*r.Cols : (row+1)*r.Cols] {
				binary.LittleEndian.PutUint32(line[4*col:], math.Float32bits(v))
			}
			if _, err := w.Write(line); err != nil {
				return err
			}
		}
	}
	return nil
}

// tags lists the fields of TIFF 6.0, GeoTIFF 1.0 and GDAL, in the increasing order that TIFF asks for.
func (r Raster) tags(dataStart int) []tag {
	bands, stripRows := len(r.Bands), min(r.Rows, max(1, (1<<16)/r.Cols))
	var offsets, sizes []int
	for range bands {
		for row := 0; row < r.Rows; row += stripRows {
			size := 4 * r.Cols * min(stripRows, r.Rows-row)
			offsets, sizes, dataStart = append(offsets, dataStart), append(sizes, size), dataStart+size
		}
	}
	return []tag{
		longs(256, r.Cols),
		longs(257, r.Rows),
		repeated(258, 32, bands), // bits per sample
		shorts(259, 1),           // no compression
		shorts(262, 1),           // grey
		longs(273, offsets...),
		shorts(277, bands),
		longs(278, stripRows),
		longs(279, sizes...),
		shorts(284, min(bands, 2)), // band after band
		repeated(338, 0, bands-1),  // the further bands are not opacities
		repeated(339, 3, bands),    // floating point
		doubles(33550, r.Width, r.Height, 0),
		doubles(33922, 0, 0, 0, r.West, r.North, 0),
		shorts(34735, r.geoKeys()...),
		text(42112, r.metadata()),
		text(42113, "nan"), // no data
	}
}

func (r Raster) geoKeys() []int {
	model, key, code := projected, projectedSystem, r.EPSG
	if r.Geographic {
		model, key, code = geographic, geographicSystem, 4326
	}
	if code <= 0 || code > MaxEPSG {
		return nil
	}
	return []int{1, 1, 0, 3, modelType, 0, 1, model, rasterType, 0, 1, pixelIsArea, key, 0, 1, code}
}

func (r Raster) metadata() string {
	var out bytes.Buffer
	item := func(band int, name, role, value string) {
		var once bytes.Buffer // GDAL unescapes a value twice
		_ = xml.EscapeText(&once, []byte(value))
		fmt.Fprintf(&out, `<Item name="%s" sample="%d" role="%s">`, name, band, role)
		_ = xml.EscapeText(&out, once.Bytes()) // a buffer never fails
		out.WriteString("</Item>")
	}
	for i, name := range r.Bands {
		item(i, "DESCRIPTION", "description", name)
		if i < len(r.Units) && r.Units[i] != "" {
			item(i, "UNITTYPE", "unittype", r.Units[i])
		}
	}
	return "<GDALMetadata>" + out.String() + "</GDALMetadata>"
}
