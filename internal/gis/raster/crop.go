package raster

import (
	"image"
	"io"
	"slices"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/cf"
)

// Whole is the box of any grid.
var Whole = orb.Bound{Min: orb.Point{-1e12, -1e12}, Max: orb.Point{1e12, 1e12}}

// WriteCropped streams a classic NetCDF file that gives the very same samples inside a box, at some times.
// It holds one variable, the means over the record's steps, and leaves out the times that the field lacks.
// A box across the 180th meridian has longitudes past 180.
func (f *Field) WriteCropped(w io.Writer, box orb.Bound, times []int) error {
	window := f.Around(box)
	cube := cf.Cube{Frame: f.frame}
	for col := window.Min.X; col < window.Max.X; col++ {
		cube.X = append(cube.X, f.X.Centre(col))
	}
	for row := window.Min.Y; row < window.Max.Y; row++ {
		cube.Y = append(cube.Y, f.Y.Centre(row))
	}
	layers := []cf.Layer{{Name: "field", Units: f.Units}}
	if !f.Dated() {
		cube.Constants = layers
		return cube.Write(w, func(int) cf.Image { return f.image(window, 0) }, nil)
	}
	kept := slices.Compact(slices.Sorted(slices.Values(times)))
	kept = slices.DeleteFunc(kept, func(time int) bool { return !f.Has(time) })
	if len(kept) == 0 {
		kept = f.Times()[:1] // a field without any could not be opened
	}
	// With bounds, days that lie far apart are not taken for months.
	cube.Layers, cube.Time = layers, cf.TimeAxis{Calendar: framework.Calendar{Step: f.step, Times: kept}, Last: kept}
	return cube.Write(w, nil, func(t, _ int) cf.Image { return f.image(window, kept[t]) })
}

// image gives a window at one time, some rows at once.
func (f *Field) image(window image.Rectangle, time int) cf.Image {
	return func(put func([]float32) error) error {
		var cells []image.Point
		for row := window.Min.Y; row < window.Max.Y; row++ {
			for col := window.Min.X; col < window.Max.X; col++ {
				cells = append(cells, image.Pt(f.X.inFile(col), f.Y.inFile(row)))
			}
			if len(cells) < 4*mostPicked && row < window.Max.Y-1 {
				continue
			}
			if err := f.means(cells, []int{time}, func(_ int, values []float32) error { return put(values) }); err != nil {
				return err
			}
			cells = cells[:0]
		}
		return nil
	}
}
