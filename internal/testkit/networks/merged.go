package networks

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/input/cf"
)

// A Merged is the truth of a network that follows a model's field. Its places are the centres of
// that field's cells, 0.1° apart from 10° east and 45° north, and its days count from 2001-01-01.
type Merged struct {
	Places []orb.Point
	// Values has a row per day and a column per place.
	Values framework.Matrix
	waves  [][]wave
}

type wave struct{ east, north, phase float64 }

// MergedSide is the number of cells along each side, and MergedNoise the sd of what no neighbour or field can tell.
const (
	MergedSide  = 16
	MergedNoise = 0.5
)

// NewMerged draws readings of 1.5 times the field, plus smooth weather that the field misses, plus noise.
func NewMerged(places, days int, seed uint64) Merged {
	rng := rand.New(rand.NewPCG(seed, 20))
	m := Merged{Values: framework.NewMatrix(days, places), waves: make([][]wave, days)}
	for _, cell := range rng.Perm(MergedSide * MergedSide)[:places] {
		m.Places = append(m.Places, centre(cell))
	}
	for day := range days {
		for range 6 {
			m.waves[day] = append(m.waves[day], wave{9 * rng.NormFloat64(), 9 * rng.NormFloat64(), 2 * math.Pi * rng.Float64()})
		}
		level, tilt := 2*rng.NormFloat64(), rng.NormFloat64()
		for j, p := range m.Places {
			m.Values.Set(day, j, math.Round(100*(1.5*m.Field(p, day)+level+tilt*(p[0]-11)+MergedNoise*rng.NormFloat64()))/100)
		}
	}
	return m
}

func centre(cell int) orb.Point {
	return orb.Point{float64(100+cell%MergedSide) / 10, float64(450+cell/MergedSide) / 10}
}

// Field is the model's value, in 64ths so that every file holds it exactly.
func (m Merged) Field(p orb.Point, day int) float64 {
	sum := 20.0
	for _, w := range m.waves[day] {
		sum += 2 * math.Sin(w.east*p[0]+w.north*p[1]+w.phase)
	}
	return math.Round(64*sum) / 64
}

// Date is that of a day.
func (Merged) Date(day int) string { return Daily{}.Date(day) }

// Truth returns the value of a station on a date.
func (m Merged) Truth(station, date string) float64 {
	return Daily{Values: m.Values}.Truth(station, date)
}

// Sites returns a table of the places from one number up to another.
func (m Merged) Sites(from, to int) string {
	text := "station,lon,lat\n"
	for j := from; j < to; j++ {
		text += fmt.Sprintf("s%d,%v,%v\n", j, m.Places[j][0], m.Places[j][1])
	}
	return text
}

// Rows returns a long table of the wanted values, with their places, and with the field in the column pm.
func (m Merged) Rows(wanted func(day, place int) bool) string {
	var text strings.Builder
	text.WriteString("station,lon,lat,date,pm,value\n")
	for i, v := range m.Values.Data {
		if day, j := i/m.Values.Cols, i%m.Values.Cols; wanted(day, j) {
			fmt.Fprintf(&text, "s%d,%v,%v,%s,%v,%v\n", j, m.Places[j][0], m.Places[j][1], m.Date(day), m.Field(m.Places[j], day), v)
		}
	}
	return text.String()
}

// WriteGrid writes some days of the field as NetCDF. Edit may change each value, or be nil.
func (m Merged) WriteGrid(t testing.TB, path string, from, to int, edit func(p orb.Point, day int, v float64) float64) string {
	t.Helper()
	cube := cf.Cube{Layers: []cf.Layer{{Name: "model"}}, Time: cf.TimeAxis{Calendar: framework.Calendar{Step: framework.Day}}}
	for k := range MergedSide {
		cube.X, cube.Y = append(cube.X, centre(k)[0]), append(cube.Y, centre(k * MergedSide)[1])
	}
	for day := from; day < to; day++ {
		time, _ := framework.Day.Parse(m.Date(day))
		cube.Time.Times = append(cube.Time.Times, time)
	}
	image := func(k, _ int) cf.Image {
		values := make([]float32, MergedSide*MergedSide)
		for cell := range values {
			v := m.Field(centre(cell), from+k)
			if edit != nil {
				v = edit(centre(cell), from+k, v)
			}
			values[cell] = float32(v)
		}
		return func(put func([]float32) error) error { return put(values) }
	}
	if err := files.Write(path, func(w io.Writer) error { return cube.Write(w, nil, image) }); err != nil {
		t.Fatal(err)
	}
	return path
}
