package result

import (
	"encoding/json"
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

type deltaJSON struct {
	Rho   nullable `json:"rho"`
	Lower nullable `json:"lower"`
	Upper nullable `json:"upper"`
	Skew  nullable `json:"skew"`
}

// MarshalJSON implements json.Marshaler.
func (d Delta) MarshalJSON() ([]byte, error) {
	return json.Marshal(deltaJSON{nullable(d.Rho), nullable(d.Lower), nullable(d.Upper), nullable(d.Skew)})
}

// UnmarshalJSON implements json.Unmarshaler.
func (d *Delta) UnmarshalJSON(text []byte) error {
	var j deltaJSON
	err := json.Unmarshal(text, &j)
	*d = Delta{float64(j.Rho), float64(j.Lower), float64(j.Upper), float64(j.Skew)}
	return err
}

// Dependence holds the means over pairs of stations of the empirical measures, with NaN as in Delta.
type Dependence struct {
	// Rho is Spearman's correlation.
	Rho float64
	// Lower and Upper are ϱ_L and ϱ_U. Normal is ϱ_N, which both would be under
	// a Gaussian copula with each pair's Spearman correlation.
	Lower, Upper, Normal float64
}

type dependenceJSON struct {
	Rho    nullable `json:"rho"`
	Lower  nullable `json:"lower"`
	Upper  nullable `json:"upper"`
	Normal nullable `json:"normal"`
}

// MarshalJSON implements json.Marshaler.
func (d Dependence) MarshalJSON() ([]byte, error) {
	return json.Marshal(dependenceJSON{nullable(d.Rho), nullable(d.Lower), nullable(d.Upper), nullable(d.Normal)})
}

// UnmarshalJSON implements json.Unmarshaler.
func (d *Dependence) UnmarshalJSON(text []byte) error {
	var j dependenceJSON
	err := json.Unmarshal(text, &j)
	*d = Dependence{float64(j.Rho), float64(j.Lower), float64(j.Upper), float64(j.Normal)}
	return err
}

// A nullable is a number whose NaN is JSON's null.
type nullable float64

func (n nullable) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

func (n *nullable) UnmarshalJSON(text []byte) error {
	*n = nullable(math.NaN())
	return json.Unmarshal(text, (*float64)(n))
}
