package protocol

import (
	"encoding/binary"
	"fmt"
	"math"
	"unsafe"

	"github.com/tailfield/tailfield/framework"
)

var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

// EncodeFloats returns the bytes of x, sharing its memory where the CPU's order is the wire's.
func EncodeFloats(x []float64) []byte {
	if littleEndian {
		return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 8*len(x))
	}
	b := make([]byte, 0, 8*len(x))
	for _, v := range x {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
	}
	return b
}

// EncodeMatrix returns a message that may share m's memory.
func EncodeMatrix(m framework.Matrix) *Matrix {
	if m.Rows == 0 && m.Cols == 0 && len(m.Data) == 0 {
		return nil
	}
	return &Matrix{Rows: uint32(m.Rows), Cols: uint32(m.Cols), Data: EncodeFloats(m.Data)}
}

// A Decoder turns messages into Go's types, which may share their memory. It
// keeps the first error, so that a whole message is read before one check.
type Decoder struct {
	Err error
}

func (d *Decoder) fail(format string, args ...any) {
	if d.Err == nil {
		d.Err = fmt.Errorf(format, args...)
	}
}

// Floats inverts EncodeFloats.
func (d *Decoder) Floats(b []byte) []float64 {
	if len(b)%8 != 0 {
		d.fail("%d bytes, which are not a whole number of doubles", len(b))
		return nil
	}
	if len(b) == 0 {
		return nil
	}
	if first := unsafe.Pointer(&b[0]); littleEndian && uintptr(first)%8 == 0 {
		return unsafe.Slice((*float64)(first), len(b)/8)
	}
	x := make([]float64, len(b)/8)
	for i := range x {
		x[i] = math.Float64frombits(binary.LittleEndian.Uint64(b[8*i:]))
	}
	return x
}

// Matrix inverts EncodeMatrix.
func (d *Decoder) Matrix(m *Matrix) framework.Matrix {
	data := d.Floats(m.GetData())
	if uint64(m.GetRows())*uint64(m.GetCols()) != uint64(len(data)) {
		d.fail("a %d × %d matrix with %d numbers", m.GetRows(), m.GetCols(), len(data))
		return framework.Matrix{}
	}
	return framework.Matrix{Rows: int(m.GetRows()), Cols: int(m.GetCols()), Data: data}
}
