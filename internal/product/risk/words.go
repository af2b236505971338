package risk

import (
	"math"
	"strconv"

	"github.com/tailfield/tailfield/framework/result"
)

// Sign is what goes before a figure that is only a bound.
func Sign(b result.Bound) string {
	return map[result.Bound]string{result.AtMost: "≤ ", result.AtLeast: "≥ "}[b]
}

// Figure writes a count or a probability for people, with three digits and no
// exponent. A probability just short of 1 gets the digits that show it.
func Figure(v float64) string {
	if v == 0 {
		return "0"
	}
	decimals := 2 - math.Floor(math.Log10(v))
	if v > 0.999 && v < 1 {
		decimals = -math.Floor(math.Log10(1 - v))
	}
	return strconv.FormatFloat(v, 'f', int(max(0, decimals)), 64)
}
