package geotiff

import (
	"bufio"
	"compress/zlib"
	"encoding/binary"
	"image"
	"io"
	"maps"
	"math"
	"slices"

	"golang.org/x/image/tiff/lzw"
)

// Scan visits the cells of a window, which lies in the image, as runs along its rows. They come
// block by block, and are valid during the call only. No data is NaN. It holds one row of one block.
func (m *Image) Scan(window image.Rectangle, visit func(col, row int, values []float64)) error {
	for down := window.Min.Y / m.blockRows; down*m.blockRows < window.Max.Y; down++ {
		for across := window.Min.X / m.blockCols; across*m.blockCols < window.Max.X; across++ {
			if err := m.scanBlock(down*m.across()+across, window, visit); err != nil {
				return err
			}
		}
	}
	return nil
}

// Pick returns the values of some cells, and reads only their blocks.
func (m *Image) Pick(cells []image.Point) ([]float64, error) {
	type line struct{ block, row int }
	windows, wanted := map[int]image.Rectangle{}, map[line][]int{}
	for i, c := range cells {
		at := line{c.Y/m.blockRows*m.across() + c.X/m.blockCols, c.Y}
		windows[at.block] = windows[at.block].Union(image.Rect(c.X, c.Y, c.X+1, c.Y+1))
		wanted[at] = append(wanted[at], i)
	}
	picked := make([]float64, len(cells))
	for _, block := range slices.Sorted(maps.Keys(windows)) {
		err := m.scanBlock(block, windows[block], func(col, row int, values []float64) {
			for _, i := range wanted[line{block, row}] {
				picked[i] = values[cells[i].X-col]
			}
		})
		if err != nil {
			return nil, err
		}
	}
	return picked, nil
}

func (m *Image) scanBlock(block int, window image.Rectangle, visit func(col, row int, values []float64)) error {
	left, top := block%m.across()*m.blockCols, block/m.across()*m.blockRows
	window = window.Intersect(image.Rect(left, top, left+m.blockCols, top+m.blockRows))
	values := make([]float64, window.Dx())
	if m.sizes[block] == 0 {
		for i := range values {
			values[i] = m.unpack(m.absent)
		}
		for row := window.Min.Y; row < window.Max.Y; row++ {
			visit(window.Min.X, row, values)
		}
		return nil
	}
	line, skipped := make([]byte, m.blockCols*m.sampleBytes), 0
	if m.compression == uncompressed {
		skipped = window.Min.Y - top
	}
	stream, err := m.open(block, int64(skipped*len(line)))
	for row := top + skipped; row < window.Max.Y && err == nil; row++ {
		if _, err = io.ReadFull(stream, line); err == nil && row >= window.Min.Y {
			m.decode(line, window.Min.X-left, values)
			visit(window.Min.X, row, values)
		}
	}
	if err == nil && (m.compression == withDeflate || m.compression == withOldDeflate) {
		err = verify(stream, (top+m.blockRows-window.Max.Y)*len(line))
	}
	if err != nil {
		return m.damaged(err)
	}
	return nil
}

// verify reads on to the checksum at the end of a stream, unless that is far.
func verify(stream io.Reader, left int) error {
	const far = 4 << 20
	if left > far {
		return nil
	}
	_, err := io.Copy(io.Discard, io.LimitReader(stream, int64(left)+1))
	return err
}

func (m *Image) open(block int, skip int64) (io.Reader, error) {
	size := int64(m.sizes[block]) - skip
	stored := io.NewSectionReader(m.data, int64(m.offsets[block])+skip, size)
	if m.compression == uncompressed {
		return stored, nil
	}
	buffered := bufio.NewReaderSize(stored, int(min(size, 1<<16)))
	if m.compression == withLZW {
		return lzw.NewReader(buffered, lzw.MSB, 8), nil
	}
	return zlib.NewReader(buffered)
}

// decode fills values from a row of a block, starting at a column. It may change the row.
func (m *Image) decode(line []byte, from int, values []float64) {
	size := m.sampleBytes
	switch m.predictor {
	case byFloatBytes:
		// The row has differences of bytes: the highest of every number, then their second highest, and so on.
		for i := 1; i < len(line); i++ {
			line[i] += line[i-1]
		}
		for i := range values {
			var bits uint64
			for k := range size {
				bits = bits<<8 | uint64(line[k*m.blockCols+from+i])
			}
			values[i] = m.unpack(m.stored(bits))
		}
	case byDifferences:
		var sum uint64
		for col := range from + len(values) {
			sum += unsigned(m.order, line[col*size:(col+1)*size])
			if col >= from {
				values[col-from] = m.unpack(m.stored(sum))
			}
		}
	default:
		for i := range values {
			values[i] = m.unpack(m.stored(unsigned(m.order, line[(from+i)*size:(from+i+1)*size])))
		}
	}
}

func unsigned(order binary.ByteOrder, b []byte) uint64 {
	switch len(b) {
	case 1:
		return uint64(b[0])
	case 2:
		return uint64(order.Uint16(b))
	case 4:
		return uint64(order.Uint32(b))
	case 8:
		return order.Uint64(b)
	}
	return 0
}

// stored returns the number in the low bytes of a word.
func (m *Image) stored(bits uint64) float64 {
	unused := 64 - 8*m.sampleBytes
	switch {
	case m.format == unsignedFormat:
		return float64(bits << unused >> unused)
	case m.format == signedFormat:
		return float64(int64(bits<<unused) >> unused)
	case m.sampleBytes == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}

func (m *Image) unpack(stored float64) float64 {
	if stored == m.noData {
		return math.NaN()
	}
	return float64(stored*m.scale) + m.offset // the conversion forbids a fused operation, which rounds otherwise
}
