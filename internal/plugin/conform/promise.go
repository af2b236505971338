package conform

import (
	"cmp"
	"fmt"
	"math"

	"github.com/tailfield/tailfield/internal/plugin/coarse"
)

// A promise is a property of a margin or a covariance.
type promise struct {
	name    string
	applies bool
	check   func() error
}

// keeps tests a part's promises in turn. It stops when a plugin breaks down, which would fail the rest for no fault of theirs.
func keeps(part any, promises []promise) (outcomes []Outcome) {
	for _, p := range promises {
		outcome := Outcome{Property: p.name, Skipped: !p.applies}
		if p.applies {
			err := surviving(p.check)
			outcome.Err = cmp.Or(coarse.Failure(part), err)
		}
		outcomes = append(outcomes, outcome)
		if p.applies && coarse.Failure(part) != nil {
			break
		}
	}
	return outcomes
}

// surviving turns the panic of a part in this process into an error.
func surviving(check func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return check()
}

// firstApart returns the first place where two lists of one length differ by more than
// a tolerance, relative for numbers beyond 1, or −1. A gap agrees only with a gap.
func firstApart(a, b []float64, tolerance float64) int {
	for i := range a {
		if !(math.Abs(a[i]-b[i]) <= tolerance*max(1, math.Abs(a[i]))) && (!math.IsNaN(a[i]) || !math.IsNaN(b[i])) {
			return i
		}
	}
	return -1
}
