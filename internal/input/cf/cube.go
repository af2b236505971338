package cf

import (
	"fmt"
	"io"
	"slices"

	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/input/netcdf"
)

// A Cube describes a file of layers over time and two coordinates.
type Cube struct {
	Title string
	Frame geo.Frame
	// X and Y are the centres of the columns and the rows.
	X, Y []float64
	// CellSize, unless it is zero, has the steps of X and Y. GDAL needs it to place a single row or column.
	CellSize [2]float64
	Time     TimeAxis
	// Layers change with the time, and Constants do not.
	Layers, Constants []Layer
}

func (c Cube) transform() netcdf.Attributes {
	if c.CellSize[0] == 0 {
		return nil
	}
	return texts("GeoTransform", fmt.Sprint(c.X[0]-c.CellSize[0]/2, c.CellSize[0], 0, c.Y[0]-c.CellSize[1]/2, 0, c.CellSize[1]))
}

// An Image gives the cells of one layer to put, row by row, in pieces of any length.
type Image func(put func(cells []float32) error) error

// Write streams the file. It asks for each constant in turn, and then at each time for each layer.
func (c Cube) Write(out io.Writer, constant func(i int) Image, layer func(time, i int) Image) error {
	d := newDescription(c.Frame, c.Title)
	xName, yName := d.coordinateNames()
	y, x := d.dimension(yName, len(c.Y)), d.dimension(xName, len(c.X))
	d.coordinates(x, y)
	mapping := d.mapping(c.transform()...)
	for _, l := range c.Constants {
		d.layer(l, "", y, x)
	}
	if c.Time.Step != "" {
		// As records, the times come in the order in which they are computed, and a layer may pass 4 GB.
		time := d.time(c.Time)
		time.Unlimited = true
		for _, l := range c.Layers {
			d.layer(l, "", time, y, x)
		}
	}
	w := netcdf.NewWriter(out, d.Header)
	put := func(cells []float32) error { return netcdf.Put(w, cells...) }
	_ = netcdf.Put(w, slices.Concat(c.X, c.Y, mapping)...) // the writer keeps its error
	for i := range c.Constants {
		if err := constant(i)(put); err != nil {
			return err
		}
	}
	for t, time := range c.Time.Times {
		_ = netcdf.Put(w, append([]float64{c.Time.number(time)}, c.Time.bounds(t)...)...)
		for i := range c.Layers {
			if err := layer(t, i)(put); err != nil {
				return err
			}
		}
	}
	return w.Close()
}
