package netcdf

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// The limits on a header, all far beyond those of real files.
const (
	maxHeaderBytes = 16 << 20
	maxListed      = 8192
	maxRank        = 32
	maxRunBytes    = 1 << 48
)

var errShortHeader = errors.New("its header ends early, or claims more than the file holds")

// A headerReader keeps its first error, after which it returns only zeros.
type headerReader struct {
	in      *bufio.Reader
	left    int64
	version byte
	err     error
}

func (r *headerReader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// bytes takes no memory for what the file cannot hold.
func (r *headerReader) bytes(n int64) []byte {
	if n > r.left {
		r.fail(errShortHeader)
	}
	if r.err != nil {
		return nil
	}
	b := make([]byte, n)
	if _, err := io.ReadFull(r.in, b); err != nil {
		r.fail(err)
	}
	r.left -= n
	return b
}

func (r *headerReader) unsigned(wide bool) (n uint64) {
	size := int64(4)
	if wide {
		size = 8
	}
	for _, b := range r.bytes(size) {
		n = n<<8 | uint64(b)
	}
	return n
}

func (r *headerReader) bounded(wide bool, most uint64) int64 {
	n := r.unsigned(wide)
	if n > most {
		r.fail(errShortHeader)
		return 0
	}
	return int64(n)
}

func (r *headerReader) count(most uint64) int64 { return r.bounded(r.version == 5, most) }

func (r *headerReader) values(size int) []byte {
	n := r.count(maxHeaderBytes) * int64(size)
	b := r.bytes(padded(n))
	return b[:min(n, int64(len(b)))]
}

func (r *headerReader) name() string { return string(r.values(1)) }

func (r *headerReader) kind() Type {
	t := r.unsigned(false)
	if t < uint64(Byte) || t > uint64(UInt64) {
		r.fail(fmt.Errorf("its header names the type %d, which does not exist", t))
		return Byte
	}
	return Type(t)
}

func (r *headerReader) list(tag uint64, item func()) {
	found, n := r.unsigned(false), r.count(maxListed)
	if found != tag && (found != 0 || n != 0) {
		r.fail(errors.New("its header does not list dimensions, attributes and variables in turn"))
	}
	for ; n > 0 && r.err == nil; n-- {
		item()
	}
}

func (r *headerReader) attributes() (all Attributes) {
	r.list(attributeList, func() {
		a := Attribute{Name: r.name(), Type: r.kind()}
		raw := r.values(a.Type.Size())
		if a.Type == Char {
			a.Text = strings.TrimRight(string(raw), "\x00")
		} else {
			for b := range slices.Chunk(raw, a.Type.Size()) {
				a.Numbers = append(a.Numbers, a.Type.decode(b))
			}
		}
		all = append(all, a)
	})
	return all
}

func (r *headerReader) variable(f *File) *Variable {
	v := &Variable{Name: r.name(), file: f}
	for i := range r.count(maxRank) {
		id := r.count(maxListed)
		if id >= int64(len(f.Dimensions)) || i > 0 && f.Dimensions[id].Unlimited {
			r.fail(fmt.Errorf("the variable %q has a dimension that it cannot have", v.Name))
			break
		}
		v.Dimensions = append(v.Dimensions, f.Dimensions[id])
	}
	v.Attributes, v.Type = r.attributes(), r.kind()
	r.unsigned(r.version == 5) // the size, which is wrong for large variables and follows from the shape
	v.begin = r.bounded(r.version > 1, maxRunBytes)
	return v
}

// readHeader reads what follows the signature, and checks it against the size of the file.
func (f *File) readHeader(version byte, size int64) error {
	const signature = 4
	room := min(size-signature, maxHeaderBytes)
	r := &headerReader{in: bufio.NewReader(io.NewSectionReader(f.data, signature, room)), left: room, version: version}
	records := r.unsigned(version == 5)
	var unlimited *Dimension
	r.list(dimensionList, func() {
		d := &Dimension{Name: r.name(), Length: int(r.count(maxRunBytes))}
		if d.Length == 0 {
			if unlimited != nil {
				r.fail(errors.New("it has two unlimited dimensions"))
			}
			d.Unlimited, unlimited = true, d
		}
		f.Dimensions = append(f.Dimensions, d)
	})
	f.Attributes = r.attributes()
	r.list(variableList, func() { f.Variables = append(f.Variables, r.variable(f)) })
	if r.err != nil {
		return r.err
	}
	if unlimited != nil {
		if err := f.countRecords(unlimited, records, version, size); err != nil {
			return err
		}
	}
	return f.checkExtents(signature+room-r.left, size)
}

func (f *File) countRecords(unlimited *Dimension, records uint64, version byte, size int64) error {
	_, inRecords := f.split()
	unlimited.Length = 1
	for _, v := range inRecords {
		if v.claimedBytes() > maxRunBytes {
			return errShortHeader
		}
	}
	f.recordBytes = recordBytes(inRecords)
	// A program that streamed the file could not go back to fill in the count.
	if streamed := records == math.MaxUint64 || version < 5 && records == math.MaxUint32; streamed {
		records = 0
		if len(inRecords) > 0 {
			records = uint64(max(0, size-inRecords[0].begin) / f.recordBytes)
		}
	}
	unlimited.Length = int(min(records, maxRunBytes))
	return nil
}

// checkExtents makes sure that every value is in the file, so no later allocation is out of proportion to it.
func (f *File) checkExtents(headerEnd, size int64) error {
	total := float64(headerEnd)
	for _, v := range f.Variables {
		claimed := v.claimedBytes()
		if claimed == 0 {
			continue
		}
		if v.begin < headerEnd {
			return fmt.Errorf("the values of %q start inside the header", v.Name)
		}
		end := float64(v.begin) + claimed
		if v.inRecords() {
			end = float64(v.begin) + float64(v.Dimensions[0].Length-1)*float64(f.recordBytes) + float64(v.runBytes())
		}
		total += claimed
		if needed := max(end, total); !(needed <= float64(size)) {
			return fmt.Errorf("it has %d bytes, but its header claims %.0f or more for %q", size, needed, v.Name)
		}
	}
	return nil
}
