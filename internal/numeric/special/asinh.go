package special

import "math"

// Asinhs replaces each x by asinh(scale·x). It is right to about 2e-16, absolutely where the result is small.
func Asinhs(x []float64, scale float64) {
	if hasAVX512 && len(x) > 0 {
		asinhsAVX512(&x[0], len(x), scale, &logConstants)
		return
	}
	for i, v := range x {
		x[i] = math.Asinh(scale * v)
	}
}

// logConstants are those of the vector kernel. It has y = m·2^k with m from 0.75 to 1.5, and log m = 2·atanh((m − 1)/(m + 1)).
var logConstants = func() (c logTable) {
	c = logTable{one: 1, huge: 1e150, log2: math.Ln2, sign: math.Copysign(0, -1)}
	for j := range c.series {
		c.series[j] = 2 / float64(2*j+1)
	}
	return c
}()

type logTable struct {
	series                [11]float64
	one, huge, log2, sign float64
}
