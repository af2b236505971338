package cf

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/input/netcdf"
)

// A Network describes a timeSeries file: layers over stations and time. It needs at least one time.
type Network struct {
	Title    string
	Frame    geo.Frame
	Stations []framework.Site
	Time     TimeAxis
	Layers   []Layer
}

// A SeriesWriter streams a Network's file, a station at a time.
type SeriesWriter struct {
	network Network
	out     *netcdf.Writer
	idWidth int
	heights bool
	next    int
}

// NewSeriesWriter starts the file. Add every station, and then Close it.
func NewSeriesWriter(out io.Writer, n Network) *SeriesWriter {
	w := &SeriesWriter{network: n, idWidth: 1}
	for _, s := range n.Stations {
		_, has := s.Covariates["elevation"]
		w.idWidth, w.heights = max(w.idWidth, len(s.ID)), w.heights || has
	}
	d := newDescription(n.Frame, n.Title)
	d.Attributes = append(d.Attributes, netcdf.Text("featureType", "timeSeries"))
	station := d.dimension("station", len(n.Stations))
	station.Unlimited = true
	fixed := d.mapping()
	time := d.time(n.Time)
	d.variable("station_id", netcdf.Char, texts("cf_role", "timeseries_id", "_Encoding", "utf-8"), station, d.dimension("id_length", w.idWidth))
	d.coordinates(station, station)
	x, y := d.coordinateNames()
	coordinates := fmt.Sprintf("%s %s station_id", y, x)
	if w.heights {
		missing := netcdf.Numbers("_FillValue", netcdf.Double, math.NaN())
		d.variable("elevation", netcdf.Double, append(texts("long_name", "height above sea level"), missing), station)
		coordinates += " elevation"
	}
	for _, l := range n.Layers {
		d.layer(l, coordinates, station, time)
	}
	for _, t := range n.Time.Times {
		fixed = append(fixed, n.Time.number(t))
	}
	for i := range n.Time.Times {
		fixed = append(fixed, n.Time.bounds(i)...)
	}
	w.out = netcdf.NewWriter(out, d.Header)
	_ = netcdf.Put(w.out, fixed...) // the writer keeps its error
	return w
}

// Add writes the next station. The values have a row per time and a column per layer.
func (w *SeriesWriter) Add(values framework.Matrix) error {
	n := w.network
	if w.next == len(n.Stations) || values.Rows != len(n.Time.Times) || values.Cols != len(n.Layers) {
		return fmt.Errorf("station %d of %d has %d × %d values, for %d times and %d layers",
			w.next+1, len(n.Stations), values.Rows, values.Cols, len(n.Time.Times), len(n.Layers))
	}
	s := n.Stations[w.next]
	w.next++
	record := slices.Clone(s.Point[:])
	if height, has := s.Covariates["elevation"]; has {
		record = append(record, height)
	} else if w.heights {
		record = append(record, math.NaN())
	}
	for layer := range values.Cols {
		for time := range values.Rows {
			record = append(record, values.At(time, layer))
		}
	}
	_ = w.out.PutText(s.ID, w.idWidth) // the writer keeps its error
	return netcdf.Put(w.out, record...)
}

// Close checks that every station was added, and flushes the file.
func (w *SeriesWriter) Close() error { return w.out.Close() }
