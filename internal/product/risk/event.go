// Package risk finds by simulation how likely it is that much of a region lies
// beyond a level at once: given one date's readings, or over a record's calendar.
//
// Draws are made in chunks of a fixed size, each with a seed of its own, and are
// counted as they come. So the answers do not depend on the number of cores, and
// memory does not grow with the draws.
package risk

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A Source emits draws at some sites, a row each, in blocks that the receiver may
// overwrite. It is called from several goroutines at once.
type Source func(ctx context.Context, d driver.Draws, emit func(framework.Matrix) error) error

// NewEvent checks an event and fills in its share and name.
func NewEvent(c config.Event) (e result.Event, err error) {
	e, side := result.Event{Name: c.Name, Share: 0.5, Above: c.Above != nil}, "below"
	switch {
	case (c.Below == nil) == (c.Above == nil):
		return e, fault.Input("an event needs one level; give either --below or --above")
	case e.Above:
		e.Level, side = *c.Above, "above"
	default:
		e.Level = *c.Below
	}
	if math.IsNaN(e.Level) || math.IsInf(e.Level, 0) {
		return e, fault.Input("the level is %v; give a number in the data's units", e.Level)
	}
	if c.Share != nil {
		e.Share = *c.Share
	}
	if !(e.Share >= 0 && e.Share < 1) {
		return e, fault.Input("the share is %v, but the event is that more than this share lies %s the level; "+
			"give one from 0 up to 1, such as 0.5 for half of the region or 0.999 for all of it", e.Share, side)
	}
	if e.Name == "" {
		e.Name = fmt.Sprintf("more than %.6g%% %s %g", 100*e.Share, side, e.Level)
	}
	return e, nil
}

// sign turns values so that an event lies below its level.
func sign(e result.Event) float64 {
	if e.Above {
		return -1
	}
	return 1
}

// shareBeyond is the weight of the values beyond the level, over the weight of those that are not NaN.
func shareBeyond(e result.Event, values, weights []float64) float64 {
	var beyond, total float64
	s, level, weights := sign(e), sign(e)*e.Level, weights[:len(values)]
	for i, v := range values {
		if s*v < level {
			beyond += weights[i]
		}
		if !math.IsNaN(v) {
			total += weights[i]
		}
	}
	return beyond / total
}

// criticalLevel returns the one above which an event holds, given equally weighted values that sign has turned. It sorts them.
func criticalLevel(e result.Event, values []float64) float64 {
	slices.Sort(values)
	return values[criticalRank(e, len(values))]
}

// criticalRank is the place of the critical level among so many sorted values.
func criticalRank(e result.Event, values int) int { return int(e.Share * float64(values)) }

// exceeds allows for rounding: five sites of ten are not more than half.
func exceeds(share float64, e result.Event) bool { return share > e.Share+1e-9 }

// ruleOfThree is the Poisson mean at which seeing no case has the probability 5%.
var ruleOfThree = -math.Log(0.05)

// chance estimates a probability from hits among draws, which are worth a number of independent ones.
func chance(hits, draws int, independent float64) result.Chance {
	c := result.Chance{Probability: float64(hits) / float64(draws), Draws: draws}
	switch hits {
	case 0:
		c.Probability, c.Bound = -math.Expm1(-ruleOfThree/independent), result.AtMost
	case draws:
		c.Probability, c.Bound = math.Exp(-ruleOfThree/independent), result.AtLeast
	}
	c.MCError = math.Sqrt(c.Probability * (1 - c.Probability) / independent)
	return c
}
