package margin

import (
	"fmt"
	"math"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/limits"
)

// slightlyNegative is how far below zero, in mean readings, an instrument's
// noise may take a quantity that cannot be negative.
const slightlyNegative = 0.25

// A transform is the increasing function of the readings that a regression models.
type transform struct {
	Name string `json:"name"`
	// Floor is half the smallest positive reading. It stands in for a lower one in
	// the logarithm, and in the Jacobian of both transforms.
	Floor float64 `json:"floor,omitempty"`
	// Within holds the readings. All values beyond a bound stand for a reading on it.
	Within config.Bounds `json:"bounds,omitzero"`
}

func (t transform) bounds() limits.Bounds { return limits.Given(t.Within) }

// Bounds implements framework.Bounded.
func (t transform) Bounds() (lower, upper float64) { return t.bounds().Lower, t.bounds().Upper }

func newTransform(name string, p *framework.Panel) (t transform, warnings []string, err error) {
	if name == transformNone {
		return transform{Name: name}, nil, nil
	}
	var sum, n float64
	var notPositive int
	smallest, lowest, lowestAt := math.Inf(1), 0.0, 0
	for i, v := range p.Values.Data {
		switch {
		case v > 0:
			smallest, sum, n = min(smallest, v), sum+v, n+1
		case v <= 0:
			notPositive++
			if v < lowest {
				lowest, lowestAt = v, i
			}
		}
	}
	if n == 0 {
		return t, nil, fault.Input("margin.transform: %s needs positive readings, and there are none; set it to none", name)
	}
	if lowest < -slightlyNegative*sum/n {
		return t, nil, fault.Input("margin.transform: %s needs readings that cannot be negative, but %s has %g; "+
			"remove that reading, or set the transform to none", name, describeReading(p, lowestAt), lowest)
	}
	t = transform{Name: name, Floor: smallest / 2}
	if name == transformLog && notPositive == 0 && p.Sides.Rows > 0 {
		t.Floor *= 1e-9 // the smallest may be a limit, with much below it
	}
	if name == transformLog && notPositive > 0 {
		warnings = append(warnings, fmt.Sprintf("%d readings of zero or less count as %g, half the smallest positive one, in the logarithm",
			notPositive, t.Floor))
	} else if lowest < 0 {
		warnings = append(warnings, fmt.Sprintf("negative readings, down to %g, count as zero in the square root", lowest))
	}
	return t, warnings, nil
}

// Forward implements framework.Transformed.
func (t transform) Forward(y float64) float64 {
	if t.Within != (config.Bounds{}) {
		b := t.bounds()
		y = max(b.Lower, min(b.Upper, y))
	}
	switch t.Name {
	case transformLog:
		return math.Log(max(y, t.Floor))
	case transformSqrt:
		return math.Sqrt(max(y, 0))
	}
	return y
}

// Back implements framework.Transformed.
func (t transform) Back(x float64) float64 {
	if lower := t.Within.Lower; lower != nil && x <= t.Forward(*lower) {
		return *lower
	}
	if upper := t.Within.Upper; upper != nil && x >= t.Forward(*upper) {
		return *upper
	}
	switch t.Name {
	case transformLog:
		return max(t.Floor, math.Exp(min(x, 300))) // the cap keeps even its square finite
	case transformSqrt:
		return max(x, 0) * max(x, 0)
	}
	return x
}

// logSlope is the log of Forward's derivative.
func (t transform) logSlope(y float64) float64 {
	switch t.Name {
	case transformLog:
		return -math.Log(max(y, t.Floor))
	case transformSqrt:
		return -math.Log(4*max(y, t.Floor)) / 2
	}
	return 0
}

func (t transform) check() error {
	if t.Name != transformNone && (t.Name != transformLog && t.Name != transformSqrt || t.Floor <= 0) {
		return fmt.Errorf("its transform %q with the floor %g is unknown", t.Name, t.Floor)
	}
	return nil
}
