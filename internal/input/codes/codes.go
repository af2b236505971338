// Package codes finds the numbers that stand for a missing value, such as -999.
package codes

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// Huge is the size from which any number is a fill value, as in data that came from NetCDF.
const Huge = 1e20

// fewestValues is how many it takes to show what a record does not hold.
const fewestValues = 30

// A family says how readily a number is taken for a code.
type family int

const (
	none family = iota
	// A usual code counts unless other values lie close around it.
	usual
	// A rarer code, such as -996 or 8888, counts only far beyond all other values.
	rare
	// A small code, such as -9.99, counts only where no other value is negative.
	small
)

// families is keyed by float32, because a code that was stored as one comes back as -999.900024.
var families = listFamilies()

func listFamilies() map[float32]family {
	all := map[float32]family{}
	add := func(f family, numbers ...float64) {
		for _, v := range numbers {
			all[float32(v)] = f
		}
	}
	for digits := 3; digits <= 7; digits++ {
		for below := 1.0; below <= 10; below++ {
			v := math.Pow10(digits) - below
			add(rare, v, -v, -v/10)
		}
		for _, digit := range "56789" {
			v, _ := strconv.ParseFloat(strings.Repeat(string(digit), digits), 64)
			add(rare, -v, -v/10)
			if digit >= '7' && digits > 3 {
				add(rare, v, v/10)
			}
		}
	}
	add(rare, -999.25, -9999.999, -99.999, -32766, 32766, 65534, 65535, 6999, 7999, -7999, -1000, -10000)
	add(rare, math.MaxInt32, math.MinInt32, math.MaxUint32, 999999999, -999999999, 1e10, -1e10, 1e15, -1e15)
	add(rare, -3276.8, -3276.7, 3276.7, -327.68, -327.67, 6553.5, 655.35, 777, 888, 999.8, -9000, -999e6, -273.15)
	add(small, -9, -9.9, -9.99, -9.999, -8.8, -8.88, -88, -98, -97)
	for _, v := range []float64{99, 99.9, 99.99, 999, 999.9, 999.99, 999.999, 9999, 9999.9, 9999.99, 32767, 32768, 99999, 99999.9, 999999, 9999999, 99999999} {
		add(usual, v, -v)
	}
	add(usual, -8888, -7777, -6999, -888)
	return all
}

func familyOf(v float64) family {
	switch {
	case v > -8 && v < 99:
		return none
	case math.Abs(v) >= Huge:
		return usual
	}
	return families[float32(v)]
}

// IsUsual reports whether a number is one of the best known codes, whatever lies around it.
func IsUsual(v float64) bool { return familyOf(v) == usual }

// Find returns the codes among some values, in increasing order. A look-alike is a reading
// if there are others around it: 999.9 is a fair pressure, and 99 a fair °F.
func Find[T float32 | float64](values []T) []T {
	const mostCodes = 100
	counts := map[T]int{}
	var plain span
	for _, v := range values {
		if familyOf(float64(v)) == none {
			plain.add(float64(v))
		} else if len(counts) < mostCodes || counts[v] > 0 {
			counts[v]++
		}
	}
	var found []T
	for code, count := range counts {
		if isCode(float64(code), count, values, plain) {
			found = append(found, code)
		}
	}
	found = append(found, unlisted(values)...)
	slices.Sort(found)
	return found
}

// unlisted returns an agency's own codes: a few negative numbers that recur, far below all other values.
func unlisted[T float32 | float64](values []T) (found []T) {
	const below, mostCodes, fewestTimes, ranges = -100, 5, 2, 10
	counts := map[T]int{}
	var others span
	for _, v := range values {
		switch {
		case familyOf(float64(v)) != none:
		case v > below:
			others.add(float64(v))
		default:
			counts[v]++
		}
		if len(counts) > mostCodes {
			return nil
		}
	}
	for v, count := range counts {
		if count >= fewestTimes && others.count >= fewestValues && others.high > others.low && float64(v) < others.low-ranges*(others.high-others.low) {
			found = append(found, v)
		}
	}
	return found
}

// A span reaches from 0 to the lowest and the highest of the values that look like no code.
type span struct {
	low, high float64
	count     int
}

func (s *span) add(v float64) {
	s.low, s.high = min(s.low, v), max(s.high, v)
	s.count++
}

func (s span) isFarFrom(v float64) bool { return s.count > 0 && (v < 3*s.low || v > 3*s.high) }

func isCode[T float32 | float64](code float64, count int, values []T, plain span) bool {
	switch familyOf(code) {
	case small:
		return plain.low == 0 && plain.count >= fewestValues
	case rare:
		lone := count == 1 && code > 0 && code < 1000 // A lone 996 may be a day of smoke.
		return plain.isFarFrom(code) && !lone
	}
	if math.Abs(code) >= Huge {
		return true
	}
	around := countAround(code, values, plain)
	return around == 0 || count >= 5 && count > 2*around
}

func countAround[T float32 | float64](code float64, values []T, plain span) (around int) {
	reach := 0.15
	if code > 0 && code < 100 {
		reach = 0.7 // A high reading is far likelier to be 99 than -999.
	}
	for _, v := range values {
		if math.Abs(float64(v)/code-1) > reach {
			continue
		}
		if f := familyOf(float64(v)); f == none || f == rare && !plain.isFarFrom(float64(v)) {
			around++
		}
	}
	return around
}

const deepest, highest = -12_000, 30_000

// NOAA's GLOBE terrain gives the sea -500, which is below the lowest land.
const sea, lowestLand = -500, -450

// LooksLikeFill judges one value of a place by itself, where too many come to look at them together.
// It errs towards a fill value: a mean of many does not miss the rare true one.
func LooksLikeFill(v float64, isHeight bool) bool {
	if v > -99 && v < 9000 {
		return false
	}
	return IsUsual(v) || isHeight && (v < deepest || v > highest || v == sea)
}

// InHeights returns the codes among elevations, which also are all that no place on Earth has, in metres or in feet.
func InHeights[T float32 | float64](heights []T) []T {
	found := InCovariate(heights)
	hasDepths := slices.ContainsFunc(heights, func(v T) bool { return v < lowestLand && v >= deepest && v != sea && !slices.Contains(found, v) })
	for _, v := range heights {
		if (v < deepest || v > highest || v == sea && !hasDepths) && len(found) < 100 && !slices.Contains(found, v) {
			found = append(found, v)
		}
	}
	slices.Sort(found)
	return found
}

// InCovariate returns the codes among the values of places. These are few, so one
// at 99, 999 or -9 m may well have none near its height.
func InCovariate[T float32 | float64](values []T) []T {
	return slices.DeleteFunc(Find(values), func(code T) bool { return code > -99 && code <= 999 })
}
