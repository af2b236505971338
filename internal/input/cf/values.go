// Package cf reads and writes NetCDF by the CF conventions: packed and missing
// values, times and calendars, coordinate systems, grids, and stations' series.
package cf

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tailfield/tailfield/internal/input/netcdf"
)

// A Quantity is a variable whose stored numbers are unpacked as they are read. What is missing is NaN.
type Quantity struct {
	*netcdf.Variable
	scale, offset float64
	packed        bool
	// turn is what a negative number lacks, if it was stored in a signed type for want of an unsigned one.
	turn    float64
	missing []float64
	// The valid range is given in stored numbers or, against the conventions but often, in unpacked ones.
	stored, unpacked [2]float64
}

func newQuantity(v *netcdf.Variable) *Quantity {
	all := [2]float64{-math.MaxFloat64, math.MaxFloat64}
	q := &Quantity{Variable: v, scale: 1, stored: all, unpacked: all}
	if a := v.Find("scale_factor"); len(numbersOf(a)) > 0 {
		q.scale = a.Type.Decimal(numbersOf(a)[0])
	}
	if a := v.Find("add_offset"); len(numbersOf(a)) > 0 {
		q.offset = a.Type.Decimal(numbersOf(a)[0])
	}
	q.packed = q.scale != 1 || q.offset != 0
	if strings.EqualFold(v.Text("_Unsigned"), "true") && v.Type.Whole() {
		q.turn = math.Ldexp(1, 8*v.Type.Size())
	}
	fills := numbersOf(v.Find("_FillValue"))
	if fills == nil && v.Type.Size() > 1 { // bytes have no number to spare
		fills = []float64{v.Type.Fill()}
	}
	const mostCodes = 100
	codes := slices.Concat(fills, numbersOf(v.Find("missing_value")))
	for _, code := range codes[:min(len(codes), mostCodes)] {
		q.missing = append(q.missing, q.asStored(code))
	}
	q.limit(v.Find("valid_min"), 0)
	q.limit(v.Find("valid_max"), 1)
	q.limit(v.Find("valid_range"), 0, 1)
	return q
}

// numbersOf also reads a number that was written as text.
func numbersOf(a netcdf.Attribute) []float64 {
	if v, err := strconv.ParseFloat(strings.TrimSpace(a.Text), 64); err == nil {
		return []float64{v}
	}
	return a.Numbers
}

// asStored makes an attribute's number comparable with the variable's, which may have another type.
func (q *Quantity) asStored(v float64) float64 {
	switch {
	case q.Type == netcdf.Float:
		return float64(float32(v))
	case v < 0:
		return v + q.turn
	}
	return v
}

// limit sets some ends of the valid range.
func (q *Quantity) limit(a netcdf.Attribute, ends ...int) {
	numbers := numbersOf(a)
	if len(numbers) != len(ends) {
		return
	}
	for i, end := range ends {
		if q.packed && q.Type.Whole() && !a.Type.Whole() {
			// Packing may have rounded a value at the limit to just beyond it.
			q.unpacked[end] = numbers[i] + (float64(end)-0.5)*math.Abs(q.scale)
		} else {
			q.stored[end] = q.asStored(numbers[i])
		}
	}
}

func (q *Quantity) unpack(values []float64) {
	for i, stored := range values {
		if stored < 0 {
			stored += q.turn
		}
		v := float64(stored*q.scale) + q.offset // the conversion forbids a fused operation, which rounds otherwise
		invalid := stored < q.stored[0] || stored > q.stored[1] || v < q.unpacked[0] || v > q.unpacked[1]
		if invalid || slices.Contains(q.missing, stored) {
			v = math.NaN()
		}
		values[i] = v
	}
}

// Pick is the variable's, unpacked.
func (q *Quantity) Pick(indexes []int, out []float64) error {
	err := q.Variable.Pick(indexes, out)
	q.unpack(out[:len(indexes)])
	return err
}

// Format writes a value with the digits that the file can have meant, and NaN as nothing.
func (q *Quantity) Format(v float64) string {
	switch {
	case math.IsNaN(v):
		return ""
	case q.packed:
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 12, 64), 64) // what was formatted parses
	default:
		v = q.Type.Decimal(v)
	}
	if size := math.Abs(v); size != 0 && (size < 1e-6 || size > 1e19) {
		return strconv.FormatFloat(v, 'g', -1, 64)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// readCoordinates returns all of a variable's values, as decimals if they are floats.
func readCoordinates(v *netcdf.Variable) ([]float64, error) {
	values, err := v.All()
	newQuantity(v).unpack(values)
	for i, value := range values {
		values[i] = v.Type.Decimal(value)
	}
	return values, err
}
