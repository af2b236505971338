package cf

import (
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/input/netcdf"
	"github.com/tailfield/tailfield/internal/testkit/fuzzing"
	"github.com/tailfield/tailfield/internal/testkit/gridfiles"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

func writeNetwork(w io.Writer) error {
	out := NewSeriesWriter(w, Network{
		Stations: []framework.Site{{ID: "007", Point: orb.Point{8, 50}, Covariates: map[string]float64{"elevation": 12}}, {ID: "Zürich", Point: orb.Point{9, 47}}},
		Time:     TimeAxis{Calendar: framework.Calendar{Step: framework.Day, Times: []int{0, 1, 31}}},
		Layers:   []Layer{{Name: "estimate", Units: "°C"}, {Name: "q0.05"}},
	})
	for _, values := range [][]float64{{1, 2, 3, 4, 5, 6}, {7, 8, math.NaN(), 10, 11, 12}} {
		if err := out.Add(framework.Matrix{Rows: 3, Cols: 2, Data: values}); err != nil {
			return err
		}
	}
	return out.Close()
}

func cubeWriter(frame geo.Frame, axis TimeAxis) func(io.Writer) error {
	c := Cube{Frame: frame, X: []float64{10, 20}, Y: []float64{2, 1}, Time: axis, Layers: []Layer{{Name: "v", CellMethods: "time: sum"}}}
	return func(w io.Writer) error {
		return c.Write(w, nil, func(time, _ int) Image {
			return func(put func([]float32) error) error { return put([]float32{1, 2, 3, float32(time)}) }
		})
	}
}

var (
	years = TimeAxis{framework.Calendar{Step: framework.Month, Times: []int{2000 * 12, 2001 * 12}}, []int{2000*12 + 11, 2001*12 + 1}}
	steps = TimeAxis{Calendar: framework.Calendar{Step: framework.Integer, Times: []int{3, 7}}}
)

func TestXarrayReadsWhatIsWritten(t *testing.T) {
	var paths []string
	for _, write := range []func(io.Writer) error{writeNetwork, cubeWriter(geo.Frame{}, years), cubeWriter(geo.Frame{Planar: true, EPSG: 25832}, steps)} {
		paths = append(paths, filepath.Join(t.TempDir(), "f.nc"))
		if err := files.Write(paths[len(paths)-1], write); err != nil {
			t.Fatal(err)
		}
	}
	var got []string
	gridfiles.Xarray(t, &got, `[str(v.values.ravel().astype(str).tolist()) for v in (
		ds[0].estimate, ds[0]["q0.05"].sel(time="1970-02-01"), ds[0].estimate.station_id, ds[0].estimate.lat, ds[0].estimate.elevation,
		ds[1].time_bnds.dt.date, ds[1].v.sel(time="2001", lon=20), ds[2].v.sel(time=7, x=20, y=1))] + [ds[0].estimate.units, ds[1].v.cell_methods]`, paths...)
	want := []string{
		"['1.0', '3.0', '5.0', '7.0', 'nan', '11.0']", "['6.0', '12.0']", "['007', 'Zürich']", "['50.0', '47.0']", "['12.0', 'nan']",
		"['2000-01-01', '2001-01-01', '2001-01-01', '2001-03-01']", "['2.0', '1.0']", "['1.0']", "°C", "time: sum",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestASeriesThatWasWrittenIsRead(t *testing.T) {
	var raw bytes.Buffer
	if err := writeNetwork(&raw); err != nil {
		t.Fatal(err)
	}
	s, values := must.Get(ReadSeries(must.Get(netcdf.Parse("f", raw.Bytes(), 0)))), make([]float64, 6)
	if err := s.Values(s.Quantities[1], 0, values); err != nil || !slices.Equal(values, []float64{2, 4, 6, 8, 10, 12}) || s.IDs[1] != "Zürich" || s.Heights[0] != 12 {
		t.Errorf("got %v and %v in %+v", values, err, s)
	}
}

// FuzzNetCDF reads a classic file as grids and as series.
func FuzzNetCDF(f *testing.F) {
	fuzzing.ShrinkBriefly(f)
	for _, write := range []func(io.Writer) error{writeNetwork, cubeWriter(geo.Frame{}, years), cubeWriter(geo.Frame{Planar: true}, steps)} {
		var raw bytes.Buffer
		_ = write(&raw) // the tests above check it
		f.Add(raw.Bytes())
	}
	for kind, index := range map[string]string{"cdf5": `n(s); n:sample_dimension = "o"`, "classic": `n(o); n:instance_dimension = "s"`} {
		f.Add(must.Get(os.ReadFile(gridfiles.NetCDF(f, kind, `dimensions: s = 2; o = UNLIMITED; variables: byte x(s); byte y(s); byte id(s); byte `+index+`;
			float t(o); t:units = "months since 1-1-1"; t:calendar = "360_day"; short v(o); v:scale_factor = 2.f; v:valid_range = 0s, 9s;
			data: n = 1, 1; t = 1, 2; v = 3, 4;`))))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		if netcdf.NeedsTools(raw) {
			return
		}
		refused := func(err error) bool {
			if err != nil {
				gridfiles.Refused(t, err, "f.nc")
			}
			return err != nil
		}
		file, err := netcdf.Parse("f.nc", raw, 0)
		if refused(err) {
			return
		}
		for _, g := range Grids(file) {
			readGrid(g, refused)
		}
		if s, err := ReadSeries(file); !refused(err) {
			readAllSeries(s)
		}
	})
}

func readGrid(g *Grid, refused func(error) bool) {
	l, err := g.Layout()
	if refused(err) || refused(g.CheckLevels()) || g.Len() == 0 {
		return
	}
	last := (len(l.X)-1)*l.XStride + (len(l.Y)-1)*l.YStride
	if g.Dated() {
		times, err := g.Times()
		if refused(err) {
			return
		}
		for _, step := range []framework.Step{framework.Day, framework.Month, framework.Integer} {
			_, _ = times.Group(step) // any answer will do
		}
		last += (times.Len() - 1) * l.TimeStride
	}
	must.Get(0, g.Pick([]int{0, last}, make([]float64, 2)))
}

func readAllSeries(s *Series) {
	labels, _ := s.Times.Labels()
	for _, q := range s.Quantities {
		must.Get(0, s.Values(q, 0, make([]float64, s.Len())))
	}
	for place := range s.Len() {
		if station, time := s.Reading(place); station >= 0 {
			_, _, _ = labels[time], s.Points[0][station], s.Points[1][station]
			if s.IDs != nil {
				_ = s.IDs[station]
			}
		}
	}
}
