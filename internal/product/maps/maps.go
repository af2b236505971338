// Package maps predicts a grid and writes it for a GIS, in two steps. Compute
// fills a raw file with the values of some dates, and Write makes the outputs
// from such a file. Neither holds more than one layer of one date at a time.
//
// A raw file is little-endian float32 by date, then layer, then cell, with
// nothing else. So the files of consecutive dates, joined, are the file of them all.
package maps

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/gis/grid"
	"github.com/tailfield/tailfield/internal/model/field"
	"github.com/tailfield/tailfield/internal/product/layer"
	"github.com/tailfield/tailfield/internal/product/period"
)

// A Map says what to map.
type Map struct {
	Grid *grid.Grid
	// Stations are all that the predictions use, and HeldOut those that the fit did not.
	Stations *framework.Panel
	HeldOut  []int
	// Rows are the dates, as rows of the stations' calendar, or else the numbers of the periods.
	Rows   []int
	Layers layer.Set
	// Covariates are those that the model needs. Those that the grid lacks are interpolated from the stations.
	Covariates []string
	// Formats are some of cells, contours and geotiff. None stands for all that suit the grid's size.
	Formats []string
	// Model and Units label the outputs.
	Model, Units string

	// periods is nil for a map of dates.
	periods   []period.Period
	statistic period.Statistic
	// supply gives the cells the model's other covariates, unless it is nil.
	supply *field.Supply
	// notes say which of the settings cannot be honoured.
	notes []string
}

// A Predictor calls emit for each site in turn, with a prediction per row. It is
// called from several goroutines at once.
type Predictor = func(ctx context.Context, sites []framework.Site, rows []int, emit func(site int, p []framework.Prediction) error) error

// A task is a block of cells on a block of dates. The sizes are fixed so that the values do not depend on the cores.
const blockCells, blockDates = 1024, 256

const bytesPerValue = 4

// RawSize is the length of the raw file of a number of dates.
func (m *Map) RawSize(dates int) int64 { return m.offset(dates, 0, 0) }

func (m *Map) offset(date, layer, cell int) int64 {
	return bytesPerValue * (int64(date*len(m.Layers.Names())+layer)*int64(len(m.Grid.Cells)) + int64(cell))
}

func (m *Map) blocks() int { return (len(m.Grid.Cells) + blockCells - 1) / blockCells }

func (m *Map) block(b int) (from, to int) {
	return b * blockCells, min((b+1)*blockCells, len(m.Grid.Cells))
}

// Paced returns the context for computing so many dates, in which a slow prediction says how long it will take.
func (m *Map) Paced(ctx context.Context, dates int) context.Context {
	return work.Paced(ctx, "mapping", len(m.Grid.Cells)*((dates+blockDates-1)/blockDates))
}

// Compute writes the raw file of some rows: all of m.Rows, or a share of them.
func (m *Map) Compute(ctx context.Context, predict Predictor, rows []int, raw io.WriterAt) error {
	assumer, layers := grid.NewAssumer(m.Stations, m.Covariates), len(m.Layers.Names())
	tasks := m.blocks() * ((len(rows) + blockDates - 1) / blockDates)
	step, done := work.Track(ctx, "mapping", tasks)
	defer done()
	place := func(task int) (first, from, to int) {
		from, to = m.block(task % m.blocks())
		return task / m.blocks() * blockDates, from, to
	}
	return work.Ordered(ctx, tasks, func(task int) ([]byte, error) {
		defer step()
		first, from, to := place(task)
		sites := m.Grid.Sites(from, to)
		assumer.Complete(sites)
		return m.predictBlock(ctx, predict, sites, rows[first:min(first+blockDates, len(rows))])
	}, func(task int, values []byte) error {
		first, from, to := place(task)
		run := bytesPerValue * (to - from)
		for i := range len(values) / run {
			if _, err := raw.WriteAt(values[i*run:(i+1)*run], m.offset(first+i/layers, i%layers, from)); err != nil {
				return err
			}
		}
		return nil
	})
}

// predictBlock returns what would be the raw file of a grid of these sites alone.
func (m *Map) predictBlock(ctx context.Context, predict Predictor, sites []framework.Site, rows []int) ([]byte, error) {
	numbers := make([]float64, len(m.Layers.Names()))
	values := make([]byte, bytesPerValue*len(rows)*len(numbers)*len(sites))
	return values, predict(ctx, sites, rows, func(site int, predictions []framework.Prediction) error {
		for date, p := range predictions {
			m.Layers.Fill(numbers, p)
			for k, v := range numbers {
				bits := uint32(0x7fc00000) // one NaN for all that is missing, so that the bytes repeat
				if math.Abs(v) <= math.MaxFloat32 {
					bits = math.Float32bits(float32(v))
				}
				binary.LittleEndian.PutUint32(values[bytesPerValue*((date*len(numbers)+k)*len(sites)+site):], bits)
			}
		}
		return nil
	})
}

// read fills out with the values of consecutive cells.
func (m *Map) read(raw io.ReaderAt, date, layer, from int, out []float32) error {
	buffer := make([]byte, bytesPerValue*min(len(out), 1<<14))
	for len(out) > 0 {
		n := min(len(out), len(buffer)/bytesPerValue)
		if got, err := raw.ReadAt(buffer[:bytesPerValue*n], m.offset(date, layer, from)); got < bytesPerValue*n {
			return fmt.Errorf("reading the map's values: %w", err)
		}
		for i := range n {
			out[i] = math.Float32frombits(binary.LittleEndian.Uint32(buffer[bytesPerValue*i:]))
		}
		out, from = out[n:], from+n
	}
	return nil
}

// image fills out with one layer of one date over the whole lattice.
func (m *Map) image(raw io.ReaderAt, date, layer int, out []float32) error {
	err := m.read(raw, date, layer, 0, out[:len(m.Grid.Cells)])
	m.spread(out)
	return err
}

// spread moves values, which start out by cell, to their places on the lattice, with NaN between.
func (m *Map) spread(values []float32) {
	i := len(m.Grid.Cells) - 1
	for place := len(values) - 1; place > i; place-- {
		if i >= 0 && int(m.Grid.Cells[i]) == place {
			values[place] = values[i]
			i--
		} else {
			values[place] = float32(math.NaN())
		}
	}
}
