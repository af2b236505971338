package result

import (
	"encoding/json"
	"fmt"
	"math"
)

// A Delta is a row of the paper's Table 3: the means over pairs of stations of
// |empirical − model|. A measure for which no pair has enough rows is NaN, and null in JSON.
type Delta struct {
	// Rho compares Spearman's correlation.
	Rho float64
	// Lower and Upper compare the tail-weighted correlations ϱ_L and ϱ_U.
	Lower, Upper float64
	// Skew compares the skewness of U_j − U_k.
	Skew float64
}

func (d *Delta) measures() []measure {
	return []measure{{"rho", &d.Rho}, {"lower", &d.Lower}, {"upper", &d.Upper}, {"skew", &d.Skew}}
}

// MarshalJSON implements json.Marshaler.
func (d Delta) MarshalJSON() ([]byte, error) { return encodeMeasures(d.measures()), nil }

// UnmarshalJSON implements json.Unmarshaler.
func (d *Delta) UnmarshalJSON(text []byte) error { return decodeMeasures(text, d.measures()) }

// Dependence holds the means over pairs of stations of the empirical measures, with NaN as in Delta.
type Dependence struct {
	// Rho is Spearman's correlation.
	Rho float64
	// Lower and Upper are ϱ_L and ϱ_U. Normal is ϱ_N, which both would be under
	// a Gaussian copula with each pair's Spearman correlation.
	Lower, Upper, Normal float64
}

func (d *Dependence) measures() []measure {
	return []measure{{"rho", &d.Rho}, {"lower", &d.Lower}, {"upper", &d.Upper}, {"normal", &d.Normal}}
}

// MarshalJSON implements json.Marshaler.
func (d Dependence) MarshalJSON() ([]byte, error) { return encodeMeasures(d.measures()), nil }

// UnmarshalJSON implements json.Unmarshaler.
func (d *Dependence) UnmarshalJSON(text []byte) error { return decodeMeasures(text, d.measures()) }

// A measure is a field of a JSON object, in which null stands for NaN.
type measure struct {
	key   string
	value *float64
}

func encodeMeasures(measures []measure) []byte {
	var text []byte
	for _, m := range measures {
		number, err := json.Marshal(*m.value)
		if err != nil { // JSON has no NaN
			number = []byte("null")
		}
		text = fmt.Appendf(text, ",%q:%s", m.key, number)
	}
	return fmt.Appendf(nil, "{%s}", text[1:])
}

func decodeMeasures(text []byte, measures []measure) error {
	var numbers map[string]*float64
	err := json.Unmarshal(text, &numbers)
	for _, m := range measures {
		if *m.value = math.NaN(); numbers[m.key] != nil {
			*m.value = *numbers[m.key]
		}
	}
	return err
}
