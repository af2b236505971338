// Package measure computes the rank measures of dependence between pairs of
// stations by which the paper compares a model with the data.
package measure

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
)

// A Pair is two columns, with J < K.
type Pair struct{ J, K int }

// Pairs returns all pairs of stations in order, or a seeded sample of the most that are wanted if there are more.
func Pairs(stations, most int, seed uint64) []Pair {
	rng := rand.New(rand.NewPCG(work.Seed(seed, "pairs"), 0))
	var pairs []Pair
	left := stations * (stations - 1) / 2
	for j := range stations {
		for k := j + 1; k < stations; k++ {
			if rng.IntN(left) < most-len(pairs) { // selection sampling
				pairs = append(pairs, Pair{j, k})
			}
			left--
		}
	}
	return pairs
}

// Measures describe one pair, over the rows that both have. With u = (rank − 0.5)/n,
// Lower is Krupskii and Joe's ϱ_L: the correlation of the (1 − 2u)⁶ over the rows
// where both u are below 0.5. A measure with too few rows is NaN.
type Measures struct {
	Spearman     float64
	Lower, Upper float64
	// Normal is ϱ_N: ϱ_L of the Gaussian copula with the same Spearman correlation.
	Normal float64
	// Skew is the standardised skewness of U_J − U_K.
	Skew float64
}

// Of measures pairs of the columns of z, in which a gap is NaN.
func Of(z framework.Matrix, pairs []Pair) []Measures {
	columns := make([]*ranking, z.Cols)
	column := func(j int) *ranking {
		if columns[j] == nil {
			columns[j] = rank(z, j)
		}
		return columns[j]
	}
	// A tail's measure takes half of the scores, and says nothing if most of those are censored.
	const mostTied = 0.3
	out, tied := make([]Measures, len(pairs)), tiedEnds(z.Data)
	var first, second ranking
	for i, p := range pairs {
		a, b := column(p.J), column(p.K)
		out[i] = between(a.within(b, &first), b.within(a, &second))
		if tied[Lower] > mostTied {
			out[i].Lower = math.NaN()
		}
		if tied[Upper] > mostTied {
			out[i].Upper = math.NaN()
		}
	}
	return out
}

// Delta compares a model's measures with the data's, pair by pair.
func Delta(empirical, model []Measures) result.Delta {
	gap := func(of func(Measures) float64) float64 {
		return mean(len(empirical), func(i int) float64 { return math.Abs(of(empirical[i]) - of(model[i])) })
	}
	return result.Delta{
		Rho:   gap(func(m Measures) float64 { return m.Spearman }),
		Lower: gap(func(m Measures) float64 { return m.Lower }),
		Upper: gap(func(m Measures) float64 { return m.Upper }),
		Skew:  gap(func(m Measures) float64 { return m.Skew }),
	}
}

// Means averages the measures over the pairs.
func Means(m []Measures) result.Dependence {
	return result.Dependence{
		Rho:    mean(len(m), func(i int) float64 { return m[i].Spearman }),
		Lower:  mean(len(m), func(i int) float64 { return m[i].Lower }),
		Upper:  mean(len(m), func(i int) float64 { return m[i].Upper }),
		Normal: mean(len(m), func(i int) float64 { return m[i].Normal }),
	}
}

// mean leaves out NaN, and is NaN if nothing is left.
func mean(n int, term func(i int) float64) float64 {
	var sum, count float64
	for i := range n {
		if v := term(i); !math.IsNaN(v) {
			sum += v
			count++
		}
	}
	return sum / count
}

const (
	minRows     = 10
	minTailRows = 4
)

// between measures two rankings of the same rows.
func between(a, b *ranking) Measures {
	n, nan := float64(len(a.order)), math.NaN()
	if n < minRows {
		return Measures{nan, nan, nan, nan, nan}
	}
	var squares, cubes float64
	other := b.centred[:len(a.centred)]
	for row, r := range a.centred {
		d := float64(r - other[row])
		squares += d * d
		cubes += d * d * d
	}
	m := Measures{Spearman: nan}
	if a.squares > 0 && b.squares > 0 {
		m.Spearman = (a.squares + b.squares - squares) / 2 / math.Sqrt(a.squares*b.squares)
	}
	if squares > 0 {
		m.Skew = cubes / squares * math.Sqrt(n/squares)
	}
	half, _ := slices.BinarySearchFunc(a.order, 0, func(row int32, _ int) int { return int(a.centred[row]) })
	m.Lower = tail(a.order[:half], a.centred, b.centred, -1)
	m.Upper = tail(a.order[half:], a.centred, b.centred, 1)
	m.Normal = gaussianTail(m.Spearman)
	return m
}

// tail is the correlation of the sixth powers over the rows where both ranks have the given sign.
func tail(rows, a, b []int32, sign int32) float64 {
	var count int32
	var sx, sy, sxx, syy, sxy float64
	for _, row := range rows {
		ra, rb := sign*a[row], sign*b[row]
		in := (-ra & -rb) >> 31 // all ones if both are positive; a branch here could not be predicted
		x, y := float64(ra&in), float64(rb&in)
		x, y = x*x*x, y*y*y
		x, y = x*x, y*y
		count -= in
		sx += x
		sy += y
		sxx += x * x
		syy += y * y
		sxy += x * y
	}
	n := float64(count)
	vx, vy := sxx-sx*sx/n, syy-sy*sy/n
	if count < minTailRows || vx <= 1e-12*sxx || vy <= 1e-12*syy {
		return math.NaN()
	}
	return (sxy - sx*sy/n) / math.Sqrt(vx*vy)
}
