package netcdf

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
)

// A Writer streams a CDF-2 file. It takes the values in the file's order: each variable without
// the unlimited dimension whole, and then record by record each variable that has it.
// It keeps its first error, which Close returns too.
type Writer struct {
	out       *bufio.Writer
	inRecords []*Variable
	// queue holds the variables that are yet to come before the next record, of which records are left.
	queue   []*Variable
	records int
	written int // values of queue[0]
	err     error
}

// NewWriter writes a header, whose types are none after Double. The unlimited dimension has its final length.
func NewWriter(w io.Writer, h Header) *Writer {
	fixed, inRecords := h.split()
	writer := &Writer{out: bufio.NewWriterSize(w, 1<<16), inRecords: inRecords, queue: fixed}
	if len(inRecords) > 0 {
		writer.records = inRecords[0].Dimensions[0].Length
	}
	// The header's length does not depend on where it says that the values start.
	begins := map[*Variable]int64{}
	at := int64(len(encodeHeader(h, begins)))
	for _, group := range [][]*Variable{fixed, inRecords} {
		for _, v := range group {
			begins[v] = at
			at += padded(v.runBytes())
		}
	}
	_, writer.err = writer.out.Write(encodeHeader(h, begins))
	return writer
}

// Put writes the next values, each as the type of the variable that it falls to.
func Put[T byte | int | float32 | float64](w *Writer, values ...T) error {
	for len(values) > 0 && w.err == nil {
		if len(w.queue) == 0 {
			w.startRecord()
			continue
		}
		v := w.queue[0]
		n := min(len(values), v.run()-w.written, 1<<12)
		encoded := w.out.AvailableBuffer()
		for _, value := range values[:n] {
			encoded = v.Type.encode(encoded, float64(value))
		}
		values, w.written = values[n:], w.written+n
		if w.written == v.run() {
			if !v.inRecords() || len(w.inRecords) > 1 {
				encoded = append(encoded, make([]byte, padded(v.runBytes())-v.runBytes())...)
			}
			w.queue, w.written = w.queue[1:], 0
		}
		_, w.err = w.out.Write(encoded)
	}
	return w.err
}

// PutText writes the next row of a variable of characters, which is so wide.
func (w *Writer) PutText(text string, width int) error {
	row := make([]byte, width)
	copy(row, text)
	return Put(w, row...)
}

func (w *Writer) startRecord() {
	if w.records == 0 {
		w.err = errors.New("a NetCDF file was given more values than its header has room for")
		return
	}
	w.queue = w.inRecords
	w.records--
}

// Close checks that the file is whole, and flushes it.
func (w *Writer) Close() error {
	switch {
	case w.err != nil:
		return w.err
	case len(w.queue) > 0:
		return fmt.Errorf("a NetCDF file was given too few values for %q", w.queue[0].Name)
	case w.records > 0:
		return fmt.Errorf("a NetCDF file lacks its last %d records", w.records)
	}
	return w.out.Flush()
}

// encode writes one kind of NaN, so that the bytes repeat.
func (t Type) encode(b []byte, v float64) []byte {
	switch {
	case t == Float && math.IsNaN(v):
		return big.AppendUint32(b, 0x7fc00000)
	case t == Double && math.IsNaN(v):
		return big.AppendUint64(b, 0x7ff8000000000000)
	case t == Float:
		return big.AppendUint32(b, math.Float32bits(float32(v)))
	case t == Double:
		return big.AppendUint64(b, math.Float64bits(v))
	case t == Int:
		return big.AppendUint32(b, uint32(int64(v)))
	case t == Short:
		return big.AppendUint16(b, uint16(int64(v)))
	}
	return append(b, byte(int64(v)))
}

type headerBytes []byte

func (b *headerBytes) number(n int) { *b = big.AppendUint32(*b, uint32(n)) }

func (b *headerBytes) pad() { *b = append(*b, make([]byte, -len(*b)&3)...) }

func (b *headerBytes) text(text string) {
	b.number(len(text))
	*b = append(*b, text...)
	b.pad()
}

func (b *headerBytes) list(tag, length int) {
	if length == 0 {
		tag = 0
	}
	b.number(tag)
	b.number(length)
}

func (b *headerBytes) attributes(all Attributes) {
	b.list(attributeList, len(all))
	for _, a := range all {
		b.text(a.Name)
		b.number(int(a.Type))
		if a.Type == Char {
			b.text(a.Text)
			continue
		}
		b.number(len(a.Numbers))
		for _, v := range a.Numbers {
			*b = a.Type.encode(*b, v)
		}
		b.pad()
	}
}

func encodeHeader(h Header, begins map[*Variable]int64) []byte {
	b, ids, records := headerBytes("CDF\x02"), map[*Dimension]int{}, 0
	for id, d := range h.Dimensions {
		ids[d] = id
		if d.Unlimited {
			records = d.Length
		}
	}
	b.number(records)
	b.list(dimensionList, len(h.Dimensions))
	for _, d := range h.Dimensions {
		b.text(d.Name)
		if d.Unlimited {
			b.number(0)
		} else {
			b.number(d.Length)
		}
	}
	b.attributes(h.Attributes)
	b.list(variableList, len(h.Variables))
	for _, v := range h.Variables {
		b.text(v.Name)
		b.number(len(v.Dimensions))
		for _, d := range v.Dimensions {
			b.number(ids[d])
		}
		b.attributes(v.Attributes)
		b.number(int(v.Type))
		b = big.AppendUint32(b, uint32(min(padded(v.runBytes()), math.MaxUint32)))
		b = big.AppendUint64(b, uint64(begins[v]))
	}
	return b
}
