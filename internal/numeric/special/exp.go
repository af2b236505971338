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

// Exps sets each entry of out to Exp(scale·x + shift). out may be x.
func Exps(out []float64, scale float64, x []float64, shift float64) {
	if x = x[:len(out)]; hasAVX512 && len(x) > 0 {
		expsAVX512(&out[0], &x[0], len(x), scale, shift, &expConstants)
		return
	}
	for i, v := range x {
		out[i] = Exp(scale*v + shift)
	}
}

// expConstants are those of the vector kernel. It has x = k·log(2)/8 + r, and holds 2^(j/8) in a register.
var expConstants = func() (c expTable) {
	const high = 0x1.62e42fefa0000p-1
	c = expTable{least: -750, most: 710, rounder: 0x1.8p49, perLog2: 1 / math.Ln2, log2High: high, log2Low: math.Ln2 - high}
	factorial := 1.0
	for j := range c.powers {
		factorial *= float64(j + 1)
		c.powers[j], c.taylor[j] = math.Exp2(float64(j)/8), 1/factorial
	}
	return c
}()

type expTable struct {
	powers, taylor             [8]float64
	least, most                float64 // the result is 0 and +Inf beyond them
	rounder                    float64 // adding it rounds to eighths, and leaves j in the lowest bits
	perLog2, log2High, log2Low float64
}
