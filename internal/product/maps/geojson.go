package maps

import (
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/gis/grid"
)

// A collection streams a GeoJSON FeatureCollection, a feature a line.
type collection struct {
	w       io.Writer
	text    []byte
	started bool
}

// newCollection names a planar system as GeoJSON did before RFC 7946, which GDAL still reads.
func newCollection(w io.Writer, frame geo.Frame) *collection {
	c := &collection{w: w, text: []byte(`{"type":"FeatureCollection",`)}
	if frame.Planar && frame.EPSG != 0 {
		c.text = fmt.Appendf(c.text, `"crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::%d"}},`, frame.EPSG)
	}
	c.text = append(c.text, `"features":[`...)
	return c
}

// add writes a feature from the JSON of its geometry and of its properties.
func (c *collection) add(geometry, properties []byte) error {
	if c.started {
		c.text = append(c.text, ',')
	}
	c.text = append(append(c.text, "\n"+`{"type":"Feature","properties":`...), properties...)
	c.text = append(append(append(c.text, `,"geometry":`...), geometry...), '}')
	_, err := c.w.Write(c.text)
	c.text, c.started = c.text[:0], true
	return err
}

func (c *collection) close() error {
	_, err := c.w.Write(append(c.text, "\n]}\n"...))
	return err
}

func appendProperty(text []byte, name string, v float32) []byte {
	text = append(append(append(text, `,"`...), name...), `":`...)
	if math.IsNaN(float64(v)) {
		return append(text, "null"...)
	}
	return strconv.AppendFloat(text, float64(v), 'g', -1, 32)
}

// A side is the columns of a lattice on one side of the 180th meridian. A column
// that the meridian runs through belongs to both, narrowed to the part on that side.
type side struct {
	grid.Lattice
	first, end int
	west, east float64
	turn       float64 // brings the longitudes into −180..180
}

func sides(l grid.Lattice) []side {
	whole := side{l, 0, l.Cols, l.West, l.X(float64(l.Cols)), 0}
	const sliver = 1e-3 // of a cell: too thin to be worth a polygon
	cut := (180 - l.West) / l.Width
	if l.Frame.Planar || whole.east <= 180 {
		return []side{whole}
	}
	west, east := whole, whole
	west.end, west.east = int(math.Ceil(cut-sliver)), 180
	east.first, east.west, east.turn = int(cut+sliver), 180, -360
	return []side{west, east}
}

func (s side) edge(col int) float64 {
	switch col {
	case s.first:
		return s.west
	case s.end:
		return s.east
	}
	return s.X(float64(col))
}

// place moves polygons from columns and rows to coordinates. North is up, so
// their rings are reversed to keep shells anticlockwise.
func (s side) place(polygons orb.MultiPolygon) orb.MultiPolygon {
	for _, polygon := range polygons {
		for _, ring := range polygon {
			for i, p := range ring {
				col := min(int(p[0]), s.end-1)
				west, east := s.edge(col), s.edge(col+1)
				ring[i] = orb.Point{west + (p[0]-float64(col))*(east-west) + s.turn, s.Y(p[1])}
				if !s.Frame.Planar {
					ring[i][1] = max(-90, min(90, ring[i][1]))
				}
			}
			ring.Reverse()
		}
	}
	return polygons
}

// decimals is the number of them that tells apart 10^−digits of a cell.
func decimals(l grid.Lattice, digits int) int {
	return max(0, digits-int(math.Floor(math.Log10(min(l.Width, l.Height)))))
}

func appendPolygon(text []byte, polygon orb.Polygon, decimals int) []byte {
	return appendList(text, polygon, func(text []byte, ring orb.Ring) []byte {
		return appendList(text, ring, func(text []byte, p orb.Point) []byte {
			text = appendFixed(append(text, '['), p[0], decimals)
			return append(appendFixed(append(text, ','), p[1], decimals), ']')
		})
	})
}

func appendMultiPolygon(text []byte, polygons orb.MultiPolygon, decimals int) []byte {
	text = append(text, `{"type":"MultiPolygon","coordinates":`...)
	return append(appendList(text, polygons, func(text []byte, p orb.Polygon) []byte { return appendPolygon(text, p, decimals) }), '}')
}

func appendList[T any](text []byte, items []T, appendItem func([]byte, T) []byte) []byte {
	text = append(text, '[')
	for i, item := range items {
		if i > 0 {
			text = append(text, ',')
		}
		text = appendItem(text, item)
	}
	return append(text, ']')
}

// appendFixed rounds first, because the shortest digits print far faster than a fixed number of them.
func appendFixed(text []byte, v float64, decimals int) []byte {
	scale := math.Pow10(decimals)
	return strconv.AppendFloat(text, math.Round(v*scale)/scale, 'f', -1, 64)
}
