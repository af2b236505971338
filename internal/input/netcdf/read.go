package netcdf

import (
	"bytes"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/base/charset"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// A File is open for reading, from several goroutines at once.
type File struct {
	// Name is the path that messages cite.
	Name string
	Header

	data        io.ReaderAt
	recordBytes int64
	release     func()
}

// SignatureBytes is how much of a file's start Is needs.
const SignatureBytes = 8

// Is reports whether a file that starts so is NetCDF, of any kind.
func Is(head []byte) bool { return isClassic(head) || NeedsTools(head) }

func isClassic(head []byte) bool {
	return len(head) >= 4 && string(head[:3]) == "CDF" && slices.Contains([]byte{1, 2, 5}, head[3])
}

// NeedsTools reports whether a file that starts so is NetCDF-4, which is HDF5.
func NeedsTools(head []byte) bool { return bytes.HasPrefix(head, []byte("\x89HDF\r\n\x1a\n")) }

// Open reads the header of a file. Close it when done.
func Open(path string) (*File, error) {
	disk, err := os.Open(path)
	if err != nil {
		return nil, fault.Input("%w", err)
	}
	release := func() { _ = disk.Close() }
	head := make([]byte, SignatureBytes)
	_, _ = disk.ReadAt(head, 0) // a shorter file matches no signature
	if NeedsTools(head) {
		release()
		return convert(path, path)
	}
	return adopt(path, disk, release)
}

// adopt reads a classic file on disk, which release frees.
func adopt(name string, disk *os.File, release func()) (*File, error) {
	info, err := disk.Stat()
	if err != nil {
		release()
		return nil, fault.Input("%w", err)
	}
	f, err := readClassic(name, disk, info.Size())
	if err != nil {
		release()
		return nil, err
	}
	f.release = release
	return f, nil
}

// Parse is Open for contents that are at hand. The file needs no closing.
// NetCDF-4 is refused if it takes over limit bytes once it is converted.
func Parse(name string, raw []byte, limit int64) (*File, error) {
	if !NeedsTools(raw) {
		return readClassic(name, bytes.NewReader(raw), int64(len(raw)))
	}
	classic, err := convertBytes(name, raw, limit)
	if err != nil {
		return nil, err
	}
	return readClassic(name, bytes.NewReader(classic), int64(len(classic)))
}

func readClassic(name string, data io.ReaderAt, size int64) (*File, error) {
	head := make([]byte, 4)
	if _, err := data.ReadAt(head, 0); err != nil || !isClassic(head) {
		return nil, fault.Input("%s is not a NetCDF file; if it is GRIB, convert it with: cdo -f nc copy %[1]s out.nc", name)
	}
	f := &File{Name: name, data: data}
	if err := f.readHeader(head[3], size); err != nil {
		return nil, damaged(name, err)
	}
	return f, nil
}

func damaged(name string, cause error) error {
	return fault.Input("%s is a damaged NetCDF file, or was cut short: %w; download or write it again", name, cause)
}

// Close frees the file.
func (f *File) Close() {
	if f.release != nil {
		f.release()
	}
}

// One read takes in a gap this wide between values, which costs about as much as a second read.
const widestGap, longestRead = 8 << 10, 256 << 10

// Pick fills out with the stored numbers at some indexes; see Stride. It reads
// only the parts of the file that hold them, and is fastest if they increase.
func (v *Variable) Pick(indexes []int, out []float64) error {
	size, run := int64(v.Type.Size()), v.run()
	places := make([]int64, len(indexes))
	for i, index := range indexes {
		places[i] = v.begin + int64(index/run)*v.file.recordBytes + int64(index%run)*size
	}
	var buffer []byte
	for len(places) > 0 {
		n, first := 1, places[0]
		for n < len(places) && places[n] >= places[n-1] && places[n]-places[n-1] <= widestGap && places[n]-first < longestRead {
			n++
		}
		length := int(places[n-1] + size - first)
		buffer = slices.Grow(buffer[:0], length)[:length]
		if got, err := v.file.data.ReadAt(buffer, first); got < length {
			return damaged(v.file.Name, err)
		}
		for i, place := range places[:n] {
			out[i] = v.Type.decode(buffer[place-first:])
		}
		places, out = places[n:], out[n:]
	}
	return nil
}

// All returns every stored number.
func (v *Variable) All() ([]float64, error) {
	const batch = 1 << 16
	values, indexes := make([]float64, v.Len()), make([]int, 0, min(batch, v.Len()))
	for from := 0; from < len(values); from += batch {
		indexes = indexes[:0]
		for i := from; i < min(from+batch, len(values)); i++ {
			indexes = append(indexes, i)
		}
		if err := v.Pick(indexes, values[from:]); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// Texts returns the texts of a variable of characters, which run along its last dimension.
func (v *Variable) Texts() ([]string, error) {
	characters, err := v.All()
	if err != nil || len(characters) == 0 {
		return nil, err
	}
	raw := make([]byte, v.width())
	var texts []string
	for row := range slices.Chunk(characters, len(raw)) {
		for i, c := range row {
			raw[i] = byte(c)
		}
		before, _, _ := bytes.Cut(raw, []byte{0})
		text, _ := charset.Decode(slices.Clone(before))
		texts = append(texts, strings.TrimSpace(text))
	}
	return texts, nil
}
