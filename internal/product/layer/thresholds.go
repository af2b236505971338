package layer

import (
	"fmt"
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/limits"
)

// Thresholds says, for each level, what share of the readings lies beyond it, so
// that a level in other units than the data's is noticed.
func (s *Set) Thresholds(readings *framework.Panel) []string {
	var lines []string
	add := func(sign float64, levels []float64) {
		for _, level := range levels {
			line, _ := Beyond(readings, sign, level)
			lines = append(lines, line)
		}
	}
	add(framework.Above, s.above)
	add(framework.Below, s.below)
	return lines
}

// Beyond is Thresholds for one level, whose sign is framework.Above or Below.
// The level is amiss if it has all the readings on one side.
func Beyond(p *framework.Panel, sign, level float64) (line string, amiss bool) {
	side := map[float64]string{framework.Above: "above", framework.Below: "below"}[sign]
	if open := limits.Open(p, level); open > 0 {
		return fmt.Sprintf("%d readings are limits that leave open whether they are %s %v, so that rests on the margin's shape", open, side, level), false
	}
	count, total, low, high := 0, 0, math.Inf(1), math.Inf(-1)
	for _, y := range limits.Passed(p).Data {
		if math.IsNaN(y) {
			continue
		}
		total, low, high = total+1, min(low, y), max(high, y)
		if sign*(y-level) > 0 {
			count++
		}
	}
	percent := words.Figure(100 * float64(count) / float64(total))
	line = fmt.Sprintf("%s%% of the readings (%d of %d) are %s %v", percent, count, total, side, level)
	if amiss = count == 0 || count == total; amiss {
		line += fmt.Sprintf("; they run from %.6g to %.6g, so check that the level is in the data's units", low, high)
	}
	return line, amiss
}
