package geotiff

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/crs"
)

// An Image is a GeoTIFF of one band, open for reading from several goroutines at once.
type Image struct {
	Cols, Rows int
	// Left and Top are the outer corner of the first cell. StepY is negative if the rows run south, as they mostly do.
	Left, Top, StepX, StepY float64
	System                  crs.System
	Units                   string

	name  string
	data  io.ReaderAt
	order binary.ByteOrder
	// The cells lie in blocks, which are strips or tiles.
	blockCols, blockRows   int
	offsets, sizes         []float64
	compression, predictor int
	format, sampleBytes    int
	noData, scale, offset  float64
	// absent is the stored number of the cells in a block that was left out of the file.
	absent float64
}

// The values of the fields that say how cells are stored.
const (
	uncompressed, withLZW, withDeflate, withOldDeflate = 1, 5, 8, 32946
	noPredictor, byDifferences, byFloatBytes           = 1, 2, 3
	unsignedFormat, signedFormat, floatFormat          = 1, 2, 3
)

// maxSide limits the memory that a row takes. The globe at 10 m is narrower.
const maxSide = 1 << 22

var compressionNames = map[int]string{
	2: "CCITT", 3: "CCITT", 4: "CCITT", 6: "JPEG", 7: "JPEG", 32773: "PackBits",
	34887: "LERC", 34925: "LZMA", 50000: "ZSTD", 50001: "WebP", 50002: "JPEG XL", 52546: "JPEG XL",
}

// Read reads the header of a file for which Is holds, and checks it against the size. Messages cite the name.
func Read(name string, data io.ReaderAt, size int64) (*Image, error) {
	d := firstDirectory(data, size)
	m := &Image{
		name: name, data: data, order: d.order, Cols: d.whole(tagWidth, 0), Rows: d.whole(tagHeight, 0),
		compression: d.whole(tagCompression, uncompressed), predictor: d.whole(tagPredictor, noPredictor),
		format: d.whole(tagSampleFormat, unsignedFormat), sampleBytes: d.whole(tagBits, 1) / 8,
	}
	if m.compression == uncompressed {
		m.predictor = noPredictor // it is a part of compression, whatever the field says
	}
	for _, step := range []func(directory) error{m.checkKind, m.findBlocks, m.place, m.findMeaning} {
		err := step(d)
		if d.err != nil {
			return nil, m.damaged(d.err)
		}
		if err != nil {
			return nil, err
		}
	}
	return m, nil
}

func (m *Image) damaged(cause error) error {
	return fault.Input("%s is a damaged TIFF file, or was cut short: %w; download or write it again", m.name, cause)
}

// unread refuses what is valid, and which gdal_translate with some options mends.
func (m *Image) unread(what, options string) error {
	return fault.Input("%s has %s, which is not read; convert it with: gdal_translate %s %[1]s out.tif", m.name, what, options)
}

func (m *Image) checkKind(d directory) error {
	const repack = "-co COMPRESS=DEFLATE"
	bits, bands := d.whole(tagBits, 1), d.whole(tagSamples, 1)
	switch {
	case m.Cols < 1 || m.Rows < 1:
		return m.damaged(fmt.Errorf("it has %d × %d cells", m.Cols, m.Rows))
	case bands != 1:
		return m.unread(fmt.Sprintf("%d bands in place of one", bands), "-b 1")
	case m.compression != uncompressed && m.compression != withLZW && m.compression != withDeflate && m.compression != withOldDeflate:
		return m.unread(cmp.Or(compressionNames[m.compression], fmt.Sprint("type ", m.compression))+" compression", repack)
	case m.format < unsignedFormat || m.format > floatFormat:
		return m.unread("complex or untyped numbers", "-ot Float32")
	case bits != 32 && bits != 64 && (m.format == floatFormat || bits != 8 && bits != 16):
		return m.unread(fmt.Sprintf("numbers of %d bits", bits), "-ot Float32 -co NBITS=32")
	case m.predictor < noPredictor || m.predictor > byFloatBytes || m.predictor == byFloatBytes && m.format != floatFormat:
		return m.unread(fmt.Sprint("the predictor ", m.predictor), repack)
	case d.whole(tagFillOrder, 1) != 1 || d.whole(tagOrientation, 1) != 1:
		return m.unread("its bits or its rows in reverse", repack)
	case d.hasMask():
		return fault.Input("%s marks its cells without data by a mask, which is not read; convert it with: gdalwarp -ot Float32 -dstnodata nan %[1]s out.tif", m.name)
	}
	return nil
}

// findBlocks makes sure that every block is in the file, and is long enough to hold its cells.
func (m *Image) findBlocks(d directory) error {
	m.blockCols, m.blockRows = m.Cols, min(m.Rows, d.whole(tagStripRows, m.Rows))
	m.offsets, m.sizes = d.numbers(tagStripOffsets), d.numbers(tagStripSizes)
	if d.entries[tagTileWidth] != nil {
		m.blockCols, m.blockRows = d.whole(tagTileWidth, 0), d.whole(tagTileHeight, 0)
		m.offsets, m.sizes = d.numbers(tagTileOffsets), d.numbers(tagTileSizes)
	}
	if m.blockCols < 1 || m.blockRows < 1 || len(m.sizes) != len(m.offsets) || len(m.offsets) != m.across()*ceilDiv(m.Rows, m.blockRows) {
		return m.damaged(fmt.Errorf("it lists %d strips or tiles, which do not make up its %d × %d cells", len(m.offsets), m.Cols, m.Rows))
	}
	if side := max(m.Cols, m.Rows, m.blockCols, m.blockRows); side > maxSide {
		return m.unread(fmt.Sprintf("a side of %d cells", side), "-projwin WEST NORTH EAST SOUTH")
	}
	// Blocks may be left out, but not all, and even then a file has some bytes for each tile of a real size.
	if slices.Max(m.sizes) == 0 || float64(m.Cols)*float64(m.Rows) > float64(d.size)*(1<<17) {
		return m.damaged(errShort)
	}
	// No stream unpacks to more than so many times its length.
	packing := map[int]float64{uncompressed: 1, withLZW: 2800, withDeflate: 1040, withOldDeflate: 1040}[m.compression]
	for i, size := range m.sizes {
		rows := min(m.blockRows, m.Rows-i/m.across()*m.blockRows)
		if size != 0 && !(m.offsets[i] >= 0 && m.offsets[i]+size <= float64(d.size) && size*packing >= float64(rows*m.blockCols*m.sampleBytes)) {
			return m.damaged(errShort)
		}
	}
	return nil
}

func (m *Image) across() int { return ceilDiv(m.Cols, m.blockCols) }

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func finite(values ...float64) bool {
	for _, v := range values {
		if !(math.Abs(v) < 1e12) {
			return false
		}
	}
	return true
}
