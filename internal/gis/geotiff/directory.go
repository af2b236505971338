package geotiff

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
)

// The fields that are read, of TIFF 6.0, GeoTIFF 1.1 and GDAL.
const (
	tagSubfile, tagWidth, tagHeight, tagBits, tagCompression  = 254, 256, 257, 258, 259
	tagFillOrder, tagStripOffsets, tagOrientation, tagSamples = 266, 273, 274, 277
	tagStripRows, tagStripSizes, tagPredictor                 = 278, 279, 317
	tagTileWidth, tagTileHeight, tagTileOffsets, tagTileSizes = 322, 323, 324, 325
	tagSampleFormat, tagScale, tagTiePoints, tagTransform     = 339, 33550, 33922, 34264
	tagGeoKeys, tagGeoText, tagMetadata, tagNoData            = 34735, 34737, 42112, 42113
)

var errShort = errors.New("its header claims more than the file holds")

// Is reports whether a file that starts so is a TIFF or a BigTIFF.
func Is(head []byte) bool {
	return slices.ContainsFunc([]string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}, func(signature string) bool {
		return bytes.HasPrefix(head, []byte(signature))
	})
}

// A container is a TIFF file. It keeps its first error, after which it returns nothing.
type container struct {
	data  io.ReaderAt
	size  uint64
	order binary.ByteOrder
	// word is the size of an offset: 4, or 8 in a BigTIFF.
	word uint64
	err  error
}

// bytes takes no memory for what the file cannot hold.
func (c *container) bytes(at, count, each uint64) []byte {
	const longestField = 64 << 20
	if c.err == nil && (at > c.size || count > min(c.size-at, longestField)/each) {
		c.err = errShort
	}
	if c.err != nil {
		return nil
	}
	b := make([]byte, count*each)
	if n, err := c.data.ReadAt(b, int64(at)); n < len(b) {
		c.err = err
	}
	return b
}

func (c *container) unsigned(b []byte) uint64 { return unsigned(c.order, b) }

// A directory holds the entries of one image, by tag.
type directory struct {
	*container
	entries map[uint64][]byte
	next    uint64
}

// firstDirectory reads that of the full image.
func firstDirectory(data io.ReaderAt, size int64) directory {
	c := &container{data: data, size: uint64(size), order: binary.LittleEndian, word: 4}
	head := c.bytes(0, 4, 1)
	if bytes.HasPrefix(head, []byte("MM")) {
		c.order = binary.BigEndian
	}
	if bytes.ContainsRune(head, '+') {
		c.word = 8
	}
	return c.directory(c.unsigned(c.bytes(c.word, 1, c.word)))
}

func (c *container) directory(at uint64) directory {
	countSize, entrySize := uint64(2), 4+2*c.word
	if c.word == 8 {
		countSize = 8
	}
	count := min(c.unsigned(c.bytes(at, 1, countSize)), math.MaxUint16)
	d := directory{container: c, entries: map[uint64][]byte{}}
	for entry := range slices.Chunk(c.bytes(at+countSize, count, entrySize), int(entrySize)) {
		d.entries[c.unsigned(entry[:2])] = entry
	}
	d.next = c.unsigned(c.bytes(at+countSize+count*entrySize, 1, c.word))
	return d
}

// The sizes of the types that the fields above may have.
var typeSizes = map[uint64]uint64{1: 1, 2: 1, 3: 2, 4: 4, typeDouble: 8, 16: 8}

const typeDouble = 12

// field returns the bytes of a field's values, and their type.
func (d directory) field(tag uint64) (raw []byte, kind uint64) {
	entry := d.entries[tag]
	if entry == nil {
		return nil, 1
	}
	kind, count, value := d.unsigned(entry[2:4]), d.unsigned(entry[4:4+d.word]), entry[4+d.word:]
	each := typeSizes[kind]
	switch {
	case each == 0:
		d.err = errors.New("a field of its header has a type that it cannot have")
		return nil, 1
	case count <= d.word/each:
		return value[:count*each], kind
	}
	return d.bytes(d.unsigned(value), count, each), kind
}

// numbers returns a field's values. A float holds any offset in a real file exactly.
func (d directory) numbers(tag uint64) []float64 {
	raw, kind := d.field(tag)
	values := make([]float64, 0, uint64(len(raw))/typeSizes[kind])
	for b := range slices.Chunk(raw, int(typeSizes[kind])) {
		if kind == typeDouble {
			values = append(values, math.Float64frombits(d.unsigned(b)))
		} else {
			values = append(values, float64(d.unsigned(b)))
		}
	}
	return values
}

// whole returns a field's first value, or else the usual one.
func (d directory) whole(tag uint64, usual int) int {
	if values := d.numbers(tag); len(values) > 0 && values[0] >= 0 {
		return int(min(values[0], math.MaxInt32))
	}
	return usual
}

func (d directory) text(tag uint64) string {
	raw, _ := d.field(tag)
	return strings.Trim(string(raw), "\x00 ")
}

// hasMask reports whether a later image marks the cells without data.
func (d directory) hasMask() bool {
	const mask, mostImages = 4, 64 // the limit ends a loop
	for range mostImages {
		if d.next == 0 || d.err != nil {
			break
		}
		if d = d.directory(d.next); d.whole(tagSubfile, 0)&mask != 0 {
			return true
		}
	}
	return false
}
