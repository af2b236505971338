package special

import "math"

const expBits = 7

// powersOfTwo holds 2^(j/128).
var powersOfTwo = func() (table [1 << expBits]uint64) {
	for j := range table {
		table[j] = math.Float64bits(math.Exp2(float64(j) / (1 << expBits)))
	}
	return table
}()

// Exp is math.Exp to within two units in the last place, and several times as
// fast. A third of a fit's time would otherwise go to exponentials.
func Exp(x float64) float64 {
	if !(x > -700 && x < 700) {
		return math.Exp(x)
	}
	// x = k·log(2)/128 + r. Adding the shift rounds k, and leaves it in the lowest bits.
	const (
		shift    = 0x1.8p52
		stepHigh = 0x1.62e42fefa0000p-8
		stepLow  = math.Ln2/(1<<expBits) - stepHigh
	)
	shifted := float64(x*((1<<expBits)/math.Ln2)) + shift
	bits, k := math.Float64bits(shifted), shifted-shift
	r := x - k*stepHigh - k*stepLow
	scale := math.Float64frombits(powersOfTwo[bits%(1<<expBits)] + bits>>expBits<<52)
	square := r * r
	return scale + scale*(r+square*(0.5+r*(1.0/6))+square*square*(1.0/24+r*(1.0/120)))
}
