package copula

import (
	"errors"
	"slices"

	"github.com/tailfield/tailfield/framework"
)

// Scores are the stations' normal scores. Those that have a side are limits.
type Scores struct {
	framework.Matrix
	// Sides has no rows if every score is exact.
	Sides framework.Matrix
}

// Exact returns scores without a limit.
func Exact(z framework.Matrix) Scores { return Scores{Matrix: z} }

// Censored reports whether some are limits.
func (s Scores) Censored() bool { return s.Sides.Rows > 0 }

// Of returns those of some stations.
func (s Scores) Of(stations []int) Scores { return s.part(nil, stations) }

// part keeps no sides if none of those scores is a limit.
func (s Scores) part(rows, stations []int) Scores {
	part := Scores{Matrix: s.Select(rows, stations)}
	if !s.Censored() {
		return part
	}
	if sides := s.Sides.Select(rows, stations); slices.ContainsFunc(sides.Data, func(side float64) bool { return side != 0 }) {
		part.Sides = sides
	}
	return part
}

func (f *Family) takes(z Scores) error {
	if z.Censored() && !f.Censored {
		return ErrNotCensorable
	}
	return nil
}

// ErrNotCensorable refuses limits to a family that would take them for readings.
var ErrNotCensorable = errors.New("it cannot take censored readings, as its plugin does not declare that ability; " +
	"build it with the Go kit, or where zeros are all that is censored, set margin.family to skew-t")
