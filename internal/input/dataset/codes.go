package dataset

import (
	"math"
	"slices"
)

// hugeCode is the size from which any number is a fill value, as in data that came from NetCDF.
const hugeCode = 1e20

// nines are the sizes of the usual codes for a missing value. Either sign counts.
var nines = []float64{99, 99.9, 99.99, 999, 999.9, 999.99, 999.999, 9999, 9999.9, 9999.99, 32767, 32768, 99999, 99999.9, 999999, 9999999, 99999999}

func looksLikeCode(v float64) bool {
	size := math.Abs(v)
	if size < nines[0] {
		return false
	}
	_, found := slices.BinarySearch(nines, size)
	return found || size >= hugeCode || v == -8888 || v == -7777 || v == -6999 || v == -888
}

// findCodes returns the numbers that stand for a missing value. A look-alike is a
// reading if there are others around it: 999.9 is a fair pressure, and 99 a fair °F.
func findCodes(values []float64) map[float64]bool {
	counts := map[float64]int{}
	for _, v := range values {
		if looksLikeCode(v) && (len(counts) < 100 || counts[v] > 0) {
			counts[v]++
		}
	}
	codes := map[float64]bool{}
	for code, count := range counts {
		reach := 0.15
		if code > 0 && code < 100 {
			reach = 0.7 // A high reading is far likelier to be 99 than -999.
		}
		around := 0
		for _, v := range values {
			if math.Abs(v/code-1) <= reach && !looksLikeCode(v) {
				around++
			}
		}
		if around == 0 || count >= 5 && count > 2*around || math.Abs(code) >= hugeCode {
			codes[code] = true
		}
	}
	return codes
}
