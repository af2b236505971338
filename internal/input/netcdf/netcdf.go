// Package netcdf reads classic NetCDF (CDF-1, 2 and 5) and writes CDF-2, without holding a
// file's values. NetCDF-4 is first converted by Unidata's tools. Package cf says what the values mean.
package netcdf

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"
)

var big = binary.BigEndian

// A Type is that of a variable or an attribute, numbered as in a file.
type Type int

// The types. Those after Double are in CDF-5 only.
const (
	Byte Type = iota + 1
	Char
	Short
	Int
	Float
	Double
	UByte
	UShort
	UInt
	Int64
	UInt64
)

// The tags that start the lists of a header.
const dimensionList, variableList, attributeList = 10, 11, 12

// Size is the number of bytes in a value.
func (t Type) Size() int { return [...]int{0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8}[t] }

// Whole reports whether a type holds whole numbers.
func (t Type) Whole() bool { return t != Float && t != Double }

// Fill is the value that a place has until it is written, unless _FillValue names another.
func (t Type) Fill() float64 {
	const unwritten = 0x1.ep122
	return [...]float64{
		Byte: -math.MaxInt8, Short: -math.MaxInt16, Int: -math.MaxInt32, Int64: -math.MaxInt64,
		UByte: math.MaxUint8, UShort: math.MaxUint16, UInt: math.MaxUint32, UInt64: math.MaxUint64,
		Float: unwritten, Double: unwritten,
	}[t]
}

// Decimal returns the number that was meant by a value of this type: 0.1, and not a float's 0.100000001.
func (t Type) Decimal(v float64) float64 {
	if t == Float {
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', -1, 32), 64) // what was formatted parses
	}
	return v
}

func (t Type) decode(b []byte) float64 {
	switch t {
	case Float:
		return float64(math.Float32frombits(big.Uint32(b)))
	case Double:
		return math.Float64frombits(big.Uint64(b))
	case Byte:
		return float64(int8(b[0]))
	case Short:
		return float64(int16(big.Uint16(b)))
	case Int:
		return float64(int32(big.Uint32(b)))
	case Int64:
		return float64(int64(big.Uint64(b)))
	case UShort:
		return float64(big.Uint16(b))
	case UInt:
		return float64(big.Uint32(b))
	case UInt64:
		return float64(big.Uint64(b))
	}
	return float64(b[0])
}

// A Dimension is an axis of variables.
type Dimension struct {
	Name   string
	Length int
	// Unlimited marks the dimension of the records, which a variable has first if at all.
	Unlimited bool
}

// An Attribute has a Text if its type is Char, and otherwise Numbers.
type Attribute struct {
	Name    string
	Type    Type
	Text    string
	Numbers []float64
}

// Text makes an attribute of text.
func Text(name, text string) Attribute { return Attribute{Name: name, Type: Char, Text: text} }

// Numbers makes an attribute of numbers.
func Numbers(name string, t Type, numbers ...float64) Attribute {
	return Attribute{Name: name, Type: t, Numbers: numbers}
}

// Attributes are those of a file or a variable.
type Attributes []Attribute

// Find returns the attribute of a name, or else the zero Attribute.
func (all Attributes) Find(name string) Attribute {
	if i := slices.IndexFunc(all, func(a Attribute) bool { return a.Name == name }); i >= 0 {
		return all[i]
	}
	return Attribute{}
}

// Text returns an attribute's text without the space around it, or else nothing.
func (all Attributes) Text(name string) string { return strings.TrimSpace(all.Find(name).Text) }

// A Variable is an array whose last dimension varies fastest.
type Variable struct {
	Name       string
	Type       Type
	Dimensions []*Dimension
	Attributes

	file  *File
	begin int64
}

// Len is the number of values.
func (v *Variable) Len() int { return product(v.Dimensions) }

// Stride is the distance between the indexes of neighbours along a dimension, and 0 if the variable lacks it.
func (v *Variable) Stride(d *Dimension) int {
	if i := slices.Index(v.Dimensions, d); i >= 0 {
		return product(v.Dimensions[i+1:])
	}
	return 0
}

func (v *Variable) inRecords() bool { return len(v.Dimensions) > 0 && v.Dimensions[0].Unlimited }

// run is the number of values that lie together: those of one record, or else all.
func (v *Variable) run() int {
	if v.inRecords() {
		return product(v.Dimensions[1:])
	}
	return v.Len()
}

func (v *Variable) runBytes() int64 { return int64(v.run()) * int64(v.Type.Size()) }

func product(dimensions []*Dimension) int {
	n := 1
	for _, d := range dimensions {
		n *= d.Length
	}
	return n
}

// claimedBytes is the size of all the values, in a type that a false header cannot overflow.
func (v *Variable) claimedBytes() float64 {
	size := float64(v.Type.Size())
	for _, d := range v.Dimensions {
		size *= float64(d.Length)
	}
	return size
}

// A Header describes a file.
type Header struct {
	Dimensions []*Dimension
	Attributes
	Variables []*Variable
}

// Variable returns the variable of a name, or nil.
func (h *Header) Variable(name string) *Variable {
	if i := slices.IndexFunc(h.Variables, func(v *Variable) bool { return v.Name == name }); i >= 0 {
		return h.Variables[i]
	}
	return nil
}

// split parts the variables as their values are parted in a file.
func (h *Header) split() (fixed, inRecords []*Variable) {
	for _, v := range h.Variables {
		if v.inRecords() {
			inRecords = append(inRecords, v)
		} else {
			fixed = append(fixed, v)
		}
	}
	return fixed, inRecords
}

// recordBytes is the distance between records. The records of a lone variable are not padded.
func recordBytes(inRecords []*Variable) (size int64) {
	if len(inRecords) == 1 {
		return inRecords[0].runBytes()
	}
	for _, v := range inRecords {
		size += padded(v.runBytes())
	}
	return size
}

func padded(size int64) int64 { return (size + 3) &^ 3 }
