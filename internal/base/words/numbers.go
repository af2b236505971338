package words

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Between these sizes a number is easier to read without an exponent.
const smallest, largest = 1e-4, 1e7

// Minus gives a written number a true minus sign.
func Minus(number string) string { return strings.ReplaceAll(number, "-", "−") }

// Hyphen undoes Minus, for a terminal, from which numbers are copied into programs.
func Hyphen(number string) string { return strings.ReplaceAll(number, "−", "-") }

// Fixed writes a number with so many decimals, and nothing for one that is not finite.
func Fixed(v float64, decimals int) string {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return ""
	}
	text := strconv.FormatFloat(v, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return Minus(text)
}

// Significant is Fixed with so many digits. It takes an exponent only for the very small and the very large.
func Significant(v float64, digits int) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return ""
	case v == 0:
		return "0"
	case size < smallest || size >= largest:
		return Minus(strconv.FormatFloat(v, 'e', digits-1, 64))
	default:
		return Fixed(v, decimalsFor(size, digits))
	}
}

// ToPrecisionOf writes a number to the decimals that three digits of another take.
func ToPrecisionOf(v, scale float64) string {
	if !(smallest < scale && scale < largest) {
		return Significant(v, 2)
	}
	return Fixed(v, decimalsFor(scale, 3))
}

// Roughly writes a number to the first digit that its error leaves in doubt, and one more.
func Roughly(v, err float64) string {
	const mostDecimals = 12
	return strconv.FormatFloat(v, 'f', min(decimalsFor(err, 2), mostDecimals), 64)
}

// Figure writes an expected count or a probability, with three digits and no
// exponent. A probability just short of 1 gets the digits that show it, unless rounding alone kept it from 1.
func Figure(v float64) string {
	if v == 0 {
		return "0"
	}
	if math.Abs(v-1) < 1e-9 {
		v = 1
	}
	decimals := decimalsFor(v, 3)
	if v > 0.999 && v < 1 {
		decimals = decimalsFor(1-v, 1)
	}
	return strconv.FormatFloat(v, 'f', decimals, 64)
}

// Bounded is Figure for a number that may be only a bound: "at most" or "at least".
func Bounded[Bound ~string](v float64, bound Bound) string {
	signs := map[Bound]string{"at most": "≤ ", "at least": "≥ "}
	return signs[bound] + Figure(v)
}

// Percent writes a share with one decimal, and nothing for one that is not finite.
func Percent(share float64) string {
	text := Fixed(100*share, 1)
	if text == "" {
		return ""
	}
	return text + "%"
}

// Whole writes a count with its thousands apart.
func Whole(n int) string {
	if n >= 1000 {
		return fmt.Sprintf("%s,%03d", Whole(n/1000), n%1000)
	}
	return strconv.Itoa(n)
}

// Count writes a number of things, as in "1 station" and "2 stations".
func Count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}

// decimalsFor returns the decimals that show so many digits of a positive number.
func decimalsFor(size float64, digits int) int {
	leading := int(math.Floor(math.Log10(size)))
	return max(0, digits-1-leading)
}
